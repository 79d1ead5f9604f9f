"""The open budget's part of the window: its document, editor and commands, and what leads to them."""

import gc
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QLabel

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.budget.spectrum_edits import is_plain_list
from luxledger.files import drafts
from luxledger.files.sorting import spectra_among
from luxledger.gui import dialogs, recovery
from luxledger.gui.autosave import left_behind
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.menus import Menus
from luxledger.gui.theme import colours, tooltip
from luxledger.gui.widgets import plain_label

if TYPE_CHECKING:
    from luxledger.gui.window import Window


class Workspace(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, self._has_budget = window, False
        self.document = Document(window)
        self.editor = Editor(self.document)
        self.files = FileCommands(self.document, self.editor)
        self.menus = Menus(window, window.bar_menus, self.document, self.editor, self.files)
        window.pages.addWidget(self.editor)
        self._legend = QLabel()
        self.autosave_warning = plain_label("Autosave is failing. Save your work.", bold=True, wrap=False)
        for label in (self.autosave_warning, self._legend):
            window.statusBar().addPermanentWidget(label)
            label.hide()
        self.editor.tabs.currentChanged.connect(lambda tab: self._legend.setVisible(tab == 0))
        self.menus.gallery_wanted.connect(self.show_gallery)
        self.menus.spectrum_wanted.connect(self.browse_spectrum)
        self.files.autosave.failing.connect(self._show_autosave_failure)
        self.files.sheet_opened.connect(self.show_editor)
        self.document.opened.connect(self.show_editor)
        self.document.changed.connect(self._retitle)
        self.document.changed.connect(window.clear_message)
        self.document.said.connect(window.say)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._end_burst)
        self.recolour()
        self.menus.set_editing(False)

    def begin(self, path: Path | None) -> None:
        """Open the file that the program was started with, and offer what a crash has left."""
        gc.freeze()  # Or a collection walks through all of Qt and NumPy in the middle of a keystroke.
        if path:
            self.open_files([path])
        for file in left_behind()[:1]:
            self.offer_draft(file)

    def open_files(self, paths: list[Path]) -> None:
        """A file may be a budget, a laboratory's spreadsheet or a spectrum, whatever it is called."""
        try:
            spectra = in_background(
                self._window, "Reading…", partial(spectra_among, paths, self.editor.shows_spectra)
            )
        except BudgetError as error:
            dialogs.show_failure(self._window, "No spectrum could be read.", error)
        except Cancelled:
            return
        else:
            if not spectra:
                self.files.open_file(paths[0])
            elif self._make_room_for_spectrum():
                self.editor.show_spectra().commands.offer(spectra)

    def browse_spectrum(self) -> None:
        if self._make_room_for_spectrum():
            self.editor.show_spectra().commands.browse()

    def _make_room_for_spectrum(self) -> bool:
        """From the gallery a spectrum starts a new budget, and so it does where the open one is a plain list."""
        if self._window.gallery.isVisible() or is_plain_list(self.document.budget):
            return self.files.start(Budget())
        return True

    def offer_draft(self, file: Path) -> None:
        if not recovery.offer(self._window, self.files, file) and self._window.gallery.isVisible():
            self.show_gallery()

    def _show_autosave_failure(self, cause: str) -> None:
        if cause:
            self.autosave_warning.setToolTip(tooltip(cause))
            self.autosave_warning.setStyleSheet(f"color: {colours().error.name()}")
        self.autosave_warning.setVisible(bool(cause))

    def show_gallery(self) -> None:
        self.editor.finish_typing()
        self._window.pages.setCurrentWidget(self._window.gallery)
        unsaved = {file: (drafts.name_of(file), drafts.written_at(file)) for file in left_behind()}
        self._window.gallery.refresh(self._has_budget, unsaved)
        self._legend.hide()
        self.menus.set_editing(False)

    def show_editor(self) -> None:
        self._has_budget = True
        self._window.pages.setCurrentWidget(self.editor)
        self._legend.setVisible(self.editor.tabs.currentIndex() == 0)
        self.menus.set_editing(True)
        self._retitle()
        (self.editor.table if self.document.budget.symbols else self.editor.model).setFocus()

    def _retitle(self) -> None:
        name = self.files.name.replace("[*]", "[*][*]")
        self._window.setWindowTitle(f"{name}[*] – Luxledger" if self._has_budget else "Luxledger[*]")
        self._window.setWindowModified(self.document.modified)

    def _end_burst(self) -> None:
        self.document.history.end_burst()

    def recolour(self) -> None:
        palette = colours()
        cell = '<span style="background: {}; color: {}">&nbsp;&nbsp;{}&nbsp;&nbsp;</span>'
        kinds = [
            (palette.typed, palette.text, "typed"),
            (palette.typed, palette.example, "<i>still the example</i>"),
            (palette.computed, palette.text, "computed"),
        ]
        self._legend.setText(
            " ".join(cell.format(fill.name(), ink.name(), text) for fill, ink, text in kinds)
        )
        self.document.changed.emit()

    def close(self) -> bool:
        """Return whether the user lets the work go."""
        if closed := self.files.may_discard():
            self.editor.runner.cancel()
            self.files.close()
        return closed
