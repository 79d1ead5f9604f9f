"""Finds the tables of wavelengths in a grid, whether they run down or across."""

import re
from dataclasses import dataclass

import numpy as np

from luxledger.budget.problems import Problem
from luxledger.files.spectra.block import Block, Column
from luxledger.files.spectra.grid import Array, Grid
from luxledger.files.spectra.header import apply_header
from luxledger.files.spectra.headings import (
    Role,
    headings_above,
    names_other_axis,
    names_wavelength,
    roles,
    title_role,
)
from luxledger.files.spectra.matrix import matrix_columns
from luxledger.files.spectra.runs import Rows, disorder, runs
from luxledger.files.spectra.units import guessed_unit, split_unit, wavelength_unit_in

_DAMAGED = re.compile(
    r"[0-9].*|[a-z]+\.? [0-9]{3}[0-9.,]*|nan|n/a|inf(?:inity)?|#[A-Z/0]+[!?]?", re.IGNORECASE
)


@dataclass
class _Axis:
    column: int
    rows: Rows
    headings: list[str]
    named: bool
    unit: str
    guessed: bool


def blocks_in(grid: Grid) -> list[Block]:
    found = [(grid, _axes(grid))]
    if not any(axis.named and len(axis.rows) > 9 for axis in found[0][1]):
        turned = grid.turned()
        found.append((turned, _axes(turned)))
    found.sort(key=lambda pair: max(map(_merit, pair[1]), default=(False, False, False, 0)), reverse=True)
    for table, axes in found:
        if blocks := [block for axis in axes if (block := _block(table, axis, axes))]:
            return blocks
    return _alternating(grid)


def _merit(axis: _Axis) -> tuple[bool, bool, bool, int]:
    return len(axis.rows) > 4, axis.named, not axis.guessed or axis.unit == "nm", len(axis.rows)


def _axes(grid: Grid) -> list[_Axis]:
    filled = np.isfinite(grid.numbers)
    worded = np.zeros(len(filled), dtype=bool)
    worded[[row for row, _ in grid.words]] = True
    named = {c for (r, c), text in grid.words.items() if (r, c) in grid.marks or names_wavelength(text)}
    numeric = np.flatnonzero(filled.sum(axis=0) > 1).tolist()
    axes: list[_Axis] = []
    taken = np.zeros(len(filled), dtype=bool)
    # Columns headed as wavelengths come first. After them, the leftmost that looks the part takes the rows.
    trials = [(c, True) for c in numeric if c in named] + [(c, False) for c in numeric[:40]]
    for column, by_name in trials:
        if not by_name and (filled[:, column] & ~taken).sum() < 2:
            continue
        for rows in runs(grid, column, worded):
            if (not by_name and taken[rows].any()) or filled[rows[:50]].sum(axis=1).max() < 2:
                continue
            axis = _axis(grid, column, rows)
            if axis and (axis.named or not by_name):
                axes.append(axis)
                taken[rows] = True
    return sorted(axes, key=lambda axis: (axis.rows[0], axis.column))


def _axis(grid: Grid, column: int, rows: Rows) -> _Axis | None:
    x, first = grid.numbers[rows, column], int(rows[0])
    label = grid.marks.get((first, column), "")
    if label == "%" or len(np.unique(x)) < max(2, len(x) / 50):
        return None
    width = int(np.flatnonzero(np.isfinite(grid.numbers[rows]).any(axis=0))[-1]) + 1
    headings = headings_above(grid, first, column, width)
    heading = headings[column]
    named, guess = bool(label) or names_wavelength(heading), guessed_unit(x)
    stated = label or (wavelength_unit_in(heading) if named or heading.endswith((")", "]")) else "")
    if not named:
        steps = np.diff(np.sort(x))
        even = steps.max() <= 12 * steps.min()
        counted = x.min() <= 2 and bool((steps == 1).all())
        shuffled = disorder(x) > 0.25 and not (len(x) > 9 and steps.max() <= 2 * steps.min())
        doubtful = guess != "nm" and not stated and (len(x) < 4 or not even)
        alone = len(x) > 2 or len(grid.numbers) < 5
        if not guess or counted or shuffled or doubtful or not alone or names_other_axis(heading):
            return None
    return _Axis(column, rows, headings, named, stated or guess or "nm", not stated)


