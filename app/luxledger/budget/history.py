"""Undo and redo, as a stack of immutable budgets."""

from typing import NamedTuple

from luxledger._limits import ROWS
from luxledger.budget.document import Budget
from luxledger.budget.edits import Refused


class _State(NamedTuple):
    budget: Budget
    label: str
    """Of the edit that led here."""


class History:
    def __init__(self, budget: Budget) -> None:
        self._states = [_State(budget, "")]
        self._at = 0
        self._burst: object = None

    @property
    def budget(self) -> Budget:
        return self._states[self._at].budget

    @property
    def undo_label(self) -> str:
        return self._states[self._at].label

    @property
    def redo_label(self) -> str:
        return self._states[self._at + 1].label if self._at + 1 < len(self._states) else ""

    def base(self, burst: object = None) -> Budget:
        """Return the budget to edit: the present one, or the one from before a burst that is going on.

        A burst is a run of keystrokes in one field. Each replaces the last, so together they are one
        step, and what a half-typed text did to the budget leaves no trace.
        """
        going_on = burst is not None and burst == self._burst
        return self._states[self._at - 1].budget if going_on else self.budget

    def push(self, label: str, budget: Budget, burst: object = None) -> None:
        """Raises Refused for a budget whose file could not be opened again."""
        if len(budget.quantities) > ROWS.most:
            raise Refused(ROWS.refusal)
        if burst is not None and burst == self._burst:
            self._at -= 1
            del self._states[self._at + 1 :]
        self._burst = None
        if budget != self.budget:
            self._states[self._at + 1 :] = [_State(budget, label)]
            self._at += 1
            self._burst = burst

    def end_burst(self) -> None:
        self._burst = None

    def undo(self) -> None:
        self._at = max(self._at - 1, 0)
        self._burst = None

    def redo(self) -> None:
        self._at = min(self._at + 1, len(self._states) - 1)
        self._burst = None
