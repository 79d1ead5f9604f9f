"""A Monte Carlo run: its trials, their summaries, and the warnings on them."""

import contextlib
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from luxledger._limits import TRIAL_VALUES
from luxledger.budget.document import Term
from luxledger.budget.problems import BudgetError, Problem
from luxledger.engine.findings import Findings, listing
from luxledger.engine.monte_carlo.adaptive import Progress, until_stable
from luxledger.engine.monte_carlo.plan import DEFAULT_TRIALS, Plan
from luxledger.engine.monte_carlo.summary import (
    Summary,
    finite_in_order,
    is_erratic,
    moments,
    summarise,
)
from luxledger.engine.monte_carlo.tally import Tally, add_to
from luxledger.engine.monte_carlo.trials import Chunk, Trials
from luxledger.engine.results import Evaluation, Result
from luxledger.model.program import Array

_MOST_NUMBERS = TRIAL_VALUES.most
_TRIALS_ALONE, _TRIALS_ALONE_WITH_SPECTRA = 100_000, 10_000
_WHERE = "Monte Carlo"


@dataclass(frozen=True)
class Simulation:
    plan: Plan
    trials: int
    results: Mapping[str, Summary]
    correlations: Mapping[str, Mapping[str, float]]
    problems: tuple[Problem, ...]
    spectra: Mapping[str, Tally]
    """Of the results that are spectra."""


def simulate(
    evaluation: Evaluation,
    symbols: Sequence[str] | None = None,
    *,
    one_at_a_time: bool = True,
    progress: Progress = lambda done, expected: None,
    threads: int | None = None,
    matrices: int = 0,
) -> Simulation:
    """Run the budget's own plan for some results, by default the reported ones. Raises BudgetError.

    A spectrum of up to `matrices` wavelengths gets its covariance matrix.
    """
    if not evaluation.ok:
        raise BudgetError("invalid-value", _WHERE, "The budget has errors. Correct them first.")
    budget = evaluation.budget
    symbols = list(symbols or budget.reported)
    plan, findings = Plan.of(budget.monte_carlo), Findings(budget)
    if (plan.trials or 0) * len(symbols) > _MOST_NUMBERS:
        message = f"{TRIAL_VALUES.refusal} Here, {_MOST_NUMBERS // len(symbols)} is the most."
        raise BudgetError("invalid-value", _WHERE, message)
    trials = Trials(evaluation, symbols, plan.seed, findings, matrices)
    results = [evaluation.results[symbol] for symbol in symbols]
    least = [
        min((trials.shapes[row].dof for row in r.terms if row in trials.shapes), default=math.inf)
        for r in results
    ]
    # Once it has freed a block this large, glibc keeps smaller ones for the next chunk. It would otherwise hand
    # each back to the system, and faulting them in again takes a third of the run.
    np.empty(15 << 20, np.uint8)
    pool, limits = ThreadPoolExecutor(threads or min(os.cpu_count() or 1, 8)), contextlib.ExitStack()
    try:
        if trials.widest > 1:  # Or each of our threads would start more for its matrix products.
            from threadpoolctl import threadpool_limits

            limits.enter_context(threadpool_limits(1, "blas"))
        if plan.trials:
            values, tallies = _fixed(trials, len(symbols), plan.trials, pool, progress)
        else:
            watched = {
                place: (r, least[place] > 2) for place, r in enumerate(results) if r.symbol in budget.reported
            }
            values, tallies = until_stable(trials, len(symbols), watched, pool, progress, findings)
        count = values.shape[1]
        correlations = _correlations(symbols, values)
        summaries = {}
        for result, dof, ordered in zip(results, least, pool.map(finite_in_order, values), strict=True):
            if len(ordered) < 2 or (result.chosen and tallies[result.symbol].count < 2):
                raise BudgetError(
                    "not-finite",
                    _WHERE,
                    f"{result.symbol} is not defined in the trials. Check the uncertainties.",
                )
            summaries[result.symbol] = summarise(
                ordered,
                count - (tallies[result.symbol].count if result.chosen else len(ordered)),
                result,
                dof,
            )
        if one_at_a_time:
            for symbol, alone in _one_at_a_time(trials, results, pool, lambda: progress(count, count)):
                summaries[symbol] = replace(summaries[symbol], alone=alone)
    except MemoryError:
        raise BudgetError("invalid-value", _WHERE, "There is not enough memory. Use fewer trials.") from None
    finally:
        pool.shutdown(cancel_futures=True)
        limits.close()
    for result in results:
        if result.symbol in budget.reported:
            _caution(result, summaries[result.symbol], trials, count, findings)
    return Simulation(plan, count, summaries, correlations, findings.sorted(), tallies)


