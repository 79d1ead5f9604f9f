"""What a result's u would be, were an effect of unknown correlation made of each kind of basis function.

These are figures 10 to 13 of the Framework paper, from the closed form in place of its Monte Carlo runs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from luxledger.budget.document import Part
from luxledger.engine.results import Result
from luxledger.spectral.basis import BASES, scan
from luxledger.spectral.grid import SAME
from luxledger.spectral.numbers import Array

ORDERS = 50


class Case(NamedTuple):
    u: float
    basis: str
    weighting: str
    order: int


@dataclass(frozen=True)
class Scan:
    curves: dict[tuple[str, str], Array]
    """By basis and weighting, u at each order from 0."""
    uncorrelated: float
    correlated: float
    parts: list[Part]
    """The effect, and those that share its errors."""

    @property
    def worst(self) -> Case:
        """Of cases that are equal but for rounding, the first."""
        largest = max(float(curve.max()) for curve in self.curves.values()) * (1 - 1e-9)
        return next(
            Case(float(u), *key, order)
            for key, curve in self.curves.items()
            for order, u in enumerate(curve)
            if u >= largest
        )


def scan_orders(result: Result, part: Part, most: int = ORDERS) -> Scan:
    effect = result.effects[part].effect
    family = {other: pull for other, pull in result.effects.items() if pull.effect.cause == effect.cause}
    at = np.concatenate([pull.effect.grid.array for pull in family.values()])
    order = np.argsort(at, kind="stable")
    starts = np.flatnonzero(np.diff(at[order], prepend=-np.inf) > SAME)
    gradient = np.add.reduceat(np.concatenate([pull.gradient for pull in family.values()])[order], starts)
    at = at[order][starts]
    ends = effect.ends if effect.kind == "basis" else (float(at[0]), float(at[-1]))
    curves = {
        (basis, weighting): u
        for basis in BASES
        for weighting, u in scan(at, gradient, basis, most, ends).items()
    }
    return Scan(curves, float(np.linalg.norm(gradient)), abs(float(gradient.sum())), list(family))
