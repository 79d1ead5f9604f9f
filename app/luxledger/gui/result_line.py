"""The result in large type, with its details beside it.

It is painted directly: labels with rich text would take a fifth of a frame at every keystroke.
"""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from luxledger.engine.results import Result
from luxledger.gui.theme import colours, locale, styled, tooltip
from luxledger.model.notation import Run, symbol_runs
from luxledger.reports.conformity_text import chance, outcome
from luxledger.reports.formats import as_typed, significant
from luxledger.reports.wording import relative_expanded, with_unit

_GAP = "   ·   "


class ResultLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 8)
        self._result: Result | None = None
        self._headline: list[Run] = []
        self._details: list[list[Run]] = []

    def show_result(self, result: Result | None) -> None:
        self._result = result
        if result:
            interval = locale().show(result.rounded.interval(result.unit))
            if not result.U:  # Fifteen digits would hide that the uncertainty is still to come.
                interval = f"{with_unit(locale().show(str(as_typed(result.value, 8))), result.unit)} ± 0"
            self._headline, self._details = (
                [*symbol_runs(result.symbol), Run(f"{result.at_text} = {interval}")],
                _details(result),
            )
        else:
            self._headline = [Run("No result")]
            self._details = [[Run("The list below says what is missing. Click a line to go there.")]]
        headline, *details = ("".join(run.text for run in line) for line in (self._headline, *self._details))
        self.setAccessibleName(
            f"{headline}, {outcome(result.conformity)}" if result and result.conformity else headline
        )
        self.setToolTip(tooltip("\n".join(details)))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, middle, pitch = colours(), self.height() / 2, self.fontMetrics().lineSpacing() + 2
        with QPainter(self) as painter:
            painter.setPen(palette.text if self._result else palette.error)
            left = _paint(painter, self._headline, styled(self.font(), 1.6, bold=True), 0, middle) + 24
            if self._result and self._result.conformity:
                painter.setPen(palette.number if self._result.conformity.passed else palette.error)
                left = (
                    _paint(
                        painter,
                        [Run(outcome(self._result.conformity))],
                        styled(self.font(), 1.6, bold=True),
                        left,
                        middle,
                    )
                    + 24
                )
            painter.setPen(palette.text)
            for place, runs in enumerate(self._details):
                _paint(
                    painter, runs, self.font(), left, middle + (place - (len(self._details) - 1) / 2) * pitch
                )


def _paint(painter: QPainter, runs: list[Run], font: QFont, x: float, middle: float) -> float:
    """Paint a line of runs, and return where it ends."""
    metrics = QFontMetricsF(font)
    baseline = middle + (metrics.ascent() - metrics.descent()) / 2
    for text, style in runs:
        lowered = style == "subscript"
        painter.setFont(styled(font, 0.78 if lowered else 1, bold=font.bold(), italic=style == "symbol"))
        painter.drawText(QPointF(x, baseline + lowered * 0.8 * metrics.descent()), text)
        x += painter.fontMetrics().horizontalAdvance(text)
    return x


def _details(result: Result) -> list[list[Run]]:
    show = locale().show

    def size(u: float) -> str:
        return with_unit(show(str(significant(u, 4))), result.unit)

    runs = [*symbol_runs("k"), Run(show(f" = {result.k_text} ({result.probability_text}){_GAP}"))]
    runs += [
        *symbol_runs("nu_eff"),
        Run(f" = {result.dof_text}{_GAP}"),
        *symbol_runs("u"),
        Run(f" = {size(result.u)}"),
    ]
    if relative := relative_expanded(result):
        runs += [Run(_GAP), *symbol_runs("U"), Run(f" = {show(relative)}")]
    if result.conformity:
        runs.append(
            Run(show(f"{_GAP}conforms with a probability of {chance(result.conformity.probability)}"))
        )
    groups = _GAP.join(f"{group} {size(subtotal)}" for group, subtotal in result.groups.items())
    return [runs, [Run(f"Subtotals:  {groups}")]] if groups else [runs]
