"""What the File menu opens and saves."""

import re
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths, Signal
from PySide6.QtWidgets import QInputDialog

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.files import settings, templates
from luxledger.files.budget_file import save
from luxledger.files.sheets.read import SUFFIXES, read_book
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor

_BUDGETS = ("Luxledger budgets", ".budget")


class FileCommands(QObject):
    sheet_opened = Signal()

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__(document)
        self._document = document
        self._editor = editor
        editor.sheet_wanted.connect(self.browse_sheet)
        editor.adopted.connect(self._adopt)

    @property
    def name(self) -> str:
        return self._document.path.name if self._document.path else self._document.budget.title or "Untitled"

    def may_discard(self) -> bool:
        """Ask about unsaved changes, and return whether the open budget may go."""
        self._editor.finish_typing()
        if not self._document.modified:
            return True
        buttons = {"&Save": Role.AcceptRole, "Do&n't save": Role.DestructiveRole, "Cancel": Role.RejectRole}
        answer = dialogs.ask(
            self._editor.window(), Icon.Question, f"Save the changes to “{self.name}”?", "", buttons
        )
        return self.save() if answer == "&Save" else answer == "Do&n't save"

    def browse(self) -> None:
        if path := dialogs.choose_file(
            self._editor.window(), "Open budget", *_BUDGETS, self.folder(), saving=False
        ):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        """Open a budget, start an untitled one from a template, or import a spreadsheet."""
        if path.suffix.lower() in SUFFIXES:
            self.import_sheet(path)
            return
        if not self.may_discard():
            return
        try:
            budget = templates.open_budget(path)
        except BudgetError as error:
            dialogs.show_failure(self._editor.window(), f"“{path.name}” cannot be opened.", error)
            return
        own_file = None if templates.is_template(path) else path.absolute()
        if own_file:
            settings.remember_file(own_file)
        self._document.open(budget, own_file)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        self._editor.finish_typing()
        start = self.suggested(self._document.budget.title, ".budget")
        path = dialogs.choose_file(self._editor.window(), "Save budget", *_BUDGETS, start, saving=True)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        self._editor.finish_typing()
        try:
            templates.refuse_template_folder(path)
            save(self._document.budget, path)
        except BudgetError as error:
            dialogs.show_failure(self._editor.window(), "The budget was not saved.", error)
            return False
        settings.remember_file(path)
        self._document.saved_as(path)
        self._document.said.emit(f"Saved {path}", False)
        return True

    def save_as_template(self) -> None:
        self._editor.finish_typing()
        window, budget = self._editor.window(), self._document.budget
        prompt = (
            "The template will be in the start gallery. Its Type A rows will be marked to be\n"
            "typed over for each job, and the certificate's number and item left empty.\n\nName:"
        )
        title, accepted = QInputDialog.getText(window, "Save as template", prompt, text=budget.title)
        if not accepted or not (title := title.strip()):
            return
        if templates.own_template_path(title).exists() and not dialogs.confirm_replace(window, title):
            return
        try:
            self._document.said.emit(f"Saved the template as {templates.save_template(budget, title)}", False)
        except BudgetError as error:
            dialogs.show_failure(window, "The template was not saved.", error)

    def choose_sheet(self, title: str) -> Path | None:
        return dialogs.choose_file(
            self._editor.window(), title, "Spreadsheets", " *".join(SUFFIXES), self.folder(), saving=False
        )

    def browse_sheet(self) -> None:
        if path := self.choose_sheet("Import a spreadsheet"):
            self.import_sheet(path)

    def import_sheet(self, path: Path) -> None:
        """Show a sheet on the Excel tab. The open budget stays until the user takes the new one."""
        self._editor.finish_typing()
        try:
            book = read_book(path)
        except BudgetError as error:
            dialogs.show_failure(self._editor.window(), f"“{path.name}” cannot be imported.", error)
            return
        self.sheet_opened.emit()
        self._editor.show_excel().show_book(book)

    def _adopt(self, budget: Budget) -> None:
        if self.may_discard():
            self._document.open(budget, None, unsaved=True)

    def folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        files = filter(None, [self._document.path, *settings.recent_files()[:1]])
        return next(
            (f for f in [*(file.parent for file in files), Path(documents)] if f.is_dir()), Path.home()
        )

    def suggested(self, title: str, suffix: str) -> Path:
        stem = (
            self._document.path.stem
            if self._document.path
            else re.sub(r'[\\/:*?"<>|\s]+', " ", title).strip()
        )
        return self.folder() / f"{stem[:80] or 'budget'}{suffix}"
