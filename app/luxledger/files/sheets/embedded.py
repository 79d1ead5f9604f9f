"""The budget inside each workbook that Luxledger writes, so that importing one gives the budget back.

It lies in the document's custom properties, which Excel and LibreOffice keep. Each cell that a user may
edit has a defined name, which follows the cell when rows are inserted.
"""

import base64
import json
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.files.budget_file import dumps, loads
from luxledger.files.sheets.book import Book

_PREFIX = "Luxledger "
_PIECE = 250  # A property holds 255 characters.
_VERSION = 1


class Link(NamedTuple):
    """A cell that stands for a key of the budget."""

    owner: int | str | Sequence[str]
    """A row, a result's symbol, a correlated pair, or the empty text for the budget itself.

    A spectrum or an effect is the empty text, and then the two numbers of its part.
    """
    key: str
    written: float | str | None = None
    """What Luxledger wrote there; a formula begins with `=`."""
    row: int = 0


def link_name(place: int) -> str:
    return f"Luxledger_{place}"


def pack(budget: Budget, links: Sequence[Link]) -> dict[str, str]:
    data = json.dumps({"version": _VERSION, "budget": dumps(budget), "links": links})
    text = base64.b64encode(zlib.compress(data.encode(), 9)).decode()
    return {f"{_PREFIX}{n // _PIECE + 1}": text[n : n + _PIECE] for n in range(0, len(text), _PIECE)}


def unpack(book: Book) -> tuple[Budget, list[Link]] | None:
    pieces: list[str] = []
    while piece := book.properties.get(f"{_PREFIX}{len(pieces) + 1}"):
        pieces.append(piece)
    if not pieces:
        return None
    try:
        data = json.loads(zlib.decompressobj().decompress(base64.b64decode("".join(pieces)), 100_000_000))
        if data["version"] > _VERSION:
            raise BudgetError(
                "newer-format", book.name, "A later Luxledger wrote this workbook. Update Luxledger."
            )
        return loads(data["budget"], book.name), [Link(*link) for link in data["links"]]
    except (ValueError, KeyError, TypeError, RecursionError, zlib.error):
        book.remarks.append(
            "The budget that Luxledger stored in this workbook is damaged, so only its cells are read."
        )
        return None
