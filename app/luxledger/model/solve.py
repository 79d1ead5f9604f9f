"""Finds where an expression is zero, for a whole batch of points at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.model.operations import Operation, Remark, scalar
from luxledger.model.program import Program
from luxledger.spectral.jacobian import Tangent, scaled
from luxledger.spectral.numbers import Array

Places = NDArray[np.intp]
Residual = Callable[[Array, Places], Array]
"""The expression at trial values, for some of the batch's points."""
_REACHES = 2.0 ** np.concatenate([np.arange(-40, -4, 6), np.arange(-4, 5, 0.5), np.arange(5, 41, 5)])


class Solve(Operation):
    """Its arguments are the start value, and then whatever else the expression uses."""

    noise = 1e-14

    def __init__(self, unknown: str, expression: Program, others: Sequence[str]) -> None:
        self._unknown, self._expression, self._others = unknown, expression, others

    def __call__(self, *values: Any) -> Any:
        count = max(np.shape(value)[-1] if np.ndim(value) else 1 for value in values)

        def residual(x: Array, places: Places) -> Array:
            whole = len(places) == count
            given = [v if whole or np.shape(v)[-1:] != (count,) else v[..., places] for v in values[1:]]
            return np.broadcast_to(self._expression.run(self._named(x, given)), x.shape)

        start = np.ravel(values[0])[:1]
        size = float(np.abs(start[0])) or 1.0
        first = _roots(residual, start, size)
        if count == 1:
            return scalar(first)
        # The others start from the first point's root, which is near theirs and keeps them all on one branch.
        return _roots(residual, np.full(count, first[0] if np.isfinite(first[0]) else start[0]), size)

    def _named(self, x: Any, others: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(self._others, others, strict=True)) | {self._unknown: x}

    def tangent(self, values: Sequence[Any], tangents: Sequence[Tangent], result: Any) -> Tangent:
        """The implicit function theorem."""
        step = 1e-6 * (abs(result) or 1.0)
        above, below = self._expression.run(self._named(result + np.array([step, -step]), values[1:]))
        moved = self._expression.tangent(self._named(result, values[1:]), self._named({}, tangents[1:]))
        return scaled(moved, 2 * step / (below - above))

    def failure(self, values: Sequence[Any]) -> Remark | None:
        there = float(self._expression.run(self._named(values[0], values[1:])))
        state = f"is {there:.4g}" if np.isfinite(there) else "is not defined"
        return "no-root", (
            f"has no solution that can be found: at the start value {values[0]:.6g} the expression {state}, and no "
            f"{self._unknown} makes it zero. Check the equation and its rows, or start nearer the answer"
        )


def _roots(residual: Residual, start: Array, size: float) -> Array:
    """Newton's method, and for the points where it stalls, a search for a change of sign. NaN where both fail."""
    roots, places = np.full(len(start), np.nan), np.arange(len(start))
    x, f = start.copy(), residual(start, places).copy()
    for _ in range(60):
        h = 1e-7 * np.maximum(np.abs(x), 1e-3 * size)
        step = np.where(f == 0, 0, f * h / (f - residual(x + h, places)))
        done = np.abs(step) <= 1e-10 * np.abs(x)
        roots[places[done]] = (x + step)[done]
        going = ~done & np.isfinite(step)
        places, x, f = places[going], x[going], f[going]
        step = np.clip(step[going], *(sign * 4 * np.maximum(np.abs(x), size) for sign in (-1, 1)))
        worse = np.arange(len(places))
        for _ in range(8):
            if not len(worse):
                break
            tried = residual(x[worse] + step[worse], places[worse])
            better = np.abs(tried) < np.abs(f[worse])
            x[worse[better]] += step[worse[better]]
            f[worse[better]] = tried[better]
            worse, step = worse[~better], step / 4
        places, x, f = np.delete(places, worse), np.delete(x, worse), np.delete(f, worse)
        if not len(places):
            break
    if len(lost := np.flatnonzero(np.isnan(roots))):
        roots[lost] = _bracketed(residual, start[lost], lost, size)
    return roots


def _bracketed(residual: Residual, start: Array, places: Places, size: float) -> Array:
    low: Array = np.full(len(start), np.nan)
    high = low.copy()
    first = residual(start, places)
    last = dict.fromkeys((1, -1), (start, first))
    for reach in _REACHES:
        for side, (x, f) in last.items():
            further = start + side * size * reach
            there = residual(further, places)
            found = np.isnan(low) & (np.sign(f) * np.sign(there) <= 0)
            low[found], high[found], last[side] = x[found], further[found], (further, there)
        if not np.isnan(low).any():
            break
    if np.isnan(low).all():
        return low
    f_low, f_high = residual(low, places), residual(high, places)
    for _ in range(70):
        middle = (low + high) / 2
        same = np.sign(residual(middle, places)) == np.sign(f_low)
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    # The sign also changes at a pole or a jump.
    larger = np.maximum(*(np.abs(np.nan_to_num(f, posinf=0, neginf=0)) for f in (f_low, f_high)))
    is_root = np.abs(residual(high, places)) <= 1e-2 * larger
    return np.where(is_root, high, np.nan)
