"""A matrix as colours, on labelled rows or on a numeric axis with uneven steps."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QTransform
from PySide6.QtWidgets import QApplication

from luxledger.gui.plots.base import NumberAxis, Plot
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import SymbolPainter
from luxledger.model.program import Array
from luxledger.reports.covariance import SHARE, Matrix
from luxledger.reports.formats import Figure, as_typed
from luxledger.reports.spectrum_plots import SHADES, shade_table, shades_of

_SCALE = pg.ColorMap(np.linspace(0, 1, len(SHADES)), SHADES)
_LOOKUP = shade_table()


def edges_of(matrix: Matrix) -> Array:
    """Return the borders of the cells: halfway between neighbouring rows."""
    at = np.arange(len(matrix.values), dtype=float) if matrix.positions is None else matrix.positions
    if len(at) < 2:
        return np.array([at.sum() - 0.5, at.sum() + 0.5])
    return np.concatenate([[1.5 * at[0] - at[1] / 2], (at[:-1] + at[1:]) / 2, [1.5 * at[-1] - at[-2] / 2]])


class _Cells(pg.GraphicsObject):
    """Looks up one entry for each screen pixel, so neither the matrix's size nor uneven steps cost anything."""

    def __init__(self, matrix: Matrix, edges: Array) -> None:
        super().__init__()
        self._matrix, self._edges, self._limit = matrix, edges, matrix.limit

    def boundingRect(self) -> QRectF:
        return QRectF(QPointF(self._edges[0], self._edges[0]), QPointF(self._edges[-1], self._edges[-1]))

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen: QTransform = painter.transform()
        box = to_screen.mapRect(self.boundingRect().intersected(self.getViewBox().viewRect())).toRect()
        if box.isEmpty() or not len(self._matrix.values):
            return
        across, down = (
            self._edges * to_screen.m11() + to_screen.dx(),
            self._edges * to_screen.m22() + to_screen.dy(),
        )
        last = len(self._edges) - 2
        columns = np.clip(np.searchsorted(across, np.arange(box.left(), box.right() + 1) + 0.5) - 1, 0, last)
        rows = np.clip(np.searchsorted(down, np.arange(box.top(), box.bottom() + 1) + 0.5) - 1, 0, last)
        (seen_rows, row_of), (seen_columns, column_of) = (
            np.unique(x, return_inverse=True) for x in (rows, columns)
        )
        seen = self._matrix.values[np.ix_(seen_rows, seen_columns)] / self._limit
        pixels = np.ascontiguousarray(_LOOKUP[shades_of(seen)][np.ix_(row_of, column_of)])
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawImage(box, QImage(pixels.data, box.width(), box.height(), QImage.Format.Format_RGB32))
        if self._matrix.positions is None and down[1] - down[0] >= 7:
            painter.setPen(QColor("#d5dae1"))
            for place in seen_columns:
                painter.drawLine(round(across[place]), box.top(), round(across[place]), box.bottom())
            for place in seen_rows:
                painter.drawLine(box.left(), round(down[place]), box.right(), round(down[place]))
            if down[1] - down[0] > 0.8 * painter.fontMetrics().height():
                self._numbers(
                    painter,
                    across,
                    down,
                    [(int(row), int(column)) for row in seen_rows for column in seen_columns],
                )

    def _numbers(self, painter: QPainter, across: Array, down: Array, cells: list[tuple[int, int]]) -> None:
        show = locale().show
        for row, column in cells:
            value = float(self._matrix.values[row, column])
            if not value:
                continue
            figure = Figure(value, 1) if self._matrix.quantity == SHARE else as_typed(value, 3)
            text = show(str(figure)) if np.isfinite(value) else "?"
            box = QRectF(QPointF(across[column], down[row]), QPointF(across[column + 1], down[row + 1]))
            if painter.fontMetrics().horizontalAdvance(text) <= box.width() - 2:
                painter.setPen(QColor("white" if abs(value) > 0.8 * self._limit else "black"))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class _RowAxis(NumberAxis):
    """Names the rows by their symbols, or is an ordinary axis where there are none."""

    symbols: tuple[str, ...] = ()

    def name_rows(self, symbols: tuple[str, ...]) -> None:
        self.symbols = symbols
        painter = SymbolPainter(QApplication.font())
        depth = min(130, max(map(painter.width, symbols)) + 10) if symbols else None
        (self.setWidth if self.orientation == "left" else self.setHeight)(depth)
        self.picture = None
        self.update()

    def paint(self, painter: QPainter, *rest: Any) -> None:
        if not self.symbols:
            super().paint(painter, *rest)
            return
        left, size, (low, high) = self.orientation == "left", self.size(), sorted(self.range)
        length, depth = (size.height(), size.width()) if left else (size.width(), size.height())
        pitch, symbols = length / (high - low), SymbolPainter(QApplication.font())
        upright = not left and pitch < depth
        painter.setPen(colours().text)
        stride = int(np.ceil((QApplication.font().pointSizeF() + 2) / max(pitch, 1e-3)))
        for place in range(0, len(self.symbols), stride):
            if low <= place <= high:
                width, middle = min(symbols.width(self.symbols[place]) + 2, depth - 4), (place - low) * pitch
                painter.save()
                painter.translate(*((depth, middle) if left else (middle, 0)))
                painter.rotate(-90 * upright)
                box = (
                    QRectF(-width - 4, -9, width, 18) if left or upright else QRectF(-width / 2, 1, width, 18)
                )
                symbols.paint(painter, box, self.symbols[place])
                painter.restore()


