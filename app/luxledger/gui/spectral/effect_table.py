"""Effects against results, which shows what cancels and what averages out."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from luxledger.budget.document import Part, Term
from luxledger.budget.examples import example_columns
from luxledger.engine.results import Evaluation, Result
from luxledger.gui.theme import colours, locale, styled, tooltip
from luxledger.model.notation import plain_symbol
from luxledger.reports.effect_text import short_correlation, size_of
from luxledger.reports.formats import as_typed, beside, significant
from luxledger.reports.spectrum_plots import term_name
from luxledger.reports.wording import unit_heading, with_unit

_OWN_COLUMNS, _RESULT_LINES = ("Effect", "Standard u", "Correlation"), ("Result", "Combined u", "Expanded U")
_LITTLE, _MINOR = 0.35, 0.1


class EffectTable(QTableWidget):
    moved = Signal()
    delete_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._widths: list[int] = []
        self.terms: list[Term] = []
        self.results: list[str] = []
        self.setAccessibleName("Effects against results")
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.currentCellChanged.connect(lambda *_: self.moved.emit())

    @property
    def term(self) -> Term | None:
        place = self.currentRow() - len(_RESULT_LINES)
        return self.terms[place] if 0 <= place < len(self.terms) else None

    @property
    def result(self) -> str:
        place = self.currentColumn() - len(_OWN_COLUMNS)
        return self.results[place] if 0 <= place < len(self.results) else ""

    def choose(self, term: Term | None) -> None:
        self.setCurrentCell(self.terms.index(term) + len(_RESULT_LINES) if term in self.terms else -1, 0)

    def show_evaluation(self, evaluation: Evaluation) -> None:
        budget = evaluation.budget
        results = [evaluation.results[name] for name in budget.reported if name in evaluation.results]
        rows = sorted({row for result in results for row in result.rows if evaluation.inputs[row].u})
        self.terms = [*budget.every_effect, *rows]
        self.results = [result.symbol for result in results]
        self.blockSignals(True)
        self.setRowCount(len(_RESULT_LINES) + len(self.terms))
        self.setColumnCount(len(_OWN_COLUMNS) + len(results))
        self.blockSignals(False)
        headings = [
            *_OWN_COLUMNS,
            *(unit_heading(plain_symbol(r.symbol) + r.at_text, r.unit) for r in results),
        ]
        self.setHorizontalHeaderLabels(headings)
        self._widths = [self.fontMetrics().horizontalAdvance(text) + 16 for text in headings]
        for row, label in enumerate(_RESULT_LINES):
            figures = [
                str((beside(r.value, r.u), significant(r.u, 3), significant(r.U, 3))[row]) for r in results
            ]
            for column, text in enumerate([label, "", "", *figures]):
                self._put(row, column, text, colours().total, bold=not row)
        for row, term in enumerate(self.terms, len(_RESULT_LINES)):
            self._line(row, term, evaluation, results)
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, min(width, 16 * self.fontMetrics().height()))

    def _line(self, row: int, term: Term, evaluation: Evaluation, results: list[Result]) -> None:
        budget, palette, size, correlation = evaluation.budget, colours(), "?", ""
        if not isinstance(term, Part):
            size = with_unit(significant(evaluation.inputs[term].u, 2), budget.quantities[term].unit)
        else:
            correlation = short_correlation(budget.effect(term))
            if acting := evaluation.given.effects.get(term):
                measured, unit = evaluation.given.measured[acting.symbol], budget.spectra[term.spectrum].unit
                found = size_of(budget.effect(term), acting, measured, unit)
                size = with_unit(
                    as_typed(found.low, 3) if found.low == found.high else found.text, found.unit
                )
        example = "u" in example_columns(budget.term(term))
        self._put(row, 0, term_name(budget, term), palette.typed, tip=term_name(budget, term))
        tip = "This is still an example. Type your own size." * example
        self._put(
            row,
            1,
            size,
            palette.error_fill if size == "?" else palette.typed,
            palette.example if example else None,
            tip=tip,
        )
        self._put(row, 2, correlation, palette.typed)
        for column, result in enumerate(results, len(_OWN_COLUMNS)):
            part = abs(result.terms.get(term, 0.0))
            share = min((part / result.u) ** 2, 1) if result.u else 0.0
            fill = QColor.fromRgbF(
                *(np.average([palette.typed.getRgbF(), palette.bar.getRgbF()], 0, (1 - share, share)))
            )
            text, why = str(significant(part, 3)) if term in result.terms else "", _fate(result, term)
            tip = (
                f"{100 * share:.1f} % of the variance of {plain_symbol(result.symbol)}. {why}" if text else ""
            )
            self._put(
                row,
                column,
                "cancels" if why and not part else text,
                fill,
                palette.faint if why and share < _MINOR else None,
                tip=tip,
            )

    def _put(
        self,
        row: int,
        column: int,
        text: str,
        fill: QColor,
        ink: QColor | None = None,
        *,
        bold: bool = False,
        tip: str = "",
    ) -> None:
        """A cell with an ink of its own is in italics."""
        if not (item := self.item(row, column)):
            self.setItem(row, column, item := QTableWidgetItem())
            item.setTextAlignment(
                Qt.AlignmentFlag.AlignVCenter
                | (Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)
            )
        item.setText(locale().show(text) if column else text)
        item.setBackground(fill)
        item.setForeground(ink or colours().text)
        item.setFont(styled(self.font(), bold=bold, italic=ink is not None))
        item.setToolTip(tooltip(locale().show(tip)))
        self._widths[column] = max(
            self._widths[column], int(self.fontMetrics().horizontalAdvance(text) * (1 + 0.15 * bold)) + 14
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self.delete_wanted.emit()
        else:
            super().keyPressEvent(event)


def _fate(result: Result, term: Term) -> str:
    """Compare an effect's contribution with what it would be if every wavelength's error pulled the same way."""
    pull = result.effects.get(term) if isinstance(term, Part) else None
    if not pull or not (most := float(np.abs(pull.gradient).sum())) or pull.contribution > _LITTLE * most:
        return ""
    if not pull.contribution:
        return "It cancels."
    fate = "averages out" if pull.effect.kind in ("none", "neighbours", "readings") else "largely cancels"
    return f"It {fate}: this is {100 * pull.contribution / most:.2g} % of the most that errors of this size could do."
