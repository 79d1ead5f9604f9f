"""Conformity with specification limits (JCGM 106:2012; ILAC G8:09/2019)."""

import math
from dataclasses import dataclass

from luxledger.budget.document import Output
from luxledger.budget.uncertainty import KeyFault, number
from luxledger.engine.coverage import whole_dof


@dataclass(frozen=True)
class Conformity:
    lower: float
    upper: float
    """A limit that is not given is infinite."""
    guard_band: float
    """In multiples of U. Zero is simple acceptance."""
    value: float
    interval: tuple[float, float]
    """The coverage interval. The guard band at each limit is a multiple of its reach toward that limit."""
    probability: float

    @property
    def accepted(self) -> tuple[float, float]:
        below, above = max(self.value - self.interval[0], 0), max(self.interval[1] - self.value, 0)
        return self.lower + self.guard_band * below, self.upper - self.guard_band * above

    @property
    def passed(self) -> bool:
        slack = 1e-13 * abs(self.value)  # On the limit is a pass, though 0.1 + 0.2 is a hair over 0.3.
        return self.accepted[0] - slack <= self.value <= self.accepted[1] + slack


def assess(output: Output, value: float, u: float, dof: float, k: float) -> Conformity:
    """The measurand has the same t or normal distribution that gives k."""
    from scipy.special import stdtr

    lower = -math.inf if output.lower is None else number(output, "lower", unit=output.unit)
    upper = math.inf if output.upper is None else number(output, "upper", unit=output.unit)
    guard_band = 0.0 if output.guard_band is None else number(output, "guard_band")
    if lower >= upper:
        raise KeyFault("lower", "The lower limit must lie below the upper one. Correct the limits.")
    if abs(guard_band) > 10:
        raise KeyFault("guard_band", "The guard band is a multiple of U, usually 1. Correct it.")
    probability = float(lower <= value <= upper)
    if u:
        # Mirrored so that a small probability is the difference of two small numbers.
        near, far = (upper - value, lower - value) if value > lower else (value - lower, value - upper)
        whole = min(whole_dof(dof), 1e12)
        probability = float(stdtr(whole, near / u) - stdtr(whole, far / u))
    return Conformity(lower, upper, guard_band, value, (value - k * u, value + k * u), probability)
