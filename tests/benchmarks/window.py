"""The window: from a key press until it is painted, and from the command until the gallery takes a click."""

import gc
import statistics
import subprocess
import sys
import time

from growth import many_rows
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from timing import Line, shown

from luxledger.budget.document import Part
from luxledger.gui.sheet.cells import KEYS
from luxledger.gui.theme import dress
from luxledger.gui.window import Window
from spectral import with_ten_effects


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
        """Return the seconds from a key press until every watched widget has been painted."""
        self.waiting = set(self.widgets)
        start = time.perf_counter()
        QTest.keyClick(QApplication.focusWidget(), key)
        while self.waiting:
            QApplication.processEvents()
            if time.perf_counter() - start > 5:
                sys.exit("The window was not painted.")
        QGuiApplication.sync()
        return time.perf_counter() - start


def line(work, samples, most):
    middle, slow = statistics.median(samples), statistics.quantiles(samples, n=20)[-1]
    return Line(work, f"{shown(middle)} (95 %: {shown(slow)})", "", shown(most), middle <= most)


def edits():
    application = QApplication.instance() or QApplication([])
    dress(application)
    window = Window()
    window.resize(application.primaryScreen().availableSize())
    window.show()
    QTest.qWaitForWindowActive(window)
    table, statement = window.editor.table, window.editor.result_bar.statement
    for count, most in ((30, 0.016), (300, 0.1)):
        window.document.open(many_rows(count), None)
        gc.freeze()  # As the program does at its start.
        figures, cursor, times = Paints(table.viewport(), statement), Paints(table.viewport()), []
        for n in range(100):
            table.go_to(3, KEYS.index("value"))
            QTest.qWait(20)
            times.append(
                (figures.after(str(1 + n % 9)), figures.after(str(n % 10)), cursor.after(Qt.Key.Key_Return))
            )
        for key, samples in zip(
            ("the key that opens a cell", "a further digit", "Enter"), zip(*times, strict=True), strict=True
        ):
            yield line(f"{count} rows, until painted: {key}", samples, most)
    window.document.open(with_ten_effects(2048), None)
    tab = window.editor.show_spectra()
    tab.table.choose(Part(0, 0))
    painted, samples = Paints(tab.table.viewport(), tab.views.spectrum.viewport(), statement), []
    for n in range(60):
        tab.effect.begin_typing("size")
        QTest.qWait(20)
        samples.append(painted.after(str(1 + n % 9)))
    yield line(
        "2048 wavelengths and ten effects, until flux, x, y, CCT and the plot are painted", samples, 0.1
    )
    window.document.open(many_rows(10), None)
    window.close()


_BARE = """from PySide6.QtWidgets import QApplication, QMainWindow
application, window = QApplication([]), QMainWindow()
window.showMaximized()
application.exec()"""
_OURS = "from luxledger.cli.main import main; main([])"
_PROBE = """import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow, QPushButton
run = QApplication.exec
def ready():
    window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, QMainWindow))
    if not window.windowHandle().isExposed():
        return QTimer.singleShot(1, ready)
    window.repaint()
    print(flush=True)
    if card := window.findChild(QPushButton, "caliper-sphere-incandescent"):
        card.click()
        window.repaint()
    print(flush=True)
    os._exit(0)
QApplication.exec = lambda *_: (QTimer.singleShot(0, ready), run())
"""


def until_ready(script):
    """Return the seconds until the window is painted and its event loop is free, and until a clicked card is open."""
    begun = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _PROBE + script], stdout=subprocess.PIPE) as process:
        return [time.perf_counter() - begun for _ in process.stdout]


def start():
    runs = [(until_ready(_BARE)[0], *until_ready(_OURS)) for _ in range(10)][1:]
    bare, ours, opened = map(statistics.median, zip(*runs, strict=True))
    beside = f"a bare PySide6 window {shown(bare)}: {ours / bare:.1f} ×"
    yield Line("start, until the gallery takes a click", shown(ours), beside, "3 × as long", ours <= 3 * bare)
    yield Line("until the template that is clicked at once is open", shown(opened))
