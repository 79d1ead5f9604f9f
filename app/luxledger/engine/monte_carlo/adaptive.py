"""The adaptive procedure of JCGM 101, 7.9."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor

import numpy as np

from luxledger._limits import TRIAL_VALUES
from luxledger.engine.findings import Findings
from luxledger.engine.monte_carlo.summary import (
    finite_in_order,
    moments,
    symmetric_ranks,
    tolerance_of,
)
from luxledger.engine.monte_carlo.tally import Tally, add_to
from luxledger.engine.monte_carlo.trials import CHUNK, Chunk, Trials
from luxledger.engine.results import Result
from luxledger.model.program import Array

_MOST_ADAPTIVE = 50_000_000


Progress = Callable[[int, int], None]
"""Takes the trials done and the trials expected. It cancels the run by raising."""


def until_stable(
    trials: Trials,
    results: int,
    watched: Mapping[int, tuple[Result, bool]],
    pool: Executor,
    progress: Progress,
    findings: Findings,
) -> Chunk:
    """Add batches until mean, u and both ends are stable. `watched` says whether a result has a u at all.

    The tolerance is a fifth of that of two digits, as 8.2 asks for the check of the GUM interval. The rule
    is first tried after ten batches, since two can agree by chance.
    """
    most = min(_MOST_ADAPTIVE, TRIAL_VALUES.most // 2 // results)
    rarest = min(1 - result.probability for result, _ in watched.values())
    chunks = min(math.ceil(100 / max(rarest, 1e-9) / CHUNK), max(1, most // CHUNK // 10))

    chunks, size = chunks * (CHUNK // trials.size), trials.size
    done, expected = 0, 10 * chunks * size

    def batch(index: int) -> tuple[Chunk, list[list[float]]]:
        parts, tallies = [], dict[str, Tally]()
        for number in range(index * chunks, (index + 1) * chunks):
            progress(max(done, index * chunks * size), expected)
            parts.append((chunk := trials.chunk(number, size)).values)
            add_to(tallies, chunk.tallies)
        values = np.hstack(parts)
        return Chunk(values, tallies), [_figures(values[place], *watched[place]) for place in watched]

    batches: list[Array] = []
    figures, excess, totals = [], math.inf, dict[str, Tally]()
    while excess > 1 and len(batches) * chunks * size < most:
        for (values, tallies), found in pool.map(
            batch, range(len(batches), len(batches) + (4 if batches else 10))
        ):
            batches.append(values)
            figures.append(found)
            add_to(totals, tallies)
        history = np.array(figures)
        scatter = 2 * history.std(axis=0, ddof=1).max(axis=1) / math.sqrt(len(batches))
        excess = 0.0
        for place, (result, _) in enumerate(watched.values()):
            tolerance = tolerance_of(result.u or float(history[:, place, 3].mean())) / 5
            excess = max(excess, scatter[place] / tolerance if tolerance else 0.0)
        done = len(batches) * chunks * size
        progress(done, expected := int(min(most, done * min(max(excess, 1), 1e4) ** 2)))
    if excess > 5:
        message = (
            f"The result had not settled to two digits after {done} trials. Treat its last digit with "
            "caution."
        )
        findings.at("Monte Carlo", "warning", "not-converged", message)
    return Chunk(np.hstack(batches), totals)


def _figures(values: Array, result: Result, has_variance: bool) -> list[float]:
    ordered = finite_in_order(values.copy())
    if len(ordered) < 2:
        return [0.0] * 4
    ends = [float(ordered[rank]) for rank in symmetric_ranks(len(ordered), result.probability)]
    return [*ends, *(moments(ordered) if has_variance else (0.0, 0.0))]
