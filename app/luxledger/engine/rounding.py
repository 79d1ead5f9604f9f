"""Rounding for the report (GUM 7.2.6), in decimal arithmetic."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal

from luxledger.model.lexer import TO_SUPERSCRIPT

_WIDE = Context(prec=700)  # Holds any double to the place of any other.


@dataclass(frozen=True)
class Rounded:
    value: Decimal
    U: Decimal

    def interval(self, unit: str) -> str:
        """Return `(7012 ± 52) lm`, with a common power of ten where there would be rows of zeros."""
        largest = max(abs(self.value), self.U)
        power = largest.adjusted() if largest else 0
        if power >= -5 and (self.U or largest).adjusted() < 7:
            power = 0
        value, expanded = (f"{number.scaleb(-power, _WIDE):f}" for number in (self.value, self.U))
        after = [f"× 10{str(power).translate(TO_SUPERSCRIPT)}"] if power else []
        after += [unit] if unit.strip() not in ("", "1", "-") else []
        text = f"{value} ± {expanded}"
        return " ".join([f"({text})", *after]) if after else text


def two_digits(number: float, up: bool = False) -> Decimal:
    """Round an uncertainty to two significant digits: 0.0996 gives 0.10."""
    if number == 0:
        return Decimal(0)
    # Digits beyond the seventh are the differences' rounding, and must not push 0.30 up to 0.31.
    rounded = Context(prec=2, rounding=ROUND_CEILING if up else ROUND_HALF_UP).create_decimal(f"{number:.6e}")
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - 1))


def round_result(value: float, expanded: float, up: bool = False) -> Rounded:
    """Round U to two significant digits, and the value to the same place."""
    uncertainty = two_digits(expanded, up)
    # Fifteen digits make 2.675 a tie although the double is a hair less; keep all where U reaches them.
    exact = Decimal(f"{value:.15g}" if not expanded or expanded > 1e-12 * abs(value) else repr(value))
    rounded = exact.quantize(uncertainty, ROUND_HALF_UP, _WIDE) if expanded else exact
    return Rounded(rounded if rounded else rounded.copy_abs(), uncertainty)
