"""Rewrites an Excel formula in the model language, bracketed so that it means the same."""

from collections.abc import Callable

from luxledger.budget.entries import Locale, as_text
from luxledger.files.sheets.book import Address, Book
from luxledger.files.sheets.formula import Area, Formula, FormulaError, Function, Run
from luxledger.model.functions import FUNCTIONS

_SUM, _SIGNED, _PRODUCT, _POWER, _ATOM = range(5)
Text = tuple[str, int]
"""An expression, and how tightly it binds."""

_SAME = {name.upper(): name for name in FUNCTIONS if name not in ("atan2", "min", "max")}
_ROUNDING = ("ROUND", "ROUNDUP", "ROUNDDOWN", "TRUNC")


def _within(part: Text, needed: int) -> str:
    return part[0] if part[1] >= needed else f"({part[0]})"


def _joined(signs: list[str], parts: list[Text]) -> Text:
    if len(parts) == 1:
        return parts[0]
    if signs[0] == "^":  # Excel raises from the left.
        base = parts[0]
        for exponent in parts[1:]:
            base = f"{_within(base, _ATOM)}^{_within(exponent, _ATOM)}", _POWER
        return base
    level = _SUM if signs[0] in "+-" else _PRODUCT
    text = _within(parts[0], level)
    for sign, part in zip(signs, parts[1:], strict=True):
        text += ("/" if sign == "/" else f" {sign} ") + _within(part, _PRODUCT if level == _SUM else _POWER)
    return text, level


def _all(sign: str, parts: list[Text]) -> Text:
    return _joined([sign] * (len(parts) - 1), parts) if parts else ("0", _ATOM)


def _number(value: float) -> Text:
    return as_text(float(value), Locale()), _SIGNED if value < 0 else _ATOM


class Translator:
    def __init__(
        self,
        book: Book,
        cell: Callable[[Address], str],
        constant: Callable[[Formula], float | None],
        rounded: Callable[[], None],
    ) -> None:
        """`cell` names a cell. `constant` computes a part that depends on no input. `rounded` hears of a ROUND."""
        self._book, self._cell, self._constant, self._rounded = book, cell, constant, rounded

    def text(self, formula: Formula) -> str:
        return self._text(formula)[0]

    def _text(self, formula: Formula) -> Text:
        if isinstance(formula, float):
            return _number(formula)
        if isinstance(formula, Area) and formula.single:
            return self._cell(formula.single), _ATOM
        if isinstance(formula, Run) and formula.signs[0] in "+-*/^":
            return _joined(list(formula.signs), [self._text(part) for part in formula.parts])
        if isinstance(formula, Function) and (found := self._function(formula.name, formula.parts)):
            return found
        if (value := self._constant(formula)) is not None:
            return _number(value)
        what = (
            f"the function {formula.name}"
            if isinstance(formula, Function)
            else "a range, a text or a comparison"
        )
        raise FormulaError(f"uses {what}, which cannot be translated")

    def _spread(self, parts: tuple[Formula, ...]) -> list[Text]:
        """Return the arguments, with each range as its cells that hold no text."""
        texts = []
        for part in parts:
            if isinstance(part, Area):
                cells = [
                    a
                    for a in part.filled(self._book)
                    if self._book.cell(a).formula or not isinstance(self._book.cell(a).value, str)
                ]
                texts += [(self._cell(address), _ATOM) for address in cells]
            else:
                texts.append(self._text(part))
        return texts

    def _function(self, name: str, parts: tuple[Formula, ...]) -> Text | None:
        if name == "PI":
            return "pi", _ATOM
        if not parts:
            return None
        if name in ("SUM", "PRODUCT", "SUMSQ", "AVERAGE", "MIN", "MAX"):
            terms = self._spread(parts)
            if name in ("MIN", "MAX") and len(terms) > 1:
                return f"{name.lower()}({', '.join(text for text, _ in terms)})", _ATOM
            terms = [_all("^", [term, ("2", _ATOM)]) for term in terms] if name == "SUMSQ" else terms
            total = _all("*" if name == "PRODUCT" else "+", terms)
            return _all("/", [total, _number(len(terms))]) if name == "AVERAGE" else total
        if name == "SUMPRODUCT" and all(isinstance(part, Area) for part in parts):
            columns = [self._spread((part,)) for part in parts]
            if len({len(column) for column in columns}) == 1:
                return _all("+", [_all("*", list(cells)) for cells in zip(*columns, strict=True)])
        if name == "IF" and len(parts) == 3 and (test := self._constant(parts[0])) is not None:
            return self._text(parts[1 if test else 2])
        if name in (*_ROUNDING, "IFERROR"):
            if name != "IFERROR":
                self._rounded()
            return self._text(parts[0])
        if name not in (*_SAME, "-", "%", "POWER", "LOG", "ATAN2", "RADIANS", "DEGREES"):
            return None
        first, *rest = (self._text(part) for part in parts)
        if name == "-":
            return f"-{_within(first, _POWER)}", _SIGNED
        if name == "POWER":
            return _all("^", [first, *rest])
        if name == "ATAN2":
            return f"atan2({', '.join(text for text, _ in (*rest, first))})", _ATOM
        if name == "LOG":
            return (f"ln({first[0]})/ln({rest[0][0]})", _PRODUCT) if rest else (f"log10({first[0]})", _ATOM)
        scaled = {"%": "/100", "RADIANS": " * pi/180", "DEGREES": " * 180/pi"}
        return (
            (_within(first, _PRODUCT) + scaled[name], _PRODUCT)
            if name in scaled
            else (f"{_SAME[name]}({first[0]})", _ATOM)
        )
