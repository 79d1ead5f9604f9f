"""Collects the problems of one evaluation, each with its place."""

from collections.abc import Iterable

from luxledger.budget.document import Budget, Part
from luxledger.budget.problems import SEVERITIES, Place, Problem
from luxledger.model.parser import line_of
from luxledger.model.tree import Fault


class Findings:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._found: dict[Problem, None] = {}

    def at(self, where: str, severity: str, code: str, message: str, place: Place | None = None) -> None:
        self._found[Problem(severity, code, where, message, place or Place())] = None

    def at_row(self, row: int, key: str, severity: str, code: str, message: str) -> None:
        quantity = self._budget.quantities[row]
        where = self._budget.label(row)
        if quantity.symbol and quantity.name:
            where += f" ({quantity.name})"
        self.at(where, severity, code, message, Place(key, row=row))

    def at_part(self, part: Part, key: str, severity: str, code: str, message: str) -> None:
        self.at(self._budget.label(part), severity, code, message, Place(key, part=part))

    def at_result(self, symbol: str, key: str, severity: str, code: str, message: str) -> None:
        self.at(f"result {symbol}".strip(), severity, code, message, Place(key, result=symbol))

    def in_model(self, fault: Fault) -> None:
        where = f"model line {line_of(self._budget.model, fault.span)}"
        self.at(where, fault.severity, fault.code, fault.message, Place("model", span=fault.span))

    def extend(self, problems: Iterable[Problem]) -> None:
        self._found |= dict.fromkeys(problems)

    def sorted(self) -> tuple[Problem, ...]:
        return tuple(sorted(self._found, key=lambda problem: SEVERITIES.index(problem.severity)))


def listing(names: list[str], most: int = 6) -> str:
    """Return `a, b and c`, cut short with the number of the rest."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
