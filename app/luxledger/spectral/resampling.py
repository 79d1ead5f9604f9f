"""Smooth interpolation of a lamp's certificate, as linear maps."""

from functools import lru_cache

import numpy as np

from luxledger.spectral.grid import Grid, locate
from luxledger.spectral.numbers import Array, Map, sparse_rows
from luxledger.spectral.planck import planck

_COMB = 128
"""A value's pull on a spline at least halves from one wavelength to the next, so it is nil half this far off."""


@lru_cache(maxsize=8)
def cubic(source: Grid, target: Grid) -> Map:
    """Return the not-a-knot cubic spline. Beyond the ends it keeps their values."""
    from scipy.interpolate import CubicSpline

    count, width = len(source), min(len(source), _COMB)
    # One spline through every 128th unit value stands for the splines through each, which saves an n × n map.
    combs = (np.arange(count)[:, None] % width == np.arange(width)).astype(np.float64)
    pulls = CubicSpline(source.array, combs)(np.clip(target.array, source.array[0], source.array[-1]))
    columns = np.clip(locate(source, target.array)[0] - width // 2, 0, count - width)[:, None] + np.arange(
        width
    )
    return sparse_rows(np.take_along_axis(pulls, columns % width, axis=1), columns, count)


def planck_polynomial(
    source: Grid, wavelengths: Array, temperature: float, degree: int
) -> tuple[Array, Array]:
    """Return the two factors of a least-squares fit of Planck's law times a polynomial.

    The second gives the coefficients, with each value weighted relatively; the first gives the curve from them.
    After M. G. Cox and others, NPL Report CMSC 27/03 (2003).
    """
    low, high = source.array[0], source.array[-1]

    def powers(at: Array) -> Array:
        return np.polynomial.chebyshev.chebvander((2 * at - low - high) / (high - low), degree)

    fit = np.linalg.pinv(powers(source.array)) / planck(source.array, temperature)
    inside = np.clip(wavelengths, low, high)
    return powers(inside) * planck(inside, temperature)[:, None], fit