def _block(grid: Grid, axis: _Axis, axes: list[_Axis]) -> Block | None:
    rows, headings, first = axis.rows, axis.headings, int(axis.rows[0])
    beside = [other.column for other in axes if other.rows[0] <= rows[-1] and other.rows[-1] >= first]
    if axis.column - 1 in beside:  # Wavenumbers next to the wavelengths.
        return None
    stop = min((c for c in beside if c > axis.column + 1), default=len(headings))
    table = grid.numbers[rows]
    counts = np.isfinite(table).sum(axis=0)

    def holds_values(c: int) -> bool:
        enough = counts[c] >= max(2, 0 if headings[c] else len(rows) / 5)
        return enough and grid.marks.get((first, c), "%") == "%"

    kept = [c for c in range(axis.column + 1, min(stop, len(headings))) if holds_values(c)]
    if not kept and axis.named and len(beside) == 1:
        kept = [c for c in range(axis.column) if holds_values(c) and (headings[c] or axis.column == 1)]
    place = grid.place(first, int(rows[-1]))
    if len(beside) > 1:
        place += f" ({beside.index(axis.column) + 1} of {len(beside)} side by side)"
    kept, matrix, problems = matrix_columns(table, kept, headings, f"{grid.name}, {place}")
    if not kept:
        return None
    x = table[:, axis.column].copy()
    units = [grid.marks.get((first, c)) or split_unit(headings[c])[1] for c in kept]
    columns = [
        Column(headings[c], unit, Role.AXIS if _follows(table[:, c], x) else role)
        for c, unit, role in zip(kept, units, roles([headings[c] for c in kept], units), strict=True)
    ]
    block = Block(grid.name, place, x, table[:, kept], columns, axis.unit, axis.guessed, matrix=matrix)
    block.point = lambda at: grid.place(int(rows[at]))
    block.word = lambda at, column: grid.words.get((int(rows[at]), kept[column]), "")
    block.problems = [*grid.problems, *problems, *_slips(grid, axis, kept)]
    apply_header(block, grid, first, kept, labelled=(first, axis.column) in grid.marks)
    return block


def _follows(values: Array, x: Array) -> bool:
    """Tell whether a column repeats the wavelengths, or holds the other edge of their bands."""
    return bool(
        (np.abs(values - x) <= 1.01 * np.abs(np.diff(x)).max()).all()
        and np.ptp(values) > np.ptp(x) / 2
        and len(x) > 4
    )


def _slips(grid: Grid, axis: _Axis, kept: list[int]) -> list[Problem]:
    """Report lines within or next to the table that were passed over, or that have lost a cell."""
    rows, problems = axis.rows, []

    def warn(code: str, at: list[int], message: str, severity: str = "warning") -> None:
        more = f" The same holds for {len(at) - 1} more." if len(at) > 1 else ""
        if at:
            problems.append(Problem(severity, code, f"{grid.name}, {grid.place(at[0])}", message + more))

    between = np.setdiff1d(np.arange(rows[0], rows[-1]), rows).tolist()
    lost = [row for row in between if np.isfinite(grid.numbers[row, kept]).any()]
    for row in (int(rows[0]) - 1, int(rows[-1]) + 1):
        if 0 <= row < len(grid.numbers) and np.isfinite(grid.numbers[row, kept]).all():
            cell = grid.words.get((row, axis.column), "")
            measured = bool((grid.numbers[row, kept] % 1).any()) and not grid.text(row, axis.column)
            if _DAMAGED.fullmatch(cell) or (measured and (row < rows[0] or len(kept) == 1)):
                lost.append(row)
    warn("skipped", lost, "It has values but no wavelength that can be read, and was left out. Correct it.")
    worded = {row for row, _ in grid.words}
    passed = [row for row in between if row in worded and row not in lost]
    warn("skipped", passed, "Text within the table was passed over.", "note")
    widths = np.isfinite(grid.numbers[rows][:, axis.column :]).sum(axis=1)
    usual = int(np.median(widths))
    if widths[-1] < widths[-2] == usual and rows[-1] not in worded:
        warn(
            "truncated",
            [int(rows[-1])],
            "The table ends short of its last cells. Check that the file is whole.",
        )
    beyond = np.isfinite(grid.numbers[rows, kept[-1] + 1 : kept[-1] + 2]).any(axis=1)
    odd = (widths != usual) if grid.spaced else (beyond & (widths > usual) & (not grid.sheet))
    message = (
        "It has more or fewer cells than the others, so its values may be in the wrong columns. Check it."
    )
    warn("ragged", [row for row in rows[odd].tolist() if row not in worded], message)
    for c in range(axis.column + 1, min(kept[-1] + 3, grid.numbers.shape[1])):
        heading = grid.text(int(rows[0]) - 1, c) if rows[0] and not grid.spaced else ""
        if c not in kept and title_role(heading) == Role.PROCESSED:
            warn("skipped", [int(rows[0])], f"“{heading}” holds no numbers. Check the column taken instead.")
    return problems


def _alternating(grid: Grid) -> list[Block]:
    """Read one column in which each wavelength is followed by its value, as Macam's instruments write it."""
    rows = np.flatnonzero(np.isfinite(grid.numbers[:, 0]))
    if len(rows) < 20 or len(rows) % 2 or np.isfinite(grid.numbers[rows, 1:]).any():
        return []
    x, values = grid.numbers[rows, 0].reshape(-1, 2).T
    steps = np.diff(x)
    if (
        guessed_unit(x) != "nm"
        or not 0 < steps.max() <= 1.5 * steps.min()
        or ((x < values)[:-1] & (values[:-1] < x[1:])).all()
    ):
        return []
    place = grid.place(int(rows[0]), int(rows[-1]))
    note = Problem("note", "layout", grid.name, "Wavelengths and values were read from alternate lines.")
    return [Block(grid.name, place, x, values[:, None], [Column("")], guessed=True, problems=[note])]
