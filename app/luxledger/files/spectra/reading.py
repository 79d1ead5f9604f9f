"""Turns columns of a block into one spectrum in ascending nm, and says what was wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.spectra.block import Block
from luxledger.files.spectra.grid import Array
from luxledger.files.spectra.headings import Role
from luxledger.files.spectra.runs import Rows
from luxledger.files.spectra.uncertainty import uncertainty
from luxledger.files.spectra.units import WAVELENGTH_UNITS, in_nanometres, wavelength_unit_in
from luxledger.model.units import conversion


@dataclass(frozen=True, eq=False)
class Reading:
    wavelength: Array
    """In nm, strictly ascending."""
    value: Array
    u: Array | None = None
    """The absolute standard uncertainty."""
    correlation: Array | None = None
    scans: Array | None = None
    """A row for each scan."""
    unit: str = ""
    block: int = 0
    """Counted from 0."""
    column: int = 1
    """Counted from 1."""
    heading: str = ""
    wavelength_unit: str = "nm"
    """The file's."""
    problems: tuple[Problem, ...] = ()


def reading(block: Block, index: int, columns: Sequence[int], unit: str, problems: list[Problem]) -> Reading:
    """Read one column, or several as repeated scans. They count from 0."""
    problems = [*block.problems, *problems]
    unit = _wavelength_unit(block, unit, problems)
    rows = _complete_rows(block, columns, problems)
    nm = in_nanometres(block.x[rows], unit)
    if not np.isfinite(nm).all() or nm.min() <= 0 or len(np.unique(nm)) < 2:
        message = (
            "A spectrum needs two or more different wavelengths above zero. Check the column and its unit."
        )
        raise BudgetError("file", block.where(), message)
    _check_order(block, rows, nm, problems)
    wavelength, first, group, counts = np.unique(
        nm, return_index=True, return_inverse=True, return_counts=True
    )
    values = block.values[:, columns][rows].T * _scales(block, columns)[:, None]
    scans = np.array([np.bincount(group, scan / counts[group]) for scan in values], dtype=float)
    rows = rows[first]
    if (counts > 1).any():
        at = int((counts > 1).argmax())
        more = f", as do {(counts > 1).sum() - 1} more" if (counts > 1).sum() > 1 else ""
        message = (
            f"{wavelength[at]:g} nm stands more than once{more}. The mean of the values was taken. Delete "
            "the rows that are not wanted."
        )
        problems.append(Problem("warning", "duplicate-wavelength", block.where(rows[at]), message))
    _check_gaps(block, rows, wavelength, problems)
    column, single = block.columns[columns[0]], len(columns) == 1
    if column.remark:
        problems.append(Problem("note", "unit-assumed", block.where(), column.remark))
    if not scans.any():
        problems.append(
            Problem("warning", "all-zero", block.where(), "Every value is zero. Check the column.")
        )
    u, correlation = uncertainty(block, columns[0], rows, problems) if single else (None, None)
    return Reading(
        wavelength, (scans / len(scans)).sum(axis=0), u, correlation, None if single else scans, column.unit,
        index, columns[0] + 1, column.heading, unit, tuple(problems),
    )  # fmt: skip


def _scales(block: Block, columns: Sequence[int]) -> Array:
    first, scales = block.columns[columns[0]].unit, []
    for at in columns:
        unit = block.columns[at].unit
        scale = conversion(unit, first) if unit and first and unit != first else 1.0
        if scale is None:
            message = f"Column {at + 1} is in {unit} and column {columns[0] + 1} in {first}. Choose scans of one kind."
            raise BudgetError("file", block.where(), message)
        scales.append(scale)
    return np.array(scales)


def _wavelength_unit(block: Block, chosen: str, problems: list[Problem]) -> str:
    unit = wavelength_unit_in(f"[{chosen.strip()}]") if chosen else block.wavelength_unit
    if not unit:
        message = f"“{chosen}” is no unit of wavelength. Choose one of {', '.join(WAVELENGTH_UNITS)}."
        raise BudgetError("file", block.file, message)
    nm, message = in_nanometres(block.x, unit), ""
    if not 50 <= np.median(nm) <= 1e6:
        message = f"Read in {unit}, the wavelengths are {nm.min():g} to {nm.max():g} nm. Check their unit."
    elif block.guessed and not chosen and (unit != "nm" or nm[0] > 3000):
        message = (
            f"The file states no unit for {block.x.min():g} to {block.x.max():g}, so {unit} was guessed. Choose "
            "the wavelength unit to settle it."
        )
    if message:
        problems.append(Problem("warning", "wavelength-unit", block.where(), message))
    if unit != "nm":
        column = block.columns[block.preferred]
        doubt = unit == "1/cm" and column.unit != "%" and column.role != Role.PROCESSED
        message = (
            f"The wavelengths were converted from {unit} to nm, and the values left as they are. If they are "
            "spectral densities, check that their unit says per what."
        )
        problems.append(Problem("warning" if doubt else "note", "wavelength-unit", block.where(), message))
    return unit


