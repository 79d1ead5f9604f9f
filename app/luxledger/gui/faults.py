"""What happens after an exception that nobody expected: it is logged and told, and the work stays."""

import contextlib
import faulthandler
import sys
import threading
import traceback
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QFontDatabase, QGuiApplication, QTextCursor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from luxledger.files.log import log_path, read_log, write_fault
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.widgets import plain_label


class Faults(QObject):
    said = Signal(str, bool)
    _happened = Signal(str, str, bool)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[object] = set()
        self._telling = False
        # Queued, because a fault may come from another thread, or from the middle of painting.
        self._happened.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = lambda _kind, error, _trace: self.report(error)
        threading.excepthook = lambda fault: self.report(fault.exc_value or RuntimeError(fault.exc_type))
        sys.unraisablehook = lambda fault: write_fault(fault.exc_value or RuntimeError(fault.err_msg))
        with contextlib.suppress(OSError):  # A crash inside Qt or NumPy leaves its trace there too.
            faulthandler.enable(log_path().open("a"))

    def report(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            QGuiApplication.exit(130)
            return
        frames = traceback.extract_tb(error.__traceback__)
        place = (type(error), *((frame.filename, frame.lineno) for frame in frames))
        new = place not in self._seen
        self._seen.add(place)
        log = write_fault(error) if new else log_path()
        where = f"The details are in {log}" if log else "The log could not be written."
        with contextlib.suppress(RuntimeError):  # The window may be gone.
            self._happened.emit(f"{type(error).__name__}: {error}"[:300], where, new)

    def _tell(self, fault: str, where: str, new: bool) -> None:
        """A fault that comes with every repaint must not bring a dialog each time."""
        if self._telling or not new:
            self.said.emit("That step failed unexpectedly. Your budget is still here. See Help → Log.", True)
            return
        text = (
            f"Your budget is still here. Save it under a new name, and please report the fault.\n\n{fault}"
            f"\n\n{where}"
        )
        buttons = {"Close": Role.RejectRole, "Show the &log": Role.AcceptRole}
        self._telling = True
        try:
            headline = "Luxledger could not finish that step."
            if dialogs.ask(self._window, Icon.Critical, headline, text, buttons) == "Show the &log":
                show_log(self._window)
        finally:
            self._telling = False


def show_log(parent: QWidget) -> None:
    path, text = log_path(), read_log()
    dialog, view = QDialog(parent), QPlainTextEdit()
    dialog.setWindowTitle("Log")
    dialog.resize(parent.size() * 0.7)
    view.setReadOnly(True)
    view.setAccessibleName("The log")
    view.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    view.setPlainText(text or "No fault has been logged.")
    view.moveCursor(QTextCursor.MoveOperation.End)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    role = QDialogButtonBox.ButtonRole.ActionRole
    buttons.addButton("Cop&y", role).clicked.connect(lambda: QGuiApplication.clipboard().setText(text))
    buttons.addButton("Open its &folder", role).clicked.connect(lambda: _open(path.parent))
    layout = QVBoxLayout(dialog)
    for widget in (plain_label(str(path)), view, buttons):
        layout.addWidget(widget)
    dialog.exec()
    dialog.deleteLater()


def _open(folder: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(folder))
