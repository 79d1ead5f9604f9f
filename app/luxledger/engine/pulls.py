"""What the effects of spectra do to one number, and sums of that which honour shared errors."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from luxledger.budget.document import Part
from luxledger.engine.effects import Acting
from luxledger.spectral.numbers import Array, dense

CANCELLED = 1e-12
"""A sum this much smaller than its terms is zero but for rounding."""


@dataclass(frozen=True, eq=False)
class Pull:
    effect: Acting
    gradient: Array
    """c·u at each of the spectrum's wavelengths."""
    causes: Array
    """The same for each of the effect's independent causes."""

    @property
    def contribution(self) -> float:
        return float(np.linalg.norm(self.causes))


def pulls_on(value: float, rows: Mapping[str, Array], effects: Mapping[Part, Acting]) -> dict[Part, Pull]:
    """`rows` has the result's sensitivity to each value of each spectrum that it depends on."""
    pulls = {}
    for part, effect in effects.items():
        if effect.symbol in rows:
            gradient = rows[effect.symbol] * effect.sized.first_order
            causes = dense(effect.structure.to_causes(gradient[None]))[0]
            nothing = np.linalg.norm(causes) < max(CANCELLED * np.abs(gradient).sum(), 1e-15 * abs(value))
            pulls[part] = Pull(effect, gradient, 0 * causes if nothing else causes)
    return pulls


def by_cause(pulls: Iterable[Pull]) -> dict[str, Array]:
    families: dict[str, list[Pull]] = {}
    for pull in pulls:
        families.setdefault(pull.effect.cause, []).append(pull)
    sums = {cause: np.sum([pull.causes for pull in family], axis=0) for cause, family in families.items()}
    return {
        cause: total * (np.linalg.norm(total) > CANCELLED * families[cause][0].contribution)
        for cause, total in sums.items()
    }


def combined(pulls: Iterable[Pull]) -> float:
    return math.hypot(*(np.linalg.norm(causes) for causes in by_cause(pulls).values()))


def covariance(first: Iterable[Pull], second: Iterable[Pull]) -> float:
    ours, theirs = by_cause(first), by_cause(second)
    return math.fsum(float(causes @ theirs[cause]) for cause, causes in ours.items() if cause in theirs)


def components(pulls: Iterable[Pull]) -> Iterator[tuple[float, float]]:
    """Yield the contributions and degrees of freedom for Welch-Satterthwaite."""
    effects = {pull.effect.cause: pull.effect for pull in pulls}
    for cause, causes in by_cause(pulls).items():
        effect = effects[cause]
        if math.isfinite(dof := effect.sized.standard.dof):
            yield from (
                (float(size), dof) for size in np.linalg.norm(causes.reshape(effect.estimates, -1), axis=1)
            )
