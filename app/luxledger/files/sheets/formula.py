"""Parses Excel's formulas, in Excel's own precedence: −2^2 is 4, and 2^3^2 is 64."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from luxledger._limits import FORMULA_LENGTH, FORMULA_NESTING, Limit
from luxledger.files.sheets.book import Address, Book, Box, column_number, parse_box

_SHEET = r"(?:'((?:[^']|'')+)'|([\w.]+))!"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"(?:[^"]|"")*")
    |(?P<call>[^\W\d][\w.]*)\(
    |(?P<reference>(?:{_SHEET})?(?P<target>\$?[A-Za-z]{{1,3}}\$?\d+(?::\$?[A-Za-z]{{1,3}}\$?\d+)?(?![\w.])
        |\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}\b|[^\W\d][\w.]*))
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    |(?P<sign><>|<=|>=|[-+*/^%&=<>(),]))""",
    re.VERBOSE,
)
_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))


class FormulaError(Exception):
    """A formula cannot be read or computed. The text completes “its formula …”."""

    address: Address | None = None


@dataclass(frozen=True)
class Area:
    sheet: str
    box: Box

    @property
    def single(self) -> Address | None:
        return Address(self.sheet, *self.box[:2]) if self.box[:2] == self.box[2:] else None

    def filled(self, book: Book) -> list[Address]:
        top, left, bottom, right = self.box
        cells = book.sheets[self.sheet].cells
        if (bottom - top + 1) * (right - left + 1) > len(cells):
            inside = sorted(at for at in cells if top <= at[0] <= bottom and left <= at[1] <= right)
        else:
            inside = [
                (r, c) for r in range(top, bottom + 1) for c in range(left, right + 1) if (r, c) in cells
            ]
        return [Address(self.sheet, *at) for at in inside]


@dataclass(frozen=True)
class Run:
    """Operators of one level, applied from the left. The first operand has none."""

    signs: tuple[str, ...]
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Function:
    """Also the minus sign, as `-`, and the per cent sign, as `%`."""

    name: str
    parts: tuple["Formula", ...]


Formula = float | str | bool | None | Area | Run | Function


def parse_formula(text: str, book: Book, sheet: str) -> Formula:
    """Defined names are replaced by what they stand for."""
    return _Parser(text, book, sheet, 0, FORMULA_LENGTH.most).whole()


def past(limit: Limit) -> str:
    return f"is past the limit of {limit.figure} {limit.what}"


def parts_of(formula: Formula) -> Iterator[Formula]:
    yield formula
    for part in formula.parts if isinstance(formula, Run | Function) else ():
        yield from parts_of(part)


class _Parser:
    def __init__(self, text: str, book: Book, sheet: str, depth: int, room: int) -> None:
        """`room` is how many more characters may be read. Names that use names could double it without end."""
        self.room = room - len(text)
        if self.room < 0:
            raise FormulaError(past(FORMULA_LENGTH))
        self._book, self._sheet, self._depth = book, sheet, depth
        self._tokens: list[re.Match[str]] = []
        text, at = text.strip().removeprefix("="), 0
        while at < len(text):
            token = _TOKEN.match(text, at)
            if token is None:
                elsewhere = re.match(r"\s*\[", text[at:])
                raise FormulaError(
                    "refers to another workbook or to a table"
                    if elsewhere
                    else f"has “{text[at : at + 12].strip()}”"
                )
            self._tokens.append(token)
            at = token.end()
        self._tokens.reverse()

    def _take(self, *signs: str) -> str:
        return self._tokens.pop()["sign"] if self._tokens and self._tokens[-1]["sign"] in signs else ""

    def whole(self) -> Formula:
        formula = self._level(0)
        if self._tokens:
            raise FormulaError(f"has “{self._tokens[-1][0].strip()}” out of place")
        return formula

    def _level(self, level: int) -> Formula:
        signs: list[str] = []
        parts: list[Formula] = []
        while not parts or signs[-1]:
            parts.append(self._level(level + 1) if level + 1 < len(_LEVELS) else self._signed())
            signs.append(self._take(*_LEVELS[level]))
        return Run(tuple(signs[:-1]), tuple(parts)) if len(parts) > 1 else parts[0]

    def _signed(self) -> Formula:
        self._depth += 1
        if self._depth > FORMULA_NESTING.most:
            raise FormulaError(past(FORMULA_NESTING))
        if sign := self._take("-", "+"):
            formula = Function("-", (self._signed(),)) if sign == "-" else self._signed()
        else:
            formula = self._atom()
            if self._take("%"):
                formula = Function("%", (formula,))
        self._depth -= 1
        return formula

    def _atom(self) -> Formula:
        if not self._tokens:
            raise FormulaError("is cut short")
        token = self._tokens.pop()
        if token["number"]:
            if math.isinf(number := float(token["number"])):
                raise FormulaError("has a number that is too large")
            return number
        if token["text"]:
            return token["text"][1:-1].replace('""', '"')
        if token["reference"]:
            return self._reference((token[4] or token[5] or "").replace("''", "'"), token["target"])
        if not token["call"] and token["sign"] != "(":
            raise FormulaError(f"has “{token['sign']}” out of place")
        parts: list[Formula] = []
        while not parts or self._take(","):
            parts.append(None if self._tokens and self._tokens[-1]["sign"] in (",", ")") else self._level(0))
        if not self._take(")") or (not token["call"] and len(parts) > 1):
            raise FormulaError("has a bracket that is not closed")
        name = re.sub(r"^_XL\w+\.", "", (token["call"] or "").upper())
        return Function(name, () if parts == [None] else tuple(parts)) if name else parts[0]

    def _reference(self, named: str, target: str) -> Formula:
        sheet = self._book.sheet_named(named) if named else self._sheet
        if sheet is None:
            raise FormulaError(f"refers to “{named}”, which is not in this workbook")
        if ":" in target and not any(map(str.isdigit, target)):
            left, right = sorted(column_number(letters) for letters in target.replace("$", "").split(":"))
            return Area(sheet, (0, left, 1_048_575, right))
        if (box := parse_box(target)) and box[3] < 16384:
            return Area(sheet, box)
        if target.upper() in ("TRUE", "FALSE"):
            return target.upper() == "TRUE"
        for scope in (sheet, ""):
            for (home, name), text in self._book.names.items():
                if home == scope and name.casefold() == target.casefold():
                    inner = _Parser(text, self._book, sheet, self._depth + 8, self.room)
                    formula, self.room = inner.whole(), inner.room
                    return formula
        raise FormulaError(f"uses the name {target}, which is not defined")
