"""Sets of wavelengths, and the linear maps on them: integration, interpolation and slope."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.spectral.numbers import Array, Map, Numbers, sparse_rows

Grid = Numbers
"""Two or more wavelengths, ascending."""
SAME = 1e-7
"""Wavelengths nearer than this are one: 0.3801 µm is not quite 380.1 nm in binary."""


def stepped(start: float, stop: float, step: float) -> Grid:
    count = int((stop - start) / step + 1e-9) + 1
    return Grid(np.round(start + step * np.arange(count), 9))


STANDARD = stepped(360, 830, 1)


def span_text(grid: Grid) -> str:
    return f"{grid.array[0]:.5g}–{grid.array[-1]:.5g} nm"


def union(grids: Iterable[Grid]) -> Grid:
    merged = np.sort(np.concatenate([grid.array for grid in grids]))
    return Grid(merged[np.diff(merged, prepend=-np.inf) > SAME])


def overlap(grids: list[Grid]) -> Grid:
    """Return all their wavelengths in the range that each covers. There may be fewer than two."""
    every = union(grids).array
    low, high = max(grid.array[0] for grid in grids), min(grid.array[-1] for grid in grids)
    return Grid(every[(every >= low - SAME) & (every <= high + SAME)])


def is_even(grid: Grid) -> bool:
    steps = np.diff(grid.array)
    return bool(np.ptp(steps) <= 1e-6 * steps[0])


def trapezium(grid: Grid, low: Any = -np.inf, high: Any = np.inf) -> Array:
    """Return the integral's weights, as wavelengths × points. Limits between wavelengths are interpolated."""
    starts, steps = grid.array[:-1, None], np.diff(grid.array)[:, None]
    enter, leave = (np.clip((limit - starts) / steps, 0, 1) for limit in (low, high))
    right = steps * (leave**2 - enter**2) / 2
    weights = np.zeros((len(grid), right.shape[1]))
    weights[:-1] = steps * (leave - enter) - right
    weights[1:] += right
    return weights


def locate(grid: Grid, wavelengths: Any) -> tuple[NDArray[np.intp], Array]:
    """Return the interval of each wavelength, and how far along it lies. Beyond an end, that is the end."""
    at = grid.array
    left = np.clip(np.searchsorted(at, wavelengths, "right") - 1, 0, len(at) - 2)
    return left, np.clip((wavelengths - at[left]) / (at[left + 1] - at[left]), 0, 1)


def covers(grid: Grid, wavelengths: Any) -> Any:
    return (wavelengths >= grid.array[0] - SAME) & (wavelengths <= grid.array[-1] + SAME)


def interpolation(source: Grid, wavelengths: Array, *, zero_outside: bool = False) -> Map:
    left, along = locate(source, wavelengths)
    weights = np.stack([1 - along, along], axis=1)
    if zero_outside:
        weights *= covers(source, wavelengths)[:, None]
    return sparse_rows(weights, np.stack([left, left + 1], axis=1), len(source))


def product_rule(grid: Grid) -> Map:
    """Return M, for which aᵀ·M·b is the exact integral of two broken lines' product (NPL 2013, appendix 1)."""
    steps, places = np.diff(grid.array), np.arange(len(grid))
    before, after = np.append(0, steps), np.append(steps, 0)
    columns = np.clip(places[:, None] + np.arange(-1, 2), 0, len(grid) - 1)
    return sparse_rows(np.stack([before, 2 * (before + after), after], axis=1) / 6, columns, len(grid))


def differences(grid: Grid, places: NDArray[np.intp], columns: NDArray[np.intp]) -> Array:
    """Return the weights of the 0th, 1st, … derivative at `places` from `columns`: places × orders × columns."""
    offsets = grid.array[columns] - grid.array[places, None]
    size, orders = np.ptp(offsets, axis=1)[:, None, None], np.arange(columns.shape[1])
    taylor = (offsets[:, :, None] / size) ** orders / np.cumprod(np.maximum(orders, 1))
    weights: Array = np.linalg.inv(taylor) / size ** orders[:, None]
    return weights


@lru_cache(maxsize=16)
def slope(grid: Grid) -> Map:
    """Central differences (NPL 2013, eq. 7.26), of second order on uneven steps and one-sided at the ends."""
    count, steps = len(grid), np.diff(grid.array)
    columns = np.clip(np.arange(count)[:, None] + np.arange(-1, 2), 0, count - 1)
    weights = np.zeros((count, 3))
    weights[1:-1] = differences(grid, np.arange(1, count - 1), columns[1:-1])[:, 1]
    weights[0, 1:], weights[-1, :2] = np.array([-1, 1]) / steps[0], np.array([-1, 1]) / steps[-1]
    return sparse_rows(weights, columns, count)


class Curve:
    """A spectrum between its wavelengths, for errors of the wavelength scale.

    It is a cubic with the slopes of `slope`, so a small error acts as it does to first order. A broken line
    would bias every peak downward. Beyond the ends it goes on straight.
    """

    def __init__(self, grid: Grid, values: Array) -> None:
        steps, slopes = np.diff(grid.array), slope(grid) @ values
        chords = np.diff(values) / steps
        square = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / steps
        cube = (slopes[:-1] + slopes[1:] - 2 * chords) / steps**2
        # Piece n lies to the left of wavelength n; the first and the last are the straight ones.
        self._at, self._reach = grid.array, float(steps.min())
        self._starts = np.append(grid.array[0], grid.array)
        self._pieces = (np.pad(cube, 1), np.pad(square, 1), *(np.append(x[0], x) for x in (slopes, values)))
        self._left_square = np.pad(square + 3 * cube * steps, 1)[:-1, None]

    def moved(self, errors: Array) -> Array:
        """Return the values at each wavelength plus its error."""
        if np.abs(errors).max() <= self._reach:  # Then no piece need be searched for.
            cube, square, slopes, values = (x[1:, None] for x in self._pieces)
            left = self._pieces[0][:-1, None] * errors + self._left_square
            curved: Array = (np.where(errors < 0, left, cube * errors + square) * errors + slopes) * errors
            curved += values
            return curved
        wavelengths = self._at[:, None] + errors
        piece = np.searchsorted(self._at, wavelengths, "right")
        along, total = wavelengths - self._starts[piece], self._pieces[0][piece]
        for coefficient in self._pieces[1:]:
            total *= along
            total += coefficient[piece]
        return total
