"""Numbers as people type them, and as the budget stores them.

What is stored always has a decimal point, so a file means the same in every country.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from luxledger._limits import ENTRY_LENGTH
from luxledger.budget.document import Entry
from luxledger.model.functions import CONSTANTS
from luxledger.model.parser import parse_expression
from luxledger.model.program import Program
from luxledger.model.tree import ModelError, symbols
from luxledger.model.units import conversion, unit_in

PARTS = {"%": 1e-2, "ppm": 1e-6}
_INFINITE = frozenset(["∞", "+∞", "inf", "+inf", "infinite", "infinity", "oo", "unendlich"])
_SPACES = " \u00a0\u202f\u2009"
_DIGITS = re.compile(rf"(?<![^\W\d])[0-9.,]*[0-9](?:[{_SPACES}'’][0-9]{{3}}(?![0-9]))*[0-9.,]*")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


class EntryError(ValueError):
    """An entry that is no number. The text is a sentence for the user."""


@dataclass(frozen=True)
class Locale:
    decimal: str = "."
    group: str = ","

    def show(self, text: str) -> str:
        """Return a number, or a stored calculation, with this locale's decimal mark."""
        return text if self.decimal == "." else re.sub(r"\.(?=[0-9])", self.decimal, text)

    def for_all(self, texts: Iterable[str]) -> "Locale":
        """Let numbers that came together speak for each other: beside 0.0085, 4.579 is not 4579."""
        marks = set()
        for text in texts:
            found = re.fullmatch(r"[-+−]?([0-9]+([.,])[0-9]+)([eE][-+]?[0-9]+)?\s*%?", text.strip())
            if found and (found[3] or not _EITHER.fullmatch(found[1])):
                marks.add(found[2])
        if len(marks) != 1 or self.decimal in marks:
            return self
        return Locale(marks.pop(), self.decimal)


def understand(text: str, locale: Locale, unit: str = "") -> Entry:
    """Return what to store for typed text: a number, a calculation, or the text itself if it is neither."""
    typed = text.strip()
    if not typed:
        return None
    if typed.lower() in _INFINITE:
        return math.inf
    if len(typed) > ENTRY_LENGTH.most:
        return typed
    if unit and unit not in PARTS and re.fullmatch(rf".*[0-9)]\s*{re.escape(unit)}", typed) and unit != "1":
        typed = typed.removesuffix(unit)
    try:
        stored = _with_points(typed, locale)
        number = read(stored)
    except EntryError:
        return text.strip()
    if not _PLAIN.fullmatch(stored):
        return stored
    return int(number) if stored.lstrip("+-").isdigit() and abs(number) < 2**53 else number


def is_either(digits: str) -> bool:
    """Say whether a number is like 1,234, whose mark may be a decimal one or set off thousands."""
    return _EITHER.fullmatch(digits) is not None


def read_as_thousands(text: str, locale: Locale) -> bool:
    """Say whether the locale turned something like 1,234 into a whole number."""
    found = _DIGITS.findall(text[: ENTRY_LENGTH.most])
    return any(_EITHER.fullmatch(digits) and locale.group in digits for digits in found)


def read(entry: float | str, whole: float | None = 1.0, unit: str = "") -> float:
    """Return an entry's number. A % or ppm in it is of `whole`, unless it is the row's own `unit`."""
    if not isinstance(entry, str):
        if isinstance(entry, int) and abs(entry) > 1e308:
            raise EntryError("The number is too large.")
        if math.isnan(entry):
            raise EntryError("“nan” is not a number. Type one.")
        return float(entry)
    if entry.strip().lower() in _INFINITE:
        return math.inf
    program, parts = calculation(entry)
    values = {name: (value, 0.0) for name, value in CONSTANTS.items()}
    for part in parts:
        if part == unit.strip():
            size = 1.0
        elif whole is None:
            raise EntryError(
                f"“{entry}” is relative, but the row has no value. Give it one, or the unit {part}."
            )
        else:
            size = PARTS[part] * whole
        values["percent" if part == "%" else part] = (size, 0.0)
    try:
        return float(program.check(values)[0])
    except ModelError as error:
        raise EntryError(f"“{entry}” {error}. Correct the calculation.") from None


def read_value(entry: float | str, unit: str) -> float:
    """Return a row's value: `0.5 %` is 0.005, but 0.5 where the unit is % or %/K."""
    own = next((part for part in PARTS if unit.strip().startswith(part)), "")
    return read(entry, 1 / PARTS[own] if own else 1.0, own)