class Heatmap(Plot):
    pointed = Signal(int, int)
    """The row and column under the pointer, or −1."""
    clicked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__("Heatmap", left=_RowAxis("left"), bottom=_RowAxis("bottom"))
        self.matrix = Matrix("", (), np.zeros((0, 0)), "r")
        self._edges = edges_of(self.matrix)
        self._view = self.plotItem.getViewBox()
        self._view.invertY(True)
        self._bar = pg.ColorBarItem(interactive=False, colorMap=_SCALE, width=16, colorMapMenu=False)
        self.plotItem.layout.addItem(self._bar, 2, 5)
        self.plotItem.layout.setColumnFixedWidth(4, 12)
        self.scene().sigMouseMoved.connect(lambda position: self.pointed.emit(*self._cell_at(position)))
        self.scene().sigMouseClicked.connect(self._click)

    def show_matrix(self, matrix: Matrix) -> None:
        same_rows = matrix.labels == self.matrix.labels and len(matrix.values) == len(self.matrix.values)
        self.matrix, self._edges = matrix, edges_of(matrix)
        self.wipe(matrix.title)
        self.addItem(_Cells(matrix, self._edges))
        for side in ("left", "bottom"):
            self.getAxis(side).name_rows(matrix.labels if matrix.positions is None else ())
        self._bar.setLevels((-matrix.limit, matrix.limit))
        ticks = [
            (x * matrix.limit, locale().show(str(as_typed(x * matrix.limit, 3))))
            for x in (-1, -0.5, 0, 0.5, 1)
        ]
        axis = self._bar.getAxis("right")
        axis.setTicks([ticks])
        axis.setStyle(hideOverlappingLabels=False)
        axis.setTextPen(colours().text)
        axis.setWidth(max(self.fontMetrics().horizontalAdvance(text) for _, text in ticks) + 30)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(matrix.quantity, color=colours().text.name())
        for side in ("left", "bottom"):
            self.caption(side, "wavelength in nm")
            self.getAxis(side).showLabel(matrix.positions is not None)
        low, high = self._edges[0], self._edges[-1]
        self._view.setLimits(xMin=low, xMax=high, yMin=low, yMax=high)
        if not same_rows:
            self.show_all()

    def show_all(self) -> None:
        whole = self._edges[0], self._edges[-1]
        self._view.setRange(xRange=whole, yRange=whole, padding=0)

    def cell_box(self, row: int, column: int) -> QRect:
        """Return a cell's place in this widget."""
        corners = (QPointF(self._edges[column + n], self._edges[row + n]) for n in (0, 1))
        return QRect(*(self.mapFromScene(self._view.mapViewToScene(corner)) for corner in corners))

    def _cell_at(self, position: QPointF) -> tuple[int, int]:
        point = self._view.mapSceneToView(position)
        row, column = (int(np.searchsorted(self._edges, x)) - 1 for x in (point.y(), point.x()))
        inside = self._view.sceneBoundingRect().contains(position) and min(row, column) >= 0
        return (row, column) if inside and max(row, column) < len(self.matrix.values) else (-1, -1)

    def _click(self, event: Any) -> None:
        row, column = self._cell_at(event.scenePos())
        if row >= 0 and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(row, column)
