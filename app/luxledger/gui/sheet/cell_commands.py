"""What the Edit menu does to the selected cells."""

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication

from luxledger._limits import ROWS
from luxledger.budget import edits
from luxledger.budget.document import Budget
from luxledger.files.clipboard import as_text_cell, format_range, from_text_cell, parse_range
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.sheet.cells import KEYS, Row, copied_text, edit_text
from luxledger.gui.sheet.entry import (
    are_alike,
    enter,
    first_caution,
    paste,
    readings_in,
    replaced,
    understood,
)
from luxledger.gui.sheet.view import SheetView
from luxledger.gui.theme import locale
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS

_OURS = "application/x-luxledger-range"
"""Marks a range that was copied here, and says whether it has result lines in it."""


class CellCommands(QObject):
    def __init__(self, view: SheetView) -> None:
        super().__init__(view)
        self._view = view
        self._document = view.document
        view.clear_wanted.connect(self.clear)

    def _selected(self) -> list[tuple[Row, str]]:
        self._view.finish_typing()
        cells = sorted((index.row(), index.column()) for index in self._view.selectedIndexes())
        return [(self._view.sheet.rows[place], KEYS[column]) for place, column in cells]

    def copy(self) -> None:
        cells = [(row, column) for row, column in self._selected() if not row.is_new]
        columns = [column for column in KEYS if any(column == chosen for _, chosen in cells)]
        rows = list({row.key: row for row, _ in cells}.values())
        grid = [[self._copied(row, column) for column in columns] for row in rows]
        if len(rows) == len(self._view.sheet.rows) - 1 and len(columns) == len(KEYS):
            grid.insert(0, list(COLUMNS.values()))
        data = QMimeData()
        data.setText(format_range(grid))
        data.setData(_OURS, b"results" if any(row.line.term is None for row in rows) else b"inputs")
        QGuiApplication.clipboard().setMimeData(data)

    def _copied(self, row: Row, column: str) -> str:
        text = copied_text(self._document.budget, row, column, locale())
        is_text = column in TEXT_COLUMNS or (
            getattr(row.line, column) is None and text.startswith(("=", "@"))
        )
        return as_text_cell(text) if is_text else text

    def cut(self) -> None:
        self.copy()
        self.clear("cut")

    def clear(self, label: str = "clear") -> None:
        self._set_all(label, [(row, column, "") for row, column in self._selected()])

    def fill_down(self) -> None:
        cells = [(row, column) for row, column in self._selected() if not row.is_new]
        rows, place = self._view.sheet.rows, self._view.currentIndex().row()
        if cells:
            top = rows[place - 1] if cells[0][0] is cells[-1][0] and place > 0 else cells[0][0]
            texts = {column: edit_text(self._document.budget, top, column, locale()) for _, column in cells}
            self._set_all(
                "fill down", [(row, column, texts[column]) for row, column in cells if row is not top]
            )

    def _set_all(self, label: str, cells: list[tuple[Row, str, str]]) -> None:
        def change(budget: Budget) -> Budget:
            for row, column, text in cells:
                if len(cells) == 1 or (row.line.term is not None and row.cells[KEYS.index(column)].editable):
                    budget = enter(budget, row, column, text, locale(), rename=len(cells) == 1)
            return budget

        before = self._document.budget
        if self._document.edit(label, change) and (caution := replaced(before, self._document.budget)):
            self._document.said.emit(caution, True)

    def paste(self) -> None:
        data, cells = QGuiApplication.clipboard().mimeData(), self._selected()
        if not data or not data.text() or not cells:
            return
        grid = parse_range(data.text(), ROWS.most + 2)
        if len(grid) > ROWS.most + 1:  # One may be the heading.
            self._document.said.emit(ROWS.refusal, True)
            return
        if len(cells) == 1 and not data.hasFormat(_OURS) and self._taken_as_readings(data.text(), *cells[0]):
            return
        if len(grid) == 1 and len(grid[0]) == 1:
            text = from_text_cell(grid[0][0])
            self._set_all(
                "paste", [(row, column, text) for row, column in cells if len(cells) == 1 or not row.is_new]
            )
            if caution := understood(text, cells[0][1], locale()):
                self._document.said.emit(caution, True)
            return
        rows = self._view.sheet.rows
        rows, left = rows[rows.index(cells[0][0]) :], min(KEYS.index(column) for _, column in cells)
        height = len({row.key for row, _ in cells if not row.is_new})
        # The range has lines for the results if it came from here with some, or fits the table exactly.
        fits = len(grid) in (height, len(rows) - 1) and not rows[0].is_new
        in_step = data.data(_OURS).data() == b"results" if data.hasFormat(_OURS) else fits
        pasted = paste(self._document.budget, rows, left, grid, locale(), in_step=in_step)
        if not self._document.edit("paste", lambda _: pasted.budget):
            return
        self._view.select_lines(pasted.keys, left, left + max(map(len, grid)) - 1)
        self._document.said.emit(" ".join(pasted.remarks), bool(pasted.remarks))

    def _taken_as_readings(self, text: str, row: Row, column: str) -> bool:
        """Return whether the paste is dealt with: numbers that look like one row's readings get a question."""
        rows, place = self._view.sheet.rows, row.line.row
        if column not in ("value", "u") or place is None or row.is_new:
            return False
        if not (readings := readings_in(text, rows[rows.index(row) :], locale())):
            return False
        budget = self._document.budget
        if column == "u" and not are_alike([*readings, row.line.value or 0.0]):
            return False
        buttons = {"&Readings": Role.AcceptRole, "&One a cell": Role.AcceptRole, "Cancel": Role.RejectRole}
        answer = dialogs.ask(
            self._view.window(),
            Icon.Question,
            f"Are these {len(readings)} numbers repeated readings of "
            f"“{budget.quantities[place].name or budget.label(place)}”?",
            "As readings, they give this row its value and uncertainty. “One a cell” overwrites the next cells.",
            buttons,
        )
        if answer == "&Readings":
            change = edits.change_row if budget.quantities[place].way == "readings" else edits.restate
            self._document.edit("paste readings", lambda b: change(b, place, readings=readings))
            if caution := first_caution(text, locale(), together=True):
                self._document.said.emit(caution, True)
        return answer != "&One a cell"
