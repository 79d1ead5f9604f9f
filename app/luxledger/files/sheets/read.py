"""Opens a spreadsheet by what it holds, not by what it is called. Macros are never read, let alone run."""

import warnings
from pathlib import Path

from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import Cancelled
from luxledger.files.disk import read_bytes
from luxledger.files.sheets.archive import Archive
from luxledger.files.sheets.book import Book

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")


def read_book(path: Path) -> Book:
    content, book = read_bytes(path), Book(path.name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of features such as data validation, which play no part here.
            _read(content, book)
    except (BudgetError, Cancelled):
        raise
    except Exception as error:  # The readers raise all manner of things for a damaged file.
        message = (
            f"The file is damaged, protected by a password, or no spreadsheet ({str(error)[:200]}). Save it again as "
            ".xlsx."
        )
        raise BudgetError("file", str(path), message) from None
    # Some programs store 0 for every formula, and leave the computing to Excel.
    stored = [cell.value for sheet in book.sheets.values() for cell in sheet.cells.values() if cell.formula]
    if not any(stored):
        for sheet in book.sheets.values():
            sheet.cells.update(
                {at: cell._replace(value=None) for at, cell in sheet.cells.items() if cell.formula}
            )
    return book


def _read(content: bytes, book: Book) -> None:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from luxledger.files.sheets.xls import read_xls

        read_xls(content, book)
    elif content.startswith(b"PK\x03\x04"):
        with Archive(content, book.name) as archive:
            if "content.xml" in archive.namelist():
                from luxledger.files.sheets.ods import read_ods

                read_ods(archive.open("content.xml"), book)
            else:
                from luxledger.files.sheets.xlsx import read_xlsx

                read_xlsx(archive, content, book)
    else:
        from luxledger.files.sheets.text import decode, read_text

        read_text(decode(content, book), book)
