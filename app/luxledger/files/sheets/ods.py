"""Reads OpenDocument spreadsheets. The quick libraries for them leave out the formulas."""

import re
from itertools import product
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from luxledger._limits import CELLS, FORMULA_LENGTH
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.book import Book, Cell, Sheet, Value

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def read_ods(content: IO[bytes], book: Book) -> None:
    """The rows are read as they come and then dropped, because their tree is many times the file's size."""
    sheet, row, depth, is_spreadsheet = None, 0, 0, False
    for event, element in iterparse(content, ("start", "end")):
        is_spreadsheet = is_spreadsheet or element.tag == f"{_OFFICE}spreadsheet"
        if element.tag == f"{_TABLE}table" and is_spreadsheet:
            depth += 1 if event == "start" else -1
            if depth == 0:
                sheet = None
            elif depth == 1 and event == "start":
                sheet, row = book.add(element.get(f"{_TABLE}name", "")), 0
        elif event == "start" or depth > 1:
            continue
        elif element.tag == f"{_TABLE}table-row" and sheet:
            row += _read_row(element, row, sheet, book)
            element.clear()
        elif element.tag == f"{_TABLE}named-expressions":
            for defined in element:
                cells = defined.get(f"{_TABLE}cell-range-address")
                book.names[sheet.name if sheet else "", defined.get(f"{_TABLE}name", "")] = _formula(
                    f"[{cells}]" if cells else defined.get(f"{_TABLE}expression", "")
                )
    if not is_spreadsheet:
        raise ValueError("it has no sheets")


def _read_row(line: Element, row: int, sheet: Sheet, book: Book) -> int:
    """Return how many rows it stands for."""
    checkpoint()
    column, down = 0, _count(line, "rows-repeated")
    for element in line:
        across = _count(element, "columns-repeated")
        formula = _formula(element.get(f"{_TABLE}formula", ""))
        cell = Cell(_value(element), formula, element.get(f"{_OFFICE}value-type") == "percentage")
        if cell.value is not None or formula:
            if book.filled + down * across > CELLS.most:
                raise BudgetError("limit", book.name, CELLS.refusal)
            for r, c in product(range(row, row + down), range(column, column + across)):
                book.put(sheet, r, c, cell)
        high, wide = _count(element, "rows-spanned"), _count(element, "columns-spanned")
        if high * wide > 1:
            sheet.merged.append((row, column, row + high - 1, column + wide - 1))
        column += across
    return down


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _value(element: Element) -> Value:
    kind = element.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return float(element.get(f"{_OFFICE}value", ""))
    if kind == "date":
        return element.get(f"{_OFFICE}date-value")
    return "\n".join(map(_text, element.findall(f"{_TEXT}p"))) or None


def _text(element: Element) -> str:
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if element.tag == f"{_TEXT}s" else (element.text or "") + inner


def _formula(text: str) -> str:
    """Respell `of:=SUM([$Sheet.A1:.A3];2)` as Excel does."""
    if not text or len(text) > 2 * FORMULA_LENGTH.most:  # The parser will refuse it.
        return text

    def respell(found: re.Match[str]) -> str:
        if found[1] is None:
            return {";": ",", "COM.MICROSOFT.": "", "LEGACY.": ""}.get(found[0], found[0])
        corners = re.findall(r"(?:^|[:#~!])\$?('(?:[^']|'')*'|[^.:']*)\.([$A-Z0-9#!]+)", found[1][:600])
        sheet = f"{corners[0][0]}!" if corners and corners[0][0] else ""
        return "#REF!" if "'#" in found[1] else sheet + ":".join(cell for _, cell in corners)

    return re.sub(
        r'"(?:[^"]|"")*"|\[([^\[\]]*)\]|;|COM\.MICROSOFT\.|LEGACY\.',
        respell,
        re.sub(r"^(?:\w+:)?=", "", text),
    )
