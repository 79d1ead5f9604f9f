"""Whether the sensitivities exist, and whether first order is enough."""

import math
from collections.abc import Mapping

import numpy as np

from luxledger.engine.correlations import Correlations
from luxledger.engine.differences import Slopes
from luxledger.engine.effects import Spectra
from luxledger.engine.findings import Findings, listing
from luxledger.engine.second_order import SecondOrder, correlated_second_order, second_order
from luxledger.engine.system import System
from luxledger.model.program import Array
from luxledger.spectral.jacobian import Tangent

SECOND_ORDER_LIMIT = 0.02


def has_slope(symbol: str, tangent: Tangent, spectra: Spectra, findings: Findings) -> bool:
    for name, jacobian in tangent.items():
        sizes = sum(
            np.abs(effect.sized.first_order) for effect in spectra.effects.values() if effect.symbol == name
        )
        with np.errstate(all="ignore"):
            if jacobian.reach(np.asarray(sizes)) < 1e60:
                continue
        message = (
            f"It has no sensitivity to {name} at some wavelength, as under a root of zero. Check the values, or "
            "leave those wavelengths out with resample(…)."
        )
        findings.at_result(symbol, "u", "error", "not-finite", message)
        return False
    return True


def check_steps(
    system: System, uncertain: Mapping[str, int], found: Slopes, place: slice, findings: Findings
) -> bool:
    usable, reduced = True, np.atleast_1d(found.reduced[place].any(axis=0))
    for name, column in uncertain.items():
        if not reduced[column]:
            continue
        if np.isnan(found.slope[place, column]).any():
            message = "The model ends exactly at this value, so it has no sensitivity here. Check the value."
            findings.at_row(system.rows[name], "value", "error", "not-finite", message)
            usable = False
        else:
            message = (
                "The model is not defined over the whole of value ± u, so the sensitivity comes from a "
                "smaller step. The uncertainty may mislead: check this row's value and u."
            )
            findings.at_row(system.rows[name], "u", "warning", "step-reduced", message)
    return usable


def check_linearity(
    system: System,
    result: str,
    within: int,
    uncertain: Mapping[str, int],
    all_u: Array,
    found: Slopes,
    correlations: Correlations,
    others: float,
    findings: Findings,
) -> None:
    """`found` has this result alone, and `others` is the u that it has from spectra."""
    index = system.places[result].start + within
    names, columns = list(uncertain), list(uncertain.values())
    u, slope = all_u[columns], found.slope[0, columns]
    rows = [system.rows[name] for name in names]
    first_order = correlations.combine(
        {row: c * size for row, c, size in zip(rows, slope.tolist(), u.tolist(), strict=True)}
    )
    if not math.isfinite(first_order):
        return

    def model(points: Array) -> Array:
        return system.run(dict(zip(names, points, strict=True)), {}, points.shape[1], slice(index, index + 1))

    x = np.array([system.estimates[name][0] for name in names])
    about = (model, x, u, found.step[0, columns], slope, float(np.ravel(system.estimates[result][1])[within]))
    if len(correlations.components(set(rows))) < len(rows):
        terms = correlated_second_order(*about, correlations.matrix(rows))
    else:
        terms = second_order(*about)
    if others:
        first_order, widened = math.hypot(first_order, others), math.hypot(terms.u, others)
        terms = SecondOrder(widened / first_order, widened, terms.inputs)
    if abs(terms.ratio - 1) > SECOND_ORDER_LIMIT:
        culprits = [names[i] for i in terms.inputs]
        unit = f" {system.units[result]}".rstrip()
        effect = f"would be about {terms.u:.3g}{unit}, not {first_order:.3g}{unit}"
        if not 0.7 < terms.ratio < 1.5:  # Then the series itself is no guide.
            effect = f"may be far from the {first_order:.3g}{unit} shown"
        message = (
            f"The model is not linear enough in {listing(culprits)}: with second-order terms, u({result}) "
            f"{effect}. Check with Monte Carlo."
        )
        findings.at_row(system.rows[culprits[0]], "sensitivity", "warning", "second-order", message)
    for i in np.flatnonzero(
        (found.error[0, columns] * u > 0.01 * math.hypot(*(slope * u), others)) & (slope != 0)
    ):
        message = (
            "Its effect is too small beside the result to compute well. Subtract the nominal value in "
            "the model."
        )
        findings.at_row(system.rows[names[i]], "sensitivity", "warning", "precision", message)
