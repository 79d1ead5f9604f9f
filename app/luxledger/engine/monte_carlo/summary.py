"""What the trials say about one result (JCGM 101, 7.6, 7.7 and 8)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from luxledger.budget.document import Term
from luxledger.engine.conformity import Conformity
from luxledger.engine.results import Result
from luxledger.engine.rounding import two_digits
from luxledger.model.program import Array

_BINS = 120


@dataclass(frozen=True)
class Summary:
    mean: float | None
    u: float | None
    """None, like the mean, where the tails are too long for one: for few readings, or near a pole."""
    median: float
    low: float
    high: float
    """The probabilistically symmetric interval."""
    shortest: tuple[float, float]
    tolerance: float
    distance: float
    """The larger of the two distances between the GUM interval's ends and this one's."""
    validated: bool | None
    """None where there are too few trials to decide."""
    lost: int
    """Trials that left the model's domain."""
    conformity: Conformity | None
    edges: Array = field(repr=False, compare=False)
    density: Array = field(repr=False, compare=False)
    alone: Mapping[Term, float | None] = field(default_factory=dict)
    """By row or effect, the standard deviation with that input alone drawn."""


def tolerance_of(u: float) -> float:
    """Return half a unit of the second significant digit (7.9.2)."""
    return 0.5 * 10.0 ** (two_digits(u).adjusted() - 1) if u else 0.0


def finite_in_order(values: Array) -> Array:
    """Sort in place, and return the part that is finite."""
    values.sort()
    return values[np.searchsorted(values, -np.inf, "right") : np.searchsorted(values, np.inf)]


def symmetric_ranks(count: int, probability: float) -> tuple[int, int]:
    """Return the places of the interval's ends among sorted trials (7.7.2)."""
    inside = min(int(probability * count + 0.5), count - 1)
    first = (count - inside + 1) // 2 - 1
    return first, first + inside


def moments(values: Array) -> tuple[float, float]:
    """Return the mean and the standard deviation, in pieces that need no second copy of the trials."""
    centre = float(values[len(values) // 2])
    scale = max(float(values.max()) - centre, centre - float(values.min())) or 1.0
    total = squares = 0.0
    for start in range(0, len(values), 65536):
        piece = (values[start : start + 65536] - centre) / scale
        total += float(piece.sum())
        squares += float(np.square(piece, out=piece).sum())
    count = len(values)
    return centre + scale * total / count, scale * math.sqrt(max(squares - total**2 / count, 0) / (count - 1))


def is_erratic(values: Array, mean: float, u: float) -> bool:
    """Where one trial makes much of the variance, as near a pole, mean and u are only that trial's luck."""
    count = len(values)
    if count < 1000 or max(mean - values.min(), values.max() - mean) <= 0.2 * u * math.sqrt(count):
        return False
    return bool(u > np.ptp(np.quantile(values, (0.025, 0.975))))


def summarise(ordered: Array, lost: int, result: Result, least_dof: float) -> Summary:
    """`ordered` has two or more finite trials. `least_dof` is the smallest among the inputs drawn as t."""
    count = len(ordered)
    first, last = symmetric_ranks(count, result.probability)
    low, high = float(ordered[first]), float(ordered[last])
    start = int(np.argmin(ordered[last - first :] - ordered[: count - (last - first)]))
    shortest = float(ordered[start]), float(ordered[start + last - first])
    mean, u = moments(ordered)
    tolerance = tolerance_of(result.u or u)
    distances = abs(result.value - result.U - low), abs(result.value + result.U - high)
    validated = _verdict(ordered, (first, last), distances, max(tolerance, 1e-14 * abs(result.value)))
    conformity, slack = None, 1e-13 * abs(result.value)
    if limits := result.conformity:
        inside = np.searchsorted(ordered, limits.upper + slack, "right") - np.searchsorted(
            ordered, limits.lower - slack
        )
        conformity = replace(limits, interval=(low, high), probability=float(inside / count))
    margin = 0.45 * (high - low) or 1e-9 * abs(low) or 1.0
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    density = np.diff(np.searchsorted(ordered, edges)) / count / ((high - low + 2 * margin) / _BINS)
    erratic = is_erratic(ordered, mean, u)
    return Summary(
        mean if least_dof > 1 and not (erratic and least_dof > 2) else None,
        u if least_dof > 2 and not erratic else None,
        float(ordered[count // 2]),
        low,
        high,
        shortest,
        tolerance,
        max(distances),
        False if lost > 1e-3 * count else validated,
        lost,
        conformity,
        edges,
        density,
    )


def _verdict(
    ordered: Array, ranks: tuple[int, int], distances: tuple[float, float], tolerance: float
) -> bool | None:
    """Compare the intervals' ends (8.2), allowing for how much another seed would move them."""
    if ranks[0] < 10:
        return None
    reach = math.ceil(math.sqrt(ranks[0]))  # The standard deviation of the number of trials in a tail.
    scatter = [float(ordered[rank + reach] - ordered[rank - reach]) / 2 for rank in ranks]
    if any(distance - 3 * s > tolerance for distance, s in zip(distances, scatter, strict=True)):
        return False
    return all(distance + 2 * s <= tolerance for distance, s in zip(distances, scatter, strict=True)) or None
