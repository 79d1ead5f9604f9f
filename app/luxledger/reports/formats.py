"""How many digits each cell of the table shows, as text and as an Excel number format."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from luxledger.budget.document import Table
from luxledger.engine.coverage import whole_dof
from luxledger.reports.layout import Line


@dataclass(slots=True)
class Figure:
    """A number with the way to show it."""

    number: float
    decimals: int
    scientific: bool = False
    percent: bool = False
    starred: bool = False

    def __str__(self) -> str:
        if math.isinf(self.number):
            return "∞" if self.number > 0 else "-∞"
        number = self.number * 100 if self.percent else self.number
        if self.scientific:
            mantissa, _, power = f"{number:.{self.decimals}e}".partition("e")
            text = f"{mantissa}e{int(power)}" if power else mantissa
        else:
            text = f"{number:z.{self.decimals}f}"
        return text + " %" * self.percent + "*" * self.starred

    @property
    def excel(self) -> str:
        digits = "0." + "0" * self.decimals if self.decimals else "0"
        return (
            digits
            + ("E+00" if self.scientific else "")
            + (" %" if self.percent else "")
            + '"*"' * self.starred
        )


def significant(number: float, digits: int) -> Figure:
    if number == 0 or not math.isfinite(number):
        return Figure(number, 0)
    power = int(f"{number:.{digits - 1}e}".partition("e")[2])
    if digits - 1 - power > max(8, digits + 3) or power >= max(7, digits):
        return Figure(number, digits - 1, scientific=True)
    return Figure(number, max(0, digits - 1 - power))


@lru_cache(maxsize=4096)
def as_typed(number: float, most: int = 15) -> Figure:
    """Show every digit that was typed, and no more."""
    digits = Decimal(f"{number:.{most}g}").normalize().as_tuple().digits
    return significant(number, len(digits))


def beside(value: float, u: float | None) -> Figure:
    """Show a computed value down to the third digit of its uncertainty."""
    if not u or not value:
        return as_typed(value, 8)
    return significant(value, min(15, max(3, _power(value) - _power(u) + 3)))


def percentage(fraction: float, decimals: int) -> Figure:
    """Show a fraction in per cent, in powers of ten where it is absurdly large."""
    return Figure(fraction, 1 if abs(fraction) >= 1e4 else decimals, abs(fraction) >= 1e4, True)


def relative_decimals(lines: list[Line]) -> int:
    """Return enough decimals for the result's relative uncertainty to have three digits."""
    total = lines[-1].relative
    return min(12, max(1, -_power(total))) if total and math.isfinite(total) else 3


def figure(stated: Table, line: Line, column: str, decimals: int) -> Figure | None:
    """Return a numeric cell. `decimals` is from `relative_decimals`."""
    number = getattr(line, column)
    if number is None:
        return None
    typed = getattr(stated, column, None) == number
    if column == "value" and line.kind == "correlation":
        return as_typed(number) if getattr(stated, "r", None) == number else Figure(number, 3)
    if column == "value":
        return as_typed(number) if typed else beside(number, line.u)
    if column == "dof":
        whole = number if typed else whole_dof(number)
        return as_typed(whole, 5) if whole < 1e5 or math.isinf(whole) else Figure(whole, 1, scientific=True)
    if column in ("relative", "share"):
        return percentage(number, decimals if column == "relative" else 1)
    # A number that is exactly short, as 9.6/2 is, gets no trailing zeros.
    if typed or math.isclose(number, float(f"{number:.2g}"), rel_tol=1e-9):
        return as_typed(number, 6)
    return significant(number, 5 if column == "sensitivity" else 4 if line.kind == "result" else 3)


def _power(number: float) -> int:
    return math.floor(math.log10(abs(number)))
