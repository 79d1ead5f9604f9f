"""Names the coherent SI unit of a result that declares none."""

from fractions import Fraction
from functools import lru_cache

from luxledger.model.lexer import TO_SUPERSCRIPT
from luxledger.model.units import ONE, SI, Dimension, Unit

_DERIVED = ("lm", "lx", "W", "V", "Ω", "J", "N", "Pa", "F")


@lru_cache(maxsize=256)
def coherent_name(powers: Dimension) -> str:
    """Return the shortest spelling with at most one derived unit above the line and one below."""
    unit = Unit(1.0, powers)
    spellings = []
    for above in ("", *_DERIVED):
        for below in ("", *_DERIVED):
            rest = unit / SI.get(above, ONE) * SI.get(below, ONE)
            named = [(name, Fraction(power)) for name, power in ((above, 1), (below, -1)) if name]
            spellings.append([*named, *rest.powers])
    return _spell(min(spellings, key=_cost))


def _cost(parts: list[tuple[str, Fraction]]) -> tuple[int, int]:
    return len(parts) + (len(parts) > 1 and "kg" in dict(parts) and "s" in dict(parts)), sum(
        name in _DERIVED for name, _ in parts
    )


def _spell(parts: list[tuple[str, Fraction]]) -> str:
    above = "·".join(_raised(name, power) for name, power in parts if power > 0)
    below = [_raised(name, -power) for name, power in parts if power < 0]
    if not below:
        return above
    return f"{above or 1}/{below[0] if len(below) == 1 else '(' + '·'.join(below) + ')'}"


def _raised(name: str, power: Fraction) -> str:
    if power == 1:
        return name
    return name + (str(power).translate(TO_SUPERSCRIPT) if power.denominator == 1 else f"^({power})")
