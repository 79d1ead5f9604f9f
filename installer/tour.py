"""`luxledger --tour FOLDER [TEMPLATE…]`, in the bundle only: finds what was trimmed wrongly, by visiting everything.

It writes tour.txt, since the window's program cannot print on Windows, and a picture of each tab.
"""

import os
import pkgutil
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

from PySide6.QtGui import QImageReader
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication, QTabWidget

import luxledger
from luxledger.files.templates import templates
from luxledger.gui.manual.pages import manual
from luxledger.gui.manual.window import ManualWindow
from luxledger.gui.theme import dress
from luxledger.gui.window import Window


def tour(folder: Path, only: Sequence[str]) -> int:
    os.environ["LUXLEDGER_HOME"] = str(folder / "settings")  # Its drafts are not the user's to recover.
    lines: list[str] = []
    faults: list[str] = []
    sys.excepthook = lambda _kind, error, _trace: faults.extend(traceback.format_exception(error))
    try:
        for line in _visit(folder, only):
            lines.append(line)
    except Exception:
        faults.append(traceback.format_exc())
    text = "\n".join([*lines, *faults, "FAILED" if faults else "done"])
    (folder / "tour.txt").write_text(text, encoding="utf-8")
    return int(bool(faults))


def _visit(folder: Path, only: Sequence[str]) -> Iterator[str]:
    application = QApplication(["Luxledger"])
    dress(application)
    yield f"platform {application.platformName()}"
    names = [module.name for module in pkgutil.walk_packages(luxledger.__path__, "luxledger.")]
    yield f"{len([import_module(name) for name in names if not name.endswith('__main__')])} modules"
    formats = {bytes(name.data()) for name in QImageReader.supportedImageFormats()}
    if not formats >= {b"png", b"jpg", b"svg"} or application.windowIcon().pixmap(32).isNull():
        raise RuntimeError(f"A plugin for pictures is missing. There are: {formats}")
    QPrinter()
    window = Window()
    window.show()
    for template in (t for t in templates() if not only or t.name in only):
        window.document.open(template.start(), None)
        if window.document.evaluation.ok:
            _run_monte_carlo(window)
        for title in _each_tab(window.editor.tabs):
            window.grab().save(str(folder / f"{template.name} {title}.png"), quality=80)
        yield f"opened {template.name}"
    window.files.close()
    pages = manual()
    reader = ManualWindow(pages)
    reader.show()
    for page in pages:
        reader.go(page)
        application.processEvents()
    yield f"{len(pages)} pages"


def _each_tab(tabs: QTabWidget) -> Iterator[str]:
    """Show each tab, and each tab within it."""
    for place in reversed(range(tabs.count())):
        tabs.setCurrentIndex(place)
        QApplication.processEvents()
        yield tabs.tabText(place).replace("&", "")
        for inner in tabs.currentWidget().findChildren(QTabWidget):
            if inner.isVisible():
                yield from _each_tab(inner)


def _run_monte_carlo(window: Window) -> None:
    runner = window.editor.runner
    window.document.edit("trials", lambda b: b.changed(monte_carlo=b.monte_carlo.changed(trials=2000)))
    runner.start()
    while runner.running:
        QApplication.processEvents()
        time.sleep(0.01)
    if runner.current is None:
        raise RuntimeError(f"Monte Carlo gave no result for “{window.document.budget.title}”.")
