"""Compares a sheet's result, u, k and U with the computed ones."""

import math
from collections.abc import Mapping
from dataclasses import replace

from luxledger.engine.results import Result
from luxledger.importing.audit import CLOSE, Difference, agrees, how_far_apart
from luxledger.importing.cells import Amount

_TOTALS = {
    "value": "result",
    "u": "combined standard uncertainty",
    "dof": "effective degrees of freedom",
    "k": "coverage factor",
    "U": "expanded uncertainty",
}


_AS_GOOD_AS_INFINITE = (100, 200, 500, 1000, 9999, 10_000, 1e5, 1e6)


def audit_totals(result: Result, totals: Mapping[str, Amount], slack: float) -> dict[str, Difference]:
    """`slack` is how far the rounding of the sheet's rows can move u, as a fraction."""
    found = {}
    for key, amount in ((key, totals[key]) for key in _TOTALS if key in totals):
        computed = getattr(result, key)
        if key in ("u", "U"):
            computed = _in_the_sheets_form(computed, amount, result)
            fits = agrees(*_allowance(key, totals, computed, slack))
        elif key == "dof":
            capped = amount.number in _AS_GOOD_AS_INFINITE and computed > amount.number
            close = abs(amount.number - computed) <= 1 + (0.01 + 4 * slack) * computed
            fits = capped or (close if computed < math.inf else amount.number >= 100)
        else:
            computed *= 100 if amount.unit == "%" and result.unit != "%" else 1
            beyond = CLOSE * computed if key == "k" else 0.01 * result.u + 1e-12 * abs(computed)
            fits = abs(amount.number - computed) <= amount.rounding * 1.001 + beyond
        if not fits:
            found[key] = Difference(result.symbol, _TOTALS[key], amount.address, amount.number, computed)
    return found


def _in_the_sheets_form(size: float, amount: Amount, result: Result) -> float:
    """Return a size absolutely, in per cent of the result or as a fraction, whichever the sheet's figure is."""
    if amount.unit != "%" and size / 2 < abs(amount.number) < 2 * size:
        return size
    forms = [1.0, *([100 / abs(result.value), 1 / abs(result.value)] if result.value else [])]
    forms += [0.01] * (result.unit == "%") + [100.0] * (amount.unit == "%")
    return min((size * form for form in forms), key=lambda way: how_far_apart(way, amount.number))


def _allowance(
    key: str, totals: Mapping[str, Amount], computed: float, slack: float
) -> tuple[Amount, float, float]:
    """U is often rounded up, or made from a u and a k that were rounded first."""
    amount = totals[key]
    if key == "U":
        earlier = [totals[name] for name in ("u", "k") if name in totals and totals[name].number % 1]
        slack += sum(other.rounding / abs(other.number) for other in earlier)
        amount = replace(amount, rounding=amount.rounding * (2 if amount.number > computed else 1))
    return amount, computed, slack