def is_relative(entry: Entry, unit: str) -> bool:
    return isinstance(entry, str) and any(part in entry and part != unit.strip() for part in PARTS)


def as_text(entry: Entry, locale: Locale) -> str:
    """Return text that `understand` turns back into the same entry."""
    if entry is None:
        return ""
    if isinstance(entry, str):
        return locale.show(entry)
    if entry == math.inf:
        return "∞"
    text = repr(entry).removesuffix(".0")
    if small := re.fullmatch(r"(-?)([0-9])\.?([0-9]*)e-0([5-7])", text):
        text = f"{small[1]}0.{'0' * (int(small[4]) - 1)}{small[2]}{small[3]}"
    return locale.show(re.sub(r"e\+?(-?)0*", r"e\1", text))


def split_readings(text: str, locale: Locale, unit: str = "") -> tuple[float | str, ...]:
    """Cut a pasted column, row or list into readings. What is no number stays as text."""
    lines = text.strip().splitlines()
    if len(lines) > 2 and lines[0][:1].isalpha():  # A column's heading.
        if unit and unit_in(lines[0]) and conversion(unit_in(lines[0]), unit) != 1:
            return (
                f"{lines[0].strip()}, but the row is in {unit}",
                *split_readings("\n".join(lines[1:]), locale, unit),
            )
        text = "\n".join(lines := lines[1:])
    # Perhaps times or running numbers: not to be mixed in.
    if sum("\t" in line.strip() for line in lines) > 1:
        return tuple(line.strip() for line in lines)
    # Where thousands are set off by a space, "1 234,5" in a column is one number.
    column = locale.group in _SPACES and "\n" in text.strip()
    words: list[str] = []
    for cell in re.split(r"[\t\r\n;]+|,(?=\s|$)", text):
        whole = column and not isinstance(understand(cell, locale), str)
        words += [cell] if whole else cell.split(" ")
    words = [word for word in words if word.strip() and word != unit]
    locale = locale.for_all(words)
    found: list[Entry] = []
    for word in words:
        entry = understand(word, locale, unit)
        listed = isinstance(entry, str) and all(_PLAIN.fullmatch(part) for part in word.split(","))
        found += [float(part) for part in word.split(",")] if listed else [entry]
    return tuple(entry for entry in found if entry is not None)


@lru_cache(maxsize=1024)
def calculation(entry: str) -> tuple[Program, tuple[str, ...]]:
    if len(entry) > ENTRY_LENGTH.most:
        raise EntryError(ENTRY_LENGTH.refusal)
    text = _with_points(entry, None).lower()
    parts = tuple(part for part in PARTS if part in text)
    try:
        node = parse_expression(text.replace("%", "*percent ").replace("ppm", "*ppm "))
        if symbols(node) <= {*CONSTANTS, *("percent" if part == "%" else part for part in parts)}:
            return Program(node), parts
    except ModelError:
        pass
    raise _no_number(entry)


def _no_number(text: str) -> EntryError:
    return EntryError(f"“{text}” is not a number. Type one such as 0.5, 1.2e-3, 0.5 % or 0.3/sqrt(3).")


def _with_points(text: str, locale: Locale | None) -> str:
    """Rewrite each number with a decimal point and no grouping. Text from a file has no locale."""

    def rewrite(found: re.Match[str]) -> str:
        digits = found[0]
        if _EITHER.fullmatch(digits) and text[found.end() :][:1] not in ("e", "E"):
            if locale is None and "," in digits:
                either = f"{digits.replace(',', '.')} or {digits.replace(',', '')}"
                raise EntryError(f"“{text}” could mean {either}. Write it one of those ways.")
            return digits.replace(locale.group if locale else ",", "").replace(",", ".")
        if re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
            return digits.replace(",", ".")
        grouped = re.fullmatch(r"([1-9][0-9]{0,2}(\D)[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?", digits)
        if grouped:
            return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
        # The SI also groups the digits after the decimal mark: 0.000 075.
        if re.fullmatch(rf"[0-9]+[.,][0-9]{{3}}(?:[{_SPACES}][0-9]{{3}})+", digits):
            return re.sub(r"\s", "", digits).replace(",", ".")
        raise _no_number(text)

    text = re.sub(r"^(?:=|±|\+/?-)\s*", "", text.strip()).replace("−", "-")
    return _DIGITS.sub(rewrite, text)
