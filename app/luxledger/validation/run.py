"""Computes each example by the same route as `luxledger evaluate --json`, and compares."""

import datetime
import math
import platform
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from luxledger._about import __version__
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import Cancelled
from luxledger.engine.evaluate import evaluate
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.files.budget_file import load
from luxledger.reports.as_json import evaluation_json
from luxledger.validation.examples import ANSWERS, Check, Example, examples


@dataclass(frozen=True)
class Comparison:
    check: Check
    computed: float | bool | None
    """None where the calculation gave no such figure."""

    @property
    def passed(self) -> bool:
        allowed = self.check.allowed
        if allowed is None:
            return self.computed is ANSWERS[self.check.expected]
        return self.computed is not None and abs(self.computed - float(self.check.expected)) <= allowed


@dataclass(frozen=True)
class Outcome:
    example: Example
    comparisons: tuple[Comparison, ...]
    trials: str = ""
    """How Monte Carlo was run, if it was."""
    fault: str = ""
    """Why the example could not be computed."""


@dataclass(frozen=True)
class Validation:
    outcomes: tuple[Outcome, ...]
    time: datetime.datetime
    versions: dict[str, str]

    @property
    def comparisons(self) -> list[Comparison]:
        return [comparison for outcome in self.outcomes for comparison in outcome.comparisons]

    @property
    def failed(self) -> list[tuple[Example, Comparison]]:
        return [(o.example, c) for o in self.outcomes for c in o.comparisons if not c.passed]

    @property
    def passed(self) -> bool:
        return bool(self.comparisons) and not self.failed


def validate(progress: Callable[[int, int], None] = lambda done, expected: None) -> Validation:
    """`progress` cancels by raising. Raises BudgetError only if the list of examples cannot be read."""
    listed, outcomes = examples(), []
    for done, example in enumerate(listed):
        progress(done, len(listed))
        outcomes.append(compare(example))
    return Validation(tuple(outcomes), datetime.datetime.now().astimezone(), _versions())


def compare(example: Example) -> Outcome:
    data: dict[str, Any] = {}
    trials = fault = ""
    try:
        evaluation, simulation = evaluate(load(example.path)), None
        if not evaluation.ok:
            fault = str(evaluation.problems[0])
        else:
            if example.needs_monte_carlo:
                simulation = simulate(evaluation, one_at_a_time=False)
                trials = f"{simulation.trials} trials, seed {simulation.plan.seed}"
            data = evaluation_json(evaluation, simulation)
    except Cancelled:
        raise
    except BudgetError as error:
        fault = str(error.problem)
    except Exception as error:  # A fault in the program is what this is here to record.
        fault = repr(error)
    return Outcome(example, tuple(Comparison(c, _figure(data, c)) for c in example.checks), trials, fault)


def _figure(data: dict[str, Any], check: Check) -> float | bool | None:
    keys = check.at.split(".")
    found: Any = data
    try:
        for key in keys if keys[0] == "correlations" else ["results", *keys]:
            found = found[key] if isinstance(found, dict) else found[int(key)]
    except (LookupError, TypeError):
        return None
    if found is None or isinstance(found, bool):
        return found
    return float(found * check.times) if math.isfinite(found) else None


def _versions() -> dict[str, str]:
    libraries = {name: import_module(name.lower()).__version__ for name in ("NumPy", "SciPy", "Pint")}
    return {
        "Luxledger": __version__,
        "Python": platform.python_version(),
        **libraries,
        "System": platform.platform(),
        "Computer": platform.node(),
    }
