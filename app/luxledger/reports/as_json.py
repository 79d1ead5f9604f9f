"""The object that `--json` prints. Programs rely on its keys: add to them, never change them."""

import math
from collections.abc import Iterable
from typing import Any

from luxledger.budget.problems import Problem
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation, Result
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.reports.conformity_text import decision_rule
from luxledger.reports.monte_carlo_text import verdict
from luxledger.spectral.numbers import Array


def evaluation_json(evaluation: Evaluation, simulation: Simulation | None = None) -> dict[str, Any]:
    results = evaluation.results
    described = {symbol: _result(result) for symbol, result in results.items()}
    if simulation:
        for symbol in simulation.results:
            described[symbol]["monte_carlo"] = _monte_carlo(results[symbol], simulation)
    for symbol in results.keys() - evaluation.scalars.keys():
        at = {"wavelength": results[symbol].wavelength} | described[symbol]
        described[symbol] = spectrum_json(evaluation.spectra[symbol], simulation) | {"at": at}
    scalars = evaluation.scalars
    return {
        "measurand": evaluation.measurand,
        "results": described,
        "correlations": {a: {b: evaluation.correlation(a, b) for b in scalars} for a in scalars},
        "problems": problems_json(evaluation.problems),
    }


def spectrum_json(spectrum: SpectrumResult, simulation: Simulation | None) -> dict[str, Any]:
    described: dict[str, Any] = {
        key: _listed(getattr(spectrum, key)) for key in ("wavelength", "value", "u", "dof", "k", "U")
    }
    described["unit"] = spectrum.unit
    if simulation and (tally := simulation.spectra.get(spectrum.symbol)):
        run = {"trials": simulation.trials, "seed": simulation.plan.seed}
        described["monte_carlo"] = {"mean": _listed(tally.mean), "u": _listed(tally.u)} | run
    return described


def _listed(numbers: Array) -> list[float | None]:
    return [number if math.isfinite(number) else None for number in numbers.tolist()]


def failure_json(problem: Problem) -> dict[str, Any]:
    return {"measurand": None, "results": {}, "correlations": {}, "problems": problems_json([problem])}


def problems_json(problems: Iterable[Problem]) -> list[dict[str, str]]:
    return [
        {key: getattr(problem, key) for key in ("severity", "code", "where", "message")}
        for problem in problems
    ]


def _result(result: Result) -> dict[str, Any]:
    limits = result.conformity
    conformity = limits and {
        "probability": limits.probability,
        "passed": limits.passed,
        "rule": decision_rule(limits, result.unit),
    }
    return {
        "value": result.value,
        "u": result.u,
        "dof": None if math.isinf(result.dof) else result.dof,
        "k": result.k,
        "U": result.U,
        "probability": result.probability,
        "unit": result.unit,
        "reported": {"value": f"{result.rounded.value:f}", "U": f"{result.rounded.U:f}"},
        "statement": result.statement,
        "contributions": {
            label: {"sensitivity": entry.sensitivity, "contribution": entry.contribution}
            for label, entry in result.contributions.items()
        },
        "groups": result.groups,
    } | ({"conformity": conformity} if conformity else {})


def _monte_carlo(result: Result, simulation: Simulation) -> dict[str, Any]:
    summary = simulation.results[result.symbol]
    keys = ("mean", "u", "median", "low", "high", "shortest", "validated", "tolerance", "lost")
    return {key: getattr(summary, key) for key in keys} | {
        "conformance": summary.conformity and summary.conformity.probability,
        "trials": simulation.trials,
        "seed": simulation.plan.seed,
        "verdict": verdict(result, summary),
        "contributions": {result.budget.label(row): u for row, u in summary.alone.items()},
        "correlations": simulation.correlations[result.symbol],
    }
