"""A text file or a sheet as one array of numbers, with its words beside it."""

import math
import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from luxledger._limits import MATRIX, WAVELENGTHS
from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.sheets.book import Sheet, column_name

Array = NDArray[np.float64]
MOST_WAVELENGTHS, LARGEST_MATRIX = WAVELENGTHS.most, MATRIX.most
_MOST_CELLS = 50_000_000

_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LABEL = re.compile(
    r"[^0-9]{0,30}?([0-9]+(?:[.,][0-9]+)?)[\s_]*[\[(]?(nm|[µμu]m)[\])]?:?"
    r"|(?:nm|wl|λ|spec|spectral(?:_nm)?|wave(?:length)?)[\s_=]*([0-9]{3,4}(?:[.,][0-9]+)?)",
    re.IGNORECASE,
)


def number_in(text: str) -> float:
    """Read a number with either decimal mark, or return NaN. A lone mark is the decimal one."""
    text = text.replace("−", "-").removeprefix("'")
    if _PLAIN.fullmatch(text):
        number = float(text.replace(",", ".").lower().replace("d", "e"))
    elif grouped := _GROUPED.fullmatch(text):
        number = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    else:
        return math.nan
    return number if math.isfinite(number) else math.nan


def label_in(text: str) -> tuple[float, str] | None:
    """Return the wavelength and its unit in `380nm`, `Spectral Data 380[nm]` or `SPEC_380`."""
    if not (found := _LABEL.fullmatch(text)):
        return None
    return number_in(found[1] or found[3]), "nm" if (found[2] or "nm").lower() == "nm" else "µm"


def sure_mark(text: str) -> str:
    """Return the decimal mark of a number, unless it has none or could as well group thousands."""
    marks = re.findall("[.,]", text)
    if not marks or _EITHER.fullmatch(text) or math.isnan(number_in(text)) or marks.count(marks[-1]) > 1:
        return ""
    return str(marks[-1])


@dataclass
class Grid:
    name: str
    numbers: Array
    """NaN where a cell holds no number."""
    words: dict[tuple[int, int], str] = field(default_factory=dict)
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    """The unit that a number has in its own cell: a wavelength's, or %."""
    sheet: str = ""
    across: bool = False
    """Rows and columns have changed places."""
    spaced: list[str] = field(default_factory=list)
    """The lines, if only spaces part their cells, for then a heading's words do not line up."""
    problems: list[Problem] = field(default_factory=list)

    def turned(self) -> "Grid":
        words, marks = ({(c, r): text for (r, c), text in d.items()} for d in (self.words, self.marks))
        return Grid(self.name, self.numbers.T, words, marks, self.sheet, True, [], self.problems)

    def text(self, row: int, column: int) -> str:
        number = self.numbers[row, column]
        return self.words.get((row, column), "" if math.isnan(number) else f"{number:.15g}")

    def place(self, first: int, last: int | None = None) -> str:
        noun = "column" if self.across else "row" if self.sheet else "line"
        ends = [column_name(at) if self.across else str(at + 1) for at in (first, last) if at is not None]
        return f"{self.sheet + ', ' if self.sheet else ''}{noun}{'s' * (len(ends) - 1)} {'–'.join(ends)}"

    def lines(self, start: int, stop: int) -> list[str]:
        """Return those of the rows that have words, as text."""
        rows = sorted(
            {at[0] for at in self.words if start <= at[0] < stop and (at[1] or at not in self.marks)}
        )
        rows = rows[-300:]
        columns = range(min(self.numbers.shape[1], 16))
        return [
            self.spaced[row] if self.spaced else "\t".join(self.text(row, c) for c in columns).strip()
            for row in rows
        ]


class Filler:
    """Puts cells of text into a grid. `1,234` waits until the rest of its column shows what it means."""

    def __init__(self, name: str, height: int, width: int, mark: str, chosen: bool) -> None:
        if height * width > _MOST_CELLS:
            message = (
                f"The table has {height} rows and {width} columns. At most {MOST_WAVELENGTHS} wavelengths, "
                f"or a matrix of {LARGEST_MATRIX}, can be read. Save the wanted part as a file of its own."
            )
            raise BudgetError("file", name, message)
        self.grid = Grid(name, np.full((height, width), np.nan))
        self._mark, self._chosen = mark, chosen
        self._doubtful: dict[int, list[tuple[int, str]]] = {}
        self._foreign: set[int] = set()

    def put(self, row: int, column: int, text: str) -> None:
        text = text.strip().translate(_FROM_FULL_WIDTH)
        # Accounting formats.
        if negative := re.fullmatch(r"\(([0-9]+[.,][0-9]+)\)|([0-9]+[.,][0-9]+)-", text):
            text = f"-{negative[1] or negative[2]}"
        if wrapped := re.fullmatch(r'=?"(.*)"', text):
            text = wrapped[1].strip()
        if not text:
            return
        grid, bare = self.grid, text.removesuffix("%").rstrip()
        number = number_in(bare)
        if math.isnan(number):
            grid.words[row, column] = text
            if label := label_in(text):
                grid.numbers[row, column], grid.marks[row, column] = label
            return
        grid.numbers[row, column] = number
        if bare != text:
            grid.marks[row, column] = "%"
        if ("." if self._mark == "," else ",") in bare:
            if _EITHER.fullmatch(bare):
                self._doubtful.setdefault(column, []).append((row, bare))
            elif sure_mark(bare) not in ("", self._mark):
                self._foreign.add(column)

    def finish(self) -> Grid:
        grid, doubts = self.grid, []
        for column, cells in self._doubtful.items():
            rows = [row for row, _ in cells]
            others = np.delete(grid.numbers[:, column], rows)
            others = np.abs(others[np.isfinite(others)])
            if not self._chosen and column in self._foreign:
                continue
            # A column that groups its thousands has no ungrouped ones, and mostly some smaller numbers.
            if self._chosen or (self._mark and len(others) > len(rows) / 10 and np.median(others) < 1000):
                grid.numbers[rows, column] = np.round(grid.numbers[rows, column] * 1000)
            else:
                doubts.append(cells[0])
        if doubts:
            row, text = doubts[0]
            message = (
                f"“{text}” was read as {number_in(text):g}, but could mean {number_in(text) * 1000:g}. "
                "Choose the decimal mark to settle it."
            )
            grid.problems.append(
                Problem("warning", "decimal-mark", f"{grid.name}, {grid.place(row)}", message)
            )
        return grid


def usual_mark(cells: list[str]) -> str:
    marks = [sure_mark(cell.strip(' "%')) for cell in cells]
    return max(".,", key=marks.count) if any(marks) else ""


def sheet_grid(sheet: Sheet, name: str, decimal: str) -> Grid:
    cells = {at: cell for at, cell in sheet.cells.items() if cell.value is not None or cell.formula}
    height, width = (max((at[axis] for at in cells), default=0) + 1 for axis in (0, 1))
    texts = [cell.value for cell in cells.values() if isinstance(cell.value, str)]
    filler = Filler(name, height, width, decimal or usual_mark(texts[-2000:]), bool(decimal))
    grid = filler.grid
    grid.sheet = sheet.name
    for at, cell in cells.items():
        if isinstance(cell.value, float) and math.isfinite(cell.value):
            grid.numbers[at] = cell.value * 100 if cell.percent else cell.value
            if cell.percent:
                grid.marks[at] = "%"
        else:
            filler.put(*at, f"={cell.formula}" if cell.value is None else str(cell.value))
    return filler.finish()
