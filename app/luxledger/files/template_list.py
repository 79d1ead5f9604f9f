"""Which templates there are. The start page needs only this, and so need not wait for NumPy."""

import contextlib
import re
import tomllib
from pathlib import Path

from luxledger._about import shipped
from luxledger.budget.problems import BudgetError
from luxledger.files import settings
from luxledger.files.disk import read_bytes

_FIRST = (
    "caliper-sphere-incandescent",
    "caliper-sphere-ssl",
    "caliper-goniometer",
    "photometer-bench",
    "illuminance-meter",
    "two-reference-lamps",
    "led-sphere-spectral",
    "photometer-mismatch",
    "caliper-sphere-spectral",
    "lamp-against-reference",
    "detector-responsivity",
    "blackbody-to-lamp",
    "sensitivity-study",
)


def own_folder() -> Path:
    return settings.home() / "templates"


def template_paths(own: bool) -> list[Path]:
    def order(path: Path) -> tuple[int, bool, str]:
        return (*_FIRST, path.stem).index(path.stem), path.stem == "blank", path.stem

    return (
        sorted(own_folder().glob("*.budget"))
        if own
        else sorted(shipped("budgets").glob("*.budget"), key=order)
    )


def about(path: Path) -> tuple[str, str]:
    """Return the title and the description. They stand above the first table, so the rest is not parsed."""
    try:
        text = read_bytes(path).decode("utf-8-sig", "replace")
    except BudgetError as error:
        return path.stem, error.problem.message
    for head in (re.split(r"(?m)^\[", text, maxsplit=1)[0], text):
        with contextlib.suppress(ValueError, RecursionError):
            keys = tomllib.loads(head)
            return str(keys.get("title") or path.stem), str(keys.get("description", ""))
    return path.stem, "This file cannot be read. Click it to see why."
