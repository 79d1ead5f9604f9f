"""Warnings on what the effects of spectra do to the reported results."""

import math
from collections.abc import Mapping

import numpy as np

from luxledger.budget.document import Part
from luxledger.engine.effects import Spectra
from luxledger.engine.findings import Findings
from luxledger.engine.monte_carlo.spectra import SpectrumDraws
from luxledger.engine.pulls import Pull
from luxledger.engine.results import Result
from luxledger.engine.slope_checks import SECOND_ORDER_LIMIT
from luxledger.engine.system import System
from luxledger.spectral.numbers import Array

_PAIRS = 16
_MOST_OUTSIDE = 0.05


def check_effects(results: list[Result], system: System, spectra: Spectra, findings: Findings) -> None:
    results = [result for result in results if result.effects]
    for result in results:
        for part, pull in result.effects.items():
            _check_reach(part, pull, findings)
    if not results:
        return
    parts = sorted({part for result in results for part in result.effects})
    for result, off in zip(results, _curvature(results, system, spectra, parts), strict=True):
        # Noise biases a ratio or an absolute value, which may matter even where it leaves u as it is.
        spread, bias = float(off.std()), abs(float(off.mean()))
        if math.hypot(result.u, spread) <= (1 + SECOND_ORDER_LIMIT) * result.u and bias <= result.u:
            continue
        if max(spread, bias) < 1e-11 * abs(result.value):
            continue
        alone = {part: _curvature([result], system, spectra, [part])[0] for part in result.effects}
        culprit = max(alone, key=lambda part: float(np.nan_to_num(np.abs(alone[part]), nan=np.inf).max()))
        message = (
            f"{result.symbol} is not linear enough in this effect, so its value or its uncertainty may mislead. "
            "Check with Monte Carlo."
        )
        findings.at_part(culprit, "u", "warning", "second-order", message)


def _curvature(results: list[Result], system: System, spectra: Spectra, parts: list[Part]) -> list[Array]:
    """Return each result's mean over pairs of opposite errors, less its value. In a linear model that is zero."""
    draws = SpectrumDraws(spectra.measured, {part: spectra.effects[part] for part in parts})
    errors = ((effect, np.hstack([e, -e])) for effect, e in draws.errors(np.random.SFC64(0), _PAIRS))
    # An error that leaves the model's domain gives NaN, which fails the check.
    with np.errstate(all="ignore"):
        values: Mapping[str, Array] = system.computed(draws.applied(errors))
        drawn = (
            np.broadcast_to(result.pick(values[result.symbol]), 2 * _PAIRS) - result.value
            for result in results
        )
        return [
            np.nan_to_num(both.reshape(2, -1).mean(axis=0), posinf=np.nan, neginf=np.nan, nan=np.nan)
            for both in drawn
        ]


def _check_reach(part: Part, pull: Pull, findings: Findings) -> None:
    effect, sizes = pull.effect, np.abs(pull.gradient)
    for key, what, (low, high) in (
        ("u", "table of sizes", effect.sized.known),
        ("range", "range", effect.ends),
    ):
        outside = (effect.grid.array < low) | (effect.grid.array > high)
        if sizes[outside].sum() > _MOST_OUTSIDE * sizes.sum():
            message = f"Its {what} covers {low:.5g}–{high:.5g} nm, but the results depend on more than that. Extend it."
            findings.at_part(part, key, "warning", "not-covered", message)
