"""A spectrum with its uncertainty: a measured one, or an equation's. What costs n² is computed when it is asked for."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from luxledger.budget.document import Part, Term
from luxledger.budget.progress import checkpoint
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

    def families(self, terms: Iterable[Term]) -> list[tuple[Term, ...]]:
        """Split terms into sets that are independent of each other: correlated rows, and effects with one cause."""
        terms, causes = list(terms), dict[str, list[Part]]()
        for part in (term for term in terms if isinstance(term, Part)):
            causes.setdefault(self.setting.effects[part].cause, []).append(part)
        rows = self.setting.correlations.components([term for term in terms if isinstance(term, int)])
        return [*map(tuple, rows), *map(tuple, causes.values())]

    def _to_causes(self, family: tuple[Term, ...], chosen: slice) -> Map:
        """Return the sensitivities of some wavelengths to a family's independent causes."""
        if rows := [term for term in family if isinstance(term, int)]:
            parts = np.array([self.sensitivities[row][chosen] * self.setting.inputs[row].u for row in rows])
            return parts.T @ square_root(self.setting.correlations.matrix(rows))
        first, *rest = (self._factor(self.setting.effects[p], chosen) for p in family if isinstance(p, Part))
        return sum(rest, first)

    def _estimates(self, family: tuple[Term, ...]) -> tuple[int, float]:
        """Return how many estimates of u a family has, and their degrees of freedom."""
        if isinstance(family[0], Part):
            effect = self.setting.effects[family[0]]
            return effect.estimates, effect.sized.standard.dof
        rows = [term for term in family if isinstance(term, int)]
        return 1, min(self.setting.correlations.dofs_of(rows, self.setting.inputs))

    def _factor(self, effect: Acting, chosen: slice) -> Map:
        sizes = diagonal(effect.sized.first_order)
        return self.tangent[effect.symbol].rows(chosen, lambda rows: effect.structure.to_causes(rows @ sizes))

    @cached_property
    def _spread(self) -> tuple[dict[tuple[Term, ...], Array], Array, Array]:
        count = len(self.grid)
        own = {family: np.zeros(count) for family in self.families(self.terms)}
        variance, fourth = np.zeros(count), np.zeros(count)
        # In units of the spectrum's size, so that fourth powers neither overflow nor vanish.
        scale = float(np.abs(self.value).max()) or 1.0
        for family, sizes in own.items():
            estimates, dof = self._estimates(family)
            if self.symbol in self.tangent and len(family) == 1 and isinstance(family[0], Part):
                effect = self.setting.effects[family[0]]  # A measured spectrum's own u needs no n × n.
                sizes[:] = np.abs(effect.sized.first_order) * effect.structure.spread()
                variance += (sizes / scale) ** 2
                fourth += (sizes / scale) ** 4 / dof
                continue
            step = max(
                1,
                _NUMBERS_AT_ONCE
                // max((len(jacobian.right.T) for jacobian in self.tangent.values()), default=1),
            )
            for chosen in (slice(start, start + step) for start in range(0, count, step)):
                checkpoint()
                squares = _squares(self._to_causes(family, chosen) / scale, estimates)
                sizes[chosen] = np.sqrt(squares.sum(axis=1)) * scale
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
    def contributions(self) -> Mapping[tuple[Term, ...], Array]:
        """The u that each independent family of rows or effects would give alone."""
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
        factors = (
            self._to_causes(family, chosen)
            for family in self.families(self.terms if terms is None else terms)
        )
        for factor in factors:
            checkpoint()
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


def _squares(factor: Map, estimates: int) -> Array:
    """Return each row's sum of squares, in so many equal runs of columns."""
    causes = factor.shape[1]
    runs = sparse_rows(np.ones((estimates, causes // estimates)), np.arange(causes), causes)
    return (
        dense((factor * factor) @ runs.T)
        if estimates > 1
        else np.reshape((factor * factor).sum(axis=1), (-1, 1))
    )
