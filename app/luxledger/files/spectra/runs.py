"""Cuts a column of numbers into the runs that could each be the wavelengths of one spectrum."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from luxledger.files.spectra.grid import Array, Grid

Rows = NDArray[np.intp]


def runs(grid: Grid, column: int, worded: NDArray[np.bool_]) -> list[Rows]:
    """`worded` tells which rows hold any text."""
    rows = np.flatnonzero((grid.numbers[:, column] > 1e-12) & (grid.numbers[:, column] < 1e12))
    x = grid.numbers[rows, column]
    steps, cuts = np.diff(x), []
    for at in np.flatnonzero(np.diff(rows) > 1).tolist():
        apart = rows[at + 1] - rows[at]
        if worded[rows[at] + 1 : rows[at + 1]].any() and not _continues(steps, at, 4 * apart):
            cuts.append(at + 1)
    found = []
    for part in np.split(rows, cuts):
        part = _trimmed(grid, part, column)
        if len(part) > 1:
            found += np.split(part, _restarts(grid.numbers[part, column]))
    return found


def disorder(x: Array) -> float:
    """Return the share of steps that go against the rest, or nowhere."""
    steps = np.diff(x)
    return 1 - max(int((steps > 0).sum()), int((steps < 0).sum()), 0) / max(int((steps != 0).sum()), 1)


def _continues(steps: Array, at: int, most: float) -> bool:
    beside = [steps[near] for near in (at - 1, at + 1) if 0 <= near < len(steps)]
    return any(step and 0 < steps[at] / step <= most for step in beside)


def _trimmed(grid: Grid, rows: Rows, column: int) -> Rows:
    """Drop numbers of a header or footer: they fit neither the wavelengths' steps nor the table's shape."""
    for _ in range(2):
        for start in range(min(8, len(rows) - 4), 0, -1):
            steps = np.diff(grid.numbers[rows[start - 1 : start + 3], column])
            shapes = np.isfinite(grid.numbers[rows[: start + 1]]).sum(axis=1)
            apart = abs(rows[start] - rows[start - 1]) > abs(rows[start + 1] - rows[start])
            odd = (shapes[:-1] != shapes[-1]).all() or (apart and start < 3)
            if odd and not _continues(steps, 0, 20) and _continues(steps[1:], 0, 20):
                rows = rows[start:]
                break
        rows = rows[::-1]
    return rows


def _restarts(x: Array) -> list[int]:
    """Find where one scan follows another. A slip of the pen or an overlap of two gratings is no restart."""
    if disorder(x) > 0.25:
        return []
    x = x * np.sign(np.median(np.diff(x)))
    cuts = [0]
    for at in np.flatnonzero(np.diff(x) < 0) + 1:
        if at - cuts[-1] > 2 and len(x) - at > 2 and x[at + 1] <= np.median(x[cuts[-1] : at]):
            cuts.append(int(at))
    ends = pairwise([*cuts, len(x)])
    return [b for (a, b), (_, c) in pairwise(ends) if x[b:c].max() > x[a:b].min()]
