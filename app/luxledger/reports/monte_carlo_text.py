"""A Monte Carlo run in words and rounded figures, for the window, the terminal and the certificate."""

import math

from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.monte_carlo.summary import Summary, tolerance_of
from luxledger.engine.results import Result
from luxledger.reports.conformity_text import chance
from luxledger.reports.formats import Figure, as_typed, beside, significant
from luxledger.reports.wording import with_unit

UNDEFINED = "not defined"


def run_text(simulation: Simulation) -> str:
    trials = f"{simulation.trials:,}".replace(",", "\u202f")
    return f"{trials} trials{'' if simulation.plan.trials else ' (adaptive)'}, seed {simulation.plan.seed}"


def at_scale(value: float, result: Result, summary: Summary) -> Figure:
    """Round a value to the third digit of the distribution's width."""
    return beside(value, (summary.high - summary.low) / 4 or result.u)


def finding(result: Result, summary: Summary) -> str:
    """The outcome of JCGM 101, section 8."""
    apart = with_unit(significant(summary.distance, 2), result.unit)
    allowed = with_unit(as_typed(summary.tolerance), result.unit)
    if summary.validated:
        return f"The budget table's result holds: Monte Carlo gives the same interval to within {allowed}."
    if summary.validated is None:
        return f"There are too few trials to tell whether the budget table's interval is right to {allowed}."
    if summary.distance <= summary.tolerance:
        return "The budget table's result is not confirmed: the model was not defined in too many trials."
    widths = [
        with_unit(significant(width, 3), result.unit) for width in (2 * result.U, summary.high - summary.low)
    ]
    ratio = 2 * result.U / (summary.high - summary.low) if summary.high > summary.low else math.inf
    fault = f"{abs(ratio - 1) * 100:.0f} % too {'wide' if ratio > 1 else 'narrow'}"
    if abs(ratio - 1) < 0.01:
        fault = "about as wide as Monte Carlo's, but shifted"
    elif not 0.6 < ratio < 1.6:
        fault = f"{widths[0]} wide, and Monte Carlo's {widths[1]}"
    small = "" if overrules(result, summary) else " That is too little to show in the rounded result."
    return (
        f"The budget table's interval is not confirmed: it is {fault}. An end is off by {apart}, where "
        f"{allowed} is allowed.{small}"
    )


def overrules(result: Result, summary: Summary) -> bool:
    """The check has failed, and by enough to show in the rounded U."""
    return summary.validated is False and (summary.distance > tolerance_of(result.U) or summary.lost > 0)


def verdict(result: Result, summary: Summary) -> str:
    """The finding, with what to do about it."""
    advice = ""
    if summary.validated is None:
        advice = " Run more trials, or choose adaptive."
    elif overrules(result, summary):
        cautious = result.dof < 1000 and 2.02 * result.U < summary.high - summary.low < 2.6 * result.U
        advice = (
            " Monte Carlo is more cautious about rows with few readings." * cautious
            + " Report the Monte Carlo interval."
        )
    return finding(result, summary) + advice


def comparison(result: Result, summary: Summary) -> list[tuple[str, str, str]]:
    """Return lines of a label, the table's figure and Monte Carlo's."""

    def value(number: float | None) -> str:
        return UNDEFINED if number is None else with_unit(at_scale(number, result, summary), result.unit)

    def size(u: float | None) -> str:
        return UNDEFINED if u is None else with_unit(significant(u, 3), result.unit)

    def interval(low: float, high: float) -> str:
        return f"{at_scale(low, result, summary)} to {value(high)}"

    lines = [
        ("Value", value(result.value), value(summary.mean)),
        ("Standard uncertainty", size(result.u), size(summary.u)),
        (
            f"Interval, {result.probability_text}",
            interval(result.value - result.U, result.value + result.U),
            interval(summary.low, summary.high),
        ),
        ("Shortest interval", "", interval(*summary.shortest)),
    ]
    if result.conformity and summary.conformity:
        lines.append(
            ("Conformance", chance(result.conformity.probability), chance(summary.conformity.probability))
        )
    return lines
