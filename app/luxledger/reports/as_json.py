"""The object that `--json` prints. Programs rely on its keys: add to them, never change them."""

import math
from collections.abc import Iterable
from typing import Any

from luxledger.budget.problems import Problem
from luxledger.engine.results import Evaluation, Result


def evaluation_json(evaluation: Evaluation) -> dict[str, Any]:
    results = evaluation.results
    return {
        "measurand": evaluation.measurand,
        "results": {symbol: _result(result) for symbol, result in results.items()},
        "correlations": {a: {b: evaluation.correlation(a, b) for b in results} for a in results},
        "problems": problems_json(evaluation.problems),
    }


def failure_json(problem: Problem) -> dict[str, Any]:
    return {"measurand": None, "results": {}, "correlations": {}, "problems": problems_json([problem])}


def problems_json(problems: Iterable[Problem]) -> list[dict[str, str]]:
    return [
        {key: getattr(problem, key) for key in ("severity", "code", "where", "message")}
        for problem in problems
    ]


def _result(result: Result) -> dict[str, Any]:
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
    }
