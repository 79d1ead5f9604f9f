"""What is wrong or worth knowing about a budget, and where."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from luxledger.model.tree import Span

if TYPE_CHECKING:  # The start page must not wait for NumPy.
    from luxledger.budget.document import Part

SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Place:
    """Where the window shows a problem: at a key of a row, a result, a pair or an effect, or in the model text."""

    key: str = ""
    row: int | None = None
    result: str | None = None
    span: Span | None = None
    pair: tuple[str, str] | None = None
    part: "Part | None" = None


@dataclass(frozen=True)
class Problem:
    severity: str
    """`error`: there is no result. `warning`: the result may mislead. `note`: what was done."""
    code: str
    where: str
    message: str
    """The fault, then the remedy."""
    place: Place = Place()

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


class BudgetError(Exception):
    """A file or a request that cannot be used at all. `problem` says why."""

    def __init__(self, code: str, where: str, message: str) -> None:
        self.problem = Problem("error", code, where, message)
        super().__init__(str(self.problem))
