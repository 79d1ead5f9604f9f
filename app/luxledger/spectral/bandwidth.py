"""Bandwidth correction (NPL 2013, appendix 2): the spectrum plus a few of its derivatives, each times a coefficient."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from luxledger.spectral.grid import Grid, differences
from luxledger.spectral.numbers import Map, sparse_rows


def coefficients(moments: Sequence[Any]) -> list[Any]:
    """Return A₁ to A₄ from the bandpass function's first four moments (eq. 14.2)."""
    a, b, c, d = moments
    return [-a, a**2 - b / 2, a * b - c / 6 - a**3, a * c / 3 - d / 24 + b**2 / 4 - 1.5 * a**2 * b + a**4]


def triangle_moments(fwhm: Any) -> list[Any]:
    return [0.0, fwhm**2 / 6, 0.0, fwhm**4 / 15]


@lru_cache(maxsize=8)
def derivatives(grid: Grid, points: int) -> list[Map]:
    """Return the maps to the first four derivatives, from three or five points (eqs. 14.5 and 14.7).

    The last row but one at each end has three points (14.13), and the last is one-sided (14.15).
    """
    count, places = len(grid), np.arange(len(grid))
    weights, columns = np.zeros((count, 5, 5)), np.zeros((count, 5), dtype=np.intp)
    columns[:, :3] = np.clip(places - 1, 0, count - 3)[:, None] + np.arange(3)
    weights[:, :3, :3] = differences(grid, places, columns[:, :3])
    steps = np.diff(grid.array)
    weights[0, 1, :3], weights[-1, 1, :3] = np.array([-1, 1, 0]) / steps[0], np.array([0, -1, 1]) / steps[-1]
    if points == 5 and count >= 5:
        columns[2:-2] = places[2:-2, None] + np.arange(-2, 3)
        weights[2:-2] = differences(grid, places[2:-2], columns[2:-2])
    return [sparse_rows(weights[:, order], columns, count) for order in range(1, 5)]
