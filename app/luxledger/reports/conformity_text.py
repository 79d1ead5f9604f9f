"""The statement of conformity and its decision rule, in words (ISO/IEC 17025, 7.8.6)."""

import math

from luxledger.engine.results import Result
from luxledger.reports.formats import as_typed, beside
from luxledger.reports.wording import with_unit


def chance(probability: float) -> str:
    """Never claim certainty, and never round a doubt away."""
    if not 1e-4 <= probability <= 1 - 1e-4:
        return "over 99.99 %" if probability > 0.5 else "under 0.01 %"
    return f"{100 * probability:.{1 if 0.01 < probability < 0.99 else 2}f} %"


def outcome(result: Result) -> str:
    assert result.conformity
    return "Pass" if result.conformity.passed else "Fail"


def decision(result: Result) -> str:
    limits = result.conformity
    assert limits
    specification = _range(result, limits.lower, limits.upper, typed=True)
    return (
        f"{outcome(result)}. The specification is {specification}; the probability of conformance is "
        f"{chance(limits.probability)}."
    )


def decision_rule(result: Result) -> str:
    limits = result.conformity
    assert limits
    if not limits.guard_band:
        return (
            "Decision rule: simple acceptance (ILAC G8, w = 0). An item passes if its measured value "
            "meets the specification."
        )
    band = "U" if limits.guard_band == 1 else f"{as_typed(limits.guard_band)}·U"
    lower, upper = limits.lower + limits.width, limits.upper - limits.width
    passes = (
        f"An item passes if its measured value is {_range(result, lower, upper)}."
        if lower <= upper
        else "No value can pass."
    )
    return f"Decision rule: binary, with a guard band (ILAC G8, w = {band}). {passes}"


def _range(result: Result, lower: float, upper: float, typed: bool = False) -> str:
    low, high = (
        with_unit(as_typed(x) if typed else beside(x, result.u), result.unit) if math.isfinite(x) else ""
        for x in (lower, upper)
    )
    return f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"
