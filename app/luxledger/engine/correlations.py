"""The correlations between a budget's inputs, and sums of contributions that honour them (GUM 5.2)."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from luxledger.budget.sets import connected
from luxledger.budget.uncertainty import Standard
from luxledger.model.program import Array

Pair = tuple[str, str]


@dataclass(frozen=True)
class Correlations:
    stated: Mapping[Pair, float | None] = field(default_factory=dict)
    """Every pair that the budget names, by symbols in the rows' order. None where r cannot be had."""
    pairs: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """The usable coefficients, by rows."""
    together: tuple[frozenset[int], ...] = ()
    """Sets of rows whose readings were taken together."""
    repair: Mapping[Pair, float] = field(default_factory=dict)
    """Where the coefficients are impossible, the changes that give the nearest possible ones."""

    def matrix(self, rows: Sequence[int]) -> Array:
        places = {row: place for place, row in enumerate(rows)}
        matrix = np.eye(len(rows))
        for (a, b), r in self.pairs.items():
            if a in places and b in places:
                matrix[places[a], places[b]] = matrix[places[b], places[a]] = r
        return matrix

    def components(self, rows: Collection[int]) -> list[list[int]]:
        """Split rows into sets that are independent of each other."""
        if not self.pairs:
            return [[row] for row in rows]
        links: list[Iterable[int]] = [pair for pair, r in self.pairs.items() if r]
        return connected(
            [
                *([row] for row in rows),
                *([row for row in link if row in rows] for link in [*links, *self.together]),
            ]
        )

    def dofs_of(self, rows: Sequence[int], inputs: Mapping[int, Standard]) -> set[float]:
        """Return the degrees of freedom among correlated rows.

        With an earlier series' s, a row's u is well known, but its r rests on today's readings alone.
        """
        taken = (row for row in rows if len(rows) > 1 and any(row in members for members in self.together))
        return {inputs[row].dof for row in rows} | {
            inputs[row].count - 1 for row in taken if inputs[row].count
        }

    def covariance(self, first: Mapping[int, float], second: Mapping[int, float]) -> float:
        """Return the covariance of two sums of contributions, each given by row."""
        terms = [part * second.get(row, 0.0) for row, part in first.items()]
        for (a, b), r in self.pairs.items():
            terms.append(
                r * (first.get(a, 0.0) * second.get(b, 0.0) + first.get(b, 0.0) * second.get(a, 0.0))
            )
        return math.fsum(terms)

    def combine(self, contributions: Mapping[int, float]) -> float:
        """Return the standard uncertainty of a sum of contributions (GUM eq. 16)."""
        independent = math.hypot(*contributions.values())
        if not self.pairs or len(contributions) < 2 or not 0 < independent < math.inf:
            return independent
        scaled = {row: part / independent for row, part in contributions.items()}
        variance = self.covariance(scaled, scaled)
        return independent * math.sqrt(variance) if variance > 1e-15 * len(scaled) else 0.0