def _fixed(trials: Trials, results: int, count: int, pool: Executor, progress: Progress) -> Chunk:
    whole = Chunk(np.empty((results, count)), {})

    def fill(start: int) -> tuple[int, dict[str, Tally]]:
        end = min(start + trials.size, count)
        whole.values[:, start:end], tallies = trials.chunk(start // trials.size, end - start)
        return end, tallies

    starts = range(0, count, trials.size)
    # A million waiting tasks would take more memory than the trials.
    for first in range(0, len(starts), 256):
        for done, tallies in pool.map(fill, starts[first : first + 256]):
            add_to(whole.tallies, tallies)
            progress(done, count)
    return whole


def _correlations(symbols: Sequence[str], values: Array) -> dict[str, dict[str, float]]:
    """JCGM 102, 7.6, over the first million trials in which every result is defined."""
    matrix = np.eye(len(symbols))
    if len(symbols) > 1:
        some = values[:, :DEFAULT_TRIALS]
        with np.errstate(all="ignore"):  # A result that does not vary is correlated with nothing.
            some = some[:, np.isfinite(some).all(axis=0)]
            if some.shape[1] > 1:
                matrix[:] = np.nan_to_num(np.corrcoef(some - some[:, :1]))
                np.fill_diagonal(matrix, 1)
    return {a: dict(zip(symbols, row, strict=True)) for a, row in zip(symbols, matrix.tolist(), strict=True)}


def _one_at_a_time(
    trials: Trials, results: Sequence[Result], pool: Executor, check: Callable[[], None]
) -> Iterator[tuple[str, dict[Term, float | None]]]:
    count = _TRIALS_ALONE if trials.widest == 1 else _TRIALS_ALONE_WITH_SPECTRA

    def spread_of(values: Array, dof: float) -> float | None:
        if len(values) < 2 or dof <= 2:
            return None
        mean, u = moments(values)
        return None if is_erratic(values, mean, u) else u

    def spreads(row: Term) -> list[float | None]:
        dof = trials.shapes[row].dof
        return [spread_of(values[np.isfinite(values)], dof) for values in trials.alone(row, count)]

    rows, found = list(trials.shapes), {}
    for row, spread in zip(rows, pool.map(spreads, rows), strict=True):
        found[row] = spread
        check()
    for place, result in enumerate(results):
        yield result.symbol, {row: found[row][place] for row in rows if row in result.terms}


def _caution(result: Result, summary: Summary, trials: Trials, count: int, findings: Findings) -> None:
    where = f"{_WHERE}, {result.symbol}"
    if summary.lost:
        message = (
            f"In {summary.lost} of {count} trials ({100 * summary.lost / count:.2g} %) the model was not "
            "defined, and they are left out. Check whether an input can really take such values."
        )
        findings.at(where, "warning", "trials-lost", message)
    if summary.u is None:
        few = [
            result.budget.label(row)
            for row in result.terms
            if row in trials.shapes and trials.shapes[row].dof <= 2
        ]
        if few:
            message = (
                f"With fewer than four readings (two degrees of freedom or fewer) in {listing(few)}, the "
                "standard deviation is not defined. The intervals still hold. Take more readings, or use an "
                "earlier series' s."
            )
        else:
            message = (
                "A few trials come close to a pole, so the mean and the standard deviation are not "
                "defined. The intervals still hold."
            )
        findings.at(where, "warning", "no-standard-deviation", message)
