"""Reads a spectrum file of any kind, and takes a spectrum from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.sheets.book import Book
from luxledger.files.spectra.block import Block, Column
from luxledger.files.spectra.cgats import cgats_blocks
from luxledger.files.spectra.grid import Array, Grid, sheet_grid
from luxledger.files.spectra.headings import Role, same_heading
from luxledger.files.spectra.jcamp import jcamp_blocks
from luxledger.files.spectra.matrix import square_in
from luxledger.files.spectra.reading import Reading, reading
from luxledger.files.spectra.source import opened, without_markup
from luxledger.files.spectra.table import blocks_in
from luxledger.files.spectra.text import text_grid
from luxledger.files.spectra.tm27 import tm27_blocks
from luxledger.files.spectra.units import in_nanometres, spelled

__all__ = [
    "Block", "Column", "Reading", "SpectrumFile", "read_matrix_file", "read_spectrum_file", "read_spectrum_text",
]  # fmt: skip


@dataclass(frozen=True)
class SpectrumFile:
    name: str
    blocks: Sequence[Block]

    @property
    def preferred(self) -> int:
        longest = max(len(block.x) for block in self.blocks)
        return min(range(len(self.blocks)), key=lambda at: self.blocks[at].rank(longest))

    def take(
        self, block: int | None = None, column: int | str | None = None, wavelength_unit: str = ""
    ) -> Reading:
        """Blocks count from 0. A column is a heading, or counts from 1."""
        if block is None and isinstance(column, str) and not _headed(self.blocks[self.preferred], column):
            block = next((at for at, other in enumerate(self.blocks) if _headed(other, column)), None)
        index, problems = self._block(block)
        table = self.blocks[index]
        at = table.preferred if column is None else _column(table, column)
        taken = table.columns[at]
        if column is None and (count := sum(c.role < Role.UNCERTAINTY for c in table.columns)) > 1:
            message = (
                f"Of {count} columns of values, {_named(table, at)} was taken. Choose another if need be."
            )
            problems.append(Problem("note", "column-chosen", table.where(), message))
        if column is None and taken.role > Role.AUXILIARY:
            message = f"Column {_named(table, at)} does not look like a spectrum. Check the file's headings."
            problems.append(Problem("warning", "column-chosen", table.where(), message))
        return reading(table, index, [at], wavelength_unit, problems)

    def take_scans(self, block: int | None, columns: Sequence[int], wavelength_unit: str = "") -> Reading:
        """Take columns, counted from 1, as repeated scans of one spectrum."""
        index, problems = self._block(block)
        table = self.blocks[index]
        chosen = list(dict.fromkeys(_column(table, column) for column in columns))
        if len(chosen) < 2:
            raise BudgetError("file", table.where(), "Repeated scans need two or more columns. Choose more.")
        return reading(table, index, chosen, wavelength_unit, problems)

    def _block(self, index: int | None) -> tuple[int, list[Problem]]:
        if index is not None:
            if not 0 <= index < len(self.blocks):
                titles = "; ".join(f"{at} ({block.title})" for at, block in enumerate(self.blocks[:12], 1))
                raise BudgetError("file", self.name, f"There is no block {index + 1}. Choose from {titles}.")
            return index, []
        index, problems = self.preferred, []
        taken = self.blocks[index]
        if len(self.blocks) > 1:
            message = f"Of {len(self.blocks)} blocks, number {index + 1} was taken ({taken.title})."
            problems.append(Problem("note", "block-chosen", self.name, message))
        nm = in_nanometres(taken.x, taken.wavelength_unit)
        for other in self.blocks:
            if other.wavelength_unit == taken.wavelength_unit and other is not taken:
                more = in_nanometres(other.x, other.wavelength_unit)
                shared = min(more.max(), nm.max()) - max(more.min(), nm.min())
                if shared < np.ptp(more) / 2 and len(more) > 2:
                    message = (
                        f"Other wavelengths were left out ({other.title}). If they belong to the same spectrum, "
                        "join the two tables."
                    )
                    return index, [*problems, Problem("warning", "block-chosen", self.name, message)]
        return index, problems


def _named(block: Block, at: int) -> str:
    return f"{at + 1} “{heading}”" if (heading := block.columns[at].heading) else str(at + 1)


def _headed(block: Block, wanted: str) -> list[int]:
    likeness = [
        3 if wanted.strip() == column.heading else same_heading(wanted, column.heading)
        for column in block.columns
    ]
    best = max(likeness)
    return [at for at, like in enumerate(likeness) if like == best > 0]


def _column(block: Block, wanted: int | str) -> int:
    found = _headed(block, wanted) if isinstance(wanted, str) else []
    if len(found) == 1:
        return found[0]
    digits = str(wanted).strip()
    if not found and digits.isdecimal() and len(digits) < 9 and 1 <= int(digits) <= len(block.columns):
        return int(digits) - 1
    offered = found or range(len(block.columns))
    listed = ", ".join(_named(block, at) for at in offered[:20]) + f" … {offered[-1] + 1}" * (
        len(offered) > 20
    )
    fault = f"Several columns are headed “{wanted}”" if found else f"There is no column “{wanted}”"
    raise BudgetError("file", block.where(), f"{fault}. Choose from {listed}.")


def read_spectrum_file(path: Path, decimal: str = "") -> SpectrumFile:
    source = opened(path)
    if isinstance(source, str):
        return read_spectrum_text(source, path.name, decimal)
    return _found(path.name, _book_blocks(source, decimal))


def read_spectrum_text(text: str, name: str = "clipboard", decimal: str = "") -> SpectrumFile:
    text, blocks = text.lstrip("\ufeff"), []
    if re.match(r"\s*<", text):
        if re.search(r"(?i)<(?:\w+:)?SpectralData\b", text):
            return _found(name, tm27_blocks(text, name))
        text = without_markup(text)
    elif "##" in text and re.search(r"(?i)##(?:XY ?DATA|XY ?POINTS|PEAK ?TABLE) *=", text):
        return _found(name, jcamp_blocks(text, name))
    elif "BEGIN_DATA_FORMAT" in text:
        blocks = cgats_blocks(text, name)
    return _found(name, blocks or blocks_in(text_grid(text, name, decimal)))


def _found(name: str, blocks: list[Block]) -> SpectrumFile:
    if not blocks:
        message = (
            "No table of wavelengths and values was found. Put the wavelengths in one column, headed "
            "“Wavelength (nm)”, and the values in the next. They must be true wavelengths, not offsets."
        )
        raise BudgetError("file", name, message)
    return SpectrumFile(name, blocks)


def _book_blocks(book: Book, decimal: str) -> list[Block]:
    blocks: list[Block] = []
    others: list[Grid] = []
    for sheet in book.sheets.values():
        grid = sheet_grid(sheet, book.name, decimal)
        found = blocks_in(grid)
        blocks += found
        others += [] if found else [grid]
    for grid in others:
        for (row, column), word in grid.words.items():
            if word.lower() == "unit" and not grid.words.get((row, column + 2)):
                unit = grid.words.get((row, column + 1), "")
                unit = unit if grid.sheet == "About" else spelled(unit)
                for block in blocks:
                    block.columns = [
                        replace(c, unit=c.unit or unit) if c.role <= Role.PLAIN else c for c in block.columns
                    ]
        if blocks and re.match(r"(?i)[ck]o(?:v|rr)(?:$|[\W_]|arian|elat)", grid.sheet):
            _add_matrix(SpectrumFile(book.name, blocks), grid)
    return blocks


def _add_matrix(file: SpectrumFile, grid: Grid) -> None:
    block = file.blocks[file.preferred]
    if block.matrix is not None:
        return
    try:
        nm, matrix = square_in(grid)
    except BudgetError as error:
        block.problems.append(replace(error.problem, severity="warning", code="invalid-correlation"))
        return
    own = in_nanometres(block.x, block.wavelength_unit)
    if len(matrix) != len(own) or (nm is not None and not np.allclose(nm, np.sort(own), rtol=1e-4)):
        message = "The matrix does not have the spectrum's wavelengths, and was left out. Give both the same."
        block.problems.append(
            Problem("warning", "invalid-correlation", f"{file.name}, {grid.sheet}", message)
        )
        return
    order = np.arange(len(own)) if nm is None else np.argsort(np.argsort(own))
    block.matrix = matrix[np.ix_(order, order)]


def read_matrix_file(path: Path) -> tuple[Array | None, Array]:
    """Return the wavelengths in ascending nm, if the file has them, and its square matrix in their order."""
    source = opened(path)
    if isinstance(source, str):
        return square_in(text_grid(source, path.name, ""))
    grids = [sheet_grid(sheet, path.name, "") for sheet in source.sheets.values()]
    if not grids:
        raise BudgetError("file", path.name, "The workbook has no sheet of cells. Save the matrix on one.")
    return square_in(max(grids, key=lambda grid: int(np.isfinite(grid.numbers).sum())))
