"""Draws a set of correlated inputs.

Correlated standard normals are drawn first. Inputs that share their degrees of freedom are divided by one
χ, which makes a multivariate t (JCGM 102, 5.3.2). Any other input takes the draw of the same rank in its
own distribution: a Gaussian copula. That alone would weaken the correlation, so the normals' coefficients
are raised until the inputs' own are the stated ones (NORTA: Cario and Nelson, 1997).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from luxledger.engine.matrices import is_possible, nearest_possible, square_root
from luxledger.engine.monte_carlo.shapes import NORMAL, Shape
from luxledger.model.program import Array

_ORDERS = 40


class Joint:
    def __init__(self, shapes: Sequence[Shape], stated: Array, together: Sequence[Sequence[int]]) -> None:
        """`together` has the places of inputs whose readings were taken together."""
        self._shapes = shapes
        count = len(shapes)
        candidates = [range(count)] if len(set(shapes)) == 1 else together
        self._families = [
            list(places)
            for places in candidates
            if len(places) > 1
            and len({shapes[place] for place in places}) == 1
            and shapes[places[0]].dof < math.inf
        ]
        self._family = {place: number for number, places in enumerate(self._families) for place in places}
        normal = np.eye(count)
        grid = np.linspace(-1, 1, 401)
        for a, b in combinations(range(count), 2):
            if stated[a, b]:
                reached = np.polynomial.polynomial.polyval(grid, self._series(a, b))
                normal[a, b] = normal[b, a] = np.interp(stated[a, b], reached, grid)
        if not is_possible(normal):
            normal = nearest_possible(normal, np.eye(count, dtype=bool), decimals=5)
        self._root = square_root(normal)
        self.reached = np.eye(count)
        """The correlations that the draws have."""
        for a, b in combinations(range(count), 2):
            self.reached[a, b] = self.reached[b, a] = np.polynomial.polynomial.polyval(
                normal[a, b], self._series(a, b)
            )

    def _series(self, a: int, b: int) -> Array:
        """Return two inputs' correlation as a power series in that of their normals (Mehler's formula)."""
        shared = self._family.get(a, -1) == self._family.get(b, -2)
        # Then there is no variance to match.
        if shared or min(self._shapes[a].dof, self._shapes[b].dof) <= 2:
            return np.array([0.0, 1.0])
        return _hermite(self._shapes[a], a in self._family) * _hermite(self._shapes[b], b in self._family)

    def draw(self, source: np.random.BitGenerator, count: int) -> list[Array]:
        independent = NORMAL.draw(source, len(self._shapes) * count).reshape(-1, count).astype(np.float64)
        # Not a matrix product: BLAS would start threads of its own inside ours.
        normals = np.einsum("ij,jk->ik", self._root, independent)
        for places in self._families:
            dof = self._shapes[places[0]].dof
            normals[places] *= np.sqrt(dof / np.random.Generator(source).chisquare(dof, count))
        pairs = enumerate(zip(self._shapes, normals, strict=True))
        return [z if place in self._family else shape.from_normal(z) for place, (shape, z) in pairs]


@lru_cache(maxsize=64)
def _hermite(shape: Shape, in_family: bool) -> Array:
    """Return the standardised input's coefficients in the orthonormal Hermite polynomials of its normal."""
    coefficients = np.zeros(_ORDERS)
    if in_family or shape == NORMAL:
        half = shape.dof / 2  # A t is its normal times a factor S, which leaves E[S]/√E[S²] of a correlation.
        coefficients[1] = (
            math.exp(math.lgamma(half - 0.5) - math.lgamma(half)) * math.sqrt(half - 1) if in_family else 1
        )
        return coefficients
    z = np.linspace(-9, 9, 3601)
    weights = np.exp(-(z**2) / 2)
    weighted = shape.from_normal(z) * weights
    before, polynomial = np.ones_like(z), z
    for order in range(1, _ORDERS):
        coefficients[order] = (weighted * polynomial).sum()
        before, polynomial = polynomial, (z * polynomial - math.sqrt(order) * before) / math.sqrt(order + 1)
    return coefficients / math.hypot(*coefficients)
