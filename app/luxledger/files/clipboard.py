"""Ranges of cells as Excel puts them on the clipboard: tabs between cells, quotes round awkward ones."""

import re
from collections.abc import Sequence

_CELL = re.compile(r'(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|\Z)')
_FORMULA_STARTS = ("=", "+", "-", "@")


def parse_range(text: str) -> list[list[str]]:
    text = re.sub(r"\r\n?", "\n", text).removesuffix("\n")
    rows: list[list[str]] = [[]]
    for cell in _CELL.finditer(text):
        rows[-1].append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
        if not cell[3]:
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
    return f"'{text}" if len(text) > 1 and text.startswith(_FORMULA_STARTS) else text


def from_text_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text
