"""Sensitivities by central differences over ±u (CALiPER 2011, eq. 4).

Two things can spoil such a difference. Where ±u leaves the model's domain, the step is halved until it
does not. Where rounding swamps the difference, the step grows for as long as the slope stays the same.
"""

from collections.abc import Callable
from dataclasses import dataclass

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


def either_side(model: Model, x: Array, inputs: NDArray[np.intp], steps: Array) -> tuple[Array, Array]:
    """Return the results with one input at a time moved up by its step, and moved down, in one call."""
    count = len(inputs)
    points = np.repeat(x[:, None], 2 * count + 1, axis=1)
    up = np.arange(1, count + 1)
    points[inputs, up] += steps
    points[inputs, up + count] -= steps
    values = model(points)
    return values[:, 1 : count + 1], values[:, count + 1 :]


def slopes(model: Model, x: Array, u: Array, size: Array, noise: Array, depends: Mask) -> Slopes:
    """Return every result's sensitivity to every input.

    `size` scales the step where u is zero, and `noise` bounds each result's rounding error.
    """
    with np.errstate(all="ignore"):  # Whatever is not finite is dealt with below.
        scaled = np.where(size > 0, size * 1e-7, 1e-12)
        first = exact_steps(x, np.maximum(np.where(u > 0, u, scaled), 4 * np.spacing(np.abs(x))))
        above, below = either_side(model, x, np.arange(len(x)), first)
        slope = np.where(depends, (above - below) / (2 * first), 0.0)
        step = np.tile(first, (len(noise), 1))
        reduced = ~np.isfinite(slope)
        if reduced.any():
            inputs, steps, ladder = _ladder(model, x, first, reduced, _SMALLER)
            # Two rungs inside the edge, because a difference that touches it is a poor slope.
            rung = np.minimum(np.isfinite(ladder).argmax(axis=2) + 2, len(_SMALLER) - 1)
            _adopt(slope, ladder, rung, inputs, reduced)
            _adopt(step, np.broadcast_to(steps, ladder.shape), rung, inputs, reduced)
        error = np.where(depends, noise[:, None] / step, 0.0)
        rough = ~reduced & (np.abs(slope) < _CLEAR * error)
        for factors in (
            _LARGER[:3],
            _LARGER,
        ):  # Most need only the first rungs, and the last are dear in solve().
            if not rough.any():
                break
            inputs, steps, ladder = _ladder(model, x, first, rough, factors)
            errors = noise[:, None, None] / steps
            agrees = np.abs(np.diff(ladder)) <= 2 * errors[..., :-1]
            rung = np.cumprod(agrees & (np.abs(ladder) < _CLEAR * errors)[..., :-1], axis=2).sum(axis=2)
            _adopt(slope, ladder, rung, inputs, rough)
            _adopt(error, errors, rung, inputs, rough)
            further = np.zeros_like(rough)
            further[:, inputs] = rough[:, inputs] & (rung == len(factors) - 1) & (len(factors) < len(_LARGER))
            slope[rough & ~further & (np.abs(slope) <= error)] = 0.0
            rough = further
    slope[np.isinf(slope)] = np.nan
    return Slopes(slope, error, reduced, step)


def _ladder(
    model: Model, x: Array, first: Array, wanted: Mask, factors: Array
) -> tuple[NDArray[np.intp], Array, Array]:
    """Return the inputs that any result wants, their steps, and slopes as results × inputs × factors."""
    inputs = np.flatnonzero(wanted.any(axis=0))
    steps = exact_steps(x[inputs, None], first[inputs, None] * factors)
    above, below = either_side(model, x, np.repeat(inputs, len(factors)), steps.ravel())
    return inputs, steps, (above - below).reshape(-1, *steps.shape) / (2 * steps)


def _adopt(into: Array, ladder: Array, rung: NDArray[np.intp], inputs: NDArray[np.intp], where: Mask) -> None:
    chosen = np.take_along_axis(ladder, rung[..., None], axis=2)[..., 0]
    into[:, inputs] = np.where(where[:, inputs], chosen, into[:, inputs])
