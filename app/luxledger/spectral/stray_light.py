"""Stray-light correction by a matrix: Y. Zong and others, Applied Optics 45 (2006) 1111."""

from functools import lru_cache

import numpy as np

from luxledger.spectral.numbers import Array, Numbers


def is_distribution(matrix: Numbers) -> bool:
    """The distribution D has nothing on its diagonal; the correction (I + D)⁻¹ has about one there."""
    return bool(np.median(np.diag(matrix.array)) < 0.5)


@lru_cache(maxsize=4)
def correction(matrix: Numbers) -> Array:
    """Raises LinAlgError where the distribution cannot be undone."""
    if not is_distribution(matrix):
        return matrix.array
    return np.asarray(np.linalg.inv(np.eye(len(matrix)) + matrix.array), dtype=np.float64)
