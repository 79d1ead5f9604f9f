"""Chromaticity, and correlated colour temperature as CIE 15:2018 defines it. All take X, Y and Z as rows."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from luxledger.spectral.grid import STANDARD
from luxledger.spectral.numbers import Array
from luxledger.spectral.weightings import weighted_sum

OBSERVER = ("x_bar", "y_bar", "z_bar")
MOST_DUV = 0.05
_C2 = 1.4388e7
_MIREDS = 2048
"""The locus is tabulated at each whole 10⁶ K/T up to this: from a million kelvin down to 488 K."""


def xy(tristimulus: Array) -> Any:
    return tristimulus[:2] / tristimulus.sum(axis=0)


def uv(tristimulus: Array) -> Any:
    """Of CIE 1960. In CIE 1976, u′ = u and v′ = 1.5 v."""
    x, y, z = tristimulus
    return np.array([4 * x, 6 * y]) / (x + 15 * y + 3 * z)


def planckian(mireds: Any) -> Any:
    """Return X, Y and Z of the radiators, on any scale."""
    at = STANDARD.array[:, None]
    return weighted_sum(STANDARD, OBSERVER) @ (at**-5 / np.expm1(_C2 * 1e-6 * mireds / at))


@cache
def _locus() -> Array:
    """Return the locus as a cubic between each two mireds: powers × (u, v) × intervals."""
    # A complex step gives the exact slope beside the value.
    both: Any = uv(planckian(np.arange(1, _MIREDS + 1) + 1e-20j))
    points, slopes = both.real, both.imag * 1e20
    chords, before, after = np.diff(points), slopes[:, :-1], slopes[:, 1:]
    return np.array([points[:, :-1], before, 3 * chords - 2 * before - after, before + after - 2 * chords])


def nearest_planckian(tristimulus: Array) -> tuple[Array, Array]:
    """Return the temperature of the nearest point of the locus, and Duv. Both are NaN beyond its ends."""
    point, locus = uv(tristimulus), _locus()
    (u, v), (du, dv) = locus[:2]
    reach, place = u * du + v * dv, np.zeros(point.shape[1], dtype=np.intp)
    # Find the last normal that the point lies beyond.
    for power in reversed(range(_MIREDS.bit_length() - 1)):
        tried = np.minimum(place + (1 << power), _MIREDS - 2)
        place = np.where(point[0] * du[tried] + point[1] * dv[tried] >= reach[tried], tried, place)
    a, b, c, d = locus[:, :, place]
    along = np.full(len(place), 0.5)
    for _ in range(3):  # Newton's method, on the distance's derivative.
        off = point - a - along * (b + along * (c + along * d))
        tangent = b + along * (2 * c + 3 * along * d)
        along += (off * tangent).sum(axis=0) / (tangent**2 - off * (2 * c + 6 * along * d)).sum(axis=0)
    found = np.abs(along - 0.5) < 0.51
    duv = (tangent[0] * off[1] - tangent[1] * off[0]) / np.hypot(*tangent)
    return np.where(found, 1e6 / (place + 1 + along), np.nan), np.where(found, duv, np.nan)


def _cct(tristimulus: Array) -> Array:
    temperature, duv = nearest_planckian(tristimulus)
    return np.where(np.abs(duv) <= MOST_DUV, temperature, np.nan)


MEASURES: dict[str, Callable[[Array], Array]] = {
    "cie_x": lambda xyz: xy(xyz)[0],
    "cie_y": lambda xyz: xy(xyz)[1],
    "cie_u": lambda xyz: uv(xyz)[0],
    "cie_v": lambda xyz: uv(xyz)[1],
    "cie_u_prime": lambda xyz: uv(xyz)[0],
    "cie_v_prime": lambda xyz: 1.5 * uv(xyz)[1],
    "cct": _cct,
    "duv": lambda xyz: nearest_planckian(xyz)[1],
}
