"""Lists of problems. In the one under the result, a click leads to the place."""

import re
from dataclasses import replace

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle

from luxledger.budget.problems import Problem
from luxledger.gui.document import Document
from luxledger.gui.theme import colours, locale

_Icon = QStyle.StandardPixmap
_ICONS = {
    "error": _Icon.SP_MessageBoxCritical,
    "warning": _Icon.SP_MessageBoxWarning,
    "note": _Icon.SP_MessageBoxInformation,
}


def _text(problem: Problem) -> str:
    """Figures get the user's decimal mark. Quotations and errors do not, since they show what to type."""
    parts = re.split("(“.*?”)", problem.message)
    shown = "".join(part if part.startswith("“") else locale().show(part) for part in parts)
    return str(problem if problem.severity == "error" else replace(problem, message=shown))


class Problems(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self._problems: tuple[Problem, ...] | None = None
        self._icons = {severity: self.style().standardIcon(icon) for severity, icon in _ICONS.items()}
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.setIconSize(QSize(1, 1) * (self.fontMetrics().height() + 2))
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(2 * (self.fontMetrics().height() + 4) + 2 * self.frameWidth())

    def show_problems(self, problems: tuple[Problem, ...]) -> None:
        if problems == self._problems:
            return
        self._problems = problems
        self.clear()
        for problem in problems:
            item = QListWidgetItem(self._icons[problem.severity], _text(problem), self)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, f"{problem.severity}: {problem}")
        if not problems:
            QListWidgetItem("No problems.", self).setForeground(colours().faint)

    def problem(self, item: QListWidgetItem) -> Problem | None:
        return self._problems[self.row(item)] if self._problems else None


class ProblemList(Problems):
    chosen = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        document.changed.connect(lambda: self.show_problems(document.evaluation.problems))

    def _choose(self, item: QListWidgetItem) -> None:
        if problem := self.problem(item):
            self.chosen.emit(problem.place)
