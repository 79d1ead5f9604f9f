"""An array that can be part of an immutable document, and the key of a cache."""

import copy
import zlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Map = Any
"""A linear map: a dense array, or one of SciPy's sparse ones."""


class Numbers:
    def __init__(self, values: ArrayLike) -> None:
        self.array: Array = np.array(values, dtype=np.float64, order="C")
        self.array.flags.writeable = False
        self._hash = zlib.crc32(self.array.ravel().data)

    @cached_property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.array).all())

    def __len__(self) -> int:
        return len(self.array)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Numbers)
            and self._hash == other._hash
            and np.array_equal(self.array, other.array, equal_nan=True)
        )

    def __repr__(self) -> str:
        return f"Numbers(shape={self.array.shape})"


def dense(matrix: Map) -> Array:
    array: Array = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    return array


def sparse_rows(weights: Array, columns: NDArray[np.intp], width: int) -> Map:
    """Return the matrix whose every row has these weights in these columns."""
    from scipy.sparse import csr_array

    rows, each = weights.shape
    return csr_array((weights.ravel(), columns.ravel(), np.arange(rows + 1) * each), shape=(rows, width))


def scaled_rows(matrix: Map, factors: Array) -> Map:
    if isinstance(matrix, np.ndarray):
        return matrix * factors[:, None]
    # SciPy's own product spends ten times as long on checking its arguments.
    rows = matrix.tocsr()
    scaled = copy.copy(rows)
    scaled.data = rows.data * factors.repeat(np.diff(rows.indptr))
    scaled.indices, scaled.indptr = rows.indices.copy(), rows.indptr.copy()
    return scaled


def diagonal(values: Array) -> Map:
    return sparse_rows(values[:, None], np.arange(len(values))[:, None], len(values))
