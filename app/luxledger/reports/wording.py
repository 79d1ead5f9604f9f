"""The sentences that the window and the reports share."""

from luxledger.budget.document import Quantity
from luxledger.budget.entries import Locale, as_text, is_relative
from luxledger.budget.uncertainty import Standard
from luxledger.engine.results import Result
from luxledger.engine.rounding import two_digits
from luxledger.reports.formats import as_typed, significant


def unit_heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def with_unit(number: object, unit: str) -> str:
    return f"{number} {unit}".rstrip()


def relative_expanded(result: Result) -> str:
    """Return U as a percentage of the value; empty where that says nothing."""
    relative = result.relative(result.U)
    if not relative or relative >= 1:
        return ""
    percent = two_digits(100 * relative, result.budget.coverage.rounding == "up")
    return f"{percent:f} %"


def coverage_sentence(result: Result) -> str:
    shape = "a normal distribution"
    if result.dof < 1e7:
        shape = f"a t-distribution with {result.dof_text} effective degrees of freedom"
    rounding = "up " if result.budget.coverage.rounding == "up" else ""
    return (
        f"The expanded uncertainty U is the combined standard uncertainty multiplied by the coverage factor "
        f"k = {result.k_text}, which for {shape} corresponds to a coverage probability of "
        f"{result.probability_text}. It was evaluated according to JCGM 100:2008 (GUM), and rounded "
        f"{rounding}to two significant digits."
    )


def how_known(quantity: Quantity, standard: Standard) -> str:
    """Say how a row's uncertainty was stated; empty where it is a constant or just the number itself."""
    way = quantity.way
    if way == "readings":
        of = "one reading" if quantity.spread == "single" else "the mean"
        s = with_unit(significant(standard.stated, 3), quantity.unit)
        if quantity.pooled_s is not None:
            s += f" from an earlier series with {as_text(quantity.pooled_dof, Locale())} degrees of freedom"
        count = len(quantity.readings or ())
        enlarged = ", enlarged by √((n − 1)/(n − 3)) in place of Student's t" * quantity.enlarge
        return f"{count} reading{'s' * (count != 1)}, s = {s}; uncertainty of {of}{enlarged}"
    entry = getattr(quantity, way) if way else None
    if entry is None or (way == "u" and not isinstance(entry, str)):
        return ""
    size = as_text(entry, Locale())
    if not is_relative(entry, quantity.unit) and not size.endswith(quantity.unit):
        size = with_unit(size, quantity.unit)
    if way == "expanded":
        at = f" at {as_text(quantity.probability, Locale())} probability" if quantity.k is None else ""
        return f"U = {size}{at}, k = {as_typed(standard.divisor, 4)}"
    if way == "half_width":
        beta = f", β = {quantity.beta}" if standard.distribution == "trapezoidal" else ""
        return f"limits ±{size}, {standard.distribution}{beta}"
    return f"resolution {size}" if way == "resolution" else f"u = {size}"
