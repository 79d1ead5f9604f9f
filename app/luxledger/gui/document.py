"""The open budget. Every edit goes through here, with a label, and can be undone."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from luxledger.budget.document import Budget
from luxledger.budget.edits import Refused
from luxledger.budget.history import History
from luxledger.budget.problems import Problem
from luxledger.engine.evaluate import evaluate
from luxledger.engine.results import Evaluation, Result
from luxledger.gui.job import Cancelled, in_background

_CANCELLED = "The calculation was cancelled. Change or undo something to compute again."
_FAULT = "An unexpected fault stopped the calculation. Undo the last step, and see Help → Log of faults."


class Document(QObject):
    changed = Signal()
    opened = Signal()
    said = Signal(str, bool)
    """A passing message, and whether it needs the user's attention."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._window = parent
        self.slow = False
        """The last evaluation took too long to be repeated at every key."""
        self.history = History(Budget())
        self.path: Path | None = None
        self.evaluation = evaluate(self.budget)
        self._saved = self.budget
        self._chosen = ""

    @property
    def budget(self) -> Budget:
        return self.history.budget

    @property
    def modified(self) -> bool:
        return self.budget is not self._saved and self.budget != self._saved

    @property
    def shown(self) -> str:
        """The result whose table is on screen."""
        return self._chosen if self._chosen in self.budget.reported else self.budget.reported[0]

    @property
    def result(self) -> Result | None:
        return self.evaluation.results.get(self.shown)

    def open(self, budget: Budget, path: Path | None, *, unsaved: bool = False) -> None:
        self.history, self.path, self._saved, self._chosen = (
            History(budget),
            path,
            Budget() if unsaved else budget,
            "",
        )
        self.preview(budget)
        self.opened.emit()

    def saved_as(self, path: Path) -> None:
        self.path, self._saved = path, self.budget
        self.history.end_burst()
        self.changed.emit()

    def show_result(self, symbol: str) -> None:
        self._chosen = symbol
        self.changed.emit()

    def edit(self, label: str, change: Callable[[Budget], Budget], burst: object = None) -> bool:
        """Make one undoable step. Keystrokes that pass the same `burst` make one step together."""
        try:
            self.history.push(label, change(self.history.base(burst)), burst)
        except Refused as refusal:
            self.preview(self.budget)
            self.said.emit(str(refusal), True)
            return False
        self.preview(self.budget)
        return True

    def preview(self, budget: Budget) -> None:
        """Show a budget's figures: the document's own, or those of a cell that is still being typed."""
        same = budget == self.evaluation.budget
        self.evaluation = replace(self.evaluation, budget=budget) if same else self._evaluated(budget)
        self.changed.emit()

    def _evaluated(self, budget: Budget) -> Evaluation:
        """Neither Cancel nor a fault in the engine may leave the last budget's result on screen."""
        large = budget.spectra or len(budget.quantities) > 100 or len(budget.model) > 3000
        start = time.monotonic()
        try:
            if large and self._window:
                return in_background(self._window, "Computing…", partial(evaluate, budget))
            return evaluate(budget)
        except Cancelled:
            problem = Problem("error", "cancelled", "budget", _CANCELLED)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            problem = Problem("error", "internal", "budget", _FAULT)
        finally:
            self.slow = time.monotonic() - start > 0.3
        return replace(evaluate(Budget()), budget=budget, results={}, problems=(problem,))

    def undo(self) -> None:
        self.history.undo()
        self.preview(self.budget)

    def redo(self) -> None:
        self.history.redo()
        self.preview(self.budget)
