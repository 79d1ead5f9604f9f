"""A form whose fields show the document and change it with every keystroke."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from luxledger.budget.document import Budget
from luxledger.gui.document import Document
from luxledger.gui.widgets import leave_keys_to_window

Field = QLineEdit | QPlainTextEdit | QComboBox
F = TypeVar("F", QLineEdit, QPlainTextEdit, QComboBox)


class Form(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.fields: dict[str, Field] = {}
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setVerticalSpacing(5)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._showing = False
        self._typing = ""

    def edited(self, key: str) -> None:
        raise NotImplementedError

    def line(self, key: str, label: str, example: str = "") -> QLineEdit:
        field = QLineEdit()
        field.setPlaceholderText(example)
        field.textEdited.connect(lambda: self._changed(key))
        return self._add(key, label, field)

    def lines(self, key: str, label: str, height: int | None, example: str = "") -> QPlainTextEdit:
        field = QPlainTextEdit()
        field.setPlaceholderText(example)
        field.setTabChangesFocus(True)
        field.setUndoRedoEnabled(False)
        field.setAccessibleName(label or key)
        if height:
            field.setFixedHeight(height * field.fontMetrics().lineSpacing() + 12)
        field.textChanged.connect(lambda: self._changed(key))
        return self._add(key, label, field)

    def choice(self, key: str, label: str, choices: Mapping[str, str]) -> QComboBox:
        field = QComboBox()
        field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for value, text in choices.items():
            field.addItem(text, value)
        field.activated.connect(lambda: self._changed(key))
        field.installEventFilter(self)
        return self._add(key, label, field)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling the panel must not change the choice that happens to pass under the pointer."""
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def _add(self, key: str, label: str, field: F) -> F:
        self.fields[key] = field
        leave_keys_to_window(field)
        field.setAcceptDrops(False)
        self.form.addRow(label, field) if label else self.form.addRow(field)
        return field

    def text(self, key: str) -> str:
        field = self.fields[key]
        if isinstance(field, QComboBox):
            return str(field.currentData() or "")
        return field.text() if isinstance(field, QLineEdit) else field.toPlainText()

    def show_texts(self, texts: Mapping[str, str]) -> None:
        """Fill the fields, except the one that is being typed in."""
        self._showing = True
        for key, text in texts.items():
            field = self.fields[key]
            if key == self._typing or self.text(key) == text:
                continue
            if isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(text))
            elif isinstance(field, QLineEdit):
                field.setText(text)
                field.setCursorPosition(len(text) if field.hasFocus() else 0)
            else:
                field.setPlainText(text)
        self._showing = False

    def begin_typing(self, key: str) -> None:
        field = self.fields[key]
        field.setFocus()
        if not isinstance(field, QComboBox):
            field.selectAll()

    def reveal(self, widget: QWidget, visible: bool) -> None:
        if self.form.isRowVisible(widget) != visible:
            self.form.setRowVisible(widget, visible)

    def _changed(self, key: str) -> None:
        if not self._showing:
            self._typing = key
            try:
                self.edited(key)
            finally:
                self._typing = ""

    def apply(self, label: str, change: Callable[[Budget], Budget]) -> None:
        field = self.fields[self._typing]
        self.document.edit(label, change, None if isinstance(field, QComboBox) else field)
