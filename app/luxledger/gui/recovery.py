"""Offers the unsaved work that a crash or a power cut left behind."""

import contextlib
from pathlib import Path

from PySide6.QtWidgets import QWidget

from luxledger.budget.problems import BudgetError
from luxledger.files import drafts
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.locks import lock_for


def offer(window: QWidget, files: FileCommands, file: Path) -> bool:
    """Ask what to do with one copy, and return whether it was recovered."""
    lock = lock_for(file)  # Held while asking, so that two windows do not both take it.
    if not lock or not file.exists():
        return False
    others = {"&Discard": Role.DestructiveRole, "Later": Role.RejectRole}
    draft, answer = None, ""
    try:
        with contextlib.suppress(Cancelled):
            draft = in_background(window, "Reading the unsaved work…", lambda: drafts.read_draft(file))
    except BudgetError as error:
        text = dialogs.details_of(error)
        buttons = dict(reversed(others.items()))
        answer = dialogs.ask(window, Icon.Warning, "Some unsaved work cannot be recovered.", text, buttons)
    if draft:
        headline = f"Luxledger ended before “{draft.name}” was saved."
        text = f"Recover your work as it was at {drafts.written_at(file)}?"
        text += f" Its file stays as it is until you save.\n\n{draft.path}" if draft.path else ""
        answer = dialogs.ask(window, Icon.Question, headline, text, {"&Recover": Role.AcceptRole, **others})
        if answer == "&Recover" and files.recover(draft, file, lock):
            return True
    if answer == "&Discard":
        drafts.write_draft(None, file)
    lock.unlock()
    return False
