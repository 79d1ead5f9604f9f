"""The start page: templates and recent files."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from luxledger.files import settings
from luxledger.files.template_list import about, template_paths
from luxledger.gui.theme import colours, styled, tooltip
from luxledger.gui.widgets import plain_label

_PAD = 12


class Card(QPushButton):
    """A large button with a title and a line or two about it."""

    def __init__(self, name: str, title: str, about: str, lines: int) -> None:
        super().__init__()
        self._title, self._about, self._lines = title, about, lines
        self.setObjectName(name)
        self.setAccessibleName(title)
        self.setAccessibleDescription(about)
        self.setToolTip(tooltip(f"{title}\n{about}"))
        self.setAutoDefault(True)  # So that Enter presses it.
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().lineSpacing()
        return QSize(16 * line, (self._lines + 1) * line + 2 * _PAD + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, lit = colours(), self.underMouse() or self.hasFocus()
        box = self.rect().adjusted(_PAD, _PAD, -_PAD, -_PAD + 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(palette.accent if lit else palette.grid, 2 if lit else 1))
            painter.setBrush(palette.typed)
            painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), 6, 6)
            painter.setFont(styled(self.font(), 1.1, bold=True))
            painter.setPen(palette.accent)
            painter.drawText(
                box,
                0,
                painter.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideRight, box.width()),
            )
            box.setTop(box.top() + painter.fontMetrics().height() + 5)
            painter.setFont(self.font())
            painter.setPen(palette.text)
            short = self.fontMetrics().elidedText(self._about, Qt.TextElideMode.ElideLeft, box.width())
            painter.drawText(box, Qt.TextFlag.TextWordWrap, self._about if self._lines > 1 else short)


class Gallery(QScrollArea):
    chosen = Signal(object)
    """The path of a template or of a recent file."""
    draft_chosen = Signal(object)
    browse = Signal()
    browse_sheet = Signal()
    browse_spectrum = Signal()
    back = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Templates and recent budgets")
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def refresh(self, can_go_back: bool, unsaved: dict[Path, tuple[str, str]]) -> None:
        left, cards = QVBoxLayout(), []
        for own, heading in ((False, "Start from a template"), (True, "Your laboratory's templates")):
            grid = QGridLayout()
            for place, path in enumerate(template_paths(own)):
                cards.append(self._card(path, *about(path), lines=2))
                grid.addWidget(cards[-1], *divmod(place, 2))
            grid.setColumnStretch(0, 1)
            grid.setColumnStretch(1, 1)
            if grid.count():
                left.addWidget(plain_label(heading, scale=1.5, bold=True))
                left.addLayout(grid)
                left.addSpacing(12)
        left.addStretch()
        page = QWidget()
        columns = QHBoxLayout(page)
        columns.setContentsMargins(28, 22, 28, 12)
        columns.setSpacing(10)
        columns.addLayout(left, 3)
        columns.addSpacing(18)
        columns.addLayout(self._recent(can_go_back, unsaved), 1)
        if old := self.takeWidget():
            old.deleteLater()  # Not at once: this may run from the click on one of its cards.
        self.setWidget(page)
        cards[0].setFocus()

    def _recent(self, can_go_back: bool, unsaved: dict[Path, tuple[str, str]]) -> QVBoxLayout:
        column = QVBoxLayout()
        if unsaved:
            column.addWidget(plain_label("Unsaved work to recover", scale=1.5, bold=True))
        for file, (name, time) in unsaved.items():
            card = Card(file.stem, name, time, 1)
            card.clicked.connect(lambda *_, file=file: self.draft_chosen.emit(file))
            column.addWidget(card)
        column.addWidget(plain_label("Recent budgets", scale=1.5, bold=True))
        recent = settings.recent_files()[:7]
        for path in recent:
            column.addWidget(self._card(path, path.stem, str(path.parent), lines=1))
        if not recent:
            column.addWidget(plain_label("Budgets that you save will be listed here."))
        buttons = {
            "Open another budget…" if recent else "Open a budget…": self.browse,
            "Import an Excel budget…": self.browse_sheet,
            "Start from a spectrum…": self.browse_spectrum,
        }
        for text, signal in (
            buttons | ({"Back to the open budget": self.back} if can_go_back else {})
        ).items():
            button = QPushButton(text)
            button.setAutoDefault(True)
            button.clicked.connect(signal)
            column.addWidget(button)
        column.addStretch()
        return column

    def _card(self, path: Path, title: str, about: str, lines: int) -> Card:
        card = Card(path.stem, title, about, lines)
        card.clicked.connect(lambda: self.chosen.emit(path))
        return card
