"""The cell editor, with Excel's keys."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from luxledger.gui.sheet.model import Index, SheetModel
from luxledger.gui.widgets import leave_keys_to_window

_Key = Qt.Key
ARROWS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right)
LEAVING = (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Tab, _Key.Key_Backtab)


class CellDelegate(QStyledItemDelegate):
    left = Signal(object)
    """The key event that ended the typing, for the view to move by."""

    def __init__(self, sheet: SheetModel, parent: QObject) -> None:
        super().__init__(parent)
        self._sheet = sheet
        self.overwriting = False
        """Typing began by overwriting, so ← and → leave the cell. After F2 they move in the text."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        leave_keys_to_window(editor, undo=False)
        editor.setText(index.data(Qt.ItemDataRole.EditRole))
        cell = QPersistentModelIndex(index)
        editor.textEdited.connect(lambda text: self._typed(editor, cell, text))
        return editor

    def _typed(self, editor: QLineEdit, cell: Index, text: str) -> None:
        editor.setProperty("typed", True)
        self._sheet.preview(cell, text)
        self._widen(editor)

    def _widen(self, editor: QLineEdit) -> None:
        parent = editor.parentWidget()
        room = parent.width() - editor.x() if parent else editor.width()
        needed = editor.fontMetrics().horizontalAdvance(editor.text()) + 16
        editor.resize(max(editor.width(), min(needed, room)), editor.height())

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        editor.setGeometry(option.rect.adjusted(-1, -1, 1, 1))
        if isinstance(editor, QLineEdit):
            self._widen(editor)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The text is set once, when the editor is made. A preview must not replace what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.property("typed"):
            editor.setProperty("typed", False)
            model.setData(index, editor.text())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            if event.key() == _Key.Key_F2:
                self.overwriting = not self.overwriting
                return True
            if event.key() in LEAVING or event.key() in (ARROWS if self.overwriting else ARROWS[:2]):
                self.left.emit(event)
                return True
        elif event.type() == QEvent.Type.MouseButtonPress:
            self.overwriting = False
        return super().eventFilter(editor, event)
