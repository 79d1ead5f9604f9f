"""Errors of unknown correlation, as random sums of basis functions.

P. Kärhä and others, Metrologia 54 (2017) 524; the 1/f weighting is eq. 42 of PTB's good practice guide (2024).
Each order has two functions, which a uniform phase mixes. So the covariance has a closed form.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.spectral.grid import Grid
from luxledger.spectral.numbers import Array
from luxledger.spectral.structures import Structure

BASES = ("fourier", "legendre", "chebyshev")
WEIGHTINGS = ("cumulative", "single", "1/f")


def functions(wavelengths: Array, basis: str, order: int, ends: tuple[float, float]) -> NDArray[Any]:
    """Return wavelengths × functions: a constant, and then a pair for each order, whose products sum to its kernel.

    Outside `ends` a polynomial keeps its end value, since it would grow without bound.
    """
    t = (wavelengths - ends[0]) / (ends[1] - ends[0])
    if basis == "fourier":
        columns: NDArray[Any] = np.ones((len(t), 2 * order + 1))
        angles = 2 * np.pi * t[:, None] * np.arange(1, order + 1)
        columns[:, 1::2], columns[:, 2::2] = np.cos(angles), np.sin(angles)
        return columns
    x, n = np.clip(2 * t - 1, -1, 1), np.arange(1.0, 2 * order + 1)
    if basis == "legendre":
        columns, variances = np.polynomial.legendre.legvander(x, 2 * order), 1 / (2 * n + 1)
    else:
        means = np.where(n % 2, 0, 1 / (1 - np.maximum(n, 2) ** 2))
        columns, variances = (
            np.polynomial.chebyshev.chebvander(x, 2 * order),
            (1 - 1 / (4 * n**2 - 1)) / 2 - means**2,
        )
    columns /= np.sqrt(np.append(1, 2 * variances))
    return columns


def shares(weighting: str, order: int) -> Array:
    """Return the part of the variance in each order, from the constant up."""
    if weighting == "single" or not order:
        return np.append(np.zeros(order), 1.0)
    if weighting == "cumulative":
        return np.full(order + 1, 1 / (order + 1))
    falling = 1 / np.arange(1.0, order + 1) ** 2
    return np.append(0.5, 0.5 * falling / falling.sum())


class Basis(Structure):
    def __init__(self, grid: Grid, basis: str, order: int, weighting: str, ends: tuple[float, float]) -> None:
        self._order, self._weighting = order, weighting
        weights = np.sqrt(np.repeat(shares(weighting, order), 2)[1:])
        super().__init__((functions(grid.array, basis, order, ends) * weights)[:, weights > 0])

    def spread(self) -> Any:
        return np.linalg.norm(self._factor, axis=1)

    def draw(self, source: np.random.BitGenerator, count: int) -> NDArray[Any]:
        """Return the causes as the papers draw them: uncorrelated and of unit variance, but not normal."""
        random, order = np.random.Generator(source), self._order
        if not order:
            return np.where(random.random((1, count)) < 0.5, -1.0, 1.0)
        angles = random.uniform(0, 2 * np.pi, (self.causes // 2, count)).astype(np.float32)
        pairs: Array = np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float64) * np.sqrt(2)
        if self._weighting == "single":
            return pairs.reshape(2, count)
        if self._weighting == "cumulative":
            sizes = random.standard_normal((order + 1, count))
            sizes *= np.sqrt((order + 1) / (sizes**2).sum(axis=0))
        else:
            angle = random.uniform(0, 2 * np.pi, count)
            sizes = np.sqrt(2) * np.array([np.sin(angle), np.cos(angle)])
        return np.vstack([sizes[:1], (pairs * sizes[1:, None]).reshape(-1, count)])


cached_basis = lru_cache(maxsize=16)(Basis)


def scan(
    wavelengths: Array, gradient: Array, basis: str, most: int, ends: tuple[float, float]
) -> dict[str, Array]:
    """Return, by weighting, a result's u at each order from 0 to `most`. `gradient` is c·u at each wavelength."""
    squares = (gradient @ functions(wavelengths, basis, most, ends)) ** 2
    single = np.append(squares[0], squares[1::2] + squares[2::2])
    falling = 1 / np.arange(1.0, most + 1) ** 2
    variances = {
        "cumulative": np.cumsum(single) / np.arange(1, most + 2),
        "single": single,
        "1/f": np.append(single[0], (single[0] + np.cumsum(single[1:] * falling) / np.cumsum(falling)) / 2),
    }
    return {weighting: np.sqrt(variance) for weighting, variance in variances.items()}
