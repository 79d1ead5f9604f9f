"""Cuts model text into tokens. It never fails, so half-typed text can be coloured and renamed in."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from luxledger.model.tree import Span

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS + "⁻⁺", "0123456789-+")
TO_SUPERSCRIPT = str.maketrans("0123456789-", SUPERSCRIPTS + "⁻")

# Python counts ² as a word character. It does not count combining accents, nor the ∆ that Word types.
_NAME = rf"(?:[^\W\d{SUPERSCRIPTS}]|∆)(?:[^\W{SUPERSCRIPTS}]|[∆\u0300-\u036f])*"
_TOKEN = re.compile(
    rf"""(?P<comment>\#[^\n]*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<name>{_NAME})
    |(?P<superscript>[⁻⁺]?[{SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|[-+*/^(),;=×·⋅∙∗−–÷√])
    |(?P<other>\S)""",
    re.VERBOSE,
)
_OPENING = re.compile(r"[ \t]*\(")
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "÷": "/", ";": ","} | dict.fromkeys("×·⋅∙∗", "*")


class Token(NamedTuple):
    kind: str
    text: str
    """As written, but an operator in its one plain spelling."""
    span: Span


def tokens(text: str, start: int = 0, end: int | None = None) -> Iterator[Token]:
    for found in _TOKEN.finditer(text, start, len(text) if end is None else end):
        yield Token(found.lastgroup or "other", _SPELLINGS.get(found[0], found[0]), found.span())


def is_symbol(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def rename(text: str, old: str, new: str) -> str:
    """Replace a symbol wherever it stands as one: not in comments, longer names or function calls."""
    parts, at = [], 0
    for token in tokens(text):
        start, end = token.span
        if token.kind == "name" and token.text == old and not _OPENING.match(text, end):
            parts += [text[at:start], new]
            at = end
    return "".join(parts) + text[at:]
