"""From a row as it was stated to its value, standard uncertainty and degrees of freedom (GUM 4.2, 4.3)."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from luxledger.budget.document import DISTRIBUTIONS, WAYS, Quantity, Table
from luxledger.budget.entries import EntryError, is_relative, read, read_value

NAMES = {
    "value": "value", "u": "standard uncertainty", "expanded": "expanded uncertainty",
    "half_width": "half-width", "resolution": "resolution", "readings": "readings", "k": "coverage factor",
    "probability": "coverage probability", "dof": "degrees of freedom", "beta": "top-to-base ratio β",
    "pooled_s": "earlier series' standard deviation", "pooled_dof": "earlier series' number of degrees of freedom",
    "r": "correlation coefficient", "lower": "lower limit", "upper": "upper limit",
    "length": "correlation length", "order": "order of the basis functions", "at": "wavelength",
}  # fmt: skip
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
_ALIASES = {"gaussian": "normal", "uniform": "rectangular", "arcsine": "u-shaped", "u shaped": "u-shaped"}


class KeyFault(Exception):
    """One key of a table cannot be used. The text is a sentence for the user."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Standard:
    value: float | None
    """None only in a row that no equation uses."""
    u: float
    dof: float
    distribution: str
    type: str
    stated: float = 0.0
    """The size that was stated, in the row's unit: U, the half-width, or the readings' s."""
    divisor: float = 1.0
    beta: float = 0.0
    count: int = 0
    """The number of readings, where s comes from an earlier series."""


@lru_cache(maxsize=1024)
def student_t(probability: float, dof: float) -> float:
    """Return the two-sided quantile of Student's t (GUM table G.2)."""
    from scipy.special import ndtri, stdtrit

    tail = (1 - probability) / 2
    return -float(ndtri(tail) if dof > 1e12 else stdtrit(dof, tail))


def distribution_named(text: str) -> str:
    """Return the distribution that a word or its beginning means, or else the text itself."""
    word = text.strip().lower().rstrip(".")
    starting = [name for name in DISTRIBUTIONS if word and name.startswith(word)]
    return starting[0] if len(starting) == 1 else _ALIASES.get(word, text.strip())


def number(table: Table, key: str, whole: float | None = 1.0, unit: str = "") -> float:
    """Return a key's finite number."""
    entry = getattr(table, key)
    if entry in (None, ""):
        raise KeyFault(key, f"The {NAMES.get(key, key)} is missing. Type it in.")
    try:
        found = read_value(entry, unit) if key in ("value", "lower", "upper") else read(entry, whole, unit)
    except EntryError as error:
        raise KeyFault(key, str(error)) from None
    if math.isinf(found) and not key.endswith("dof"):
        raise KeyFault(key, f"The {NAMES.get(key, key)} cannot be infinite. Type a number.")
    return found


def coverage_of(table: Table) -> tuple[float | None, float | None]:
    """Return the k and the probability that a table states, of which at most one is given."""
    k, p = (None if getattr(table, key) is None else number(table, key) for key in ("k", "probability"))
    if k is not None and p is not None:
        raise KeyFault("k", "Both a coverage factor and a probability are given. Remove one.")
    if k is not None and k <= 0:
        raise KeyFault("k", "The coverage factor must be above zero; it is usually 2.")
    if p is not None and not 1e-6 < p < 1:
        raise KeyFault("probability", "A probability lies between 0 and 1. Write 0.95 or 95 %.")
    return k, p


def doubt_about_k(table: Table) -> str:
    """Student's t reaches 14 at one degree of freedom, so more is a slip."""
    k = None if getattr(table, "k", None) is None else number(table, "k")
    return (
        f"A coverage factor of {k:g} is probably a slip. For a probability, type 95 %."
        if k and k > 15
        else ""
    )


def standardise(row: Quantity, *, needs_value: bool = True, whole: float | None = None) -> Standard:
    """Raise KeyFault at a row's first fault. `whole` is what % refers to in a row without a value."""
    ways = [way for way in WAYS if getattr(row, way) is not None]
    if len(ways) > 1:
        raise KeyFault(ways[1], f"The uncertainty is stated twice, as {ways[0]} and as {ways[1]}. Keep one.")
    shape = distribution_named(row.distribution)
    if shape and shape not in DISTRIBUTIONS:
        raise KeyFault("distribution", f"“{shape}” is no distribution. Choose {_one_of(DISTRIBUTIONS)}.")
    kind = row.type.strip().upper()
    beta = number(row, "beta") if shape == "trapezoidal" and ways else 0.0
    if not 0 <= beta <= 1:
        raise KeyFault("beta", "β is the top's width over the base's, and lies between 0 and 1.")
    if row.readings is not None:
        return replace(_from_readings(row, shape, kind), beta=beta)
    value = number(row, "value", unit=row.unit) if needs_value or row.value is not None else None
    dof = math.inf if row.dof is None else number(row, "dof")
    if dof < 1:
        raise KeyFault("dof", "The degrees of freedom must be 1 or more. Leave them empty for ∞.")
    if not ways:
        return Standard(value, 0.0, dof, "", kind)
    way = ways[0]
    of = whole if value is None else value
    size = number(row, way, None if of is None else abs(of), row.unit)
    if size < 0:
        raise KeyFault(way, f"The {NAMES[way]} cannot be negative. Remove the minus sign.")
    divisor = _divisor(row, shape, dof, beta)
    if math.isinf(size / divisor):
        raise KeyFault(way, f"The {NAMES[way]} is too large to compute with.")
    shape = shape or ("rectangular" if way == "resolution" else "normal")
    return Standard(
        value, size / divisor, dof, shape, kind or ("" if way == "u" else "B"), size, divisor, beta
    )


