"""A spectrum with its uncertainty: a measured one, or an equation's. What costs n² is computed when it is asked for."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from luxledger.budget.document import Part, Term
from luxledger.budget.uncertainty import Standard
from luxledger.engine.correlations import Correlations
from luxledger.engine.coverage import Rule, whole_dof
from luxledger.engine.effects import Acting
from luxledger.engine.matrices import square_root
from luxledger.spectral.grid import Grid
from luxledger.spectral.jacobian import Tangent
from luxledger.spectral.numbers import Array, Map, dense, diagonal, sparse_rows

_NUMBERS_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Setting:
    """What all of a budget's spectra have in common."""

    inputs: Mapping[int, Standard]
    correlations: Correlations
    effects: Mapping[Part, Acting]
    rule: Rule


@dataclass(frozen=True, eq=False)
class SpectrumResult:
    symbol: str
    unit: str
    grid: Grid
    value: Array
    sensitivities: Mapping[int, Array]
    """To the scalar rows."""
    tangent: Tangent
    setting: Setting

    @property
    def wavelength(self) -> Array:
        return self.grid.array

    @cached_property
    def terms(self) -> list[Term]:
        """The rows and the effects that give it an uncertainty."""
        rows = (row for row in self.sensitivities if self.setting.inputs[row].u)
        return [
            *rows,
            *(part for part, effect in self.setting.effects.items() if effect.symbol in self.tangent),
        ]

    def _factors(self, terms: Iterable[Term], chosen: slice) -> Iterator[tuple[dict[Term, Map], float, int]]:
        """Yield each independent family's sensitivities to its causes by member, its dof, and its estimates of u."""
        setting, terms = self.setting, list(terms)
        for rows in setting.correlations.components({term for term in terms if isinstance(term, int)}):
            roots = zip(rows, square_root(setting.correlations.matrix(rows)), strict=True)
            yield (
                {
                    row: np.outer(self.sensitivities[row][chosen] * setting.inputs[row].u, root)
                    for row, root in roots
                },
                min(setting.correlations.dofs_of(rows, setting.inputs)),
                1,
            )
        families: dict[str, dict[Part, Acting]] = {}
        for part in (term for term in terms if isinstance(term, Part)):
            families.setdefault(setting.effects[part].cause, {})[part] = setting.effects[part]
        for family in families.values():
            first = next(iter(family.values()))
            estimates = len(first.grid) if first.kind == "readings" else 1
            yield (
                {part: self._factor(effect, chosen) for part, effect in family.items()},
                first.sized.standard.dof,
                estimates,
            )

    def _factor(self, effect: Acting, chosen: slice) -> Map:
        sizes = diagonal(effect.sized.first_order)
        return self.tangent[effect.symbol].rows(chosen, lambda rows: effect.structure.to_causes(rows @ sizes))

    @cached_property
    def _spread(self) -> tuple[dict[Term, Array], Array, Array]:
        count = len(self.grid)
        own = {term: np.zeros(count) for term in self.terms}
        variance, fourth = np.zeros(count), np.zeros(count)
        # In units of the spectrum's size, so that fourth powers neither overflow nor vanish.
        scale = float(np.abs(self.value).max()) or 1.0
        widest = max((len(effect.grid) for effect in self.setting.effects.values()), default=1)
        step = max(1, _NUMBERS_AT_ONCE // widest)
        for chosen in (slice(start, start + step) for start in range(0, count, step)):
            for members, dof, estimates in self._factors(self.terms, chosen):
                for term, factor in members.items():
                    own[term][chosen] = np.sqrt(_squares(factor, 1)[:, 0])
                if len(members) == estimates == 1:
                    squares = (own[term][chosen, None] / scale) ** 2
                else:
                    squares = _squares(_total(members.values()) / scale, estimates)
                variance[chosen] += squares.sum(axis=1)
                fourth[chosen] += (squares**2).sum(axis=1) / dof
        u = np.sqrt(variance) * scale
        u[u < 1e-14 * np.abs(self.value)] = 0
        return (
            own,
            u,
            np.divide(variance**2, fourth, out=np.full(count, math.inf), where=(fourth > 1e-300) & (u > 0)),
        )

    @property
    def contributions(self) -> Mapping[Term, Array]:
        """The u that each row or effect would give alone."""
        return self._spread[0]

    @property
    def u(self) -> Array:
        return self._spread[1]

    @property
    def dof(self) -> Array:
        return self._spread[2]

    @cached_property
    def k(self) -> Array:
        dofs = [whole_dof(dof) if dof < 1e7 else math.inf for dof in self.dof.tolist()]
        factors = {dof: self.setting.rule.at(dof)[0] for dof in set(dofs)}
        return np.array([factors[dof] for dof in dofs])

    @property
    def U(self) -> Array:
        return self.k * self.u

    def covariance(self, terms: Iterable[Term] | None = None, every: int = 1) -> Array:
        """In total or of some terms, between every wavelength or every so many."""
        chosen = slice(None, None, every)
        total = np.zeros((len(self.value[chosen]),) * 2)
        for members, _, _ in self._factors(self.terms if terms is None else terms, chosen):
            factor = _total(members.values())
            total += dense(factor @ factor.T)
        certain = np.sqrt(np.diag(total)) < 1e-14 * np.abs(self.value[chosen])
        total[certain], total[:, certain] = 0, 0
        return total


def correlation_of(covariance: Array) -> Array:
    """A value without an uncertainty is correlated with no other."""
    u = np.sqrt(np.diag(covariance))
    inverse = np.divide(1, u, out=np.zeros(len(u)), where=u > 0)
    r: Array = np.clip(covariance * inverse * inverse[:, None], -1, 1)
    np.fill_diagonal(r, 1)
    return r


def _total(factors: Iterable[Map]) -> Map:
    first, *rest = factors
    return sum(rest, first)


def _squares(factor: Map, estimates: int) -> Array:
    """Return each row's sum of squares, in so many equal runs of columns."""
    causes = factor.shape[1]
    runs = sparse_rows(np.ones((estimates, causes // estimates)), np.arange(causes), causes)
    return (
        dense((factor * factor) @ runs.T)
        if estimates > 1
        else np.reshape((factor * factor).sum(axis=1), (-1, 1))
    )
