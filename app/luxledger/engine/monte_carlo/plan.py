"""How many trials to run, and from which seed."""

from dataclasses import dataclass

from luxledger._limits import TRIALS
from luxledger.budget.document import MonteCarlo
from luxledger.budget.uncertainty import KeyFault, number

DEFAULT_TRIALS, DEFAULT_SEED = 1_000_000, 1


@dataclass(frozen=True)
class Plan:
    trials: int | None
    """None is the adaptive procedure."""
    seed: int

    @classmethod
    def of(cls, settings: MonteCarlo) -> "Plan":
        """Raises KeyFault."""
        seed = DEFAULT_SEED if settings.seed is None else settings.seed
        if not isinstance(seed, int) or seed < 0:
            raise KeyFault("seed", "The seed must be a whole number, 0 or more.")
        if settings.trials == "adaptive":
            return cls(None, seed)
        trials = DEFAULT_TRIALS if settings.trials is None else number(settings, "trials")
        if trials > TRIALS.most:
            raise KeyFault("trials", TRIALS.refusal)
        if trials % 1 or trials < 2:
            raise KeyFault("trials", "The number of trials must be a whole number, 2 or more, or adaptive.")
        return cls(int(trials), seed)
