"""The main window. It shows the gallery at once, and builds the rest when the libraries have loaded."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QStackedWidget

from luxledger.gui.faults import Faults
from luxledger.gui.gallery import Gallery
from luxledger.gui.job import Job, give_up_waiting
from luxledger.gui.theme import colours
from luxledger.gui.widgets import plain_label

if TYPE_CHECKING:
    from luxledger.gui.document import Document
    from luxledger.gui.editor import Editor
    from luxledger.gui.file_commands import FileCommands
    from luxledger.gui.menus import Menus
    from luxledger.gui.workspace import Workspace

_WITHOUT_QT = (
    "luxledger.reports.batch",
    "luxledger.importing.adopt",
    "luxledger.validation.run",
    "scipy.special",
)
"""They bring in most of what the editor needs, and may be imported on another thread."""


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.resize(1280, 700)
        self.setAcceptDrops(True)
        self.setWindowTitle("Luxledger[*]")
        self._workspace: Workspace | None = None
        self._loading: Job[object] | None = None
        self.bar_menus = {
            name.strip("&"): self.menuBar().addMenu(name)
            for name in ("&File", "&Edit", "&Budget", "&View", "&Help")
        }
        self.gallery, self.faults, self.pages = Gallery(), Faults(self), QStackedWidget()
        self.pages.addWidget(self.gallery)
        self.setCentralWidget(self.pages)
        self.message = plain_label(wrap=False)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.statusBar().addWidget(self.message, 1)
        self._fade = QTimer(self, singleShot=True, interval=12_000)
        self._fade.timeout.connect(self.clear_message)
        self.faults.said.connect(self.say)
        for menu in self.bar_menus.values():
            menu.aboutToShow.connect(lambda: self.workspace)
        self.gallery.chosen.connect(lambda path: self.files.open_file(path))
        self.gallery.draft_chosen.connect(lambda file: self.workspace.offer_draft(file))
        self.gallery.browse.connect(lambda: self.files.browse())
        self.gallery.browse_sheet.connect(lambda: self.files.browse_sheet())
        self.gallery.browse_spectrum.connect(lambda: self.workspace.browse_spectrum())
        self.gallery.back.connect(lambda: self.workspace.show_editor())
        self.gallery.refresh(can_go_back=False, unsaved={})

    @property
    def workspace(self) -> "Workspace":
        if self._workspace is None and self._loading:
            self._loading.wait(self, "Starting…")
            self._loading.future.exception()  # Even after Cancel, since two threads must not import at once.
        if self._workspace is None:
            from luxledger.gui.workspace import Workspace

            self._workspace = Workspace(self)
        return self._workspace

    @property
    def document(self) -> "Document":
        return self.workspace.document

    @property
    def editor(self) -> "Editor":
        return self.workspace.editor

    @property
    def files(self) -> "FileCommands":
        return self.workspace.files

    @property
    def menus(self) -> "Menus":
        return self.workspace.menus

    def begin(self, path: Path | None) -> None:
        """Load the rest behind the gallery, and then open the file that the program was started with."""
        if self._workspace:
            self._workspace.begin(path)
        else:
            self._loading = Job(lambda _: list(map(import_module, _WITHOUT_QT)))
            self._when_loaded(lambda: self.workspace.begin(path))

    def _when_loaded(self, then: Callable[[], None]) -> None:
        if self._loading and not self._loading.future.done():
            QTimer.singleShot(20, self, lambda: self._when_loaded(then))
        elif self.isVisible():
            then()

    def say(self, text: str, urgent: bool) -> None:
        palette = colours()
        look = f"background: {palette.warning_fill.name()}; color: {palette.text.name()}; font-weight: bold;"
        self.message.setStyleSheet(look if urgent else "")
        self.message.setText(text)
        self._fade.start()

    def clear_message(self) -> None:
        if self.message.text():
            self.message.setStyleSheet("")
            self.message.clear()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible() and self._workspace:
            self._workspace.recolour()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # So that a question does not hold up the drag.
        QTimer.singleShot(0, lambda: self.workspace.open_files(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # So that a fault in what follows leaves the window open.
        if give_up_waiting():  # The command that waits must end before the window does.
            QTimer.singleShot(50, self, self.close)
        elif self._workspace is None or self._workspace.close():
            event.accept()
