"""Effective degrees of freedom and the coverage factor (GUM annex G)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from luxledger.budget.document import DEFAULT_PROBABILITY, Coverage
from luxledger.budget.uncertainty import KeyFault, coverage_of, student_t


def effective_dof(u: float, components: Iterable[tuple[float, float]]) -> float:
    """Welch-Satterthwaite (GUM eq. G.2b), from each component's contribution and degrees of freedom."""
    total = sum((contribution / u) ** 4 / dof for contribution, dof in components) if u else 0.0
    return 1 / total if total else math.inf


def whole_dof(dof: float) -> float:
    """Truncate as GUM G.4.1 does, after allowing for rounding: 5.999999999999999 is 6."""
    return dof if dof > 1e15 else float(max(1, math.floor(dof + min(1e-7 * dof, 1e-4))))


@dataclass(frozen=True)
class Rule:
    """How U is made from u."""

    k: float | None
    probability: float

    @classmethod
    def of(cls, coverage: Coverage) -> "Rule":
        k, probability = coverage_of(coverage)
        if coverage.rounding not in ("", "nearest", "up"):
            raise KeyFault("rounding", f"The rounding is “{coverage.rounding}”. Write nearest or up.")
        return cls(k, probability or DEFAULT_PROBABILITY)

    def at(self, dof: float) -> tuple[float, float]:
        """Return k and the probability that it covers. A fixed k covers less at few degrees of freedom."""
        whole = whole_dof(dof)
        if self.k is None:
            return student_t(self.probability, whole), self.probability
        from scipy.special import stdtr

        return self.k, 1 - 2 * float(stdtr(min(whole, 1e12), -self.k))
