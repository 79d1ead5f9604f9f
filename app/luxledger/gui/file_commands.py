"""What the File menu opens and saves."""

import contextlib
import os
import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, Signal
from PySide6.QtWidgets import QInputDialog

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.budget.uncertainty import student_t
from luxledger.files import settings, templates
from luxledger.files.budget_file import dumps, load, save
from luxledger.files.disk import fingerprint, remove_leftovers
from luxledger.files.drafts import Draft
from luxledger.files.sheets.read import SUFFIXES, read_book
from luxledger.gui import dialogs
from luxledger.gui.autosave import Autosave
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.locks import lock_for

_BUDGETS = ("Luxledger budgets", ".budget")
_OPEN_TWICE = "“{}” is open in another Luxledger window."
_NOT_SAVED = "The budget was not saved. Your work is still here."
_KEEP_BOTH = "To keep both their work and yours, save yours under another name."


class FileCommands(QObject):
    sheet_opened = Signal()

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__(document)
        self._document = document
        self._editor = editor
        self._lock: QLockFile | None = None
        self._fingerprint = ""
        self.autosave = Autosave(document, editor, lambda: self._fingerprint)
        document.opened.connect(lambda: None if document.path else self._hold(None, ""))
        editor.sheet_wanted.connect(self.browse_sheet)
        editor.adopted.connect(self.start)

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
        window = self._editor.window()
        try:
            seen, budget = in_background(window, f"Opening “{path.name}”…", partial(_read, path))
        except BudgetError as error:
            dialogs.show_failure(window, f"“{path.name}” cannot be opened.", error)
            return
        except Cancelled:
            return
        own_file = None if templates.is_template(path) else path.absolute()
        lock = self._claim(own_file) if own_file else None
        if own_file and not lock:
            text = "Go on there, or open an untitled copy here."
            buttons = {"Cancel": Role.RejectRole, "Open a &copy": Role.AcceptRole}
            if (
                dialogs.ask(window, Icon.Question, _OPEN_TWICE.format(path.name), text, buttons)
                != "Open a &copy"
            ):
                return
        elif own_file:
            settings.remember_file(own_file)
        self._hold(lock, seen)
        self.autosave.drop()
        self._document.open(budget, own_file if lock else None)

    def recover(self, draft: Draft, file: Path, file_lock: QLockFile) -> bool:
        """Open a crashed window's work. If another window has its file by now, it opens untitled."""
        if not self.may_discard():
            return False
        lock = self._claim(draft.path) if draft.path else None
        self._hold(lock, draft.fingerprint)
        self.autosave.take_over(file, file_lock, draft)
        self._document.open(draft.budget, draft.path if lock else None, unsaved=True)
        self._document.said.emit(
            "Your work is recovered. Check the last thing that you typed, and save.", True
        )
        return True

    def close(self) -> None:
        self.autosave.stop()
        self._hold(None, "")

    def _is_own(self, path: Path) -> bool:
        own = self._document.path
        return own is not None and os.path.realpath(own) == os.path.realpath(path)

    def _claim(self, path: Path) -> QLockFile | None:
        return self._lock if self._lock and self._is_own(path) else lock_for(path)

    def _hold(self, lock: QLockFile | None, seen: str) -> None:
        if self._lock and self._lock is not lock:
            self._lock.unlock()
        self._lock, self._fingerprint = lock, seen

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        self._editor.finish_typing()
        start = self.suggested(self._document.budget.title, ".budget")
        path = dialogs.choose_file(self._editor.window(), "Save budget", *_BUDGETS, start, saving=True)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        self._editor.finish_typing()
        window, budget, lock = self._editor.window(), self._document.budget, self._claim(path)
        expected = self._fingerprint if self._is_own(path) else None
        text, buttons = f"Saving “{path.name}”…", {"Save &as…": Role.AcceptRole, "Cancel": Role.RejectRole}
        try:
            if not lock:
                raise BudgetError(
                    "file-in-use", str(path), f"{_OPEN_TWICE.format(path.name)} Close it there."
                )
            while not (seen := in_background(window, text, partial(_write, budget, path, expected))):
                headline = f"“{path.name}” has been changed by someone else since you opened or saved it."
                choices = buttons | {"&Replace their changes": Role.DestructiveRole}
                answer = dialogs.ask(window, Icon.Warning, headline, _KEEP_BOTH, choices)
                if answer != "&Replace their changes":
                    break
                expected = None
        except BudgetError as error:
            details = dialogs.details_of(error)
            seen, answer = "", dialogs.ask(window, Icon.Warning, _NOT_SAVED, details, buttons)
        except Cancelled:
            seen = answer = ""
            self._document.said.emit("Cancelled. The budget was not saved.", True)
        if not seen:
            if lock and lock is not self._lock:
                lock.unlock()
            return answer == "Save &as…" and self.save_as()
        self._hold(lock, seen)
        self.autosave.drop()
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
            with contextlib.suppress(Cancelled):
                path = in_background(
                    window, "Saving the template…", lambda: templates.save_template(budget, title)
                )
                self._document.said.emit(f"Saved the template as {path}", False)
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
            book = in_background(self._editor.window(), f"Reading “{path.name}”…", lambda: read_book(path))
        except Cancelled:
            return
        except BudgetError as error:
            dialogs.show_failure(self._editor.window(), f"“{path.name}” cannot be imported.", error)
            return
        self.sheet_opened.emit()
        self._editor.show_excel().show_book(book)

    def start(self, budget: Budget) -> bool:
        """Open a budget that has no file yet, unless the user keeps the present one."""
        if not self.may_discard():
            return False
        self._document.open(budget, None, unsaved=True)
        return True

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


def _read(path: Path) -> tuple[str, Budget]:
    seen = fingerprint(path)  # First, so that a change between the two reads is noticed later.
    budget = templates.open_budget(path)
    if budget.quantities:
        student_t(0.95, 9)  # The first use loads SciPy, which takes longer than the rest of opening.
    return seen, budget


def _write(budget: Budget, path: Path, expected: str | None) -> str:
    """Return the new file's fingerprint, or nothing if the old file is not as expected and so is left."""
    templates.refuse_template_folder(path)
    if expected is not None and fingerprint(path) not in ("", expected) and not _holds(path, budget):
        return ""
    save(budget, path)
    remove_leftovers(path.parent)
    return fingerprint(path) or "unread"


def _holds(path: Path, budget: Budget) -> bool:
    """A window that was killed just after saving leaves a file which differs only from its fingerprint."""
    try:
        return dumps(load(path)) == dumps(budget)
    except BudgetError:
        return False
