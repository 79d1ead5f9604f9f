"""The 95 % region of two results."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from luxledger.engine.coverage import whole_dof
from luxledger.engine.results import Evaluation
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.covariance import ellipse, ellipse_factor


class EllipseView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._evaluation: Evaluation | None = None
        self._names: list[str] = []
        self.across, self.up = QComboBox(), QComboBox()
        self.plot = Plot("Coverage ellipse")
        self.plot.plotItem.setMouseEnabled(False, False)
        self.caption = plain_label()
        choices = QHBoxLayout()
        for text, choice in (("Across", self.across), ("Up", self.up)):
            choice.setAccessibleName(text)
            choice.activated.connect(self._draw)
            choices.addWidget(plain_label(text, wrap=False))
            choices.addWidget(choice, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(choices)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.caption)

    def show_results(self, evaluation: Evaluation, names: list[str]) -> None:
        self._evaluation = evaluation
        if names != self._names:
            self._names = names
            for place, choice in enumerate((self.across, self.up)):
                choice.clear()
                choice.addItems(names)
                choice.setCurrentIndex(place)
        self._draw()

    def _draw(self) -> None:
        assert self._evaluation
        evaluation, palette = self._evaluation, colours()
        a, b = (evaluation.results[choice.currentText()] for choice in (self.across, self.up))
        self.plot.wipe("95 % coverage region")
        self.plot.label("bottom", a.symbol, a.unit)
        self.plot.label("left", b.symbol, b.unit)
        self.plot.plot(
            *ellipse(evaluation, a.symbol, b.symbol, ellipse_factor(math.inf)),
            pen=line_pen(palette.accent, width=2),
        )
        self.plot.plot([a.value], [b.value], symbol="+", symbolPen=None, symbolBrush=palette.text)
        text = (
            f"r = {evaluation.correlation(a.symbol, b.symbol):.3f}. The ellipse has k = "
            f"{ellipse_factor(math.inf):.2f}."
        )
        dof = whole_dof(min(a.dof, b.dof))
        if math.isinf(wider := ellipse_factor(dof)):
            text += " With one degree of freedom it covers far less than 95 %, and no ellipse would do."
        elif wider > 1.02 * ellipse_factor(math.inf):
            dashed = line_pen(palette.example, width=2, style=Qt.PenStyle.DashLine)
            self.plot.plot(*ellipse(evaluation, a.symbol, b.symbol, wider), pen=dashed)
            text += (
                f" With only {dof:g} degrees of freedom, 95 % needs the dashed one, which has k = "
                f"{wider:.2f}."
            )
        self.plot.plotItem.autoRange(padding=0.08)
        self.caption.setText(locale().show(text))
