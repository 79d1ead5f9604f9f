"""Readings in their order, with their mean and ±s, so that a drift or a stray one is seen at once."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from luxledger.gui.theme import colours


class ReadingsPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(64)
        self.setAccessibleName("Plot of the readings")
        self.setToolTip("The readings in order. The line is their mean, and the band is ±s.")
        self._scores: list[float] = []

    def show_readings(self, values: list[float], mean: float, s: float) -> None:
        self._scores = [(value - mean) / s if s else 0.0 for value in values]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, area = colours(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, palette.typed)
            if len(self._scores) > 1:
                middle = area.center().y()
                per_s = (middle - 5) / max(1.5, *map(math.fabs, self._scores))
                painter.fillRect(QRectF(0, middle - per_s, area.width(), 2 * per_s), palette.total)
                painter.fillRect(QRectF(0, middle, area.width(), 1), palette.faint)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(palette.accent)
                gap = (area.width() - 16) / (len(self._scores) - 1)
                radius = 2.8 if gap > 4 else 1.3
                for place, score in enumerate(self._scores):
                    painter.drawEllipse(QPointF(8 + place * gap, middle - score * per_s), radius, radius)
