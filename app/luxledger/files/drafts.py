"""Copies of unsaved work, from which it is recovered after a crash. Each window keeps one."""

import contextlib
import datetime
import json
from dataclasses import dataclass
from pathlib import Path

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.files import settings
from luxledger.files.budget_file import dumps, loads
from luxledger.files.disk import make_folder, read_bytes, write_atomically


@dataclass(frozen=True)
class Draft:
    budget: Budget
    path: Path | None
    """The budget's own file, if it has one."""
    fingerprint: str
    """Of that file, when it was last opened or saved."""

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.budget.title or "Untitled"


def folder() -> Path:
    return settings.home() / "recovery"


def draft_files() -> list[Path]:
    """Return the drafts of all windows, running or not, newest first."""
    found = {}
    with contextlib.suppress(OSError):
        for file in folder().glob("*.json"):
            with contextlib.suppress(OSError):  # Its window may have removed it just now.
                found[file] = file.stat().st_mtime
    return sorted(found, key=lambda file: -found[file])


def name_of(file: Path) -> str:
    try:
        return str(json.loads(read_bytes(file))["name"])
    except (BudgetError, ValueError, KeyError, TypeError, RecursionError):
        return "Damaged copy"


def written_at(file: Path) -> str:
    try:
        return f"{datetime.datetime.fromtimestamp(file.stat().st_mtime):%Y-%m-%d %H:%M}"
    except OSError:
        return ""


def write_draft(draft: Draft | None, file: Path) -> None:
    """With no draft, remove the file. Raises BudgetError if one cannot be written."""
    if draft is None:
        with contextlib.suppress(OSError):
            file.unlink()
        return
    make_folder(file.parent)
    keys = {"name": draft.name, "path": str(draft.path or ""), "fingerprint": draft.fingerprint}
    write_atomically(file, json.dumps(keys | {"budget": dumps(draft.budget)}).encode())


def read_draft(file: Path) -> Draft:
    try:
        keys = json.loads(read_bytes(file))
        path = Path(keys["path"]) if keys["path"] else None
        return Draft(loads(keys["budget"], str(file)), path, str(keys["fingerprint"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise BudgetError("file", str(file), "The copy of the unsaved work is damaged.") from None
