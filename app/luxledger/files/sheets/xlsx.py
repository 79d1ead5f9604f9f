"""Reads .xlsx and .xlsm."""

import datetime
import io
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.archive import Archive
from luxledger.files.sheets.book import Book, Cell, Value, is_percent, parse_box


def read_xlsx(archive: Archive, content: bytes, book: Book) -> None:
    reader = ExcelReader(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False, rich_text=True
    )
    reader.archive = archive
    reader.read()
    source = reader.wb
    book.names = {("", name): defined.attr_text or "" for name, defined in source.defined_names.items()}
    book.properties = {entry.name: str(entry.value) for entry in source.custom_doc_props.props}
    for worksheet in source.worksheets:
        book.names |= {
            (worksheet.title, name): defined.attr_text or ""
            for name, defined in worksheet.defined_names.items()
        }
        _read_sheet(worksheet, book)


def _read_sheet(worksheet: Any, book: Book) -> None:
    """openpyxl's own rows have either formulas or values, and are padded with every empty cell."""
    sheet, source, part = book.add(worksheet.title), worksheet.parent, worksheet._get_source()
    size = len(part.getvalue())
    formats = source._date_formats, source._timedelta_formats
    parser = WorkSheetParser(part, worksheet._shared_strings, True, source.epoch, *formats, rich_text=True)
    value_of = parser.parse_cell

    def with_formula(element: Any) -> tuple[dict[str, Any], str]:
        written = "" if element.find(FORMULA_TAG) is None else parser.parse_formula(element)
        # A data table has no formula to read, so its stored values stand.
        return value_of(element), written if isinstance(written, str) else getattr(written, "text", "")

    parser.parse_cell = with_formula
    for _, cells in parser.parse():
        checkpoint(part.tell(), size)
        for found, formula in cells:
            if found["value"] is not None or formula:
                percent = is_percent(ReadOnlyCell(worksheet, **found).number_format)
                cell = Cell(_value(found["value"]), formula[1:], percent)
                book.put(sheet, found["row"] - 1, found["column"] - 1, cell)
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    sheet.merged = [box for cells in merged if (box := parse_box(cells.coord))]


def _value(value: Any) -> Value:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, list):  # Rich text, in which Φ with a lowered R is the symbol Φ_R.
        return "".join(
            "_" * (getattr(getattr(run, "font", None), "vertAlign", "") == "subscript") + str(run)
            for run in value
        )
    if isinstance(value, datetime.datetime):  # As text, so that a 1.5 which Excel made 1 May is no number.
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return float(value) if isinstance(value, int | float) else str(value)
