"""What all plots share: the theme's colours, and axes in the user's number style."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QMouseEvent, QPen
from PySide6.QtWidgets import QGraphicsPathItem, QSizePolicy

from luxledger.gui.theme import colours, locale, symbol_html
from luxledger.reports.formats import as_typed
from luxledger.spectral.numbers import Array

pg.setConfigOptions(antialias=True)


def line_pen(colour: QColor | str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """pyqtgraph counts widths in the screen's own pixels, which at 200 % makes hairlines."""
    pen: QPen = pg.mkPen(
        colour, width=width * QGuiApplication.primaryScreen().devicePixelRatio(), style=style
    )
    return pen


class NumberAxis(pg.AxisItem):
    """Shows each tick's own number. pyqtgraph's would round neighbours to the same text, or add a prefix."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTextLevel=0)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [locale().show(str(as_typed(0.0 if abs(x) < spacing / 1e3 else float(x), 13))) for x in values]


class Plot(pg.PlotWidget):
    def __init__(self, name: str, **axes: Any) -> None:
        super().__init__(axisItems={side: axes.get(side) or NumberAxis(side) for side in ("left", "bottom")})
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.plotItem.setMenuEnabled(False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(6, 6, 14, 6)
        self._key: pg.LegendItem | None = None
        self._subject: object = None
        self._zoomed = False
        self.plotItem.getViewBox().sigRangeChangedManually.connect(self._keep_zoom)

    def wipe(self, title: str = "") -> None:
        """Remove the curves, and take on the present colours."""
        self.plotItem.clear()
        if self._key is not None:
            self._key.clear()
        self.dress(title)

    def dress(self, title: str) -> None:
        palette = colours()
        self.setBackground(palette.typed)
        self.plotItem.setTitle(
            escape(title) or None, color=palette.text, bold=True, size=f"{self.font().pointSizeF()}pt"
        )
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(palette.faint)
            self.getAxis(side).setTextPen(palette.text)

    def caption(self, side: str, text: str) -> None:
        self.getAxis(side).setLabel(escape(text), color=colours().text.name())

    def trace(self, x: Array, y: Array, pen: QPen, name: str = "") -> None:
        """Draw a curve, and name it in a key beside the plot, where it hides nothing."""
        curve = pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=len(x) < 1000)
        self.addItem(curve)
        self._name(curve, name)

    def band(self, x: Array, low: Array, high: Array, fill: QColor, name: str) -> None:
        """Shade between two curves. Of many points, the outline of each few is drawn, which is far quicker."""
        starts = np.arange(0, len(x), max(1, len(x) // 400))
        if len(starts) < len(x):
            x, low, high = x[starts], np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        shape = QGraphicsPathItem(pg.arrayToQPath(np.append(x, x[::-1]), np.append(low, high[::-1])))
        shape.setBrush(fill)
        shape.setPen(QPen(Qt.PenStyle.NoPen))
        self.addItem(shape)
        self._name(pg.PlotCurveItem(pen=line_pen(fill, width=8)), name)

    def _name(self, curve: Any, name: str) -> None:
        if not name:
            return
        if self._key is None:
            self._key = pg.LegendItem(
                verSpacing=-9, labelTextSize=f"{0.92 * self.font().pointSizeF()}pt", frame=False
            )
            self._key.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
            self._key.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Maximum)
            self.plotItem.layout.addItem(self._key, 2, 3, 2, 1, Qt.AlignmentFlag.AlignTop)
        self._key.setLabelTextColor(colours().text)
        room = 28 * self.fontMetrics().averageCharWidth()
        self._key.addItem(
            curve, escape(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room))
        )

    def begin(self, subject: object, wavelengths: tuple[float, float]) -> None:
        """Start a plot against wavelength. A zoom is kept while the subject stays, until a double click."""
        self._zoomed = self._zoomed and self._subject == (subject, wavelengths)
        self._subject, self._whole = (subject, wavelengths), [wavelengths, (0.0, 1.0)]
        self.wipe()
        self.caption("bottom", "wavelength in nm")

    def end(self, values: tuple[float, float]) -> None:
        self._whole[1] = values[0], values[1] if values[1] > values[0] else values[0] + 1
        if not self._zoomed:
            self.setRange(xRange=self._whole[0], yRange=self._whole[1], padding=0.02)

    def _keep_zoom(self) -> None:
        self._zoomed = True

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._subject is not None:
            self._zoomed = False
            self.end(self._whole[1])
        super().mouseDoubleClickEvent(event)

    def label(self, side: str, symbol: str, unit: str, after: str = "") -> None:
        self.getAxis(side).setLabel(
            symbol_html(symbol) + escape(f"{after} in {unit}" if unit else after), color=colours().text.name()
        )
