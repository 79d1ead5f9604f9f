"""Reads OpenDocument spreadsheets. The quick libraries for them leave out the formulas."""

import re
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from luxledger.files.sheets.book import Book, Cell, Sheet, Value

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_MOST_CELLS = 2_000_000


def read_ods(content: bytes, book: Book) -> None:
    root = fromstring(content)
    body = root.find(f"{_OFFICE}body/{_OFFICE}spreadsheet")
    if body is None:
        raise ValueError("it has no sheets")
    for scope in (body, *body.findall(f"{_TABLE}table")):
        name = scope.get(f"{_TABLE}name", "")
        for defined in scope.findall(f"{_TABLE}named-expressions/*"):
            cells = defined.get(f"{_TABLE}cell-range-address")
            book.names[name, defined.get(f"{_TABLE}name", "")] = _formula(
                f"[{cells}]" if cells else defined.get(f"{_TABLE}expression", "")
            )
        if scope is not body:
            _read_table(scope, book.add(name))


def _read_table(table: Element, sheet: Sheet) -> None:
    row = 0
    for line in table.iter(f"{_TABLE}table-row"):
        column, down = 0, _count(line, "rows-repeated")
        for element in line:
            across = _count(element, "columns-repeated")
            formula = _formula(element.get(f"{_TABLE}formula", ""))
            cell = Cell(_value(element), formula, element.get(f"{_OFFICE}value-type") == "percentage")
            if cell.value is not None or formula:
                if len(sheet.cells) + down * across > _MOST_CELLS:
                    raise ValueError("a sheet has over two million filled cells")
                sheet.cells.update({(row + r, column + c): cell for r in range(down) for c in range(across)})
            high, wide = _count(element, "rows-spanned"), _count(element, "columns-spanned")
            if high * wide > 1:
                sheet.merged.append((row, column, row + high - 1, column + wide - 1))
            column += across
        row += down


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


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

    def respell(found: re.Match[str]) -> str:
        if found[1] is None:
            return {";": ",", "COM.MICROSOFT.": "", "LEGACY.": ""}.get(found[0], found[0])
        corners = re.findall(r"\$?('(?:[^']|'')*'|[^.:']*)\.([$A-Z0-9#!]+)", found[1])
        sheet = f"{corners[0][0]}!" if corners and corners[0][0] else ""
        return "#REF!" if "'#" in found[1] else sheet + ":".join(cell for _, cell in corners)

    return re.sub(
        r'"(?:[^"]|"")*"|\[([^\]]*)\]|;|COM\.MICROSOFT\.|LEGACY\.', respell, re.sub(r"^(?:\w+:)?=", "", text)
    )
