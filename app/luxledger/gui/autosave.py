"""Keeps a copy of unsaved work on disk, and finds the copies that crashed windows left."""

import contextlib
import secrets
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QLineEdit

from luxledger.budget.document import Budget
from luxledger.budget.edits import Refused
from luxledger.budget.problems import BudgetError
from luxledger.files import drafts
from luxledger.files.drafts import Draft
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.job import Job
from luxledger.gui.locks import lock_for
from luxledger.gui.sheet.cells import KEYS
from luxledger.gui.sheet.entry import enter
from luxledger.gui.theme import locale

INTERVAL = 1000
"""In milliseconds."""


class Autosave(QObject):
    failing = Signal(str)
    """Why no copy could be written; empty when one has been."""

    def __init__(self, document: Document, editor: Editor, fingerprint: Callable[[], str]) -> None:
        super().__init__(document)
        self._document, self._editor, self._fingerprint = document, editor, fingerprint
        self.file = drafts.folder() / f"{secrets.token_hex(8)}.json"
        self._lock: QLockFile | None = None
        self._written: Draft | None = None
        self._job: Job[Draft | None] | None = None
        # It looks for itself, so that a fault in what follows an edit cannot keep the edit from the disk.
        self._timer = QTimer(self, interval=INTERVAL)
        self._timer.timeout.connect(self.update)
        self._timer.start()

    def update(self) -> None:
        """Begin to bring the copy up to date, unless the last one is still being written."""
        if self._job and not self._job.future.done():
            return
        job, self._job = self._job, None
        if job:
            try:
                self._written = job.future.result()
            except BudgetError as error:
                self.failing.emit(str(error))
            else:
                self.failing.emit("")
        if (draft := self._draft()) != self._written:
            self._lock = self._lock or lock_for(self.file)
            self._job = Job(lambda _, file=self.file: _write(draft, file))  # type: ignore[misc]
        elif draft is None:
            self.failing.emit("")

    def _draft(self) -> Draft | None:
        document = self._document
        budget = _with_typing(document.budget, self._editor)
        unsaved = document.modified or (budget is not document.budget and budget != document.budget)
        return Draft(budget, document.path, self._fingerprint()) if unsaved else None

    def drop(self) -> None:
        """Remove the copy now, because the work has been saved or given up."""
        if self._job:
            self._job.cancel()
            self._job.ends_within(1)
        self._job = self._written = None
        drafts.write_draft(None, self.file)

    def take_over(self, file: Path, lock: QLockFile, draft: Draft) -> None:
        """Go on with a dead window's copy, so that at no moment is there none."""
        self.drop()
        self._unlock()
        self.file, self._lock, self._written = file, lock, draft

    def stop(self) -> None:
        self._timer.stop()
        self.drop()
        self._unlock()

    def _unlock(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._lock = None


def left_behind() -> list[Path]:
    """Return the copies that no running window owns, newest first."""
    found = []
    for file in drafts.draft_files():
        if lock := lock_for(file):
            lock.unlock()
            found.append(file)
    return found


def _write(draft: Draft | None, file: Path) -> Draft | None:
    drafts.write_draft(draft, file)
    return draft


def _with_typing(budget: Budget, editor: Editor) -> Budget:
    """Return the budget as it would be after Enter in the open cell, which stays open."""
    table = editor.table
    index = table.currentIndex()
    field = table.indexWidget(index)
    with contextlib.suppress(Refused):
        if isinstance(field, QLineEdit) and field.property("typed"):
            return enter(budget, table.sheet.rows[index.row()], KEYS[index.column()], field.text(), locale())
        if with_typing := getattr(getattr(editor.tabs.currentWidget(), "page", None), "with_typing", None):
            budget = with_typing(budget)
    return budget
