"""The shares of the variance as bars, largest first."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from luxledger.gui.theme import colours, locale, styled
from luxledger.gui.widgets import SymbolPainter
from luxledger.reports.formats import percentage
from luxledger.reports.layout import Line, largest_terms

_MARGIN = 9
_Align = Qt.AlignmentFlag


class Chart(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Chart of the contributions")
        self.bars: list[Line] = []
        self._current: object = None

    @property
    def _pitch(self) -> int:
        return 2 * self.fontMetrics().height() + 7

    def show_lines(self, lines: list[Line], current: object) -> None:
        self.bars = largest_terms(lines)
        self._current = current
        self.setMinimumHeight((len(self.bars) + 1) * self._pitch + _MARGIN)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = int(event.position().y() // self._pitch) - 1
        if 0 <= place < len(self.bars):
            self.chosen.emit(self.bars[place].key)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, metrics, symbols = colours(), self.fontMetrics(), SymbolPainter(self.font())
        width, pitch = self.width() - 2 * _MARGIN, self._pitch
        indent = min(70, max((symbols.width(line.symbol) for line in self.bars), default=0) + 8)
        with QPainter(self) as painter:
            painter.setPen(palette.text)
            painter.setFont(styled(self.font(), bold=True))
            title = "Share of the variance" if self.bars else "No contributions to show yet."
            painter.drawText(QRectF(_MARGIN, 0, width, pitch), _Align.AlignVCenter, title)
            for place, line in enumerate(self.bars, 1):
                box = QRectF(_MARGIN, place * pitch, width, metrics.height() + 2)
                if box.top() > event.rect().bottom():
                    break
                symbols.paint(painter, QRectF(box.left(), box.top(), indent, box.height()), line.symbol)
                painter.setFont(self.font())
                name = metrics.elidedText(line.name, Qt.TextElideMode.ElideMiddle, int(width - indent))
                painter.drawText(box.adjusted(indent, 0, 0, 0), _Align.AlignVCenter, name)
                box.translate(0, metrics.height() + 1)
                room = width - metrics.horizontalAdvance(" -100.0 %")
                length = max(1.0, room * abs((line.share or 0) / (self.bars[0].share or 1)))
                colour = palette.bar if (line.share or 0) > 0 else palette.negative
                colour = palette.accent if line.key == self._current else colour
                painter.fillRect(QRectF(box.left(), box.top() + 3, length, box.height() - 6), colour)
                share = locale().show(str(percentage(line.share or 0, 1)))
                painter.drawText(box.adjusted(length + 5, 0, 0, 0), _Align.AlignVCenter, share)
