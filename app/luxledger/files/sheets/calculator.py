"""Computes a workbook's formulas, so that one with no stored value is never taken for zero."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

from luxledger._limits import CELL_TEXT, RANGE_CELLS
from luxledger.budget.entries import EntryError, Locale, read, understand
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.book import Address, Book, Value
from luxledger.files.sheets.excel_functions import OF_LISTS, OF_NUMBERS, OF_RANGES
from luxledger.files.sheets.formula import (
    Area,
    Formula,
    FormulaError,
    Function,
    Run,
    parse_formula,
    parts_of,
    past,
)

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
}  # fmt: skip
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
}  # fmt: skip
_TESTS: dict[str, Callable[[Any], bool]] = {
    "ISNUMBER": lambda x: isinstance(x, float), "ISTEXT": lambda x: isinstance(x, str), "ISBLANK": lambda x: x is None,
}  # fmt: skip


class ExcelError(FormulaError):
    """What Excel itself would show as an error, and IFERROR catches."""


class Calculator:
    def __init__(self, book: Book, locale: Locale | None = None, range_cells: float = math.inf) -> None:
        """With over `range_cells` cells in the different ranges that it meets, it raises BudgetError."""
        self.book = book
        self._locale = locale or Locale()
        self._parsed: dict[Address, Formula | FormulaError] = {}
        self._values: dict[Address, Value | FormulaError] = {}
        self.trusted: dict[Address, str] = {}
        """Cells whose stored value had to be taken, with the reason."""
        self._filled: dict[Area, list[Address]] = {}
        self._grids: dict[Area, list[list[Value]]] = {}
        self._ends: dict[str, tuple[int, int]] = {}
        self._sizes: dict[Area, int] = {}
        self._room = range_cells

    def formula(self, address: Address) -> Formula:
        """Return a cell's parsed formula. Raises FormulaError."""
        if address not in self._parsed:
            try:
                self._parsed[address] = parse_formula(
                    self.book.cell(address).formula, self.book, address.sheet
                )
            except FormulaError as error:
                error.address = address
                self._parsed[address] = error
        if isinstance(parsed := self._parsed[address], FormulaError):
            raise parsed
        return parsed

    def areas(self, address: Address) -> list[Area]:
        """Return the cells and ranges that a cell's formula names."""
        try:
            parts = parts_of(self.formula(address)) if self.book.cell(address).formula else ()
        except FormulaError:
            return []
        return [part for part in parts if isinstance(part, Area)]

    def _cells_of(self, area: Area) -> list[Address]:
        if single := area.single:
            return [single]
        if area not in self._filled:
            inside = self._within_sheet(area)
            self._count(area, min(_size(inside), len(self.book.sheets[area.sheet].cells)))
            self._filled[area] = inside.filled(self.book)
        return self._filled[area]

    def _precedents(self, address: Address) -> Iterator[Address]:
        checkpoint()
        for area in self.areas(address):
            yield from () if area in self._grids else self._cells_of(area)

    def _within_sheet(self, area: Area) -> Area:
        """Cut whole columns to as far as the sheet goes."""
        if _size(area) <= 20_000:
            return area
        if area.sheet not in self._ends:
            cells = self.book.sheets[area.sheet].cells or [(0, 0)]
            self._ends[area.sheet] = max(at[0] for at in cells), max(at[1] for at in cells)
        (top, left, bottom, right), (last_row, last_column) = area.box, self._ends[area.sheet]
        return Area(area.sheet, (top, left, min(bottom, last_row), min(right, last_column)))

    def _count(self, area: Area, size: int) -> None:
        counted = self._sizes.get(area, 0)
        if size > counted:
            if size - counted > self._room:
                raise BudgetError("limit", self.book.name, RANGE_CELLS.refusal)
            self._sizes[area], self._room = size, self._room - (size - counted)

    def value(self, address: Address) -> Value:
        """Raises FormulaError where a formula can be neither computed nor taken from the file."""
        cell = self.book.cell(address)
        if not cell.formula:
            return cell.value
        if address not in self._values:
            self._compute_up_to(address)
        if isinstance(found := self._values[address], FormulaError):
            raise found
        return found

    def forget_from(self, address: Address) -> None:
        """Drop what may have been computed from a cell, because it has been replaced."""
        self._grids.clear()
        order = list(self._values)
        for later in order[order.index(address) :] if address in self._values else ():
            del self._values[later]

    def _compute_up_to(self, target: Address) -> None:
        """Work through the precedents without recursion, so that a long chain of cells is no obstacle."""
        path = [(target, self._precedents(target))]
        self._values[target] = FormulaError("refers to itself in a circle")
        try:
            self._follow(path)
        finally:
            for address, _ in path:  # Cut off by a limit: these are in no circle.
                self._values.pop(address, None)

    def _follow(self, path: list[tuple[Address, Iterator[Address]]]) -> None:
        while path:
            address, waiting = path[-1]
            following = next(
                (a for a in waiting if a not in self._values and self.book.cell(a).formula), None
            )
            if following:
                self._values[following] = FormulaError("refers to itself in a circle")
                path.append((following, self._precedents(following)))
            else:
                found = self._compute(address)
                del self._values[address]  # So that the values stand in the order of their completion.
                self._values[address] = found
                path.pop()

    def _compute(self, address: Address) -> Value | FormulaError:
        try:
            found = self.evaluate(self.formula(address))
            return 0.0 if found is None else found
        except FormulaError as error:
            stored = self.book.cell(address).value
            if stored is None or str(stored).startswith("#"):
                error.address = error.address or address
                return error
            if not str(stored).startswith("="):
                self.trusted[address] = str(error)
            return stored

    def evaluate(self, formula: Formula) -> Value:
        found: Value | list[list[Value]] = self._any(formula)
        if isinstance(found, list):
            raise FormulaError("uses a range where one cell belongs")
        return found

    def _any(self, formula: Formula) -> Any:
        """Return a value, or a range as a list of rows."""
        try:
            if isinstance(formula, Area):
                return self.value(formula.single) if formula.single else self._grid(formula)
            if isinstance(formula, Function):
                return self._call(formula.name, formula.parts)
            if not isinstance(formula, Run):
                return formula
            result = self._any(formula.parts[0])
            for sign, part in zip(formula.signs, formula.parts[1:], strict=True):
                result = _each(lambda a, b, sign=sign: self._operate(sign, a, b), result, self._any(part))
            return result
        except (ArithmeticError, ValueError, TypeError, IndexError):
            raise ExcelError("gives an error") from None

    def _grid(self, area: Area) -> list[list[Value]]:
        if area not in self._grids:
            inside = self._within_sheet(area)
            if _size(inside) > RANGE_CELLS.most:
                raise FormulaError(past(RANGE_CELLS))
            self._count(area, _size(inside))
            top, left, bottom, right = inside.box
            self._grids[area] = [
                [self.value(Address(area.sheet, r, c)) for c in range(left, right + 1)]
                for r in range(top, bottom + 1)
            ]
        return self._grids[area]

    def _number(self, value: Value) -> float:
        if not isinstance(value, str):
            return float(value or 0)
        try:
            return _finite(read(understand(value, self._locale) or (0 if value.strip() else "")))
        except EntryError:
            raise ExcelError(f"computes with the text “{value}”") from None

    def _operate(self, sign: str, a: Value, b: Value) -> Value:
        if sign in _ARITHMETIC:
            return _finite(_ARITHMETIC[sign](self._number(a), self._number(b)))
        if sign == "&":
            joined = "".join(f"{x:.15g}" if isinstance(x, float) else str(x or "") for x in (a, b))
            if len(joined) > CELL_TEXT.most:
                raise ExcelError(past(CELL_TEXT))
            return joined
        blank = "" if isinstance(a, str) or isinstance(b, str) else 0.0
        first, second = (
            (1, x.casefold()) if isinstance(x, str) else (0, x)
            for x in (blank if v is None else v for v in (a, b))
        )
        return _COMPARISONS[sign](first, second)

    def _call(self, name: str, parts: tuple[Formula, ...]) -> Any:
        if name == "IFERROR":
            try:
                return self._any(parts[0])
            except ExcelError:
                return self._any(parts[1])
        if name == "IF":
            choices, test = (*parts[1:], False), self._any(parts[0])
            if isinstance(test, list):
                return _each(
                    lambda t, a, b: a if t else b, test, self._any(choices[0]), self._any(choices[1])
                )
            return self._any(choices[0 if self._number(test) else 1])
        if not any(name in table for table in (OF_NUMBERS, OF_LISTS, OF_RANGES, _TESTS)):
            raise FormulaError(f"uses the function {name}")
        if name in OF_LISTS:
            numbers = []
            for part in parts:
                found = self._grid(part) if isinstance(part, Area) else self._any(part)
                numbers += (
                    [x for row in found for x in row if isinstance(x, float)]
                    if isinstance(found, list)
                    else [self._number(found)]
                )
            return _finite(OF_LISTS[name](numbers))
        if name in OF_RANGES:
            ranges = (
                self._grid(p) if isinstance(p, Area) and name != "VLOOKUP" else self._any(p) for p in parts
            )
            found = OF_RANGES[name](*ranges)
            return float(found) if type(found) is int else found
        arguments = [self._any(part) for part in parts]
        if name in _TESTS:
            return _each(_TESTS[name], *arguments)
        return _each(lambda *values: _finite(OF_NUMBERS[name](*map(self._number, values))), *arguments)


def _size(area: Area) -> int:
    top, left, bottom, right = area.box
    return max(0, bottom - top + 1) * max(0, right - left + 1)


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise OverflowError
    return float(number)


def _each(compute: Callable[..., Any], *arguments: Any) -> Any:
    """Apply to single values, or cell by cell to ranges."""
    shape = next((argument for argument in arguments if isinstance(argument, list)), None)
    if shape is None:
        return compute(*arguments)
    return [
        [compute(*(a[r][c] if isinstance(a, list) else a for a in arguments)) for c in range(len(row))]
        for r, row in enumerate(shape)
    ]
