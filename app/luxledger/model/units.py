"""Units as a plain factor and a dimension, and how a unit's text is read.

A lighting laboratory's everyday units are listed here, because loading Pint takes longer than all
the rest of a command and it reads some of them otherwise (mcd, fc, counts, °C). Pint is asked for any
other name. A name that neither knows is a dimension of its own.
"""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from luxledger._limits import ENTRY_LENGTH
from luxledger.model.lexer import FROM_SUPERSCRIPT, SUPERSCRIPTS

Dimension = tuple[tuple[str, Fraction], ...]


@dataclass(frozen=True)
class Unit:
    scale: float = 1.0
    """A number in this unit, times `scale`, is in the coherent SI unit."""
    powers: Dimension = ()
    """Of the base units, with rad and sr among them so that lm and cd can be told apart."""

    def __mul__(self, other: "Unit") -> "Unit":
        powers = dict(self.powers)
        for base, power in other.powers:
            powers[base] = powers.get(base, Fraction(0)) + power
        return Unit(self.scale * other.scale, tuple(sorted(item for item in powers.items() if item[1])))

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> "Unit":
        try:
            scale = math.pow(self.scale, exponent)
        except (OverflowError, ValueError):
            scale = math.inf
        return Unit(scale, tuple((base, power * exponent) for base, power in self.powers if exponent))

    @property
    def dimension(self) -> Dimension:
        """What must agree for two terms to be added: the powers without rad and sr."""
        return tuple(item for item in self.powers if item[0] not in ("rad", "sr"))

    @property
    def coherent(self) -> "Unit":
        return Unit(1.0, self.powers)


def base(name: str) -> Unit:
    return Unit(1.0, ((name, Fraction(1)),))


ONE = Unit()
RADIAN = base("rad")
DEGREE = Unit(math.pi / 180) * RADIAN
_m, _s, _A, _K, _cd, _sr = map(base, ("m", "s", "A", "K", "cd", "sr"))
_W = base("kg") * _m**2 / _s**3
SI = {
    "m": _m, "s": _s, "A": _A, "K": _K, "cd": _cd, "sr": _sr, "rad": RADIAN, "mol": base("mol"),
    "g": Unit(1e-3) * base("kg"), "W": _W, "V": _W / _A, "Ω": _W / _A**2, "J": _W * _s,
    "lm": _cd * _sr, "lx": _cd * _sr / _m**2, "Hz": _s**-1, "N": _W * _s / _m, "Pa": _W * _s / _m**3,
    "C": _A * _s, "F": _A**2 * _s / _W,
}  # fmt: skip
_PREFIXED = SI | dict.fromkeys(("ohm", "Ohm", "ohms", "Ohms", "\u2126"), SI["Ω"]) | {"VA": _W}
_PREFIXED |= {"lux": SI["lx"], "Lux": SI["lx"], "Wh": Unit(3600.0) * SI["J"]}
PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2}
PREFIXES |= {"k": 1e3, "M": 1e6, "G": 1e9}
CELSIUS = ("°C", "℃", "degC", "celsius", "Celsius")
_PLAIN = {
    "%": Unit(1e-2), "‰": Unit(1e-3), "ppm": Unit(1e-6), "ppb": Unit(1e-9), "min": Unit(60.0) * _s,
    "fc": SI["lm"] / (Unit(0.3048) * _m) ** 2, "fL": Unit(1 / math.pi) * _cd / (Unit(0.3048) * _m) ** 2,
}  # fmt: skip
for _names, _unit in (
    (CELSIUS, _K),
    (("°F", "degF"), Unit(5 / 9) * _K),
    (("°", "deg", "Deg", "degree", "degrees", "Grad"), DEGREE),
    (("h", "hr", "hrs", "hour", "hours"), Unit(3600.0) * _s),
    (("counts", "count", "Counts", "cts"), base("counts")),
    (("footcandle", "footcandles", "ftc"), _PLAIN["fc"]),
    (("rel", "ratio", "none"), ONE),
):
    _PLAIN |= dict.fromkeys(_names, _unit)
# Pint takes these for pure numbers or for something else: au for the distance to the sun.
_OWN = frozenset(["au", "AU", "px", "pixel", "pixels", "bit", "bits", "cps", "pt", "pts", "dB", "dBm", "rh"])

