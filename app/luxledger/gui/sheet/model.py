"""The table's Qt model: a view of the document that holds no data of its own."""

import contextlib
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from luxledger.budget.document import Quantity
from luxledger.budget.edits import Refused
from luxledger.gui.document import Document
from luxledger.gui.sheet.cells import KEYS, Row, build_rows, edit_text, problems_by_cell
from luxledger.gui.sheet.entry import enter, replaced, understood
from luxledger.gui.theme import locale, tooltip
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, Key, stated
from luxledger.reports.wording import how_known

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_ROOT = QModelIndex()
_HELP = {
    "symbol": "The row's name in the model. Write Phi_R for Φ with a subscript R.",
    "u": "One standard deviation, in the row's unit or in % of its value. For a certificate, a tolerance or "
    "readings, use the panel on the right.",
    "type": "A: from the statistics of readings. B: from anything else.",
    "dof": "Degrees of freedom: the number of readings less one, or ∞.",
    "sensitivity": "How much the result changes for one unit of this row.",
    "contribution": "Sensitivity times standard uncertainty, in the result's unit.",
    "relative": "The contribution as a percentage of the result.",
    "share": "This row's part of the result's variance. The inputs' shares add up to 100 %.",
}


class SheetModel(QAbstractTableModel):
    refreshed = Signal(object)
    """Carries the rows as they were before."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.rows: list[Row] = []
        self.largest_first = False
        self.resizing = False
        """The rows are still those of the last budget, though the view is told of a new current cell."""
        self._unit = ""
        document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        document, old = self.document, self.rows
        rows = build_rows(document.evaluation, document.shown, locale(), self.largest_first, old)
        if document.evaluation.budget is not document.budget and len(rows) == len(old):
            # While a cell is being typed in, its line must not move from under it.
            places = {row.key: place for place, row in enumerate(old)}
            rows.sort(key=lambda row: places.get(row.key, 0))
        self.resizing = True
        if len(rows) > len(old):
            self.beginInsertRows(_ROOT, len(old), len(rows) - 1)
            self.rows = rows
            self.endInsertRows()
        elif len(rows) < len(old):
            self.beginRemoveRows(_ROOT, len(rows), len(old) - 1)
            self.rows = rows
            self.endRemoveRows()
        self.rows, self.resizing = rows, False
        if self._unit != rows[-1].line.unit:
            self._unit = rows[-1].line.unit
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(KEYS) - 1)
        self.refreshed.emit(old)

    def place_of(self, key: Key) -> int | None:
        return next((place for place, row in enumerate(self.rows) if row.key == key), None)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(KEYS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return (
            _EDITABLE if index.isValid() and self.rows[index.row()].cells[index.column()].editable else _FIXED
        )

    def heading(self, section: int) -> str:
        if KEYS[section] == "contribution" and 0 < len(self._unit) <= 12:
            return f"Contribution\n({self._unit})"
        return COLUMNS[KEYS[section]].replace(" ", "\n")

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == _Role.DisplayRole else None
        if role == _Role.DisplayRole:
            return self.heading(section)
        return tooltip(_HELP.get(KEYS[section], "")) if role == _Role.ToolTipRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self.rows[index.row()], KEYS[index.column()]
        if role in (_Role.DisplayRole, _Role.AccessibleTextRole):
            return row.cells[index.column()].text
        if role == _Role.EditRole:
            return edit_text(self.document.budget, row, column, locale())
        return tooltip(self._tip(row, column)) if role == _Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        row, column = self.rows[index.row()], KEYS[index.column()]
        label = f"typing in {COLUMNS[column]}"
        before = self.document.budget
        done = self.document.edit(label, lambda budget: enter(budget, row, column, value, locale()))
        if done and (
            caution := understood(value, column, locale()) or replaced(before, self.document.budget)
        ):
            self.document.said.emit(caution, True)
        return done

    def preview(self, index: Index, text: str) -> None:
        """Show what a number would do, before Enter makes it a step."""
        row, column = self.rows[index.row()], KEYS[index.column()]
        if column not in TEXT_COLUMNS and not row.is_new and not self.document.slow:
            with contextlib.suppress(Refused):
                self.document.preview(enter(self.document.budget, row, column, text, locale()))

    def _tip(self, row: Row, column: str) -> str:
        evaluation = self.document.evaluation
        parts = [problem.message for problem in problems_by_cell(evaluation).get(row.key, {}).get(column, [])]
        quantity = stated(evaluation.budget, row.key)
        if column == "name":
            parts += [row.line.name, getattr(quantity, "hint", "")]
        if (
            column == "u"
            and isinstance(quantity, Quantity)
            and isinstance(row.key, int)
            and row.key in evaluation.inputs
        ):
            parts.append(locale().show(how_known(quantity, evaluation.inputs[row.key])))
        if row.cells[KEYS.index(column)].example:
            parts.append("This is still the example's number. Type your own over it.")
        if row.line.kind == "spectrum" and column in ("contribution", "relative", "share"):
            parts.append("The subtotal of its effects.")
        if row.line.kind == "effect" and column == "value":
            parts.append(
                "How its errors are correlated between wavelengths. Choose that in the panel on the right."
            )
        if row.line.kind == "sub-model" and column in ("contribution", "relative", "share"):
            shared = row.line.contribution is None and row.line.sensitivity is not None
            parts.append(
                "Its inputs also act by another way." if shared else "Already counted in its inputs."
            )
        return "\n".join(filter(None, parts))
