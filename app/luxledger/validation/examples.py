"""The reference examples and their published figures, as resources/validation/published.toml lists them."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from luxledger._about import shipped
from luxledger.budget.problems import BudgetError
from luxledger.files.disk import read_bytes

ANSWERS = {"yes": True, "no": False}


@dataclass(frozen=True)
class Check:
    what: str
    at: str
    """A path into what `evaluate --json` prints: under `results`, unless it begins with `correlations`."""
    published: str
    """Text, because its last digit sets the tolerance. It may also be yes or no."""
    corrected: str = ""
    why: str = ""
    unit: str = ""
    times: float = 1.0
    """Takes the computed figure to the published one's unit."""
    tolerance: float | None = None

    @property
    def expected(self) -> str:
        return self.corrected or self.published

    @property
    def decimals(self) -> int:
        return len(self.expected.partition(".")[2])

    @property
    def allowed(self) -> float | None:
        """The tolerance; None where the answer is yes or no."""
        if self.expected in ANSWERS:
            return None
        return float(Decimal("0.5").scaleb(-self.decimals)) if self.tolerance is None else self.tolerance


@dataclass(frozen=True)
class Example:
    title: str
    source: str
    tries: str
    budget: str
    checks: tuple[Check, ...]

    @property
    def path(self) -> Path:
        folder, _, name = self.budget.partition("/")
        return shipped(folder) / name

    @property
    def needs_monte_carlo(self) -> bool:
        return any(".monte_carlo." in check.at for check in self.checks)


def examples() -> list[Example]:
    path = shipped("resources") / "validation" / "published.toml"
    try:
        return [
            Example(**entry | {"checks": tuple(Check(**check) for check in entry["checks"])})
            for entry in tomllib.loads(read_bytes(path).decode())["example"]
        ]
    except (BudgetError, ValueError, KeyError, TypeError):
        message = "The list of reference examples is missing or damaged. Install Luxledger again."
        raise BudgetError("file", str(path), message) from None