_PART = re.compile(
    rf"""\s*(?:(?P<sign>[*·⋅×./()])
    |(?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[%‰℃]|°?[^\W\d{SUPERSCRIPTS}]+|°))
    (?:\s*(?:\^|\*\*)\s*(?P<power>\([-+]?[0-9]+(?:[./][0-9]+)?\)|[-+]?[0-9]+(?:\.[0-9]+)?)
    |(?P<raised>⁻?[{SUPERSCRIPTS}]+)
    |(?<=[^\W\d])(?P<attached>-?[1-4])(?![0-9])
    |(?<=10)(?P<decades>-[0-9]+))?""",
    re.VERBOSE,
)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read `W/m^2/nm`, `W/(m² sr nm)`, `W m-2`, `%/K` and the like."""
    if len(text) > ENTRY_LENGTH.most:
        return base(text)
    text = re.sub(r"(?:[°º]|\bdeg)\s*([CF])\b", r"°\1", text.strip()).replace("−", "-").replace("º", "°")
    if text in ("", "-", "–", "—"):
        return ONE
    if text.lower().rstrip(".") in ("a.u", "arb. u", "arb. units"):
        return base("a.u.")
    try:
        unit = _product(text)
    except (ValueError, IndexError, ZeroDivisionError, RecursionError):
        return base(text)
    return unit if 0 < unit.scale < math.inf else base(text)


def fifteen_digits(number: float) -> float:
    """Drop the binary noise of a product or a sum, so that 0.1 * 3 is stored as 0.3."""
    return float(f"{number:.15g}")


def conversion(source: str, target: str) -> float | None:
    """Return what a number in one unit is multiplied by to be in another, if the two are of one kind."""
    first, second = parse_unit(source), parse_unit(target)
    return fifteen_digits(first.scale / second.scale) if first.dimension == second.dimension else None


def unit_in(heading: str) -> str:
    """Return the unit in `u (%)`, `Beitrag in lx` or `ui / lm`, but not the y of `u(y)`."""
    if "%" in re.sub(r"[6-9]\d(?:[.,]\d+)? ?%|%/", "", heading):
        return "%"
    found = re.search(
        r"(?:\s\(([^()=%]{1,10}|%/\w+)\)|\[([^\]]{1,10})\]|\s(?:in|en|em|/)\s(\S{1,10}))\s*:?$",
        heading.strip(),
    )
    unit = next(filter(None, found.groups())).strip() if found else ""
    return "" if re.fullmatch(r"[yxuc]_?[ic]?|k|±|\+/-|(abs|rel)\.?", unit) else unit


def _product(text: str) -> Unit:
    """All that follows a `/` is divisor, up to the next `/`, `*` or bracket: W/m² nm is W/(m²·nm)."""
    levels: list[tuple[Unit, int]] = []
    unit, direction, at = ONE, 1, 0
    while at < len(text):
        part = _PART.match(text, at)
        if part is None:
            raise ValueError(text)
        at = part.end()
        raised = part["power"] or part["raised"] or part["attached"] or part["decades"] or "1"
        power = Fraction(raised.translate(FROM_SUPERSCRIPT).strip("()"))
        if part["sign"] == "(":
            levels.append((unit, direction))
            unit, direction = ONE, 1
        elif part["sign"] == ")":
            outer, direction = levels.pop()
            unit = outer * unit ** (power * direction)
        elif part["sign"] in ("/", "*"):
            direction = -1 if part["sign"] == "/" else 1
        elif not part["sign"]:
            factor = Unit(float(part["number"])) if part["number"] else _named(part["name"])
            unit *= factor ** (power * direction)
    if levels:
        raise ValueError(text)
    return unit


def _named(name: str) -> Unit:
    if name in _PLAIN:
        return _PLAIN[name]
    if name in _PREFIXED:
        return _PREFIXED[name]
    if name[0] in PREFIXES and name[1:] in _PREFIXED:
        return Unit(PREFIXES[name[0]]) * _PREFIXED[name[1:]]
    return base(name) if name in _OWN else from_pint(name)


_PINT_BASES = {"meter": _m, "second": _s, "ampere": _A, "kelvin": _K, "candela": _cd, "radian": RADIAN}
_PINT_BASES |= {"kilogram": base("kg"), "mole": base("mol")}


def from_pint(name: str) -> Unit:

    registry = _registry()
    try:
        # The step from 0 to 1, so that no temperature scale brings an offset.
        zero, one = (registry.Quantity(x, name).to_base_units() for x in (0.0, 1.0))
    except Exception:  # Pint's parser raises all manner of things for a name such as ①.
        return base(name)
    powers = dict(one.unit_items())
    if not powers.keys() <= _PINT_BASES.keys() or (zero.magnitude and not powers.keys() <= {"kelvin"}):
        return base(name)
    unit = Unit(float(one.magnitude - zero.magnitude))
    for pint_base, power in powers.items():
        square_angle = pint_base == "radian" and power == 2
        unit *= _sr if square_angle else _PINT_BASES[pint_base] ** Fraction(power).limit_denominator(12)
    return unit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
