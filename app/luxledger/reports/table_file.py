"""Writes a plain table of text and numbers as a workbook or as CSV."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from luxledger.budget.entries import Locale, as_text
from luxledger.files.atomic import refuse_if_open_in_office, write_atomically
from luxledger.files.clipboard import as_text_cell

Table = Sequence[Sequence[str | float]]


def as_cells(table: Table, locale: Locale) -> list[list[str]]:
    return [[as_text_cell(x) if isinstance(x, str) else as_text(x, locale) for x in row] for row in table]


def save_table(table: Table, path: Path, locale: Locale) -> None:
    """A .csv has the separator that Excel expects in this locale."""
    if path.suffix.lower() == ".csv":
        text = io.StringIO()
        csv.writer(text, delimiter="," if locale.decimal == "." else ";").writerows(as_cells(table, locale))
        content = text.getvalue().encode("utf-8-sig")
    else:
        content = _workbook(table)
    refuse_if_open_in_office(path)
    write_atomically(path, content)


def _workbook(table: Table) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        sheet.set_column(0, len(table[0]) - 1, 13)
        sheet.freeze_panes(1, 1)
        for row, cells in enumerate(table):
            for column, cell in enumerate(cells):
                if not isinstance(cell, str):
                    sheet.write_number(row, column, cell)
                elif cell:  # XlsxWriter would take a text that begins with <r> for its own markup.
                    sheet.write_string(row, column, f" {cell}" if cell.startswith("<r>") else cell, bold)
    return content.getvalue()
