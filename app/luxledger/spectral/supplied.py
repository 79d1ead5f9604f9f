"""A correlation matrix that came with a spectrum: its factor, whether it is possible, and the nearest one that is."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from luxledger.spectral.numbers import Array, Numbers
from luxledger.spectral.structures import Structure


@dataclass(frozen=True)
class Supplied:
    structure: Structure
    """Of the matrix itself, or of the possible one that stands in for it."""
    fault: str
    """Empty, `rounding` or `impossible`."""
    change: float
    """The largest by which a coefficient was moved."""


@lru_cache(maxsize=4)
def supplied(matrix: Numbers, nearest: bool) -> Supplied:
    r = (matrix.array + matrix.array.T) / 2
    values, vectors = np.linalg.eigh(r)
    # Rounding each coefficient to a step moves an eigenvalue by less than the step times √n.
    step = 1e-2 if np.allclose(r, r.round(2), rtol=0, atol=1e-12) else 2e-3
    fault = "rounding" if values[0] < -1e-9 * len(r) else ""
    if values[0] < -step * math.sqrt(len(r)) or np.abs(np.diag(r) - 1).max() > step:
        fault = "impossible"
    if fault == "impossible" and nearest:
        ones = np.eye(len(r), dtype=bool)
        values, vectors = np.linalg.eigh(nearest_correlation(np.where(ones, 1.0, r), ones, 1e-5, 100))
    kept = values > 1e-14 * abs(values[-1])
    factor = vectors[:, kept] * np.sqrt(values[kept])
    factor /= np.maximum(np.linalg.norm(factor, axis=1), 1e-300)[:, None]
    return Supplied(Structure(factor), fault, float(np.abs(factor @ factor.T - r).max()) if fault else 0.0)


def nearest_correlation(matrix: Array, fixed: NDArray[np.bool_], tolerance: float, rounds: int) -> Array:
    """Return the nearest correlation matrix that keeps the `fixed` entries, which include the diagonal.

    Alternating projections with Dykstra's correction: N. J. Higham, IMA J. Numer. Anal. 22 (2002) 329.
    """
    current, correction = matrix, np.zeros_like(matrix)
    for _ in range(rounds):
        values, vectors = np.linalg.eigh(current - correction)
        projected = vectors * np.maximum(values, 0) @ vectors.T
        correction = projected - (current - correction)
        current = np.where(fixed, matrix, (projected + projected.T) / 2)
        if np.abs(current - projected).max() < tolerance:
            break
    return current
