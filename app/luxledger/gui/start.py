"""Opens the window."""

import gc
import os
import sys
from pathlib import Path

from luxledger.reports.pdf.system_check import NO_SCREEN, complaint


def start(path: Path | None) -> int:
    if message := complaint():
        print(message, file=sys.stderr)
        return 1
    from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    said: list[str] = []

    def instead_of_aborting(kind: QtMsgType, _context: object, text: str) -> None:
        said.append(text)
        if kind == QtMsgType.QtFatalMsg:
            display = f"{os.environ.get('DISPLAY', 'not set')}; Qt says: {said[0].strip()}"
            print(NO_SCREEN.format(display=display), file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(instead_of_aborting)
    application = QApplication(["Luxledger"])
    qInstallMessageHandler(None)

    from luxledger.gui.job import end_all
    from luxledger.gui.theme import dress
    from luxledger.gui.window import Window

    dress(application)
    window = Window()
    window.faults.install()
    window.showMaximized()
    QTimer.singleShot(0, lambda: window.begin(path))
    sys.setswitchinterval(0.001)  # Painting waits this long for a background job, many times over.
    gc.freeze()  # Or a collection walks through all of Qt and NumPy in the middle of a keystroke.
    status = application.exec()
    if not end_all(2):  # Work that is stuck, or between checkpoints, must not outlive its window.
        os._exit(status)
    return status
