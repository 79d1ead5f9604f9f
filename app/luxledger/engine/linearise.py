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
from luxledger.engine.findings import Findings
from luxledger.engine.pulls import combined, pulls_on
from luxledger.engine.slope_checks import check_linearity, check_steps, has_slope
from luxledger.engine.system import System
from luxledger.model.program import Array
from luxledger.model.structure import structure_of
from luxledger.spectral.grid import Grid, covers, span_text
from luxledger.spectral.jacobian import Tangent
from luxledger.spectral.numbers import dense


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
        if not check_steps(system, uncertain, found, place, findings):
            continue
        if not has_slope(result, tangents[result], spectra, findings):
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
            check_linearity(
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
