"""Paints the table's cells and works out its column widths.

They are kept in a picture, in which only changed cells are painted again. A delegate call for each cell
would not fit an edit into one frame.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPixmap

from luxledger.gui.sheet.cells import KEYS, Cell, Row
from luxledger.gui.theme import Colours, styled
from luxledger.gui.widgets import SymbolPainter

PAD = 5
_INDENT = 10
_SENSITIVITY = KEYS.index("sensitivity")
_WIDEST_TEXT = 120
_WHOLE_PART = re.compile(r"-?[0-9∞]*")


class Geometry(NamedTuple):
    size: QSize
    pixel_ratio: float
    columns: tuple[tuple[int, int], ...]
    """The left edge and the width of each."""
    top: int
    row_height: int


class CellPainter:
    def __init__(self, font: QFont) -> None:
        styles = [(bold, italic) for bold in (False, True) for italic in (False, True)]
        self._fonts = {style: styled(font, bold=style[0], italic=style[1]) for style in styles}
        self._metrics = {bold: QFontMetrics(self._fonts[bold, False]) for bold in (False, True)}
        self._symbols = {bold: SymbolPainter(font, bold) for bold in (False, True)}
        self._measured: dict[tuple[str, bool], tuple[int, int]] = {}
        self._fractions = [0] * len(KEYS)
        self._wholes = [0] * len(KEYS)
        self._needed = [0] * len(KEYS)
        self._columns: list[tuple[Cell, ...]] = [()] * len(KEYS)
        self.picture = QPixmap()
        self._frame: object = None
        self._ink: QColor | None = None
        self._style = (False, False)
        """With `_ink`, what the painter is set to: setting it costs as much as drawing a number."""
        self._painted: list[Row] = []
        self._stale: set[int] = set()
        self._baseline = (self._metrics[False].ascent() - self._metrics[False].descent()) // 2 + 1

    def widths(self, rows: Sequence[Row]) -> list[int]:
        """Return the width that each column needs, and note where its decimal marks line up."""
        if len(self._measured) > 50_000:
            self._measured.clear()
        for column, (key, cells) in enumerate(
            zip(KEYS, zip(*(row.cells for row in rows), strict=True), strict=True)
        ):
            if cells == self._columns[column]:
                continue
            self._columns[column] = cells
            whole = fraction = text = 0
            for row in rows:
                cell, bold = row.cells[column], row.line.kind == "result"
                if not cell.text:
                    continue
                before, after = self._measure(cell.text, bold)
                if cell.is_number:
                    whole, fraction = max(whole, before), max(fraction, after)
                elif key == "symbol":
                    text = max(text, math.ceil(self._symbols[bold].width(cell.text)))
                else:
                    text = max(text, before + after + _INDENT * (key == "name"))
            if (whole, fraction) != (self._wholes[column], self._fractions[column]):
                self._wholes[column], self._fractions[column] = whole, fraction
                self._stale.add(column)
            text = text if key == "name" else min(text, _WIDEST_TEXT)
            self._needed[column] = max(whole + fraction, text) + 2 * PAD + 1
        return self._needed

    def _measure(self, text: str, bold: bool) -> tuple[int, int]:
        """Return the widths before and from the decimal mark."""
        found = self._measured.get((text, bold))
        if found is None:
            whole = _WHOLE_PART.match(text)
            advance = self._metrics[bold].horizontalAdvance
            before = advance(whole[0] if whole else "")
            found = self._measured[text, bold] = before, advance(text) - before
        return found

    def draw(self, rows: list[Row], geometry: Geometry, colours: Colours) -> QRect:
        """Bring `picture` up to date with the visible rows, and return the part that changed."""
        frame = (geometry, colours, [(row.line.kind, row.indented, row.is_new) for row in rows])
        afresh = frame != self._frame
        if afresh:
            self.picture = QPixmap(geometry.size * geometry.pixel_ratio)
            self.picture.setDevicePixelRatio(geometry.pixel_ratio)
            self.picture.fill(colours.typed)
            self._frame, self._painted, self._stale = frame, rows, set(range(len(KEYS)))
        height, changed = geometry.row_height, QRect(QPoint(), geometry.size) if afresh else QRect()
        self._ink = None
        with QPainter(self.picture) as painter:
            if afresh:
                painter.fillRect(
                    0, 0, sum(geometry.columns[-1]), geometry.top + len(rows) * height, colours.grid
                )
            for place, (row, old) in enumerate(zip(rows, self._painted, strict=True)):
                for column, (left, width) in enumerate(geometry.columns):
                    if column in self._stale or row.cells[column] != old.cells[column]:
                        box = QRect(left, geometry.top + place * height, width - 1, height - 1)
                        changed |= box
                        self._paint(painter, box, row, column, colours)
        self._painted, self._stale = rows, set()
        return changed

    def _paint(self, painter: QPainter, box: QRect, row: Row, column: int, colours: Colours) -> None:
        cell, key = row.cells[column], KEYS[column]
        fill = colours.total if not row.line.is_term else colours.typed if cell.editable else colours.computed
        if not row.line.is_term and cell.editable and key == "value":
            fill = colours.typed
        if cell.severity in ("error", "warning"):
            fill = colours.error_fill if cell.severity == "error" else colours.warning_fill
        painter.fillRect(box, fill)
        if cell.severity:
            corner = QPoint(box.right() + 1, box.top())
            self._ink = None
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.of(cell.severity))
            painter.drawConvexPolygon([corner, corner + QPoint(-8, 0), corner + QPoint(0, 8)])
        if cell.bar and row.line.is_term:
            bar = box.adjusted(2, 3, -2, -3)
            bar.setWidth(round(bar.width() * min(abs(cell.bar), 1)))
            painter.fillRect(bar, colours.bar if cell.bar > 0 else colours.negative)
        if column == 0 and (row.indented or row.line.kind == "sub-model"):
            painter.fillRect(box.left(), box.top(), 3, box.height() + 1, colours.bar)
        if row.is_new and column == 0:
            cell = Cell("Type here to add a row")
        if cell.text:
            self._text(painter, box, row, column, cell, colours)

    def _text(
        self, painter: QPainter, box: QRect, row: Row, column: int, cell: Cell, colours: Colours
    ) -> None:
        key, bold = KEYS[column], row.line.kind == "result"
        # A sub-model's contribution repeats those of its inputs, and must not look like one more.
        aside = row.is_new or (row.line.kind in ("sub-model", "spectrum") and column > _SENSITIVITY)
        ink, style = (
            colours.example if cell.example else colours.faint if aside else colours.text,
            (bold, cell.example or aside),
        )
        if ink is not self._ink or style != self._style:
            painter.setPen(ink)
            painter.setFont(self._fonts[style])
            self._ink, self._style = ink, style
        if key == "symbol":
            painter.setClipRect(box)  # A subscript must leave nothing behind in the cell below.
            self._symbols[bold].paint(painter, QRectF(box.adjusted(PAD, 0, 0, 0)), cell.text)
            painter.setClipping(False)
            self._ink = None
            return
        text, left, right = cell.text, box.left() + PAD, box.right() + 1 - PAD
        before, after = self._measure(text, bold)
        if key == "name" and row.indented:
            left += _INDENT
        if before + after > right - left + PAD - 1:
            # Half a number reads as another number.
            elided = self._metrics[bold].elidedText(text, Qt.TextElideMode.ElideMiddle, right - left)
            text = "###" if cell.is_number else elided
        elif cell.is_number:
            lined_up = right - left >= self._wholes[column] + self._fractions[column]
            left = max(left - PAD, right - before - (self._fractions[column] if lined_up else after))
        elif row.line.part and key in ("value", "u"):
            left = right - before - after
        elif key == "type":
            left = box.center().x() - (before + after) // 2
        painter.drawText(left, box.center().y() + self._baseline, text)
