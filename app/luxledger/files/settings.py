"""What is remembered between runs: the laboratory's details and the recent files."""

import contextlib
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

from luxledger.budget.problems import BudgetError
from luxledger.files.disk import write_atomically

if TYPE_CHECKING:  # The start page must not wait for NumPy.
    from luxledger.budget.document import Certificate

_LABORATORY = ("laboratory", "address", "operator", "decimal", "paper")
_MOST_RECENT = 10


def home() -> Path:
    """Return the folder for the settings and the laboratory's own templates."""
    chosen = os.environ.get("LUXLEDGER_HOME")
    return (
        Path(chosen) if chosen else platformdirs.user_config_path("Luxledger", appauthor=False, roaming=True)
    )


def recent_files() -> list[Path]:
    names = _read().get("recent")
    return [Path(name) for name in names if isinstance(name, str)] if isinstance(names, list) else []


def remember_file(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    _update({"recent": [str(recent) for recent in paths][:_MOST_RECENT]})


def with_laboratory(details: "Certificate") -> "Certificate":
    """Fill in the remembered details, unless the certificate is another laboratory's."""
    stored = _read()
    if details.laboratory not in ("", stored.get("laboratory")):
        return details
    known = {key: stored[key] for key in _LABORATORY if isinstance(stored.get(key), str)}
    return replace(details, **{key: text for key, text in known.items() if not getattr(details, key)})


def remember_laboratory(details: "Certificate") -> None:
    _update({key: getattr(details, key) for key in _LABORATORY})


def logo() -> bytes:
    """Return the laboratory's logo as PNG, or nothing."""
    try:
        return (home() / "logo.png").read_bytes()
    except OSError:
        return b""


def remember_logo(picture: bytes) -> None:
    _store("logo.png", picture)


def _read() -> dict[str, Any]:
    try:
        stored = json.loads((home() / "settings.json").read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return {}
    return stored if isinstance(stored, dict) else {}


def _update(changes: dict[str, Any]) -> None:
    _store("settings.json", json.dumps(_read() | changes, indent=1).encode())


def _store(name: str, content: bytes) -> None:
    # Settings are a convenience: a locked profile must not stop a save or an export.
    with contextlib.suppress(OSError, BudgetError):
        home().mkdir(parents=True, exist_ok=True)
        write_atomically(home() / name, content)
