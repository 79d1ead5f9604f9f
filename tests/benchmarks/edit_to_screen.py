"""Times an edit of CALiPER A.1, from the key press until the window is painted.

Run it on a real or virtual screen: python tests/benchmarks/edit_to_screen.py
"""

import gc
import os
import statistics
import sys
import tempfile
import time

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from luxledger.files.templates import template_named
from luxledger.gui.sheet.cells import KEYS
from luxledger.gui.theme import dress
from luxledger.gui.window import Window

FRAME = 1000 / 60


class Paints(QObject):
    def __init__(self, *widgets):
        super().__init__()
        self.widgets, self.waiting = widgets, set()
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.waiting.discard(watched)
        return False

    def after(self, key):
        """Return the milliseconds from a key press until every watched widget has been painted."""
        self.waiting = set(self.widgets)
        start = time.perf_counter()
        QTest.keyClick(QApplication.focusWidget(), key)
        while self.waiting:
            QApplication.processEvents()
            if time.perf_counter() - start > 5:
                sys.exit("The window was not painted.")
        QGuiApplication.sync()
        return 1000 * (time.perf_counter() - start)


def main():
    application = QApplication([])
    dress(application)
    window = Window()
    window.resize(application.primaryScreen().availableSize())
    window.show()
    QTest.qWaitForWindowActive(window)
    window.files.open_file(template_named("caliper-sphere-incandescent").path)
    table = window.editor.table
    row = [quantity.symbol for quantity in window.document.budget.quantities].index("y")
    gc.freeze()  # As the program does at its start.
    figures = Paints(table.viewport(), window.editor.result_bar.statement)
    cursor = Paints(table.viewport())
    times = {"first key, which opens the cell": [], "a further digit": [], "Enter": []}
    for n in range(200):
        table.go_to(row, KEYS.index("value"))
        QTest.qWait(20)
        taken = figures.after(str(1 + n % 9)), figures.after(str(n % 10)), cursor.after(Qt.Key.Key_Return)
        for samples, milliseconds in zip(times.values(), taken, strict=True):
            samples.append(milliseconds)
    print(
        f"{application.platformName()}, {window.width()} × {window.height()}; one 60 Hz frame is "
        f"{FRAME:.1f} ms"
    )
    for name, samples in times.items():
        print(
            f"{name:32} median {statistics.median(samples):5.1f} ms, 95th percentile "
            f"{statistics.quantiles(samples, n=20)[-1]:5.1f} ms"
        )
    return max(map(statistics.median, times.values())) > FRAME


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["LUXLEDGER_HOME"]:
        sys.exit(main())
