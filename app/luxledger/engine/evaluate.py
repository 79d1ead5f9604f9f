"""Evaluates a budget by the law of propagation of uncertainty (GUM 5.1.2)."""

import math
from collections.abc import Mapping

from luxledger.budget.document import Budget
from luxledger.budget.uncertainty import KeyFault, Standard, number
from luxledger.engine.checks import check_rows, check_settings, check_use
from luxledger.engine.coverage import Rule, effective_dof
from luxledger.engine.findings import Findings
from luxledger.engine.linearise import Linear, from_list, from_model
from luxledger.engine.results import Contribution, Evaluation, Result
from luxledger.engine.system import build_system


def evaluate(budget: Budget) -> Evaluation:
    """Return whatever can be computed, beside the problems. A faulty budget raises nothing."""
    findings = Findings(budget)
    rule = check_settings(budget, findings)
    if budget.has_model:
        inputs = check_rows(budget, findings, None)
        linear = from_model(budget, build_system(budget, inputs, findings), inputs, findings)
        check_use(budget, findings)
    else:
        total = _typed_result(budget, findings)
        inputs = check_rows(budget, findings, total)
        linear = {} if total is None else from_list(budget, total, inputs, findings)
    results = {}
    for symbol, terms in linear.items():
        if rule and (result := _combine(budget, symbol, terms, inputs, rule, findings)):
            results[symbol] = result
    return Evaluation(budget, results, findings.sorted(), inputs)


def _typed_result(budget: Budget, findings: Findings) -> float | None:
    symbol = budget.reported[0]
    output = budget.output(symbol)
    try:
        if len(budget.outputs) > 1:
            raise KeyFault("symbol", "Without a model there is only one result. Write a model, or keep one.")
        if output.value is None:
            raise KeyFault(
                "value", "Write a model, or for a plain list of contributions type the result's value."
            )
        return number(output, "value", unit=output.unit)
    except KeyFault as fault:
        findings.at_result(symbol, fault.key, "error", "invalid-value", str(fault))
        return None


def _combine(
    budget: Budget,
    symbol: str,
    linear: Linear,
    inputs: Mapping[int, Standard],
    rule: Rule,
    findings: Findings,
) -> Result | None:
    # Adding zero turns the −0.0 of a constant's negative sensitivity into 0.0.
    rows = {row: Contribution(c, (c or 0.0) * inputs[row].u + 0.0) for row, c in linear.sensitivities.items()}
    u = math.hypot(*(entry.contribution for entry in rows.values()))
    if u > 1e300:
        message = "The uncertainty is too large to compute. Check the values and their uncertainties."
        findings.at_result(symbol, "u", "error", "not-finite", message)
        return None
    dof = effective_dof(u, ((entry.contribution, inputs[row].dof) for row, entry in rows.items()))
    k, probability = rule.at(dof)
    if math.isinf(k * u):
        findings.at("coverage", "error", "not-finite", "The coverage factor is too large. It is usually 2.")
        return None
    if symbol in budget.reported and not any(inputs[row].u for row in rows):
        message = "None of its rows has an uncertainty, so U is zero. State the uncertainties."
        findings.at_result(symbol, "u", "warning", "no-uncertainty", message)
    return Result(symbol, linear.unit, linear.value, u, dof, k, probability, rows, linear.sub_models, budget)
