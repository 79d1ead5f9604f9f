"""The distributions, centred on zero and in units of u (JCGM 101, 6.4).

A normal input with finite degrees of freedom is Student's t with u as its scale (6.4.9), so its
standard deviation is larger than u.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.budget.uncertainty import Standard
from luxledger.model.program import Array

_STEP = np.float32(2.0**-32)
_TURN = np.float32(2 * math.pi)


@dataclass(frozen=True)
class Shape:
    kind: str
    """`normal`, `u-shaped`, or `trapezoidal`, of which the rectangle and the triangle are the two ends."""
    dof: float = math.inf
    beta: float = 0.0

    @classmethod
    def of(cls, standard: Standard) -> "Shape":
        if standard.distribution == "normal":
            return cls("normal", standard.dof if standard.dof < 1e6 else math.inf)
        if standard.distribution == "u-shaped":
            return cls("u-shaped")
        beta = {"rectangular": 1.0, "triangular": 0.0}.get(standard.distribution, standard.beta)
        return cls("trapezoidal", beta=beta)

    def draw(self, source: np.random.BitGenerator, count: int) -> NDArray[Any]:
        """Return independent draws.

        They are single precision, from 32 random bits each, which is several times faster than NumPy's
        own and reaches 6.7 standard deviations. They become double before they meet the value.
        """
        if self.kind != "normal":
            return self.quantile(_uniform(source, count).astype(np.float64))
        # Box and Muller's transformation, and R. W. Bailey's for t (Math. Comp. 62, 1994, 779).
        paired = math.isinf(self.dof)  # The sine and the cosine are independent only for the normal.
        both = _uniform(source, 2 * ((count + 1) // 2 if paired else count))
        radius, angle = both.reshape(2, -1)
        np.log(radius, out=radius)
        radius *= np.float32(-2 if paired else -2 / self.dof)
        if not paired:
            if self.dof <= 30:  # Six times as fast, and exact enough with few degrees of freedom.
                np.subtract(np.exp(radius, out=radius), np.float32(1), out=radius)
            else:
                np.expm1(radius, out=radius)
            radius *= np.float32(self.dof)
        np.sqrt(radius, out=radius)
        angle *= _TURN
        if paired:
            cosine = np.cos(angle)
            np.multiply(np.sin(angle, out=angle), radius, out=angle)
            radius *= cosine
            return both[:count]
        radius *= np.cos(angle, out=angle)
        return radius

    def quantile(self, p: Array) -> Array:
        """Of the bounded shapes."""
        if self.kind == "u-shaped":
            return math.sqrt(2) * np.sin(math.pi * (p - 0.5))
        beta = self.beta
        x = (p - 0.5) * (1 + beta)
        if beta < 1:
            flank = 1 - np.sqrt(2 * (1 - beta**2) * np.minimum(p, 1 - p))
            x = np.where(np.abs(x) > beta, np.copysign(flank, x), x)
        return x * math.sqrt(6 / (1 + beta**2))

    def from_normal(self, z: Array) -> Array:
        """Return the draws that have the same rank as the standard normal ones."""
        from scipy.special import ndtr

        if self.kind != "normal":
            return self.quantile(ndtr(z))
        if math.isinf(self.dof):
            return z
        return np.copysign(np.sinh(np.interp(np.abs(z), *_t_table(self.dof))), z)


NORMAL = Shape("normal")


def _uniform(source: np.random.BitGenerator, count: int) -> NDArray[np.float32]:
    """Return numbers above 0 and up to 1."""
    bits = source.random_raw((count + 1) // 2).view(np.uint32)[:count]
    numbers: NDArray[np.float32] = np.add(bits, np.float32(0.5), dtype=np.float32)
    numbers *= _STEP
    return numbers


@lru_cache(maxsize=64)
def _t_table(dof: float) -> tuple[Array, Array]:
    """The quantile of t is too slow to call for each draw. Its inverse hyperbolic sine interpolates well."""
    from scipy.special import ndtr, stdtrit

    z = np.linspace(0, 9, 2001)
    return z, np.arcsinh(-stdtrit(dof, ndtr(-z)))
