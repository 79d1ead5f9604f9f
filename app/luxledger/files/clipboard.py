"""Ranges of cells as Excel puts them on the clipboard: tabs between cells, quotes round awkward ones."""

import re
from collections.abc import Sequence

from luxledger.budget.entries import EntryError, Locale, understand

_CELL = re.compile(r'(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|\Z)')
_FORMULA_STARTS = ("=", "+", "-", "@")


def parse_range(text: str, most: int | None = None) -> list[list[str]]:
    """Return the rows, or the first `most`. The empty rest of a whole column that was copied is left out."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    end = text.find("\n", len(text.rstrip("\t\n")))
    if most and end >= 0 and text.count("\n", end) >= most:
        text = text[:end]
    rows: list[list[str]] = [[]]
    for cell in _CELL.finditer(text):
        rows[-1].append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
        if not cell[3] or (cell[3] == "\n" and len(rows) == most):
            break
        if cell[3] == "\n":
            rows.append([])
    return rows


def format_range(rows: Sequence[Sequence[str]]) -> str:
    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[\t\n]|^"', cell) else cell

    return "".join("\t".join(map(quoted, row)) + "\n" for row in rows)


def as_text_cell(text: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{text}" if len(text) > 1 and text.lstrip().startswith(_FORMULA_STARTS) else text


def from_text_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(_FORMULA_STARTS) else text


def parse_columns(text: str, locale: Locale) -> tuple[list[str], list[tuple[float | str, ...]]]:
    """Return the headings, which may be empty, and the columns of numbers pasted side by side."""
    if "\t" in text:
        lines = parse_range(text)
    else:
        separator = ";" if ";" in text else r",?\s+" if re.search(r"\S +\S", text) else ","
        lines = [re.split(separator, line.strip()) for line in text.splitlines()]
    lines = [[cell.strip() for cell in line] for line in lines if any(map(str.strip, line))]
    if not lines:
        return [], []
    width = max(map(len, lines))
    lines = [line + [""] * (width - len(line)) for line in lines]
    headings = lines.pop(0) if any(cell[:1].isalpha() for cell in lines[0]) else [""] * width
    if len(lines) < 2 or not 2 <= width <= 30:
        raise EntryError("Paste two lines or more, of 2 to 30 columns.")
    agreed = locale.for_all(cell for line in lines for cell in line)
    entries = [[understand(cell, agreed) for cell in line] for line in lines]
    return headings, [tuple("" if x is None else x for x in column) for column in zip(*entries, strict=True)]
