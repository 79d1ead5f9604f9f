"""The terms that the law of propagation leaves out (GUM 5.1.2, note):

    Σᵢ Σⱼ [ ½ (∂²f/∂xᵢ∂xⱼ)² + ∂f/∂xᵢ · ∂³f/∂xᵢ∂xⱼ² ] u²(xᵢ) u²(xⱼ)

They decide a warning and never enter a result. All derivatives here are per standard uncertainty.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from luxledger.engine.differences import Model, exact_steps
from luxledger.engine.matrices import square_root
from luxledger.model.program import Array

_BUNDLES = 48
"""Up to this many inputs, every pair is evaluated. More are moved in bundles with random signs, which
estimates the same sum without n² points."""


@dataclass(frozen=True)
class SecondOrder:
    ratio: float
    """u with these terms, over u without them."""
    u: float
    inputs: list[int]
    """Those most to blame, worst first."""


def second_order(model: Model, x: Array, u: Array, step: Array, slope: Array, noise: float) -> SecondOrder:
    """`model` gives one result, and every input has an uncertainty."""
    with np.errstate(all="ignore"):  # Points outside the domain count as zero; they have their own warning.
        linear = slope * u
        length = math.hypot(*linear)
        # The third derivatives are the change of curvature over a quarter step along the gradient.
        along = np.where(step > 1e-9 * np.abs(x), linear / (length or 1) * step / 4, 0.0)
        curvature, ahead, behind = _curvatures(model, x, step, along, noise) * (u / step) ** 2
        mixed = _mixed(model, x, u, step, noise)
        # A unit in which nothing overflows or vanishes when it is squared.
        unit = max(np.abs(linear).max(), np.abs(curvature).max(), np.abs(mixed).max())
        if unit == 0:
            # In a product of three zeros, even these terms vanish.
            centre, moved = model(np.stack([x, x + step], axis=1))[0]
            hidden = float(_clear(np.array([moved - centre]), noise * len(x))[0])
            return SecondOrder(np.inf if hidden else 1.0, abs(hidden), list(range(len(x)))[:3])
        terms = ((curvature / unit) ** 2 + ((mixed / unit) ** 2).sum(axis=1)) / 2
        first = length / unit
        terms += (ahead - behind) * 2 / unit * first
        total = np.sqrt(max(first**2 + terms.sum(), 0.0))
        blame = np.abs(terms)
        worst = [int(index) for index in np.argsort(-blame)[:4] if blame[index] >= 0.2 * blame.max()]
        return SecondOrder(float(total / first), float(total * unit), worst)


def correlated_second_order(
    model: Model, x: Array, u: Array, step: Array, slope: Array, noise: float, correlation: Array
) -> SecondOrder:
    """The formula holds for independent inputs, so the correlated ones are written in terms of such."""
    mixing = u[:, None] * square_root(correlation)
    ones = np.ones(len(x))
    noise += float(np.abs(slope) @ np.spacing(np.abs(x)))  # The inputs themselves are now rounded sums.
    fraction = min(1.0, float((step / u).min()))
    return second_order(
        lambda z: model(x[:, None] + mixing @ z), 0 * ones, ones, fraction * ones, slope @ mixing, noise
    )


def _clear(differences: Array, noise: float) -> Array:
    return np.where(np.isfinite(differences) & (np.abs(differences) > 8 * noise), differences, 0.0)


def _curvatures(model: Model, x: Array, step: Array, along: Array, noise: float) -> Array:
    """Return each input's second difference at x, at x + along and at x − along, from one call."""
    moves = np.diag(exact_steps(x, step))
    moves = np.hstack([np.zeros((len(x), 1)), moves, -moves])
    values = model(np.hstack([centre[:, None] + moves for centre in (x, x + along, x - along)])).reshape(
        3, -1
    )
    changes = values[:, 1:] - values[:, :1]
    return _clear(changes[:, : len(x)] + changes[:, len(x) :], noise)


@lru_cache(maxsize=8)
def _signs(count: int) -> Array:
    return np.random.default_rng(0).choice([-1.0, 1.0], count)


def _mixed(model: Model, x: Array, u: Array, step: Array, noise: float) -> Array:
    """Return the mixed derivative of each input with each bundle of the others, as inputs × bundles."""
    count = len(x)
    bundles = min(count, _BUNDLES)
    inputs = np.arange(count)
    fraction = min(0.1, float((step / u).min()))
    moved = x + _signs(count) * fraction * u
    # Axes: input; no bundle, then each bundle moved; nothing more, then each single input switched over.
    member = inputs[:, None] % bundles == np.arange(-1, bundles)
    points = np.repeat(np.where(member, moved[:, None], x[:, None])[..., None], count + 1, axis=2)
    points[inputs, :, inputs + 1] = np.where(member, x[:, None], moved[:, None])
    values = model(points.reshape(count, -1)).reshape(bundles + 1, count + 1)
    change = (values[:, 1:] - values[:, :1]).T * np.where(member, -1.0, 1.0)
    return _clear(change[:, 1:] - change[:, :1], noise) / fraction**2
