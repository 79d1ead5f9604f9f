"""Writes a plain table of text and numbers as a workbook or as CSV."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from luxledger.budget.entries import Locale, as_text
from luxledger.files.clipboard import as_text_cell
from luxledger.files.disk import refuse_if_open_in_office, write_atomically
from luxledger.reports.excel.workbook import LOOKS, Page, Workbook
from luxledger.reports.formats import Figure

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
    workbook = Workbook("")
    page = Page(workbook, "Table", [13] * len(table[0]))
    for cells in table:
        for column, cell in enumerate(cells):
            content, look = (
                (cell, LOOKS["bold"])
                if isinstance(cell, str)
                else (Figure(cell, 0), {"num_format": "General"})
            )
            page.put(column, content, look)
        page.next_row()
    page.sheet.freeze_panes(1, 1)
    page.finish(landscape=True)
    return workbook.close(None)
