"""Small pieces that several parts of the window use."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QKeyEvent, QKeySequence, QPainter, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QMenu, QPushButton, QScrollArea, QVBoxLayout, QWidget

from luxledger.gui.theme import styled
from luxledger.model.notation import symbol_parts


def plain_label(text: str = "", *, scale: float = 1.0, bold: bool = False, wrap: bool = True) -> QLabel:
    """Return a label that never takes its text for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setFont(styled(label.font(), scale, bold=bold))
    return label


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def push_button(text: str, does: Callable[[], object] | QMenu) -> QPushButton:
    button = QPushButton(text)
    if isinstance(does, QMenu):
        button.setMenu(does)
    else:
        button.clicked.connect(lambda: does())
    return button


def column_of(*parts: QWidget | QLayout, stretch: bool = False) -> QWidget:
    """With `stretch`, the parts keep to the top."""
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for part in parts:
        layout.addWidget(part) if isinstance(part, QWidget) else layout.addLayout(part)
    if stretch:
        layout.addStretch(1)
    return widget


def keep_room_when_hidden(widget: QWidget) -> None:
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)


def show_banner(label: QLabel, text: str, fill: QColor) -> None:
    label.setText(text)
    label.setStyleSheet(f"background: {fill.name()}; padding: 7px")


class LazyPage(QWidget):
    """A tab that is built when it is first shown, so that the program need not wait for the plots."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self.page: QWidget | None = None

    def showEvent(self, event: QShowEvent) -> None:
        self.built()

    def built(self) -> QWidget:
        if self.page is None:
            self.page = self._build()
            layout = QVBoxLayout(self)
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(self.page)
            self.page.show()
        return self.page


class _LeaveKeys(QObject):
    def __init__(self, field: QWidget, undo: bool) -> None:
        super().__init__(field)
        self._undo = undo

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        keys = QKeySequence.StandardKey
        taken = self._undo and (event.matches(keys.Undo) or event.matches(keys.Redo))
        # On Linux these would go to the end of the line, and delete up to there.
        taken = taken or QKeySequence(event.keyCombination()).toString() in ("Ctrl+E", "Ctrl+K")
        if taken:
            event.ignore()
        return taken


def leave_keys_to_window(widget: QWidget, *, undo: bool = True) -> None:
    """Let the menus' keys work in a text field. With `undo`, Ctrl+Z undoes the document's step, not the field's."""
    widget.installEventFilter(_LeaveKeys(widget, undo))


class SymbolPainter:
    """Paints a symbol in italics with its subscript."""

    def __init__(self, font: QFont, bold: bool = False) -> None:
        self._fonts = (styled(font, bold=bold, italic=True), styled(font, 0.82, bold=bold))
        self._metrics = tuple(map(QFontMetricsF, self._fonts))

    def width(self, symbol: str) -> float:
        parts = zip(self._metrics, symbol_parts(symbol), strict=True)
        return 1 + sum(metrics.horizontalAdvance(part) for metrics, part in parts)

    def paint(self, painter: QPainter, box: QRectF, symbol: str) -> None:
        head, tail = symbol_parts(symbol)
        large, small = self._metrics
        head = large.elidedText(head, Qt.TextElideMode.ElideRight, box.width())
        baseline = box.center().y() + (large.ascent() - large.descent()) / 2
        painter.setFont(self._fonts[0])
        painter.drawText(QPointF(box.left(), baseline), head)
        if tail:
            left = box.left() + large.horizontalAdvance(head) + 1
            painter.setFont(self._fonts[1])
            tail = small.elidedText(tail, Qt.TextElideMode.ElideRight, box.right() - left)
            painter.drawText(QPointF(left, baseline + large.descent()), tail)
