"""Takes readings that were made together, pasted side by side."""

from collections.abc import Iterator

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget.document import Budget
from luxledger.budget.entries import EntryError, as_text
from luxledger.files.clipboard import format_range, parse_columns
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import plain_label
from luxledger.model.units import conversion, fifteen_digits, unit_in


class JointReadingsDialog(QDialog):
    def __init__(self, parent: QWidget, budget: Budget, selected: list[int]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Readings taken together")
        self.resize(self.fontMetrics().averageCharWidth() * 90, self.fontMetrics().height() * 32)
        self._budget, self._selected = budget, selected
        self._columns: list[tuple[float | str, ...]] = []
        self._headings: list[str] | None = None
        self.choices: list[QComboBox] = []
        self.text = QPlainTextEdit()
        self.text.setAccessibleName("Readings, side by side")
        self.text.setTabChangesFocus(True)
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setTabStopDistance(self.fontMetrics().averageCharWidth() * 16)
        self._form = QFormLayout()
        self.complaint = plain_label()
        self.complaint.setStyleSheet(f"color: {colours().error.name()}")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout = QVBoxLayout(self)
        layout.addWidget(
            plain_label(
                "Paste columns from Excel, one for each quantity and one line for each moment. Each row "
                "gets its column as its readings, and the correlations are computed from them. A unit in a "
                "heading, as in I (mA), is converted."
            )
        )
        layout.addWidget(self.text, 1)
        layout.addLayout(self._form)
        layout.addWidget(self.complaint)
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.text.textChanged.connect(self._read)
        rows = [budget.quantities[row] for row in selected]
        if len(rows) > 1 and len({len(row.readings or ()) for row in rows}) == 1 and rows[0].readings:
            columns = [[row.symbol, *(as_text(x, locale()) for x in row.readings or ())] for row in rows]
            self.text.setPlainText(format_range(list(zip(*columns, strict=True))))
        self._read()

    def columns(self) -> dict[int, tuple[float | str, ...]]:
        """Return the readings by row, in the row's unit."""
        return {
            row: tuple(
                x if isinstance(x, str) or factor in (1, None) else fifteen_digits(x * (factor or 1))
                for x in self._columns[place]
            )
            for place, row, factor in self._chosen()
        }

    def _chosen(self) -> Iterator[tuple[int, int, float | None]]:
        """Yield each used column, its row, and the factor from its heading's unit to the row's, if there is one."""
        for place, (choice, heading) in enumerate(zip(self.choices, self._headings or (), strict=True)):
            if (row := choice.currentData()) is not None:
                units = unit_in(heading), self._budget.quantities[row].unit
                yield place, row, conversion(*units) if all(units) else 1.0

    def _read(self) -> None:
        try:
            headings, self._columns = parse_columns(self.text.toPlainText(), locale())
        except EntryError as error:
            self._ok.setEnabled(False)
            self.complaint.setText(str(error))
            self._headings, self._columns = None, []
            self._offer([])
            return
        if headings != self._headings:
            self._headings = headings
            self._offer(headings)
        self._check()

    def _offer(self, headings: list[str]) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self.choices = []
        for place, heading in enumerate(headings):
            choice = QComboBox()
            choice.addItem("(not used)", None)
            for row, quantity in enumerate(self._budget.quantities):
                if quantity.symbol:
                    choice.addItem(
                        f"{quantity.symbol}   {quantity.name}   {quantity.unit and f'[{quantity.unit}]'}", row
                    )
            choice.setCurrentIndex(max(0, choice.findData(self._guess(place, heading, len(headings)))))
            choice.currentIndexChanged.connect(self._check)
            first = as_text(self._columns[place][0], locale())
            self._form.addRow(
                plain_label(f"Column {place + 1}: {heading[:30] or first + ' …'}", wrap=False), choice
            )
            self.choices.append(choice)

    def _guess(self, place: int, heading: str, count: int) -> int | None:
        for row, quantity in enumerate(self._budget.quantities):
            if heading and (
                heading.split()[0] == quantity.symbol or heading.lower() == quantity.name.lower()
            ):
                return row
        return self._selected[place] if count == len(self._selected) else None

    def _check(self) -> None:
        rows = [choice.currentData() for choice in self.choices if choice.currentData() is not None]
        complaint = ""
        if len(rows) != len(set(rows)):
            complaint = "Two columns go to the same row. Choose another for one of them."
        elif len(rows) < 2:
            complaint = "Choose the row for two columns or more." if self._columns else ""
        elif unlike := [place + 1 for place, _, factor in self._chosen() if factor is None]:
            complaint = (
                f"The unit in the heading of column {unlike[0]} does not fit its row. Correct one of them."
            )
        elif texts := [x for column in self.columns().values() for x in column if isinstance(x, str)]:
            complaint = (
                f"“{texts[0]}” is not a number. Correct it above."
                if texts[0]
                else "A reading is missing. Every line needs one in each column."
            )
        self.complaint.setText(complaint)
        self._ok.setEnabled(len(rows) > 1 and not complaint)
