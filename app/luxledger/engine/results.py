"""What an evaluation returns."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from luxledger.budget.document import Budget, Part, Term
from luxledger.budget.entries import PARTS
from luxledger.budget.problems import Problem
from luxledger.budget.uncertainty import Standard
from luxledger.engine import pulls
from luxledger.engine.conformity import Conformity
from luxledger.engine.correlations import Correlations
from luxledger.engine.coverage import whole_dof
from luxledger.engine.effects import Spectra
from luxledger.engine.linearise import Chosen
from luxledger.engine.rounding import Rounded, round_result
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.engine.system import System
from luxledger.model.units import CELSIUS


@dataclass(frozen=True)
class Contribution:
    sensitivity: float | None
    """In result unit per input unit. None for an effect, and for a constant on the edge of the model's domain."""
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
    effects: Mapping[Part, pulls.Pull] = field(default_factory=dict, repr=False)
    """Those of the spectra that it depends on."""
    chosen: Chosen | None = None
    """Where the equation gives a spectrum, this is the result at one of its wavelengths."""

    @property
    def wavelength(self) -> float | None:
        return self.chosen.wavelength if self.chosen else None

    @property
    def at_text(self) -> str:
        """Follows the symbol."""
        return f"({self.chosen.wavelength:.6g} nm)" if self.chosen else ""

    def pick(self, values: Any) -> Any:
        """Return this result's own from the values of its equation."""
        return values[self.chosen.place] if self.chosen else values

    @cached_property
    def terms(self) -> dict[Term, float]:
        """Each row's and effect's contribution."""
        terms: dict[Term, float] = {row: entry.contribution for row, entry in self.rows.items()}
        return terms | {part: pull.contribution for part, pull in self.effects.items()}

    def combined(self, terms: Collection[Term]) -> float:
        """Return the u of some rows and effects alone."""
        rows = {row: self.rows[row].contribution for row in terms if isinstance(row, int)}
        effects = (self.effects[part] for part in terms if isinstance(part, Part))
        return math.hypot(self.correlations.combine(rows), pulls.combined(effects))

    def covariance(self, other: "Result", terms: Collection[Term]) -> float:
        """Return what some rows and effects give to the covariance with another result."""
        rows = [
            {row: r.terms[row] for row in terms if row in r.rows and isinstance(row, int)}
            for r in (self, other)
        ]
        effects = [[pull for part, pull in r.effects.items() if part in terms] for r in (self, other)]
        return self.correlations.covariance(*rows) + pulls.covariance(*effects)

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
        for part in self.budget.every_effect:
            label = self.budget.label(part)
            found[f"{label} (effect {part.effect + 1})" if label in found else label] = Contribution(
                None, self.terms.get(part, 0.0)
            )
        return found

    @cached_property
    def subtotals(self) -> dict[str, float]:
        """The u of each group's rows alone; the empty name has the rest."""
        members: dict[str, list[Term]] = {}
        for term in self.terms:
            members.setdefault(self.budget.term(term).group.strip(), []).append(term)
        return {group: self.combined(terms) for group, terms in members.items()}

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
        if math.isinf(self.dof):
            return "∞"
        return (
            f"{whole_dof(self.dof):.0f}"
            if self.dof < 1e7
            else f"{self.dof:.1e}".replace("e+0", "e").replace("e+", "e")
        )

    @property
    def statement(self) -> str:
        return (
            f"{self.symbol}{self.at_text} = {self.rounded.interval(self.unit)}, k = {self.k_text}, "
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
    given: Spectra = field(repr=False)
    """The budget's own spectra, and their effects."""
    spectra: Mapping[str, SpectrumResult] = field(repr=False)
    """The measured spectra and the computed ones, by symbol."""

    @property
    def scalars(self) -> dict[str, Result]:
        return {symbol: result for symbol, result in self.results.items() if not result.chosen}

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
        spectral = pulls.covariance(a.effects.values(), b.effects.values()) / a.u / b.u
        return max(-1.0, min(1.0, self.correlations.covariance(a.scaled, b.scaled) + spectral))
