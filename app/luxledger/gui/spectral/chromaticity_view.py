"""The chromaticity diagram, and beside it the 95 % ellipse of each effect and of all."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from luxledger.budget.document import Part, Term
from luxledger.budget.ticks import Written, with_equation
from luxledger.engine.evaluate import evaluate
from luxledger.engine.results import Evaluation
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.covariance import ellipse, ellipse_factor
from luxledger.reports.spectrum_plots import LINES, family_name
from luxledger.spectral.colour import MEASURES, OBSERVER, planckian
from luxledger.spectral.weightings import weighting

_DIAGRAMS = {
    "x, y (1931)": ("cie_x", "cie_y", "x", "y"),
    "u′, v′ (1976)": ("cie_u_prime", "cie_v_prime", "u′", "v′"),
}
_MARKED = (2000, 3000, 5000, 10000)


class ChromaticityView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._last: Evaluation | None = None
        self.diagram, self.caption = QComboBox(), plain_label()
        self.diagram.addItems(list(_DIAGRAMS))
        self.diagram.setAccessibleName("Diagram")
        self.whole, self.near = Plot("Chromaticity diagram"), Plot("Coverage ellipses")
        self.whole.plotItem.setMouseEnabled(False, False)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.whole, 0, 0)
        layout.addWidget(self.near, 0, 1)
        layout.addWidget(self.diagram, 1, 0)
        layout.addWidget(self.caption, 1, 1)
        layout.setColumnStretch(0, 2)
        layout.setColumnStretch(1, 3)
        layout.setRowStretch(0, 1)

    def draw(self, shown: Evaluation, symbol: str) -> None:
        names = _DIAGRAMS[self.diagram.currentText()]
        # The coordinates need not have been ticked, so they are computed in a budget of their own.
        budget, first = with_equation(shown.budget, Written("x", "", f"{names[0]}({symbol})"))
        budget, second = with_equation(budget, Written("y", "", f"{names[1]}({symbol})"))
        budget = replace(
            budget, outputs=tuple(replace(o, intermediate=o.symbol != first) for o in budget.outputs)
        )
        try:
            if (
                not self._last or self._last.budget != budget
            ):  # Moving about in the table changes nothing here.
                self._last = in_background(self.window(), "Computing…", lambda: evaluate(budget))
            evaluation = self._last
        except Cancelled:
            evaluation = replace(shown, results={})
        self._outline(names)
        if not evaluation.results.keys() >= {first, second}:
            self.caption.setText("The colour cannot be computed. See the list of problems.")
            return
        a, b, palette = evaluation.results[first], evaluation.results[second], colours()
        for plot in (self.whole, self.near):
            plot.plot(
                [a.value], [b.value], symbol="+", symbolPen=None, symbolBrush=palette.error, symbolSize=11
            )
        k = ellipse_factor(math.inf)
        families: dict[object, list[Term]] = {}
        for term in a.terms:
            families.setdefault(a.effects[term].effect.cause if isinstance(term, Part) else term, []).append(
                term
            )
        sizes = {key: math.hypot(a.combined(terms), b.combined(terms)) for key, terms in families.items()}
        self.near.trace(*ellipse(evaluation, first, second, k), line_pen(palette.text, width=2), "all")
        for key, colour in zip(
            sorted(filter(sizes.get, sizes), key=lambda key: -sizes[key]), LINES, strict=False
        ):
            outline = ellipse(evaluation, first, second, k, families[key])
            self.near.trace(*outline, line_pen(colour, width=1.5), family_name(budget, families[key]))
        reach = 1.1 * k * max(a.u, b.u) or 0.005
        self.near.setRange(
            xRange=(a.value - reach, a.value + reach), yRange=(b.value - reach, b.value + reach)
        )
        text = f"95 % regions, k = {k:.2f}. r({names[2]}, {names[3]}) = {evaluation.correlation(first, second):.3f}."
        few = min(a.dof, b.dof) < 30 and " With so few degrees of freedom, they cover less."
        self.caption.setText(
            locale().show(text + (few or "")) if a.u or b.u else "Add effects to see their ellipses."
        )

    def _outline(self, names: tuple[str, str, str, str]) -> None:
        palette, measures = colours(), [MEASURES[name] for name in names[:2]]
        colours_of_light = np.array([weighting(name).values[20:341] for name in OBSERVER])
        rim = [np.append(x := measure(colours_of_light), x[0]) for measure in measures]
        locus = planckian(np.linspace(20, 1000, 491))
        for plot in (self.whole, self.near):
            plot.wipe()
            plot.plotItem.setAspectLocked(True)
            plot.caption("bottom", names[2])
            plot.caption("left", names[3])
        self.whole.plot(*rim, pen=line_pen(palette.faint))
        across, up = (measure(locus) for measure in measures)
        self.whole.trace(across, up, line_pen(palette.text))
        self.near.trace(across, up, line_pen(palette.faint, style=Qt.PenStyle.DashLine), "Planckian locus")
        marks = [measure(planckian(1e6 / np.array(_MARKED))) for measure in measures]
        self.whole.plot(*marks, pen=None, symbol="o", symbolSize=3, symbolPen=None, symbolBrush=palette.text)
        for kelvin, x, y in zip(_MARKED[::3], *(mark[::3] for mark in marks), strict=True):
            label = pg.TextItem(
                f"{kelvin} K", palette.faint, anchor=(0.3, 1.1) if kelvin < 3000 else (0.4, -0.1)
            )
            label.setPos(x, y)
            self.whole.addItem(label)
        self.whole.setRange(xRange=(0, rim[0].max()), yRange=(0, rim[1].max()))
