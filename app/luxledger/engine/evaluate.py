"""Evaluates a budget by the law of propagation of uncertainty (GUM 5.1.2)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from luxledger.budget.document import Budget, Part
from luxledger.budget.problems import Place
from luxledger.budget.uncertainty import KeyFault, Standard, number
from luxledger.engine import pulls
from luxledger.engine.checks import check_rows, check_settings, check_use
from luxledger.engine.conformity import Conformity, assess
from luxledger.engine.correlation_checks import check_correlations
from luxledger.engine.correlations import Correlations
from luxledger.engine.coverage import Rule, effective_dof
from luxledger.engine.effects import Acting, Spectra, check_spectra
from luxledger.engine.findings import Findings, listing
from luxledger.engine.linearise import Linear, from_list, from_model
from luxledger.engine.results import Contribution, Evaluation, Result
from luxledger.engine.spectral_checks import check_effects
from luxledger.engine.spectrum_results import Setting, SpectrumResult
from luxledger.engine.system import build_system
from luxledger.engine.unit_slips import check_unit_slips
from luxledger.spectral.jacobian import Jacobian


def evaluate(budget: Budget) -> Evaluation:
    """Return whatever can be computed, beside the problems. A faulty budget raises nothing."""
    findings = Findings(budget)
    rule = check_settings(budget, findings)
    total = None if budget.has_model else _typed_result(budget, findings)
    inputs = check_rows(budget, findings, total)
    correlations, possible = check_correlations(budget, inputs, findings)
    system, linear, spectra = None, {}, check_spectra(budget, findings)
    if budget.has_model:
        system = build_system(budget, inputs, spectra, findings)
        linear = from_model(
            budget, system, inputs, correlations if possible else Correlations(), spectra, findings
        )
        check_use(budget, findings)
        check_unit_slips(budget, system, findings)
    elif total is not None:
        linear = from_list(budget, total, inputs, findings)
    results, curves = {}, {}
    if rule and possible:
        combiner = _Combiner(budget, inputs, correlations, spectra.effects, rule, findings)
        results = {
            symbol: result for symbol, terms in linear.items() if (result := combiner.result(symbol, terms))
        }
        curves = _curves(
            budget,
            spectra,
            {s: linear[s] for s in results},
            Setting(inputs, correlations, spectra.effects, rule),
        )
        if system and spectra.effects:
            check_effects([results[s] for s in budget.reported if s in results], system, spectra, findings)
    return Evaluation(budget, results, findings.sorted(), inputs, correlations, system, spectra, curves)


def _curves(
    budget: Budget, spectra: Spectra, linear: Mapping[str, Linear], setting: Setting
) -> dict[str, SpectrumResult]:
    curves = {}
    for spectrum in budget.spectra:
        if found := spectra.measured.get(name := spectrum.symbol):
            itself = {} if name in spectra.faulty else {name: Jacobian.identity(len(found.grid))}
            curves[name] = SpectrumResult(name, spectrum.unit, found.grid, found.value, {}, itself, setting)
    for name, terms in linear.items():
        if whole := terms.spectrum:
            curves[name] = SpectrumResult(
                name, terms.unit, whole.grid, whole.values, whole.sensitivities, terms.tangent, setting
            )
    return curves


def _typed_result(budget: Budget, findings: Findings) -> float | None:
    symbol = budget.reported[0]
    output = budget.output(symbol)
    if budget.spectra:
        message = (
            "There is no result yet. Tick one on the Spectral integrals tab, or write an equation for it."
        )
        findings.at("model", "error", "invalid-value", message, Place("results"))
        return None
    try:
        if len(budget.outputs) > 1:
            raise KeyFault("symbol", "Without a model there is only one result. Write a model, or keep one.")
        if output.value is None:
            raise KeyFault(
                "value",
                "Write a model or load a spectrum, or for a plain list of contributions type the result's value.",
            )
        return number(output, "value", unit=output.unit)
    except KeyFault as fault:
        findings.at_result(symbol, fault.key, "error", "invalid-value", str(fault))
        return None


@dataclass(frozen=True)
class _Combiner:
    budget: Budget
    inputs: Mapping[int, Standard]
    correlations: Correlations
    effects: Mapping[Part, Acting]
    rule: Rule
    findings: Findings

    def result(self, symbol: str, linear: Linear) -> Result | None:
        # Adding zero turns the −0.0 of a constant's negative sensitivity into 0.0.
        rows = {
            row: Contribution(c, (c or 0.0) * self.inputs[row].u + 0.0)
            for row, c in linear.sensitivities.items()
        }
        parts = {row: entry.contribution for row, entry in rows.items() if self.inputs[row].u}
        effects = pulls.pulls_on(linear.value, linear.gradients, self.effects) if linear.tangent else {}
        u = math.hypot(self.correlations.combine(parts), pulls.combined(effects.values()))
        if u > 1e300:
            message = "The uncertainty is too large to compute. Check the values and their uncertainties."
            self.findings.at_result(symbol, "u", "error", "not-finite", message)
            return None
        dof = effective_dof(u, [*self._components(symbol, parts), *pulls.components(effects.values())])
        k, probability = self.rule.at(dof)
        if math.isinf(k * u):
            self.findings.at(
                "coverage", "error", "not-finite", "The coverage factor is too large. It is usually 2."
            )
            return None
        if symbol in self.budget.reported and not parts and not effects:
            message = "None of its rows has an uncertainty, so U is zero. State the uncertainties."
            if self.budget.spectra:
                message = "No effect bears on it, so U is zero. Add the spectrum's sources of uncertainty."
            self.findings.at_result(symbol, "u", "warning", "no-uncertainty", message)
        elif symbol in self.budget.reported and not u:
            self.findings.at_result(
                symbol,
                "u",
                "note",
                "no-uncertainty",
                "To first order its uncertainties cancel, so U is zero.",
            )
        conformity = self._conformity(symbol, linear, u, dof, k)
        return Result(
            symbol,
            linear.unit,
            linear.value,
            u,
            dof,
            k,
            probability,
            rows,
            linear.sub_models,
            self.budget,
            self.correlations,
            conformity,
            effects,
            linear.spectrum.chosen if linear.spectrum else None,
        )

    def _components(self, symbol: str, parts: Mapping[int, float]) -> Iterator[tuple[float, float]]:
        """Correlated inputs count as one, with their fewest degrees of freedom.

        For readings taken together that is exact: R. Willink, Metrologia 44 (2007) 340.
        """
        for rows in self.correlations.components(parts):
            dofs = self.correlations.dofs_of(rows, self.inputs)
            yield self.correlations.combine({row: parts[row] for row in rows}), min(dofs)
            if len(rows) > 1 and min(dofs) < math.inf and symbol in self.budget.reported:
                exact = len(dofs) == 1 and any(
                    members.issuperset(rows) for members in self.correlations.together
                )
                if not exact:
                    message = (
                        f"They count as one input with {min(dofs):g} degrees of freedom, a cautious "
                        "approximation."
                    )
                    where = f"correlation of {listing([self.budget.label(row) for row in rows])}"
                    self.findings.at(where, "note", "dof-approximate", message)

    def _conformity(self, symbol: str, linear: Linear, u: float, dof: float, k: float) -> Conformity | None:
        output = self.budget.output(symbol)
        if output.lower is None and output.upper is None:
            return None
        try:
            found = assess(replace(output, unit=linear.unit), linear.value, u, dof, k)
        except KeyFault as fault:
            self.findings.at_result(symbol, fault.key, "error", "invalid-value", str(fault))
            return None
        if linear.spectrum:
            message = "Its limits are checked only at the one wavelength whose budget is shown."
            self.findings.at_result(symbol, "value", "warning", "suspect-entry", message)
        if not found.passed and len(self.budget.reported) > 1:
            self.findings.at_result(symbol, "value", "note", "fails", "It fails its specification.")
        if found.accepted[0] > found.accepted[1]:
            message = (
                "The guard bands overlap, so no value can pass. The uncertainty is too large for these "
                "limits."
            )
            self.findings.at_result(symbol, "guard_band", "warning", "no-acceptance", message)
        return found
