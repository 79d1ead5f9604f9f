"""Opens a file as text or as a workbook, by what it holds."""

import html
import re
from pathlib import Path

from luxledger.budget.problems import BudgetError
from luxledger.files.disk import read_bytes
from luxledger.files.sheets.book import Book
from luxledger.files.sheets.read import read_book
from luxledger.files.sheets.text import decode

_CONTROLS = bytes(range(9))


def opened(path: Path) -> str | Book:
    content = read_bytes(path)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        return read_book(path)
    wide = content[:400].count(0) > len(content[:400]) / 4
    if not wide:  # Instruments leave a stray control character in a name or a serial number.
        cleaned = content.translate(None, _CONTROLS)
        if len(content.rstrip(b"\0")) - len(cleaned) <= len(content) / 100:
            content = cleaned
            if content.isascii() and not content.startswith(b"%PDF"):
                return content.decode().rstrip("\x1a")
    try:
        return _decoded(content, path.name)
    except BudgetError:
        message = "This is neither text nor a workbook. Export the spectrum from its program as text or CSV."
        raise BudgetError("file", path.name, message) from None


def _decoded(content: bytes, name: str) -> str:
    """`decode` refuses markup, so its first bracket is hidden from it."""
    if re.match(rb"[\xef\xbb\xbf\xfe\xff\0\s]*<", content):
        return decode(content.replace(b"<", b"{", 1), Book(name)).replace("{", "<", 1)
    return decode(content, Book(name))


def without_markup(text: str) -> str:
    """Turn the HTML or XML table that some programs save as .xls into lines with tabs."""
    if not re.search(r"(?i)</(?:tr|(?:ss:)?row)>", text):
        return text
    if re.search(r"<(?:ss:)?Cell[^<>]*Index=", text):  # Cells would land in the wrong columns.
        return ""
    text = re.sub(r"(?i)</(?:t[dh]|(?:ss:)?cell)>|<(?:td|cell)[^<>]*/>", "\t", re.sub(r"\s+", " ", text))
    return html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"(?i)</(?:tr|(?:ss:)?row|p)>", "\n", text)))
