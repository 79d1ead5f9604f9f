"""Correlation matrices: whether one is possible, its square root, and the nearest possible one."""

import numpy as np
from numpy.typing import NDArray

from luxledger.model.program import Array
from luxledger.spectral.supplied import nearest_correlation


def is_possible(matrix: Array) -> bool:
    """Say whether a matrix is positive semidefinite, to within rounding. A singular one is."""
    return bool(np.linalg.eigvalsh(matrix)[0] >= -1e-10 * len(matrix))


def square_root(matrix: Array) -> Array:
    """Return the symmetric root. Unlike Cholesky's factor, a singular matrix has one, and it is unique."""
    values, vectors = np.linalg.eigh(matrix)
    root: Array = vectors * np.sqrt(np.where(values > 1e-14 * len(matrix), values, 0.0)) @ vectors.T
    return root


def culprits(matrix: Array) -> list[int]:
    """Return rows of an impossible matrix that are impossible together, and none of them spare."""
    kept = list(range(len(matrix)))
    for row in range(len(matrix)):
        rest = [other for other in kept if other != row]
        if not is_possible(matrix[np.ix_(rest, rest)]):
            kept = rest
    return kept


def nearest_possible(matrix: Array, fixed: NDArray[np.bool_], decimals: int = 4) -> Array:
    """Return the nearest correlation matrix that keeps the `fixed` entries, in numbers short enough to type."""
    current = nearest_correlation(matrix, fixed, 10.0 ** -(decimals + 2), 500)
    # The answer lies on the edge of what is possible, and rounding must not tip it over.
    for shrink in (0, *np.geomspace(10.0**-decimals / 2, 1, 40)):
        rounded = np.where(fixed, matrix, np.round(current * (1 - shrink), decimals) + 0.0)
        if is_possible(rounded):
            break
    return rounded
