"""Reads a cell as text or as a number, the way its author meant it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from luxledger._limits import RANGE_CELLS
from luxledger.budget.entries import EntryError, Locale, is_either, read, understand
from luxledger.budget.problems import BudgetError
from luxledger.files.sheets.book import Address, Book
from luxledger.files.sheets.calculator import Calculator
from luxledger.files.sheets.formula import FormulaError
from luxledger.model.units import fifteen_digits

_WITH_UNIT = re.compile(
    r"(.*?[0-9)⁰¹²³⁴⁵⁶⁷⁸⁹])\s*((?![eE][-+]?\d)(?![⁰¹²³⁴⁵⁶⁷⁸⁹])(?:[^\W\d]|[%°/‰]).{0,12})?", re.DOTALL
)
_LARGEST = 1e60
"""Beyond it the audit's squares would overflow, and no measurement is."""
LONGEST_FIGURE = 120
"""Longer text is no number, and the patterns for one would be slow on it."""
LOCALES = {".": Locale(".", ","), ",": Locale(",", ".")}


class Question(BudgetError):
    """Something that the sheet leaves open. `options` says how to answer on the command line."""

    def __init__(self, where: str, message: str, options: str) -> None:
        super().__init__("ambiguous", where, message)
        self.options = options


@dataclass(frozen=True)
class Amount:
    address: Address
    number: float
    """As it is displayed: 0.5 for 0.5 %."""
    unit: str = ""
    """`%`, or whatever text followed the number."""
    rounding: float = 0.0
    """Half a unit of the last digit, if it was typed."""


class Reader:
    def __init__(self, book: Book, sheet: str, decimal: str = "") -> None:
        self.book, self.sheet = book, sheet
        texts = [cell.value for cell in book.sheets[sheet].cells.values() if isinstance(cell.value, str)]
        self._marks = {decimal} if decimal else _decimal_marks(texts)
        if (
            not self._marks
            and book.separator == ";"
            and not any(is_either(t.strip()) and "." in t for t in texts)
        ):
            self._marks = {","}
        self.locale = LOCALES["," if self._marks == {","} else "."]
        self.calculator = Calculator(book, self.locale, RANGE_CELLS.most)

    def where(self, address: Address) -> str:
        return f"cell {address.seen_from(self.sheet)}"

    def text(self, address: Address | None) -> str:
        if address is None:
            return ""
        try:
            value = self.calculator.value(address)
        except FormulaError:
            return str(self.book.cell(address).value or "#VALUE!")
        return f"{value:.15g}" if isinstance(value, float) else "" if value is None else str(value).strip()

    def is_formula(self, address: Address | None) -> bool:
        return address is not None and bool(self.book.cell(address).formula)

    def failure(self, address: Address) -> str:
        """Return why a cell's formula has no value, if it has none."""
        try:
            self.calculator.value(address)
        except FormulaError as error:
            return (
                f"The formula in {self.where(error.address or address)} {error}, and the file has no "
                "value for it."
            )
        return ""

    def amount(self, address: Address | None) -> Amount | None:
        """Return a cell's number. Raises Question for a 1,234 that nothing else in the sheet explains."""
        if address is None or self.failure(address):
            return None
        cell, value = self.book.cell(address), self.calculator.value(address)
        if isinstance(value, str):
            return self._from_text(address, value)
        if not isinstance(value, float) or not abs(value) < _LARGEST:
            return None
        number = fifteen_digits(100 * value) if cell.percent else value
        typed = not cell.formula or "ROUND" in cell.formula.upper()
        return Amount(address, number, "%" * cell.percent, _half_unit(f"{number:.15g}") if typed else 0.0)

    def _from_text(self, address: Address, text: str) -> Amount | None:
        if len(text := text.strip()) > LONGEST_FIGURE:
            return None
        text = re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)  # Full-width digits.
        text = re.sub(r"^'|^\+/?-|^±|[\u200b\ufeff]", "", text.strip()).strip().replace("–", "-")
        text = re.sub(r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", lambda found: f"-{found[1] or found[2]}", text)
        if not any(map(str.isdigit, text)) or re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+/\d+/\d+", text):
            return None
        found = _WITH_UNIT.fullmatch(text)
        for digits, unit in ((text, ""), *([(found[1], found[2])] if found and found[2] else [])):
            if (
                "%" in digits
                or "ppm" in digits
                or re.search(r"\d.*\s.*[^\W\d]{4}|\d", unit.strip("23")[1:] if unit[:1] != "/" else "")
            ):
                continue
            if is_either(digits.lstrip("+-−")) and len(self._marks) != 1 and ("," in digits or self._marks):
                message = (
                    f"“{digits}” could have a decimal mark or a thousands separator. Say which is the "
                    "decimal mark."
                )
                raise Question(self.where(address), message, "--decimal , or --decimal .")
            entry = understand(digits, self.locale)
            try:
                number = read(entry) if entry is not None else math.inf
            except EntryError:
                continue
            if abs(number) < _LARGEST:
                plain = re.fullmatch(r"[-+−]?\d*[.,]\d+([eE][-+]?\d+)?", digits) and abs(number) == abs(
                    float(digits.replace(",", ".").replace("−", "-"))
                )
                written = digits.replace(",", ".").replace("−", "-") if plain else f"{number:.15g}"
                return Amount(address, number, unit.strip(), _half_unit(written))
        return None


def evened(amounts: dict[int, Amount]) -> dict[int, Amount]:
    """Where others in a column have many digits, a 0.4 was not rounded from 0.44."""
    typed = [amount for amount in amounts.values() if amount.rounding and amount.number]
    if not typed:
        return amounts
    finest = min(amount.rounding for amount in typed)
    most_digits = min(amount.rounding / _decade(amount.number) for amount in typed)
    return {
        row: replace(a, rounding=min(a.rounding, max(finest, most_digits * _decade(a.number))))
        for row, a in amounts.items()
    }


def _decade(number: float) -> float:
    return 10.0 ** math.floor(math.log10(abs(number))) if number else 0.0


def _half_unit(written: str) -> float:
    return float(Decimal(5).scaleb(int(Decimal(written).as_tuple().exponent) - 1))


def _decimal_marks(texts: Iterable[str]) -> set[str]:
    marks = set()
    for text in (text for text in texts if len(text) <= LONGEST_FIGURE):
        found = re.fullmatch(
            r"['±+−-]?\s*((?:\d{1,3}(?:[.,\s']\d{3})+|\d*)([.,])\d+)([eE][-+]?\d+)?\s*%?", text.strip()
        )
        if found and (found[3] or not is_either(found[1])) and found[1].count(found[2]) == 1:
            marks.add(found[2])
    return marks
