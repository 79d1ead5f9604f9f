"""The list of problems under the result. A click leads to the place."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle

from luxledger.budget.problems import Problem
from luxledger.gui.document import Document
from luxledger.gui.theme import colours

_Icon = QStyle.StandardPixmap
_ICONS = {
    "error": _Icon.SP_MessageBoxCritical,
    "warning": _Icon.SP_MessageBoxWarning,
    "note": _Icon.SP_MessageBoxInformation,
}


class ProblemList(QListWidget):
    chosen = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._problems: tuple[Problem, ...] | None = None
        self._icons = {severity: self.style().standardIcon(icon) for severity, icon in _ICONS.items()}
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.setIconSize(QSize(1, 1) * (self.fontMetrics().height() + 2))
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(2 * (self.fontMetrics().height() + 4) + 2 * self.frameWidth())
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        problems = self._document.evaluation.problems
        if problems == self._problems:
            return
        self._problems = problems
        self.clear()
        for problem in problems:
            item = QListWidgetItem(self._icons[problem.severity], str(problem), self)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, f"{problem.severity}: {problem}")
        if not problems:
            QListWidgetItem("No problems.", self).setForeground(colours().faint)

    def _choose(self, item: QListWidgetItem) -> None:
        if self._problems:
            self.chosen.emit(self._problems[self.row(item)].place)
