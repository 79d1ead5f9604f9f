"""Shows the model typeset beside its text."""

from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from luxledger.gui.theme import colours
from luxledger.reports.pdf.typeset import typeset_model

_SMALLEST_SCALE = 0.72
_MARGIN = 10


class TypesetView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The model, typeset")
        self._model = ""
        self._box = typeset_model("")

    def show_model(self, model: str) -> None:
        if model != self._model:
            self._model, self._box = model, typeset_model(model)
            lengths = self._box.width + _MARGIN, self._box.below
            self.setMinimumSize(*(min(30_000, round(_SMALLEST_SCALE * length)) for length in lengths))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = min(1.0, self.width() / (self._box.width + _MARGIN), self.height() / self._box.below)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(scale, scale)
            painter.setPen(QPen(colours().text, 1.0))
            self._box.draw(painter, _MARGIN, 0)
