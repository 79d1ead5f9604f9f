"""The statement of conformity and its decision rule, in words (ISO/IEC 17025, 7.8.6)."""

import math

from luxledger.engine.conformity import Conformity
from luxledger.reports.formats import as_typed, beside
from luxledger.reports.wording import with_unit


def chance(probability: float) -> str:
    """Never claim certainty, and never round a doubt away."""
    if not 1e-4 <= probability <= 1 - 1e-4:
        return "over 99.99 %" if probability > 0.5 else "under 0.01 %"
    return f"{100 * probability:.{1 if 0.01 < probability < 0.99 else 2}f} %"


def outcome(limits: Conformity) -> str:
    return "Pass" if limits.passed else "Fail"


def decision(limits: Conformity, unit: str) -> str:
    specification = _range(limits.lower, limits.upper, unit, None)
    return (
        f"{outcome(limits)}. The specification is {specification}; the probability of conformance is "
        f"{chance(limits.probability)}."
    )


def rule_name(limits: Conformity) -> str:
    if not limits.guard_band:
        return "Decision rule: simple acceptance (ILAC G8, w = 0)."
    band = "U" if limits.guard_band == 1 else f"{as_typed(limits.guard_band)}·U"
    return f"Decision rule: binary, with a guard band (ILAC G8, w = {band})."


def decision_rule(limits: Conformity, unit: str) -> str:
    if not limits.guard_band:
        return f"{rule_name(limits)} An item passes if its measured value meets the specification."
    (lower, upper), width = limits.accepted, limits.interval[1] - limits.interval[0]
    passes = f"An item passes if its measured value is {_range(lower, upper, unit, width / 2)}."
    return f"{rule_name(limits)} {passes if lower <= upper else 'No value can pass.'}"


def _range(lower: float, upper: float, unit: str, size: float | None) -> str:
    low, high = (
        with_unit(beside(x, size) if size else as_typed(x), unit) if math.isfinite(x) else ""
        for x in (lower, upper)
    )
    return f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"
