"""Square matrices: beside a spectrum as its covariance or correlation, or as a table of their own."""

import re

import numpy as np

from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.spectra.grid import LARGEST_MATRIX, Array, Grid
from luxledger.files.spectra.units import guessed_unit, in_nanometres

_NUMBERED = re.compile(r"([ck]ov|[ck]orr?)(?:arian[cz]e?|elation)?[\s_.\[(]*[0-9.,]+[\])]?", re.IGNORECASE)


def matrix_columns(
    table: Array, kept: list[int], headings: list[str], where: str
) -> tuple[list[int], Array | None, list[Problem]]:
    """Part a table's columns into those of values and those of a matrix. A covariance goes first."""
    size = len(table)
    kinds = {
        c: found[1][2].lower() for c in range(len(headings)) if (found := _NUMBERED.fullmatch(headings[c]))
    }
    groups = [group for kind in "vr" if len(group := [c for c in kinds if kinds[c] == kind]) > 1]
    if groups and max(map(len, groups)) > min(size / 2, 20):
        _limit(max(map(len, groups)), where)
        values = [c for c in kept if c not in kinds]
        if whole := [group for group in groups if len(group) == size]:
            return values, table[:, whole[0]], []
        message = (
            f"The matrix has {len(groups[0])} columns for {size} wavelengths, and was left out. Check that "
            "no row or column is missing."
        )
        return values, None, [Problem("warning", "invalid-correlation", where, message)]
    matrix = None
    while size > 2 and len(kept) >= size and _symmetric(last := table[:, kept[-size:]]):
        _limit(size, where)
        matrix, kept = last, kept[:-size]
    return kept, matrix, []


def _symmetric(matrix: Array) -> bool:
    scale = np.sqrt(np.abs(np.diag(matrix)))
    with np.errstate(all="ignore"):
        bound = np.outer(scale, scale)
        fits = (np.abs(matrix - matrix.T) <= 0.011 * bound) & (np.abs(matrix) <= 1.1 * bound)
    return bool(fits.all() and scale.any())


def _limit(size: int, where: str) -> None:
    if size > LARGEST_MATRIX:
        message = (
            f"The matrix has {size} rows, and at most {LARGEST_MATRIX} can be read. Export a narrower range "
            "or wider steps."
        )
        raise BudgetError("file", where, message)


def square_in(grid: Grid) -> tuple[Array | None, Array]:
    """Return the wavelengths, if a first row or column has them, and the matrix."""
    filled = np.isfinite(grid.numbers)
    counts = filled.sum(axis=1)
    rows = np.flatnonzero(counts >= max(2, counts.max() * 0.6))
    columns = np.flatnonzero(filled[rows].sum(axis=0) > len(rows) / 2)
    table = grid.numbers[np.ix_(rows, columns)]
    where = f"{grid.name}, {grid.sheet}" if grid.sheet else grid.name
    if table.size < 4:
        raise BudgetError("file", where, "There is no matrix. It needs as many rows of numbers as columns.")
    height, width = table.shape
    for top, left in ((1, 2), (1, 1), (1, 0), (0, 2), (0, 1), (0, 0)):
        if height - top != width - left or height - top < 2:
            continue
        edges = [table[0, left:]] * top + [table[top:, c] for c in range(left)]
        scales = [edge for edge in edges if not _counts(edge)]
        if not all(map(_wavelengths, scales)):
            continue
        if scales and not all(np.allclose(scales[0], other, rtol=1e-3) for other in scales):
            message = "The rows and the columns have different wavelengths. Give both the same, in one order."
            raise BudgetError("file", where, message)
        _limit(height - top, where)
        matrix = table[top:, left:]
        if len(holes := np.argwhere(np.isnan(matrix))):
            row, column = rows[top + holes[0, 0]], columns[left + holes[0, 1]]
            message = (
                f"Cell {column + 1} of this row of the matrix holds no number. Fill it in, with 0 if need be."
            )
            raise BudgetError("file", f"{grid.name}, {grid.place(int(row))}", message)
        if not scales:
            return None, matrix
        nm = in_nanometres(scales[-1], guessed_unit(scales[-1]))
        order = np.argsort(nm)
        return nm[order], matrix[np.ix_(order, order)]
    message = (
        f"The table has {height} rows and {width} columns of numbers, so it is no square matrix. Only a first "
        "row or column of wavelengths may stand beside it."
    )
    raise BudgetError("file", where, message)


def _counts(edge: Array) -> bool:
    return edge[0] in (0, 1) and bool((np.diff(edge) == 1).all())


def _wavelengths(edge: Array) -> bool:
    steps = np.diff(edge)
    if not ((steps > 0).all() or (steps < 0).all()) or not (unit := guessed_unit(edge)):
        return False
    # The first row of a correlation matrix falls from 1, and is no scale in µm.
    return unit == "nm" or bool(len(edge) > 3 and np.ptp(steps) < 1e-3 * abs(steps[0]) and edge[0] != 1)
