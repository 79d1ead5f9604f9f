"""How one quantity changes with each value of one measured spectrum.

It is kept as a banded part plus a product of two thin factors. Arithmetic and interpolation stay in the first,
and whatever passes through an integral goes into the second, so n × n is never built on the way.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from luxledger.spectral.numbers import Array, Map, dense, diagonal, scaled_rows


@dataclass(frozen=True)
class Jacobian:
    direct: Map | None
    left: Array
    right: Array
    """The whole is direct + left·right. That of a scalar is one dense row in `direct`."""

    @classmethod
    def of(cls, matrix: Map) -> "Jacobian":
        rows, columns = matrix.shape
        return cls(matrix, np.zeros((rows, 0)), np.zeros((0, columns)))

    @classmethod
    def identity(cls, count: int) -> "Jacobian":
        return cls.of(diagonal(np.ones(count)))

    def __add__(self, other: "Jacobian") -> "Jacobian":
        parts = [x.direct for x in (self, other) if x.direct is not None]
        direct = parts[0] + parts[1] if len(parts) == 2 else next(iter(parts), None)
        total = Jacobian(direct, np.hstack([self.left, other.left]), np.vstack([self.right, other.right]))
        return total if len(total.right) <= len(total.left) else Jacobian.of(total.rows(slice(None)))

    def scaled(self, factors: Any) -> "Jacobian":
        """Multiply by a number, or each row by its own. A scalar's one row is spread over the factors."""
        if np.ndim(factors) < 2:
            return Jacobian(
                None if self.direct is None else self.direct * factors, self.left * factors, self.right
            )
        if len(self.left) == 1:
            return Jacobian(None, factors, dense(self.direct))
        direct = None if self.direct is None else scaled_rows(self.direct, factors[:, 0])
        return Jacobian(direct, self.left * factors, self.right)

    def mapped(self, matrix: Map) -> "Jacobian":
        mapped = Jacobian(
            None if self.direct is None else matrix @ self.direct, matrix @ self.left, self.right
        )
        return mapped if matrix.shape[0] > 1 else Jacobian.of(dense(mapped.rows(slice(None))))

    def reach(self, sizes: Array) -> float:
        """Return the most that errors of these sizes can do to any row."""
        direct = 0.0 if self.direct is None else abs(self.direct) @ sizes
        return float(np.max(direct + np.abs(self.left) @ (np.abs(self.right) @ sizes)))

    def rows(self, chosen: slice, onward: Callable[[Map], Map] = lambda rows: rows) -> Map:
        """Return some rows, passed through a linear map of rows. They are sparse where they can be."""
        parts = [] if self.direct is None else [onward(self.direct[chosen])]
        if len(self.right):
            parts = [*map(dense, parts), self.left[chosen] @ dense(onward(self.right))]
        return parts[0] + parts[1] if len(parts) == 2 else parts[0]


STEEP = 1e100
"""Stands for an infinite slope, as that of a root at zero, which does no harm where there is no uncertainty."""
Tangent = Mapping[str, Jacobian]
"""By the symbol of the measured spectrum."""


def summed(tangents: Iterable[Tangent]) -> Tangent:
    total: dict[str, Jacobian] = {}
    for tangent in tangents:
        for name, jacobian in tangent.items():
            total[name] = total[name] + jacobian if name in total else jacobian
    return total


def scaled(tangent: Tangent, factors: Any) -> Tangent:
    if not np.isfinite(factors).all():
        factors = np.where(np.isfinite(factors), factors, STEEP)
    return {name: jacobian.scaled(factors) for name, jacobian in tangent.items()}


def mapped(tangent: Tangent, matrix: Map) -> Tangent:
    return {name: jacobian.mapped(matrix) for name, jacobian in tangent.items()}
