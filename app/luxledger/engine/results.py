"""What an evaluation returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from luxledger.budget.document import Budget
from luxledger.budget.entries import PARTS
from luxledger.budget.problems import Problem
from luxledger.budget.uncertainty import Standard
from luxledger.engine.conformity import Conformity
from luxledger.engine.correlations import Correlations
from luxledger.engine.coverage import whole_dof
from luxledger.engine.rounding import Rounded, round_result
from luxledger.engine.system import System
from luxledger.model.units import CELSIUS


@dataclass(frozen=True)
class Contribution:
    sensitivity: float | None
    """In result unit per input unit. None for a constant on the edge of the model's domain."""
    contribution: float
    """c·u, with its sign."""


@dataclass(frozen=True)
class Result:
    symbol: str
    unit: str
    value: float
    u: float
    dof: float
    k: float
    probability: float
    rows: Mapping[int, Contribution] = field(repr=False)
    """By row, for the rows that this result depends on."""
    sub_models: Mapping[str, float] = field(repr=False)
    """The sensitivity to each equation that it uses."""
    budget: Budget = field(repr=False)
    correlations: Correlations = field(repr=False)
    conformity: Conformity | None = None

    @property
    def U(self) -> float:
        return self.k * self.u

    def relative(self, size: float) -> float | None:
        """Return a size as a fraction of the value; None where a per cent of that would mislead."""
        if not self.value or self.unit.strip() in (*PARTS, *CELSIUS, "°F"):
            return None
        return size / abs(self.value)

    @cached_property
    def rounded(self) -> Rounded:
        return round_result(self.value, self.U, self.budget.coverage.rounding == "up")

    @property
    def contributions(self) -> dict[str, Contribution]:
        rows = [index for index, row in enumerate(self.budget.quantities) if row.symbol or index in self.rows]
        found: dict[str, Contribution] = {}
        for row in rows:
            label = self.budget.label(row)
            found[f"{label} (row {row + 1})" if label in found else label] = self.rows.get(row, _NONE)
        return found

    @cached_property
    def subtotals(self) -> dict[str, float]:
        """The u of each group's rows alone; the empty name has the rest."""
        members: dict[str, dict[int, float]] = {}
        for row, entry in self.rows.items():
            members.setdefault(self.budget.quantities[row].group.strip(), {})[row] = entry.contribution
        return {group: self.correlations.combine(parts) for group, parts in members.items()}

    @cached_property
    def scaled(self) -> dict[int, float]:
        """By row, the contribution as a fraction of u."""
        return {row: entry.contribution / self.u for row, entry in self.rows.items()} if self.u else {}

    @property
    def groups(self) -> dict[str, float]:
        return {group: subtotal for group, subtotal in self.subtotals.items() if group}

    @property
    def k_text(self) -> str:
        fixed = self.budget.coverage.k is not None
        return f"{self.k:.4g}" if fixed else f"{self.k:.2f}"

    @property
    def probability_text(self) -> str:
        if self.budget.coverage.k is None:
            return f"{100 * self.probability:.8g} %"
        percent = 100 * self.probability
        return "over 99.9 %" if percent > 99.9 else f"about {percent:.{1 if percent > 98.5 else 0}f} %"

    @property
    def dof_text(self) -> str:
        return "∞" if math.isinf(self.dof) else f"{whole_dof(self.dof):.7g}"

    @property
    def statement(self) -> str:
        return (
            f"{self.symbol} = {self.rounded.interval(self.unit)}, k = {self.k_text}, "
            f"coverage probability {self.probability_text}, ν_eff = {self.dof_text}"
        )


_NONE = Contribution(0.0, 0.0)


@dataclass(frozen=True)
class Evaluation:
    budget: Budget = field(repr=False)
    results: Mapping[str, Result]
    """Whatever could be computed, by symbol."""
    problems: tuple[Problem, ...]
    """Errors first."""
    inputs: Mapping[int, Standard] = field(repr=False)
    """By row, for the rows that are usable."""
    correlations: Correlations = field(repr=False)
    system: System | None = field(repr=False)
    """None without a model."""

    @property
    def measurand(self) -> str | None:
        return self.budget.reported[0] or None

    @property
    def ok(self) -> bool:
        return not any(problem.severity == "error" for problem in self.problems)

    def correlation(self, first: str, second: str) -> float:
        """Return the correlation coefficient of two results (GUM eq. H.9)."""
        a, b = self.results[first], self.results[second]
        if first == second or not a.u or not b.u:
            return float(first == second)
        return max(-1.0, min(1.0, self.correlations.covariance(a.scaled, b.scaled)))
