"""Opens the window."""

import os
import sys
from pathlib import Path

from luxledger.reports.pdf.system_check import NO_SCREEN, complaint, lacks_a_screen


def start(path: Path | None) -> int:
    if lacks_a_screen():
        print(complaint(), file=sys.stderr)
        return 1
    try:  # Looking for missing libraries takes a tenth of the start, so it is done only after a failure.
        from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        print(complaint() or error, file=sys.stderr)
        return 1

    said: list[str] = []

    def instead_of_aborting(kind: QtMsgType, _context: object, text: str) -> None:
        said.append(text)
        if kind == QtMsgType.QtFatalMsg:
            display = f"{os.environ.get('DISPLAY', 'not set')}; Qt says: {said[0].strip()}"
            print(complaint() or NO_SCREEN.format(display=display), file=sys.stderr, flush=True)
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
    status = application.exec()
    if not end_all(2):  # Work that is stuck, or between checkpoints, must not outlive its window.
        os._exit(status)
    return status
