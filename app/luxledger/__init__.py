"""Measurement-uncertainty budgets for lighting test laboratories.

The names in `__all__`, with the attributes that docs/automation.md lists, are the public API.
Every sub-package is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from luxledger._about import __version__

if TYPE_CHECKING:
    from luxledger.budget.edits import with_values
    from luxledger.budget.problems import BudgetError
    from luxledger.engine.evaluate import evaluate
    from luxledger.files.budget_file import load, save

__all__ = ["BudgetError", "__version__", "evaluate", "load", "save", "with_values"]

_HOMES = {
    "BudgetError": "budget.problems",
    "evaluate": "engine.evaluate",
    "load": "files.budget_file",
    "save": "files.budget_file",
    "with_values": "budget.edits",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `luxledger --help` does not wait for NumPy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'luxledger' has no attribute {name!r}")
    return getattr(import_module(f"luxledger.{_HOMES[name]}"), name)
