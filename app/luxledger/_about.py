"""The version, and where the files that ship with the program lie."""

from pathlib import Path

__version__ = "0.1.0"


def shipped(folder: str) -> Path:
    """Return `budgets`, `docs` or `resources`: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_shipped" / folder
    return installed if installed.is_dir() else package.parents[1] / folder
