"""Paints the table's cells and works out its column widths.

The view paints through here in one pass: a delegate call for each cell would not fit an edit into a frame.
"""

import math
import re
from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from luxledger.gui.sheet.cells import KEYS, Cell, Row
from luxledger.gui.theme import Colours, styled
from luxledger.gui.widgets import SymbolPainter

PAD = 5
_INDENT = 10
_WIDEST_TEXT = 120
_WHOLE_PART = re.compile(r"-?[0-9∞]*")


class CellPainter:
    def __init__(self, font: QFont) -> None:
        styles = [(bold, italic) for bold in (False, True) for italic in (False, True)]
        self._fonts = {style: styled(font, bold=style[0], italic=style[1]) for style in styles}
        self._metrics = {bold: QFontMetrics(self._fonts[bold, False]) for bold in (False, True)}
        self._symbols = {bold: SymbolPainter(font, bold) for bold in (False, True)}
        self._measured: dict[tuple[str, bool], tuple[int, int]] = {}
        self._fractions = [0] * len(KEYS)
        self._wholes = [0] * len(KEYS)
        self._baseline = (self._metrics[False].ascent() - self._metrics[False].descent()) // 2 + 1

    def widths(self, rows: Sequence[Row]) -> list[int]:
        """Return the width that each column needs, and note where its decimal marks line up."""
        if len(self._measured) > 50_000:
            self._measured.clear()
        needed = []
        for column, key in enumerate(KEYS):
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
            self._wholes[column], self._fractions[column] = whole, fraction
            needed.append(
                max(whole + fraction, text if key == "name" else min(text, _WIDEST_TEXT)) + 2 * PAD + 1
            )
        return needed

    def _measure(self, text: str, bold: bool) -> tuple[int, int]:
        """Return the widths before and from the decimal mark."""
        found = self._measured.get((text, bold))
        if found is None:
            whole = _WHOLE_PART.match(text)
            advance = self._metrics[bold].horizontalAdvance
            before = advance(whole[0] if whole else "")
            found = self._measured[text, bold] = before, advance(text) - before
        return found

    def paint(self, painter: QPainter, box: QRect, row: Row, column: int, colours: Colours) -> None:
        cell, key = row.cells[column], KEYS[column]
        fill = (
            colours.total
            if row.line.kind != "input"
            else colours.typed
            if cell.editable
            else colours.computed
        )
        if row.line.kind != "input" and cell.editable and key == "value":
            fill = colours.typed
        if cell.severity in ("error", "warning"):
            fill = colours.error_fill if cell.severity == "error" else colours.warning_fill
        painter.fillRect(box, fill)
        if cell.severity:
            corner = QPoint(box.right() + 1, box.top())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.of(cell.severity))
            painter.drawConvexPolygon([corner, corner + QPoint(-8, 0), corner + QPoint(0, 8)])
        if cell.share and row.line.kind == "input":
            bar = box.adjusted(2, 3, -2, -3)
            bar.setWidth(round(bar.width() * min(abs(cell.share), 1)))
            painter.fillRect(bar, colours.bar)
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
        aside = row.is_new or (row.line.kind == "sub-model" and column > KEYS.index("sensitivity"))
        painter.setPen(colours.example if cell.example else colours.faint if aside else colours.text)
        if key == "symbol":
            self._symbols[bold].paint(painter, QRectF(box.adjusted(PAD, 0, 0, 0)), cell.text)
            return
        painter.setFont(self._fonts[bold, cell.example or aside])
        text, left, right = cell.text, box.left() + PAD, box.right() + 1 - PAD
        before, after = self._measure(text, bold)
        if key == "name" and row.indented:
            left += _INDENT
        if before + after > right - left + PAD - 1:
            # Half a number reads as another number.
            elided = self._metrics[bold].elidedText(text, Qt.TextElideMode.ElideRight, right - left)
            text = "###" if cell.is_number else elided
        elif cell.is_number:
            lined_up = right - left >= self._wholes[column] + self._fractions[column]
            left = max(left - PAD, right - before - (self._fractions[column] if lined_up else after))
        elif key == "type":
            left = box.center().x() - (before + after) // 2
        painter.drawText(left, box.center().y() + self._baseline, text)
