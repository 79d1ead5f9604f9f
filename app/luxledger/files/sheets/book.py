"""A workbook as plain cells, whatever file it came from. Rows and columns count from zero."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from luxledger._limits import CELL_TEXT, CELLS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint

_LAST = 2**24  # The rows of LibreOffice's largest sheets.
Value = float | str | bool | None
Box = tuple[int, int, int, int]
"""Top, left, bottom and right, all inside."""


class Address(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def a1(self) -> str:
        return f"{column_name(self.column)}{self.row + 1}"

    def seen_from(self, sheet: str) -> str:
        return self.a1 if sheet == self.sheet else f"{self.sheet}!{self.a1}"


class Cell(NamedTuple):
    value: Value = None
    """Of a formula, the stored one, if there is any."""
    formula: str = ""
    """In Excel's English spelling, without the equals sign."""
    percent: bool = False


@dataclass
class Sheet:
    name: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merged: list[Box] = field(default_factory=list)


@dataclass
class Book:
    name: str
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    """Defined names' formulas, by the sheet that they are local to (or none) and the name."""
    properties: dict[str, str] = field(default_factory=dict)
    separator: str = ""
    """Of a text file."""
    remarks: list[str] = field(default_factory=list)
    """What had to be guessed in reading it."""
    filled: int = 0
    """How many cells have been read into it."""

    def put(self, sheet: Sheet, row: int, column: int, cell: Cell) -> None:
        """Add a cell from a file, within the limits."""
        self.filled += 1
        if self.filled % 1000 == 0:
            checkpoint()
        if self.filled > CELLS.most:
            raise BudgetError("limit", self.name, CELLS.refusal)
        if not (0 <= row < _LAST and 0 <= column < _LAST):
            raise ValueError("a cell lies outside the sheet")
        if isinstance(cell.value, str) and len(cell.value) > CELL_TEXT.most:
            raise BudgetError("limit", f"{self.name}, cell {Address('', row, column).a1}", CELL_TEXT.refusal)
        sheet.cells[row, column] = cell

    def add(self, name: str) -> Sheet:
        return self.sheets.setdefault(name, Sheet(name))

    def cell(self, address: Address) -> Cell:
        return self.sheets[address.sheet].cells.get(address[1:], _EMPTY)

    def sheet_named(self, name: str) -> str | None:
        return (
            name
            if name in self.sheets
            else next((s for s in self.sheets if s.casefold() == name.casefold()), None)
        )


_EMPTY = Cell()


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def parse_box(text: str) -> Box | None:
    found = re.fullmatch(
        r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})(?::\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6}))?", text
    )
    if not found:
        return None
    rows = sorted(int(row or found[2]) - 1 for row in (found[2], found[4]))
    columns = sorted(column_number(letters or found[1]) for letters in (found[1], found[3]))
    return rows[0], columns[0], rows[1], columns[1]


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def is_percent(number_format: str | None) -> bool:
    """A per cent sign in quotes or after a backslash is only decoration."""
    return "%" in re.sub(r'"[^"]*"|\\.|_.', "", number_format or "")
