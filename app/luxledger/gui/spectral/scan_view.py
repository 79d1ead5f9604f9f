"""A result's u against the order of the basis functions, for an effect whose correlation is not known."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from luxledger.budget.document import Part
from luxledger.budget.effects import FROM_SCANS
from luxledger.budget.spectrum_edits import adopt_basis
from luxledger.engine.order_scan import ORDERS, Scan, scan_orders
from luxledger.engine.results import Result
from luxledger.gui.document import Document
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import plain_label
from luxledger.model.notation import plain_symbol
from luxledger.reports.formats import significant
from luxledger.reports.spectrum_plots import term_name
from luxledger.reports.wording import with_unit

_COLOURS = {"fourier": "#4477AA", "legendre": "#CC6677", "chebyshev": "#2e9e4f"}
_STYLES = {"cumulative": Qt.PenStyle.SolidLine, "single": Qt.PenStyle.DotLine, "1/f": Qt.PenStyle.DashLine}
_TICKS = (0, 1, 2, 3, 5, 10, 20, ORDERS)


class ScanView(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._scan: Scan | None = None
        self.plot, self.result = Plot("Uncertainty against basis order"), QComboBox()
        self.plot.plotItem.setMouseEnabled(False, False)
        self.plot.getAxis("bottom").setTicks([[(np.log1p(order), str(order)) for order in _TICKS]])
        self.result.setAccessibleName("Result")
        self.result.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.caption, self.adopt = plain_label(), QPushButton("Adopt the &worst case")
        self.adopt.clicked.connect(self._adopt)
        layout, bar = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        bar.addWidget(self.result)
        bar.addWidget(self.caption, 1)
        bar.addWidget(self.adopt)
        layout.addWidget(self.plot, 1)
        layout.addLayout(bar)

    def draw(self, part: Part | None, wanted: str) -> None:
        """Without an effect, it is the first whose correlation is unknown, or else the first."""
        evaluation = self._document.evaluation
        effects = {
            p: effect for p, effect in evaluation.given.effects.items() if effect.kind not in FROM_SCANS
        }
        part = part or min(effects, key=lambda p: effects[p].kind != "basis", default=None)
        results = [
            r for s in evaluation.budget.reported if (r := evaluation.results.get(s)) and part in r.effects
        ]
        symbols, current = [result.symbol for result in results], wanted or self.result.currentData()
        if symbols != [self.result.itemData(n) for n in range(self.result.count())]:
            self.result.clear()
            for symbol in symbols:
                self.result.addItem(plain_symbol(symbol), symbol)
        self.result.setCurrentIndex(max(self.result.findData(current), 0))
        self._scan = None
        if part in effects and part and results:
            self._draw(results[self.result.currentIndex()], part)
        else:
            self.plot.wipe()
            measured = part in evaluation.given.effects and part not in effects
            self.caption.setText(
                "This effect's correlation is measured."
                if measured
                else "Tick a result and add an effect first."
            )
        self.adopt.setEnabled(self._scan is not None)

    def _draw(self, result: Result, part: Part) -> None:
        scan = self._scan = scan_orders(result, part)
        palette, plot, worst, orders = colours(), self.plot, scan.worst, np.log1p(np.arange(ORDERS + 1))
        plot.wipe()
        plot.caption("bottom", "order of the basis functions")
        plot.caption("left", f"u({plain_symbol(result.symbol)})" + f" in {result.unit}" * bool(result.unit))
        for (basis, weighting), curve in scan.curves.items():
            pen = line_pen(_COLOURS[basis], width=1.5, style=_STYLES[weighting])
            plot.trace(orders, curve, pen, basis.title() if weighting == "cumulative" else "")
        for weighting, style in _STYLES.items():
            plot.trace(orders[:0], orders[:0], line_pen(palette.faint, width=1.5, style=style), weighting)
        now = result.combined(scan.parts)
        levels = (
            ("uncorrelated", scan.uncorrelated, "#C9A227"),
            ("fully correlated", scan.correlated, "#AA4499"),
        )
        for label, u, colour in (*levels, ("as now stated", now, palette.text)):
            plot.trace(orders[[0, -1]], np.array([u, u]), line_pen(colour), label)
        plot.plot(
            [orders[worst.order]],
            [worst.u],
            symbol="o",
            symbolPen=palette.error,
            symbolBrush=None,
            symbolSize=11,
        )
        plot.setRange(xRange=(0, orders[-1]), yRange=(0, 1.05 * max(worst.u, now) or 1), padding=0.02)
        case = (
            f"{worst.basis.title()}, {worst.weighting}, order {worst.order}"
            if worst.order
            else "full correlation"
        )
        sizes = [locale().show(with_unit(significant(u, 3), result.unit)) for u in (worst.u, now)]
        self.caption.setText(
            f"For “{term_name(result.budget, part)}” the worst case is {case}: {sizes[0]}, and now {sizes[1]}."
        )

    def _adopt(self) -> None:
        assert self._scan
        case = self._scan.worst
        change = partial(
            adopt_basis,
            part=self._scan.parts[0],
            basis=case.basis,
            weighting=case.weighting,
            order=case.order,
        )
        self._document.edit("worst case", change)