def cautions(row: Quantity, standard: Standard) -> list[tuple[str, str]]:
    """Return (key, message) for what a usable row says that has no effect, or is probably a slip."""
    found = []
    way = row.way
    if way and standard.value == 0 and standard.u == 0 and is_relative(getattr(row, way), row.unit):
        found.append((way, f"{getattr(row, way)} of a value of zero is zero. State it in the row's unit."))
    if way == "readings":
        if standard.u == 0:
            found.append((way, "The readings are all the same, so u is zero. Add a row for the resolution."))
        if row.value not in (None, standard.value):
            found.append(("value", "The value is not used: it is the mean of the readings. Remove it."))
        if row.dof not in (None, standard.dof):
            found.append(("dof", "The degrees of freedom are not used: they are n − 1. Remove them."))
    if way == "expanded" and (doubt := doubt_about_k(row)):
        found.append(("k", doubt))
    for key in ("k", "probability"):
        if way != "expanded" and getattr(row, key) is not None:
            found.append((key, f"The {NAMES[key]} is not used. It belongs with an expanded uncertainty."))
    for key in ("pooled_s", "pooled_dof", "enlarge"):
        if getattr(row, key) and (way != "readings" or (key == "pooled_dof" and row.pooled_s is None)):
            found.append(
                (key, f"“{key}” is not used. It belongs with readings, and pooled_dof with pooled_s.")
            )
    if standard.type not in ("", "A", "B"):
        found.append(("type", f"The type is “{row.type}”. Write A for statistics of readings, or else B."))
    return found


def _divisor(row: Quantity, shape: str, dof: float, beta: float) -> float:
    if row.way == "expanded":
        k, probability = coverage_of(row)
        if probability is not None:
            return student_t(probability, dof)
        if k is None:
            raise KeyFault("k", "An expanded uncertainty needs its k or probability. See the certificate.")
        return k
    if row.way == "resolution":
        if shape not in ("", "rectangular"):
            raise KeyFault("distribution", "A resolution is rectangular. For another shape, use a tolerance.")
        return math.sqrt(12)
    if row.way != "half_width":
        return 1.0
    if shape == "trapezoidal":
        return math.sqrt(6 / (1 + beta**2))
    if shape not in DIVISORS:
        message = f"A half-width needs its distribution. Choose {_one_of(DISTRIBUTIONS[1:])}."
        raise KeyFault("distribution", message)
    return DIVISORS[shape]


def _from_readings(row: Quantity, shape: str, kind: str) -> Standard:
    values = reading_values(row)
    count = len(values)
    pooled = row.pooled_s is not None
    if count < (1 if pooled else 2):
        raise KeyFault("readings", "A standard deviation needs two readings or more. Add readings.")
    if row.spread not in ("", "mean", "single"):
        raise KeyFault("spread", f"The spread is “{row.spread}”. Write mean or single.")
    # Taken from the first reading, so that equal readings have no spread at all.
    mean = values[0] + sum((value - values[0]) / count for value in values)
    s = math.hypot(*(value - mean for value in values)) / math.sqrt(max(count - 1, 1))
    if not math.isfinite(s):
        raise KeyFault("readings", "The readings are infinite or too large. Correct them.")
    divisor = 1.0 if row.spread == "single" else math.sqrt(count)
    dof = float(count - 1)
    if pooled:  # Section 6.4.1 of NPL's report on spectral integrals has this and the enlargement.
        s, dof = number(row, "pooled_s", abs(mean), row.unit), number(row, "pooled_dof")
        if s < 0:
            raise KeyFault("pooled_s", "A standard deviation cannot be negative. Remove the minus sign.")
        if dof < 1:
            raise KeyFault("pooled_dof", "The earlier series needs 1 degree of freedom or more: its n − 1.")
    if row.enlarge:
        if dof < 3:
            raise KeyFault(
                "enlarge", "The enlargement needs four readings or more. Add readings, or turn it off."
            )
        if row.dof not in (None, math.inf):
            raise KeyFault(
                "dof", "The enlargement stands in for Student's t, so both would count twice. Remove one."
            )
        divisor, dof = divisor * math.sqrt(1 - 2 / dof), math.inf
    return Standard(mean, s / divisor, dof, shape or "normal", kind or "A", s, divisor, count=count * pooled)


def reading_values(row: Quantity) -> list[float]:
    values = []
    for index, reading in enumerate(row.readings or ()):
        try:
            values.append(read_value(reading, row.unit))
        except EntryError:
            message = f"Reading {index + 1}, “{reading}”, is not a number. Correct or remove it."
            if "\t" in str(reading):
                message = (
                    "The readings have several columns. Paste one column, or use Budget → Readings taken "
                    "together."
                )
            raise KeyFault("readings", message) from None
    return values


def _one_of(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}"
