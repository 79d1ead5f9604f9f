"""Each result's value and sensitivities, from the model or from a plain list, with the warnings on them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from luxledger.budget.document import Budget
from luxledger.budget.uncertainty import KeyFault, Standard, number
from luxledger.engine.correlations import Correlations
from luxledger.engine.differences import Slopes, slopes
from luxledger.engine.findings import Findings, listing
from luxledger.engine.second_order import correlated_second_order, second_order
from luxledger.engine.system import System
from luxledger.model.program import Array
from luxledger.model.structure import structure_of

SECOND_ORDER_LIMIT = 0.02


@dataclass(frozen=True)
class Linear:
    value: float
    unit: str
    sensitivities: Mapping[int, float | None]
    """By row."""
    sub_models: Mapping[str, float] = field(default_factory=dict)


def from_list(
    budget: Budget, total: float, inputs: Mapping[int, Standard], findings: Findings
) -> dict[str, Linear]:
    unit = budget.output("").unit
    sensitivities = {}
    for row, quantity in enumerate(budget.quantities):
        try:
            sensitivities[row] = 1.0 if quantity.sensitivity is None else number(quantity, "sensitivity")
        except KeyFault as fault:
            findings.at_row(row, fault.key, "error", "invalid-value", str(fault))
        if quantity.sensitivity is None and quantity.way and unit and quantity.unit not in ("", unit):
            message = (
                f"With no sensitivity typed, 1 {quantity.unit} counts as 1 {unit}. Type the sensitivity."
            )
            if quantity.unit == "%":
                message += f" For a per cent of the result, it is {abs(total) / 100:g}."
            findings.at_row(row, "sensitivity", "warning", "suspect-entry", message)
    filled = [row for row, quantity in enumerate(budget.quantities) if not quantity.is_blank]
    if not all(row in inputs and row in sensitivities for row in filled):
        return {}
    return {budget.reported[0]: Linear(total, unit, {row: sensitivities[row] for row in filled})}


def from_model(
    budget: Budget,
    system: System,
    inputs: Mapping[int, Standard],
    correlations: Correlations,
    findings: Findings,
) -> dict[str, Linear]:
    if not system.programs:
        return {}
    needs = structure_of(budget.model).needs
    used = frozenset().union(*(needs[name] for name in system.programs))
    symbols = [name for name in system.rows if name in used]
    # A sub-model's result is shifted like an input of value zero, which gives the sensitivity to it.
    sub_models = [name for name in system.programs if name in used]
    names, count = [*symbols, *sub_models], len(symbols)
    estimates = np.array([system.estimates[name][0] for name in names])
    x = np.where(np.arange(len(names)) < count, estimates, 0.0)
    u = np.array([inputs[system.rows[name]].u for name in symbols] + [0.0] * len(sub_models))
    noise = np.array([system.estimates[name][1] for name in system.programs])
    depends = np.array([[name in needs[result] for name in names] for result in system.programs], dtype=bool)

    def model(points: Array) -> Array:
        values = dict(zip(symbols, points[:count], strict=True))
        return system.run(values, dict(zip(sub_models, points[count:], strict=True)), points.shape[1])

    found = slopes(model, x, u, np.abs(estimates), noise, depends)
    results = {}
    for index, result in enumerate(system.programs):
        slope = {
            name: c
            for name, c in zip(names, found.slope[index].tolist(), strict=True)
            if name in needs[result]
        }
        uncertain = {names[i]: int(i) for i in np.flatnonzero(depends[index] & (u > 0))}
        if not _check_steps(system, uncertain, found, index, findings):
            continue
        if result in budget.reported and uncertain:
            _check_linearity(system, result, uncertain, u, found, correlations, findings)
        results[result] = Linear(
            system.estimates[result][0],
            system.units[result],
            {
                system.rows[name]: None if math.isnan(c) else c
                for name, c in slope.items()
                if name in system.rows
            },
            {name: c for name, c in slope.items() if name in system.programs and not math.isnan(c)},
        )
    return results


def _check_steps(
    system: System, uncertain: Mapping[str, int], found: Slopes, index: int, findings: Findings
) -> bool:
    usable = True
    for name, column in uncertain.items():
        if not found.reduced[index, column]:
            continue
        if math.isnan(found.slope[index, column]):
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


def _check_linearity(
    system: System,
    result: str,
    uncertain: Mapping[str, int],
    all_u: Array,
    found: Slopes,
    correlations: Correlations,
    findings: Findings,
) -> None:
    index = list(system.programs).index(result)
    names, columns = list(uncertain), list(uncertain.values())
    u, slope = all_u[columns], found.slope[index, columns]
    rows = [system.rows[name] for name in names]
    first_order = correlations.combine(
        {row: c * size for row, c, size in zip(rows, slope.tolist(), u.tolist(), strict=True)}
    )
    if not math.isfinite(first_order):
        return
    fixed = {name: np.float64(system.estimates[name][0]) for name in system.rows}

    def model(points: Array) -> Array:
        return system.run(fixed | dict(zip(names, points, strict=True)), {}, points.shape[1])[
            index : index + 1
        ]

    x = np.array([fixed[name] for name in names])
    about = (model, x, u, found.step[index, columns], slope, system.estimates[result][1])
    if len(correlations.components(set(rows))) < len(rows):
        terms = correlated_second_order(*about, correlations.matrix(rows))
    else:
        terms = second_order(*about)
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
        (found.error[index, columns] * u > 0.01 * math.hypot(*(slope * u))) & (slope != 0)
    ):
        message = (
            "Its effect is too small beside the result to compute well. Subtract the nominal value in "
            "the model."
        )
        findings.at_row(system.rows[names[i]], "sensitivity", "warning", "precision", message)
