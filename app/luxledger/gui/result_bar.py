"""The result line, with the choice of coverage beside it."""

import re

from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLabel

from luxledger.budget.document import DEFAULT_PROBABILITY, Budget, Coverage
from luxledger.budget.entries import EntryError, as_text, read, understand
from luxledger.gui.document import Document
from luxledger.gui.result_line import ResultLine
from luxledger.gui.theme import locale
from luxledger.gui.widgets import leave_keys_to_window

_USUAL = ("95.45 %", "95 %", "99 %", "99.73 %", "k = 1", "k = 2", "k = 3")


class ResultBar(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.results = QComboBox()
        self.results.setAccessibleName("Result shown")
        self.results.textActivated.connect(document.show_result)
        self.statement = ResultLine()
        self.coverage = QComboBox()
        self.coverage.setEditable(True)
        leave_keys_to_window(self.coverage, undo=False)
        self.coverage.setCompleter(None)  # type: ignore[arg-type]
        self.coverage.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.coverage.setMinimumContentsLength(8)
        self.coverage.addItems([locale().show(text) for text in _USUAL])
        self.coverage.setToolTip(
            "A probability takes k from Student's t. Or fix k. You can also type your own."
        )
        self.coverage.textActivated.connect(self.take_coverage)
        if field := self.coverage.lineEdit():
            field.editingFinished.connect(self.take_coverage)
        caption = QLabel("&Coverage")
        caption.setBuddy(self.coverage)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 2, 8, 2)
        layout.addWidget(self.results)
        layout.addWidget(self.statement, 1)
        layout.addWidget(caption)
        layout.addWidget(self.coverage)
        document.changed.connect(self.refresh)

    def refresh(self) -> None:
        document = self._document
        reported, result = list(document.budget.reported), document.result
        if reported != [self.results.itemText(index) for index in range(self.results.count())]:
            self.results.clear()
            self.results.addItems(reported)
        self.results.setCurrentText(document.shown)
        self.results.setVisible(len(reported) > 1)
        self.coverage.setCurrentIndex(self.coverage.findText(_coverage_text(document.budget.coverage)))
        self.coverage.setEditText(_coverage_text(document.budget.coverage))
        # A line that cannot be parsed may be a piece of this result's equation.
        garbled = any(problem.code == "syntax" for problem in document.evaluation.problems)
        self.statement.show_result(None if garbled else result)

    def take_coverage(self) -> None:
        text = self.coverage.currentText()
        if text == _coverage_text(self._document.budget.coverage):
            return
        entry = understand(re.sub(r"^\s*[kK]\s*=?", "", text), locale())
        try:
            number = read(entry or "")
        except EntryError:
            self._document.said.emit("Type a probability such as 95 %, or a factor such as k = 2.", True)
            self.refresh()
            return
        fixed = "k" in text.lower() or ("%" not in text and 1 <= number < 50)
        probability = None if fixed else round(number / 100 if number >= 50 else number, 12)

        def change(budget: Budget) -> Budget:
            return budget.changed(
                coverage=budget.coverage.changed(k=entry if fixed else None, probability=probability)
            )

        self._document.edit("change of coverage", change)


def _coverage_text(coverage: Coverage) -> str:
    if coverage.k is not None:
        return f"k = {as_text(coverage.k, locale())}"
    probability = DEFAULT_PROBABILITY if coverage.probability is None else coverage.probability
    return (
        probability
        if isinstance(probability, str)
        else f"{as_text(round(100 * probability, 10), locale())} %"
    )
