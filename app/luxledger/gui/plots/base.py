"""What all plots share: the theme's colours, and axes in the user's number style."""

from collections.abc import Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from luxledger.gui.theme import colours, locale, symbol_html
from luxledger.reports.formats import as_typed

pg.setConfigOptions(antialias=True)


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

    def wipe(self, title: str = "") -> None:
        """Remove the curves, and take on the present colours."""
        self.plotItem.clear()
        self.dress(title)

    def dress(self, title: str) -> None:
        palette = colours()
        self.setBackground(palette.typed)
        self.plotItem.setTitle(
            escape(title), color=palette.text, bold=True, size=f"{self.font().pointSizeF()}pt"
        )
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(palette.faint)
            self.getAxis(side).setTextPen(palette.text)

    def label(self, side: str, symbol: str, unit: str) -> None:
        self.getAxis(side).setLabel(
            symbol_html(symbol) + escape(f" in {unit}" if unit else ""), color=colours().text.name()
        )
