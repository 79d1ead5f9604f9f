"""Reads .xlsx and .xlsm."""

import datetime
import io
import re
from typing import Any

import openpyxl

from luxledger.files.sheets.book import Book, Cell, Value, is_percent, parse_box


def read_xlsx(content: bytes, book: Book) -> None:
    # openpyxl gives either the formulas or their stored values, so the file is read twice.
    written, stored = (
        openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=values, rich_text=values, keep_links=False
        )
        for values in (False, True)
    )
    book.names = {("", name): defined.attr_text for name, defined in written.defined_names.items()}
    book.properties = {entry.name: str(entry.value) for entry in written.custom_doc_props.props}
    for formulas, values in zip(written.worksheets, stored.worksheets, strict=True):
        sheet = book.add(formulas.title)
        book.names |= {
            (sheet.name, name): defined.attr_text for name, defined in formulas.defined_names.items()
        }
        formulas.reset_dimensions()  # What a file says of its own size is often wrong.
        values.reset_dimensions()
        for first, second in zip(formulas.iter_rows(), values.iter_rows(), strict=True):
            for cell, value in zip(first, second, strict=True):
                if cell.value is not None:
                    formula = (
                        str(getattr(cell.value, "text", cell.value))[1:] if cell.data_type == "f" else ""
                    )
                    sheet.cells[cell.row - 1, cell.column - 1] = Cell(
                        _value(value.value), formula, is_percent(cell.number_format)
                    )
        with formulas._get_source() as source:  # Its streaming reader skips the merged ranges.
            boxes = re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', source.read())
        sheet.merged = [box for text in boxes if (box := parse_box(text.decode()))]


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
