"""Sensitivities by central differences over ±u (CALiPER 2011, eq. 4).

Two things can spoil such a difference. Where ±u leaves the model's domain, the step is halved until it
does not. Where rounding swamps the difference, the step grows for as long as the slope stays the same.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from luxledger.model.program import Array

Mask = NDArray[np.bool_]
Model = Callable[[Array], Array]
"""From points (inputs × points) to results (results × points). The first point is the estimate."""

_CLEAR = 1e7
"""A difference this many times its rounding error needs no second look."""
_SMALLER = np.ldexp(1.0, -np.arange(1, 25))
_LARGER = np.ldexp(1.0, 4 * np.arange(15))
_RUNGS_OF_A_CONSTANT = 6


@dataclass(frozen=True)
class Slopes:
    """All arrays are results × inputs."""

    slope: Array
    """NaN where the estimate lies on the very edge of the domain."""
    error: Array
    """What rounding may have done to the slope."""
    reduced: Mask
    step: Array
    """±u, or less where it had to be reduced."""

    def of(self, result: int) -> "Slopes":
        one = slice(result, result + 1)
        return Slopes(self.slope[one], self.error[one], self.reduced[one], self.step[one])


def exact_steps(x: Array, steps: Array) -> Array:
    """Return the steps that are really taken when they are added to x."""
    return (np.abs(x) + steps) - np.abs(x)


def _differences(model: Model, x: Array, inputs: NDArray[np.intp], steps: Array) -> Array:
    """Return the slopes with one input at a time moved up by its step, and down, from one call."""
    count = len(inputs)
    points = x[:, None].repeat(2 * count + 1, axis=1)
    up = np.arange(1, count + 1)
    points[inputs, up], points[inputs, up + count] = x[inputs] + steps, x[inputs] - steps
    values = model(points)
    return (values[:, 1 : count + 1] - values[:, count + 1 :]) / (2 * steps)


def slopes(model: Model, x: Array, u: Array, size: Array, noise: Array, depends: Mask) -> Slopes:
    """Return every result's sensitivity to every input.

    `size` scales the step where u is zero, and `noise` bounds each result's rounding error.
    """
    with np.errstate(all="ignore"):  # Whatever is not finite is dealt with below.
        wanted = np.where(u > 0, u, np.where(size > 0, size * 1e-7, 1e-12))
        first = exact_steps(x, np.maximum(wanted, 4 * np.spacing(np.abs(x))))
        # A constant's step nearly always has to grow, so its first rungs go into the same call.
        count, constants = len(x), np.flatnonzero(u == 0)
        steps = exact_steps(x[constants, None], first[constants, None] * _LARGER[:_RUNGS_OF_A_CONSTANT])
        moved = np.concatenate([np.arange(count), constants.repeat(_RUNGS_OF_A_CONSTANT)])
        found = _differences(model, x, moved, np.concatenate([first, steps.ravel()]))
        slope = np.where(depends, found[:, :count], 0.0)
        step = first[None].repeat(len(noise), axis=0)
        reduced = ~np.isfinite(slope)
        if reduced.any():
            _shrink(_ladder(model, x, first, reduced, _SMALLER), slope, step, reduced)
        error = np.where(depends, noise[:, None] / step, 0.0)
        rough = ~reduced & (np.abs(slope) < _CLEAR * error)
        ladder = _Ladder(constants, steps, found[:, count:].reshape(len(noise), *steps.shape))
        for factors in (None, _LARGER[:3], _LARGER):  # The last rungs are seldom needed, and dear in solve().
            if not rough.any():
                break
            ladder = ladder if factors is None else _ladder(model, x, first, rough, factors)
            _climb(ladder, noise, slope, error, rough)
    slope[np.isinf(slope)] = np.nan
    return Slopes(slope, error, reduced, step)


class _Ladder(NamedTuple):
    inputs: NDArray[np.intp]
    steps: Array
    """Inputs × rungs."""
    slopes: Array
    """Results × inputs × rungs."""


def _ladder(model: Model, x: Array, first: Array, wanted: Mask, factors: Array) -> _Ladder:
    """Of the inputs that any result wants."""
    inputs = np.flatnonzero(wanted.any(axis=0))
    steps = exact_steps(x[inputs, None], first[inputs, None] * factors)
    found = _differences(model, x, inputs.repeat(len(factors)), steps.ravel())
    return _Ladder(inputs, steps, found.reshape(-1, *steps.shape))


def _shrink(ladder: _Ladder, slope: Array, step: Array, reduced: Mask) -> None:
    """Take the step two rungs inside the domain's edge, because a difference that touches it is a poor slope."""
    results, places = reduced[:, ladder.inputs].nonzero()
    found, columns = ladder.slopes[results, places], ladder.inputs[places]
    rung = np.minimum(np.isfinite(found).argmax(axis=1) + 2, len(_SMALLER) - 1)
    slope[results, columns], step[results, columns] = (
        found[np.arange(len(rung)), rung],
        ladder.steps[places, rung],
    )


def _climb(ladder: _Ladder, noise: Array, slope: Array, error: Array, rough: Mask) -> None:
    """Take the largest step that agrees with the smaller ones. What reaches the ladder's top stays rough."""
    results, places = rough[:, ladder.inputs].nonzero()
    found, columns = ladder.slopes[results, places], ladder.inputs[places]
    errors = noise[results, None] / ladder.steps[places]
    onward = np.abs(found) < _CLEAR * errors
    onward[:, :-1] &= np.abs(found[:, 1:] - found[:, :-1]) <= 2 * errors[:, :-1]
    onward[:, -1] &= found.shape[1] < len(_LARGER)
    rough[results, columns] = unsettled = onward.all(axis=1)
    taken = np.arange(len(found)), np.where(unsettled, -1, onward.argmin(axis=1))
    error[results, columns] = bound = errors[taken]
    slope[results, columns] = np.where(np.abs(found[taken]) <= bound, 0.0, found[taken])