def _complete_rows(block: Block, columns: Sequence[int], problems: list[Problem]) -> Rows:
    missing = ~np.isfinite(block.values[:, columns])
    rows, lost = np.flatnonzero(~missing.any(axis=1)), np.flatnonzero(missing.any(axis=1))
    if len(rows) < 2:
        raise BudgetError(
            "file", block.where(), "Fewer than two wavelengths have a value. Choose another column."
        )
    words = {int(at): block.word(int(at), columns[missing[at].argmax()]) for at in lost}
    alone = sum(column.role <= Role.PLAIN for column in block.columns) < 2
    # Spectra side by side need not be equally long.
    faults = [
        at for at, word in words.items()
        if rows[0] < at < rows[-1] or word.lower() not in ("", "nan", "na", "n/a", "-") or alone
    ]  # fmt: skip
    if words:
        at = (faults or list(words))[0]
        what = f"“{words[at]}” is no number" if words[at] else "The value is missing"
        more = f", and so were {len(lost) - 1} more" if len(lost) > 1 else ""
        message = (
            f"{what}, so the wavelength {block.x[at]:g} was left out{more}.{' Fill it in.' * bool(faults)}"
        )
        problems.append(Problem("warning" if faults else "note", "skipped", block.where(at), message))
    return rows


def _check_order(block: Block, rows: Rows, nm: Array, problems: list[Problem]) -> None:
    steps = np.diff(nm)
    if (steps <= 0).all():
        problems.append(
            Problem("note", "order", block.where(), "The wavelengths descend, and were reversed.")
        )
    elif (steps < 0).any():
        at = int((steps < 0 if np.median(steps) >= 0 else steps > 0).argmax()) + 1
        message = (
            f"{nm[at]:g} nm follows {nm[at - 1]:g} nm. The wavelengths were sorted. Check for a typing slip or "
            "for two scans that overlap."
        )
        problems.append(Problem("warning", "order", block.where(rows[at]), message))


def _check_gaps(block: Block, rows: Rows, nm: Array, problems: list[Problem]) -> None:
    """A gap is a long step amid even ones, or one far longer than any other. A change of step is none."""
    steps = np.diff(nm)
    if len(steps) < 4:
        return
    padded = np.pad(steps, 2, constant_values=np.nan)
    around = np.array([padded[at : at + len(steps)] for at in (0, 1, 3, 4)])
    longest, shortest = np.nanmax(around, axis=0), np.nanmin(around, axis=0)
    amid_even = (steps > 1.7 * longest) & (longest < 1.3 * shortest)
    amid_even[[0, -1]] &= np.ptp(steps[1:-1]) < 0.3 * steps.min()
    usual = np.median(steps)
    even = np.abs(steps - usual) < 0.01 * usual
    if even.mean() > 0.8:  # Holes close together in an even grid, but not its coarser ends.
        amid_even |= (steps > 1.7 * usual) & (np.cumsum(even) > 0) & (np.cumsum(even) < even.sum())
    vast = (steps > 5 * longest) & (steps > 10 * usual)
    if np.mean(longest < 1.3 * shortest) < 0.3 and len(steps) > 20:  # Points chosen to trace peaks.
        amid_even, vast = np.zeros_like(vast), vast & (steps > np.ptp(nm) / 5)
    gaps = np.flatnonzero(amid_even | vast)
    if len(gaps):
        at = gaps[steps[gaps].argmax()]
        more = f", the widest of {len(gaps)} gaps" if len(gaps) > 1 else ""
        message = (
            f"There is no value between {nm[at]:g} and {nm[at + 1]:g} nm{more}. A straight line will bridge it. "
            "Check that no rows are missing."
        )
        problems.append(Problem("warning", "gap", block.where(rows[at + 1]), message))
