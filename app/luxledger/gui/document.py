"""The open budget. Every edit goes through here, with a label, and can be undone."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from luxledger.budget.document import Budget
from luxledger.budget.edits import Refused
from luxledger.budget.history import History
from luxledger.engine.results import Result
from luxledger.gui.faults import evaluate_or_report as evaluate


class Document(QObject):
    changed = Signal()
    opened = Signal()
    said = Signal(str, bool)
    """A passing message, and whether it needs the user's attention."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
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
        self.evaluation = replace(self.evaluation, budget=budget) if same else evaluate(budget)
        self.changed.emit()

    def undo(self) -> None:
        self.history.undo()
        self.preview(self.budget)

    def redo(self) -> None:
        self.history.redo()
        self.preview(self.budget)
