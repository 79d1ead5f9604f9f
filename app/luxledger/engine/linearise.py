"""Each result's value and sensitivities, from the model or from a plain list, with the warnings on them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from luxledger.budget.document import Budget
from luxledger.budget.uncertainty import KeyFault, Standard, number
from luxledger.engine.correlations import Correlations
from luxledger.engine.differences import Mask, Slopes, slopes
from luxledger.engine.effects import Spectra
from luxledger.engine.findings import Findings, listing
from luxledger.engine.pulls import combined, pulls_on
from luxledger.engine.second_order import SecondOrder, correlated_second_order, second_order
from luxledger.engine.system import System
from luxledger.model.program import Array
from luxledger.model.structure import structure_of
from luxledger.spectral.grid import Grid, covers, span_text
from luxledger.spectral.jacobian import Tangent
from luxledger.spectral.numbers import dense

SECOND_ORDER_LIMIT = 0.02


class Chosen(NamedTuple):
    place: int
    wavelength: float


@dataclass(frozen=True)
class Whole:
    """A result that is a spectrum."""

    grid: Grid
    values: Array
    sensitivities: Mapping[int, Array]
    chosen: Chosen


@dataclass(frozen=True)
class Linear:
    """Of a spectrum, the value and the sensitivities are those at its chosen wavelength."""

    value: float
    unit: str
    sensitivities: Mapping[int, float | None]
    """By row."""
    sub_models: Mapping[str, float] = field(default_factory=dict)
    tangent: Tangent = field(default_factory=dict)
    spectrum: Whole | None = None

    @cached_property
    def gradients(self) -> dict[str, Array]:
        """By measured spectrum, the sensitivity to each of its values."""
        place = self.spectrum.chosen.place if self.spectrum else 0
        return {
            name: dense(jacobian.rows(slice(place, place + 1)))[0] for name, jacobian in self.tangent.items()
        }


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


def differentiate(
    system: System, needs: Mapping[str, frozenset[str]], inputs: Mapping[int, Standard]
) -> tuple[list[str], Array, Mask, Slopes]:
    """Return the scalar inputs and sub-models, their u, which results depend on them, and the sensitivities."""
    used = frozenset().union(*(needs[name] for name in system.programs))
    symbols = [name for name in system.rows if name in used]
    # A sub-model's result is shifted like an input of value zero, which gives the sensitivity to it.
    sub_models = [name for name in system.programs if name in used and name not in system.grids]
    names, count = [*symbols, *sub_models], len(symbols)
    estimates = np.array([system.estimates[name][0] for name in names])
    x = np.where(np.arange(len(names)) < count, estimates, 0.0)
    u = np.array([inputs[system.rows[name]].u for name in symbols] + [0.0] * len(sub_models))
    noise = np.concatenate([np.ravel(system.estimates[name][1]) for name in system.programs])
    depends = np.array([[name in needs[result] for name in names] for result in system.programs], dtype=bool)
    depends = depends.repeat([place.stop - place.start for place in system.places.values()], axis=0)

    def model(points: Array) -> Array:
        values = dict(zip(symbols, points[:count], strict=True))
        return system.run(values, dict(zip(sub_models, points[count:], strict=True)), points.shape[1])

    return names, u, depends, slopes(model, x, u, np.abs(estimates), noise, depends)


def from_model(
    budget: Budget,
    system: System,
    inputs: Mapping[int, Standard],
    correlations: Correlations,
    spectra: Spectra,
    findings: Findings,
) -> dict[str, Linear]:
    if not system.programs:
        return {}
    needs = structure_of(budget.model).needs
    names, u, depends, found = differentiate(system, needs, inputs)
    used = frozenset().union(*(needs[name] for name in system.programs))
    tangents = system.tangents(used & {effect.symbol for effect in spectra.effects.values()} - spectra.faulty)
    results = {}
    for result, place in system.places.items():
        uncertain = {names[i]: int(i) for i in np.flatnonzero(depends[place.start] & (u > 0))}
        if not _check_steps(system, uncertain, found, place, findings):
            continue
        if not _has_slope(result, tangents[result], spectra, findings):
            continue
        value, whole, within = system.estimates[result][0], None, 0
        if result in system.grids:
            by_row = {system.rows[name]: found.slope[place, i] for name, i in uncertain.items()}
            chosen = _chosen(budget, result, system.grids[result], value[:, 0], findings)
            whole, within = Whole(system.grids[result], value[:, 0], by_row, chosen), chosen.place
            value = float(value[within, 0])
        slope = zip(names, found.slope[place.start + within].tolist(), strict=True)
        bearing = {name: c for name, c in slope if name in needs[result]}
        linear = results[result] = Linear(
            value,
            system.units[result],
            {
                system.rows[name]: None if math.isnan(c) else c
                for name, c in bearing.items()
                if name in system.rows
            },
            {name: c for name, c in bearing.items() if name in system.programs and not math.isnan(c)},
            tangents[result],
            whole,
        )
        if result in budget.reported and uncertain:
            others = combined(pulls_on(value, linear.gradients, spectra.effects).values())
            own = system.only(needs[result] | {result})
            _check_linearity(
                own,
                result,
                within,
                uncertain,
                u,
                found.of(place.start + within),
                correlations,
                others,
                findings,
            )
    return results


def _chosen(budget: Budget, symbol: str, grid: Grid, values: Array, findings: Findings) -> Chosen:
    """Return the wavelength nearest the one that was asked for. With none it is 555 nm, or else the peak."""
    output, wanted = budget.output(symbol), 555.0
    if output.at is not None:
        try:
            wanted = number(output, "at")
        except KeyFault as fault:
            findings.at_result(symbol, "at", "error", "invalid-value", str(fault))
        if not covers(grid, wanted):
            message = (
                f"It covers {span_text(grid)}, so its budget is shown at the end nearest {wanted:.6g} nm."
            )
            findings.at_result(symbol, "at", "note", "not-covered", message)
    place = int(np.abs(grid.array - wanted).argmin())
    if output.at is None and not (covers(grid, wanted) and values[place]):
        place = int(np.abs(values).argmax())
    return Chosen(place, float(grid.array[place]))


def _has_slope(symbol: str, tangent: Tangent, spectra: Spectra, findings: Findings) -> bool:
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


def _check_steps(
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


def _check_linearity(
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
