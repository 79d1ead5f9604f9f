"""The table on screen: painting, and moving about as in Excel."""

import math
from functools import partial

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QLineEdit, QMenu, QTableView, QWidget

from luxledger.budget.document import DISTRIBUTIONS
from luxledger.gui.document import Document
from luxledger.gui.sheet.cells import KEYS, Row, why_fixed
from luxledger.gui.sheet.delegate import ARROWS, LEAVING, CellDelegate
from luxledger.gui.sheet.model import Index, SheetModel
from luxledger.gui.sheet.painting import CellPainter, Geometry
from luxledger.gui.theme import colours
from luxledger.reports.layout import Key, stated

_Key = Qt.Key
_Modifier = Qt.KeyboardModifier
_Select = QItemSelectionModel.SelectionFlag
_STEPS = dict(zip(ARROWS, ((-1, 0), (1, 0), (0, -1), (0, 1)), strict=True))
_CHOICES = {"type": ("A", "B"), "distribution": DISTRIBUTIONS}
_NARROWEST_NAME, _NARROWEST_SHARE = 170, 70


class SheetView(QTableView):
    moved = Signal()
    clear_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.sheet = SheetModel(document)
        self._cells = CellPainter(self.font())
        self._delegate = CellDelegate(self.sheet, self)
        self._needed = [0] * len(KEYS)
        self._return_column: int | None = None
        self.setAccessibleName("Budget table")
        self.setModel(self.sheet)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setItemDelegate(self._delegate)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self._delegate.left.connect(self._leave)
        self.sheet.refreshed.connect(self._refreshed)
        document.opened.connect(self._opened)

    @property
    def current_key(self) -> Key | None:
        place = self.currentIndex().row()
        return self.sheet.rows[place].key if 0 <= place < len(self.sheet.rows) else None

    def go_to(self, key: Key, column: int | None = None) -> None:
        if (place := self.sheet.place_of(key)) is not None:
            index = self.sheet.index(
                place, max(self.currentIndex().column(), 0) if column is None else column
            )
            self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect)
            self.scrollTo(index)

    def select_lines(self, keys: list[Key], left: int, right: int) -> None:
        selection = QItemSelection()
        places = {row.key: place for place, row in enumerate(self.sheet.rows)}
        for place in (places[key] for key in keys if key in places):
            selection.select(
                self.sheet.index(place, left), self.sheet.index(place, min(right, len(KEYS) - 1))
            )
        if keys:
            self.go_to(keys[0], left)
        self.selectionModel().select(selection, _Select.ClearAndSelect)

    def finish_typing(self) -> None:
        if editor := self._editor():
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def _editor(self) -> QLineEdit | None:
        editor = self.indexWidget(self.currentIndex()) if self.state() == self.State.EditingState else None
        return editor if isinstance(editor, QLineEdit) else None

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        if self.document.evaluation.budget is not self.document.budget:
            self.document.preview(self.document.budget)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._return_column = None
        if not self.sheet.resizing:
            self.moved.emit()

    def focusNextPrevChild(self, forward: bool) -> bool:
        return False  # Tab belongs to the cells; F6 leaves the table.

    def _opened(self) -> None:
        self._needed = [0] * len(KEYS)
        self._fit_columns()
        first = self.sheet.rows[0]
        self.go_to(
            first.key, 0 if first.is_new else KEYS.index("value" if self.document.budget.has_model else "u")
        )

    def _refreshed(self, old: list[Row]) -> None:
        place = self.currentIndex().row()
        self._fit_columns()
        self.viewport().update(self._draw())
        if 0 <= place < len(old) and old[place].key != self.current_key and not self._editor():
            self.go_to(old[place].key)

    def _fit_columns(self) -> None:
        """Fit the columns to their contents. They shrink only by a good deal, and never under the typist."""
        advance = self.horizontalHeader().fontMetrics().horizontalAdvance
        evaluation = self.document.evaluation
        slack = 14 if evaluation.ok and evaluation.budget is self.document.budget else math.inf
        moved = False
        for column, width in enumerate(self._cells.widths(self.sheet.rows)):
            if 0 <= self._needed[column] - width <= slack and KEYS[column] != "contribution":
                continue
            heading = self.sheet.heading(column).split("\n") + ["0.000000"] * (KEYS[column] == "value")
            width = max(width, max(map(advance, heading)) + 10)
            if not 0 <= self._needed[column] - width <= slack:
                self._needed[column], moved = width, True
                self.setColumnWidth(column, width)
        if moved:
            self._share_out_width()

    def _share_out_width(self) -> None:
        """The names take what the numbers leave, and then the share's bar does."""
        last = len(KEYS) - 1
        room = self.viewport().width() - sum(self.columnWidth(column) for column in range(1, last))
        share = max(_NARROWEST_SHARE, self._needed[last], min(240, room - max(self._needed[0], 260)))
        self.setColumnWidth(last, share)
        self.setColumnWidth(0, max(_NARROWEST_NAME, room - share))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_out_width()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._cells = CellPainter(self.font())
            self._fit_columns()
        super().changeEvent(event)

    def _box(self, place: int, column: int) -> QRect:
        left, top = self.columnViewportPosition(column), self.rowViewportPosition(place)
        return QRect(left, top, self.columnWidth(column) - 1, self.rowHeight(place) - 1)

    def _draw(self) -> QRect:
        viewport, rows = self.viewport(), self.sheet.rows
        first, height = max(self.rowAt(0), 0), self.rowHeight(0)
        geometry = Geometry(
            viewport.size(),
            viewport.devicePixelRatioF(),
            tuple(
                (self.columnViewportPosition(column), self.columnWidth(column)) for column in range(len(KEYS))
            ),
            self.rowViewportPosition(first),
            height,
        )
        return self._cells.draw(rows[first : first + viewport.height() // height + 2], geometry, colours())

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = colours()
        self._draw()
        with QPainter(self.viewport()) as painter:
            painter.drawPixmap(0, 0, self._cells.picture)
            tint = QColor(palette.accent)
            tint.setAlpha(40)
            selection = self.selectionModel().selection()
            for chosen in map(selection.at, range(selection.count())):
                box = self._box(chosen.top(), chosen.left()).united(
                    self._box(chosen.bottom(), chosen.right())
                )
                painter.fillRect(box, tint)
            if (current := self.currentIndex()).isValid():
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.setPen(QPen(palette.accent if self.hasFocus() else palette.faint, 2))
                painter.drawRect(self._box(current.row(), current.column()).adjusted(1, 1, -1, -1))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers, text = event.key(), event.modifiers(), event.text()
        control, alt = (bool(modifiers & held) for held in (_Modifier.ControlModifier, _Modifier.AltModifier))
        if key in LEAVING:
            self._leave(event)
        elif key == _Key.Key_Delete:
            self.clear_wanted.emit()
        elif key == _Key.Key_F2:
            self._begin(None)
        elif key == _Key.Key_Backspace:
            self._begin("")
        elif key == _Key.Key_Down and alt:
            self._offer_choices()
        elif key == _Key.Key_Space and modifiers == _Modifier.ShiftModifier:
            self.selectRow(self.currentIndex().row())
        elif text and text.isprintable() and control == alt:  # Windows reports AltGr as both.
            self._begin(text)
        else:
            super().keyPressEvent(event)

    def moveCursor(self, action: QTableView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        row, column, actions = self.currentIndex().row(), self.currentIndex().column(), self.CursorAction
        bottom, right = len(self.sheet.rows) - 1, len(KEYS) - 1
        edges = {actions.MoveUp: (0, column), actions.MoveDown: (bottom, column)}
        edges |= {actions.MoveLeft: (row, 0), actions.MoveRight: (row, right)}
        edges |= {actions.MoveHome: (0, 0), actions.MoveEnd: (bottom, right)}
        if modifiers & _Modifier.ControlModifier and action in edges:
            return self.sheet.index(*edges[action])
        return super().moveCursor(action, modifiers)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.indexAt(event.position().toPoint()).isValid() and not self._offer_choices():
            self._begin(None)

    def _begin(self, text: str | None) -> None:
        """Open the current cell, overwritten with `text` or else as it is."""
        if self.current_key is None:
            return
        budget, index = self.document.budget, self.currentIndex()
        if reason := why_fixed(stated(budget, self.current_key), KEYS[index.column()], budget.has_model):
            self.document.said.emit(reason, True)
            return
        self._delegate.overwriting = text is not None
        self.scrollTo(index)
        self.edit(index)
        if editor := self._editor():
            editor.end(False)
            if text is not None:
                editor.setText(text)
                editor.textEdited.emit(text)

    def _offer_choices(self) -> bool:
        index = self.currentIndex()
        choices = _CHOICES.get(KEYS[index.column()])
        if not choices or not self.sheet.rows[index.row()].cells[index.column()].editable:
            return False
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for choice in choices:
            menu.addAction(choice, partial(self.sheet.setData, index, choice))
        menu.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))
        return True

    def _leave(self, event: QKeyEvent) -> None:
        """Enter the cell and move on. After a run of Tabs, Enter returns to the column where it began."""
        column, returning = self.currentIndex().column(), self._return_column
        before, start = self.sheet.rows, self.currentIndex().row()
        self.finish_typing()
        # In a sorted table the line may have just moved; go on to the one that was below it on screen.
        rows, place = (
            (before, start) if self.sheet.largest_first else (self.sheet.rows, self.currentIndex().row())
        )
        back = event.key() == _Key.Key_Backtab or event.modifiers() & _Modifier.ShiftModifier
        tab = event.key() in (_Key.Key_Tab, _Key.Key_Backtab)
        down, across = _STEPS.get(
            _Key(event.key()), (0, -1 if back else 1) if tab else (-1 if back else 1, 0)
        )
        target = column + across
        if tab:
            down, target = divmod(target, len(KEYS))
        elif event.key() not in ARROWS and returning is not None:
            target = returning
        self.go_to(rows[max(0, min(place + down, len(rows) - 1))].key, max(0, min(target, len(KEYS) - 1)))
        if tab and not down:
            self._return_column = column if returning is None else returning
