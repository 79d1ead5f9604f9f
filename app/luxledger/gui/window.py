"""The main window: the gallery or the editor, under one set of menus."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel, QMainWindow, QSizePolicy, QStackedWidget

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.budget.spectrum_edits import is_plain_list
from luxledger.files.sorting import spectra_among
from luxledger.gui import dialogs, recovery
from luxledger.gui.autosave import left_behind
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.faults import Faults
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.gallery import Gallery
from luxledger.gui.job import Cancelled, give_up_waiting, in_background
from luxledger.gui.menus import Menus
from luxledger.gui.theme import colours, tooltip
from luxledger.gui.widgets import plain_label


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.resize(1280, 700)
        self.setAcceptDrops(True)
        self.document = Document(self)
        self.editor = Editor(self.document)
        self.gallery = Gallery()
        self.files = FileCommands(self.document, self.editor)
        self.menus = Menus(
            self, self.document, self.editor, self.files, self.show_gallery, self._browse_spectrum
        )
        self.faults = Faults(self)
        self._has_budget = False
        self._pages = QStackedWidget()
        self._pages.addWidget(self.gallery)
        self._pages.addWidget(self.editor)
        self.setCentralWidget(self._pages)
        self.message = plain_label(wrap=False)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._legend = QLabel()
        self.statusBar().addWidget(self.message, 1)
        self.autosave_warning = plain_label("Autosave is failing. Save your work.", bold=True, wrap=False)
        self.statusBar().addPermanentWidget(self.autosave_warning)
        self.autosave_warning.hide()
        self.statusBar().addPermanentWidget(self._legend)
        self._fade = QTimer(self, singleShot=True, interval=12_000)
        self._fade.timeout.connect(self._clear_message)
        self.editor.tabs.currentChanged.connect(lambda tab: self._legend.setVisible(tab == 0))
        self.gallery.chosen.connect(self.files.open_file)
        self.gallery.draft_chosen.connect(self._offer_draft)
        self.files.autosave.failing.connect(self._show_autosave_failure)
        self.faults.said.connect(self._say)
        self.gallery.browse.connect(self.files.browse)
        self.gallery.browse_sheet.connect(self.files.browse_sheet)
        self.gallery.browse_spectrum.connect(self._browse_spectrum)
        self.files.sheet_opened.connect(self._show_editor)
        self.gallery.back.connect(self._show_editor)
        self.document.opened.connect(self._show_editor)
        self.document.changed.connect(self._retitle)
        self.document.changed.connect(self._clear_message)
        self.document.said.connect(self._say)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._end_burst)
        self._colour_legend()
        self.document.changed.emit()
        self.show_gallery()

    def begin(self, path: Path | None) -> None:
        """Offer what a crash has left, and open the file that the program was started with."""
        if path:
            self.open_files([path])
        for file in left_behind()[:1]:
            self._offer_draft(file)

    def open_files(self, paths: list[Path]) -> None:
        """A file may be a budget, a laboratory's spreadsheet or a spectrum, whatever it is called."""
        try:
            spectra = in_background(
                self, "Reading…", partial(spectra_among, paths, self.editor.shows_spectra)
            )
        except BudgetError as error:
            dialogs.show_failure(self, "No spectrum could be read.", error)
        except Cancelled:
            return
        else:
            if not spectra:
                self.files.open_file(paths[0])
            elif self._make_room_for_spectrum():
                self.editor.show_spectra().commands.offer(spectra)

    def _browse_spectrum(self) -> None:
        if self._make_room_for_spectrum():
            self.editor.show_spectra().commands.browse()

    def _make_room_for_spectrum(self) -> bool:
        """From the gallery a spectrum starts a new budget, and so it does where the open one has no model."""
        if self.gallery.isVisible() or is_plain_list(self.document.budget):
            return self.files.start(Budget())
        return True

    def _offer_draft(self, file: Path) -> None:
        if not recovery.offer(self, self.files, file) and self.gallery.isVisible():
            self.show_gallery()

    def _show_autosave_failure(self, cause: str) -> None:
        if cause:
            self.autosave_warning.setToolTip(tooltip(cause))
            self.autosave_warning.setStyleSheet(f"color: {colours().error.name()}")
        self.autosave_warning.setVisible(bool(cause))

    def show_gallery(self) -> None:
        self.editor.finish_typing()
        self._pages.setCurrentWidget(self.gallery)
        self.gallery.refresh(self._has_budget, left_behind())
        self._legend.hide()
        self.menus.set_editing(False)

    def _show_editor(self) -> None:
        self._has_budget = True
        self._pages.setCurrentWidget(self.editor)
        self._legend.setVisible(self.editor.tabs.currentIndex() == 0)
        self.menus.set_editing(True)
        self._retitle()
        budget = self.document.budget
        (self.editor.table if budget.symbols else self.editor.model).setFocus()

    def _retitle(self) -> None:
        name = self.files.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – Luxledger" if self._has_budget else "Luxledger[*]")
        self.setWindowModified(self.document.modified)

    def _end_burst(self) -> None:
        self.document.history.end_burst()

    def _say(self, text: str, urgent: bool) -> None:
        palette = colours()
        look = f"background: {palette.warning_fill.name()}; color: {palette.text.name()}; font-weight: bold;"
        self.message.setStyleSheet(look if urgent else "")
        self.message.setText(text)
        self._fade.start()

    def _clear_message(self) -> None:
        if self.message.text():
            self.message.setStyleSheet("")
            self.message.clear()

    def _colour_legend(self) -> None:
        palette = colours()
        cell = '<span style="background: {}; color: {}">&nbsp;&nbsp;{}&nbsp;&nbsp;</span>'
        kinds = [
            (palette.typed, palette.text, "typed"),
            (palette.typed, palette.example, "<i>still the example</i>"),
        ]
        kinds.append((palette.computed, palette.text, "computed"))
        self._legend.setText(
            " ".join(cell.format(fill.name(), ink.name(), text) for fill, ink, text in kinds)
        )

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._colour_legend()
            self.document.changed.emit()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        QTimer.singleShot(0, lambda: self.open_files(paths))  # So that a question does not hold up the drag.

    def closeEvent(self, event: QCloseEvent) -> None:
        if give_up_waiting():  # The command that waits must end before the window does.
            event.ignore()
            QTimer.singleShot(50, self, self.close)
            return
        event.ignore()  # So that a fault in what follows leaves the window open.
        if self.files.may_discard():
            self.editor.runner.cancel()
            self.files.close()
            event.accept()
