"""Reads CSV and its kin, and the clipboard, in whatever encoding and with whatever separator."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from luxledger._limits import CELL_TEXT, CELLS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.files.disk import marked_encoding
from luxledger.files.sheets.book import Book, Cell

_SAMPLE = 200_000
"""The characters from which the separator is found."""
_QUOTED = re.compile(r'(?<![^\t;|,\n])"(?:[^"]|"")*+"(?![^\t;|,\n])')
_WESTERN = ("cp1252", "mac_roman", "cp850")
_LIKELY = frozenset("äöüÄÖÜßéèêàâçîôûùÉáíóúñãõÍ°µ±²³·×√∞Ω–’“”„\u00a0")


def decode(content: bytes, book: Book) -> str:
    encoding = marked_encoding(content)
    if encoding == "utf-8-sig" and content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        encoding = _legacy_encoding(content)
        text = content.decode(encoding, "replace")
        book.remarks.append(
            f"The file is not UTF-8, and was read as {encoding}. Check the accents and units."
        )
    if re.search("[\0-\x08]", text.rstrip("\0")) or re.match(r"\s*(<[?!a-z]|%PDF)", text, re.IGNORECASE):
        raise BudgetError(
            "file", book.name, "This is no spreadsheet or table of text. Save it from Excel as .xlsx."
        )
    return text.rstrip("\0\x1a")


def _legacy_encoding(content: bytes) -> str:
    """On a table's few accents a general detector guesses badly, so the usual code pages are tried first."""
    high = bytes(byte for byte in content[:200_000] if byte > 127)
    scores = {name: sum(letter in _LIKELY for letter in high.decode(name, "replace")) for name in _WESTERN}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] >= 0.8 * len(high):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(content[:1_000_000]).best()
    return guess.encoding if guess else best


def read_text(text: str, book: Book) -> None:
    text = re.sub(r"\r{1,3}\n|\r", "\n", text)
    if declared := re.match(r'"?sep=(.)"?[^\n]*\n', text):
        text = text[declared.end() :]
    sample = text[: text.find("\n", _SAMPLE) + 1 or None][: 10 * _SAMPLE]
    sample = _QUOTED.sub("text", sample)  # What stands in quotes separates nothing.
    scores = {}
    for separator in declared[1] if declared and declared[1] not in '" ' else "\t;|,":
        with contextlib.suppress(csv.Error):  # With the wrong separator, a long line is one huge cell.
            scores[separator] = _regularity(list(_split(sample, separator)), separator)
    book.separator = (
        " " if declared and declared[1] == " " else max(scores, key=lambda s: scores[s], default=",")
    )
    sheet, row = book.add(book.name), -1
    try:
        if text.count(book.separator) + text.count("\n") >= CELLS.most:
            _refuse_too_many(text, book)
        for row, line in enumerate(_split(text, book.separator)):
            for column, cell in enumerate(line if any(line) else ()):
                # How exports keep Excel from converting.
                if wrapped := re.fullmatch(r'="(.*)"', cell.strip()):
                    cell = wrapped[1]
                if cell.strip():
                    book.put(sheet, row, column, Cell(cell, cell[1:] if cell.startswith("=") else ""))
    except csv.Error:
        raise BudgetError("limit", f"{book.name}, row {row + 2}", CELL_TEXT.refusal) from None
    except ValueError:
        raise BudgetError("file", book.name, "It has more rows or columns than any spreadsheet.") from None


def _refuse_too_many(text: str, book: Book) -> None:
    """Counting is many times quicker than reading."""
    count = 0
    for line in _split(text, book.separator):
        checkpoint()
        if (count := count + len(line) - line.count("")) > CELLS.most:
            raise BudgetError("limit", book.name, CELLS.refusal)


def _split(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _regularity(lines: list[list[str]], separator: str) -> float:
    """Count the lines that split into the same number of cells. Decimal commas split, but not a heading too."""
    widths = Counter(len(line) for line in lines if len(line) > 1)
    others = "\t;|".replace(separator, "")
    leftover = sum(any(mark in cell for cell in line for mark in others) for line in lines)
    return max(widths.values(), default=0) + sum(widths.values()) - (2 * leftover + 0.5) * (separator == ",")
