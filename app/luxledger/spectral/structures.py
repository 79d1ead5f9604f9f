"""How an effect's errors are correlated between wavelengths.

Each structure is a factor L of its correlation matrix, R = L·Lᵀ: the errors are L times independent causes of
unit variance. To first order, sensitivities are carried back to the causes. Monte Carlo draws the causes.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.spectral.grid import SAME, Grid
from luxledger.spectral.numbers import Array, Map, dense, sparse_rows

_BLOCK = 32


class Structure:
    def __init__(self, factor: Map) -> None:
        self._factor = factor
        self.causes: int = factor.shape[1]

    def to_causes(self, rows: Map) -> Map:
        """From sensitivities to each wavelength's error, return those to the causes."""
        return rows @ self._factor

    def errors(self, causes: NDArray[Any]) -> NDArray[Any]:
        """From causes × trials, return wavelengths × trials, or one row where all are the same."""
        errors: NDArray[Any] = self._factor @ causes
        return errors

    def spread(self) -> Any:
        """Return the root of R's diagonal. It is one, except for polynomials."""
        return 1.0


class Independent(Structure):
    def __init__(self, count: int) -> None:
        self.causes = count

    def to_causes(self, rows: Map) -> Map:
        return rows

    def errors(self, causes: NDArray[Any]) -> NDArray[Any]:
        return causes


class Full(Structure):
    def __init__(self, count: int) -> None:
        super().__init__(np.ones((count, 1)))

    def errors(self, causes: NDArray[Any]) -> NDArray[Any]:
        return causes


class Picked(Structure):
    """Some of the wavelengths of a structure that several spectra share."""

    def __init__(self, whole: Structure, every: Grid, own: Grid) -> None:
        self.whole, self.causes = whole, whole.causes
        self._places = np.searchsorted(every.array, own.array - SAME)
        self._spread = sparse_rows(np.ones((len(own), 1)), self._places[:, None], len(every))

    def to_causes(self, rows: Map) -> Map:
        return self.whole.to_causes(rows @ self._spread)

    def errors(self, causes: NDArray[Any]) -> NDArray[Any]:
        errors = self.whole.errors(causes)
        return errors if len(errors) == 1 else errors[self._places]

    def spread(self) -> Any:
        spread = self.whole.spread()
        return spread[self._places] if np.ndim(spread) else spread


def bands(grid: Grid, edges: Sequence[float]) -> Structure:
    """An edge belongs to the band above it."""
    band = np.searchsorted(sorted(edges), grid.array + SAME)
    return Structure(sparse_rows(np.ones((len(grid), 1)), band[:, None], len(edges) + 1))


@lru_cache(maxsize=16)
def neighbours(count: int, coefficients: tuple[float, ...]) -> Structure:
    """Raises LinAlgError where no errors can have these coefficients."""
    from scipy.linalg import cholesky_banded
    from scipy.sparse import dia_array

    # The hair more lets a singular matrix through.
    stripes = np.array([1 + 1e-12, *coefficients[: count - 1]])
    factor = cholesky_banded(np.repeat(stripes[:, None], count, axis=1), lower=True)
    return Structure(dia_array((factor, -np.arange(len(stripes))), shape=(count, count)).tocsr())


class _Recurrence:
    """Solves xᵢ = decayᵢ·xᵢ₋₁ + gainᵢ·bᵢ down the rows, a block at a time, so that NumPy does the looping."""

    def __init__(self, decay: Array, gain: Array, kind: type[np.floating[Any]]) -> None:
        spare = -len(decay) % _BLOCK
        decay, gain = (np.pad(x, (0, spare)).reshape(-1, _BLOCK) for x in (decay, gain))
        # The first column of a block carries on from the last row of the one before.
        blocks = np.zeros((len(decay), _BLOCK + 1, _BLOCK + 1))
        blocks[:, 0, 0] = 1
        for row in range(_BLOCK):
            blocks[:, row + 1] = decay[:, row, None] * blocks[:, row]
            blocks[:, row + 1, row + 1] = gain[:, row]
        self._blocks = np.where(blocks < 1e-20, 0, blocks)[:, 1:].astype(kind)  # Subnormal numbers are slow.

    def __call__(self, b: NDArray[Any]) -> NDArray[Any]:
        x = np.empty(b.shape, self._blocks.dtype)
        rows = np.zeros((_BLOCK + 1, b.shape[1]), self._blocks.dtype)
        for start, block in zip(range(0, len(b), _BLOCK), self._blocks, strict=True):
            count = min(_BLOCK, len(b) - start)
            rows[1 : count + 1] = b[start : start + count]
            np.matmul(block[:count], rows, out=x[start : start + count])
            rows[0] = x[start + count - 1]
        return x


class _Exponential(Structure):
    """r = exp(−|λ − λ′|/length) makes a Markov chain: each error is a part of the last, and something new."""

    def __init__(self, grid: Grid, length: float) -> None:
        steps = np.diff(grid.array, prepend=-np.inf) / length
        decay, self._new = np.exp(-steps), np.sqrt(-np.expm1(-2 * steps))
        self.causes = len(grid)
        self._forward = _Recurrence(decay, self._new, np.float32)
        self._back = _Recurrence(np.append(0, decay[:0:-1]), np.ones(len(grid)), np.float64)

    def to_causes(self, rows: Map) -> Map:
        return self._back(dense(rows).T[::-1])[::-1].T * self._new

    def errors(self, causes: NDArray[Any]) -> NDArray[Any]:
        return self._forward(causes)


@lru_cache(maxsize=16)
def exponential(grid: Grid, length: float) -> Structure:
    return _Exponential(grid, length)


def _standardised(scans: Array) -> Array:
    """Return wavelengths × scans, each row's deviations scaled to a length of one."""
    deviations = (scans - scans[0] - (scans - scans[0]).mean(axis=0)).T
    lengths = np.linalg.norm(deviations, axis=1, keepdims=True)
    standardised: Array = deviations / np.where(lengths > 0, lengths, 1)
    return standardised


def from_scans(scans: Array) -> Structure:
    """The sample correlation of scans × wavelengths. The scans themselves are its factor."""
    return Structure(_standardised(scans))


def from_readings(signals: Sequence[Array]) -> list[Structure]:
    """Signals read together, repeatedly at one wavelength before the next: they are correlated only there."""
    deviations = np.stack(list(map(_standardised, signals)), axis=2)
    factors: Any = np.linalg.qr(deviations, mode="r")  # Wavelengths × causes × signals.
    columns = np.arange(factors[..., 0].size).reshape(factors.shape[:2])
    return [Structure(sparse_rows(factors[..., n], columns, columns.size)) for n in range(len(signals))]
