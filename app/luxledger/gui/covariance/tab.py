"""The Covariance tab: heatmaps of inputs, results and shares, in which the inputs' coefficients are typed."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget.correlation_edits import (
    FROM_READINGS,
    is_measured,
    set_coefficient,
    set_coefficients,
    stated_correlation,
)
from luxledger.budget.document import Budget
from luxledger.budget.entries import Locale, as_text, understand
from luxledger.budget.problems import BudgetError
from luxledger.engine.correlation_checks import REMEDY
from luxledger.files.clipboard import format_range
from luxledger.files.disk import write_atomically
from luxledger.gui import dialogs
from luxledger.gui.covariance.ellipse_view import EllipseView
from luxledger.gui.covariance.spectrum_choice import SpectrumChoice
from luxledger.gui.document import Document
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.plots.heatmap import Heatmap
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import leave_keys_to_window, plain_label, push_button
from luxledger.model.notation import plain_symbol
from luxledger.reports.covariance import input_matrix, result_matrix, share_matrix
from luxledger.reports.excel.plain_table import as_cells, save_table
from luxledger.reports.formats import as_typed

_VIEWS = {"inputs": "Inputs", "results": "Results", "shares": "Shares of the variance"}
_ADVICE = {
    "inputs": "Click a cell to type the correlation coefficient of two inputs. The wheel zooms, and dragging moves.",
    "results": "Results are correlated where they share inputs. Sub-models count as results here.",
    "shares": "All cells add up to 100 %. A pair has two cells, and blue ones lessen the uncertainty.",
}
_SPECTRUM = "spectrum "
_ON_SPECTRA = (
    "Where a cell is red, two wavelengths err together; where blue, in opposite ways. The wheel zooms, "
    "and dragging moves."
)


class CovarianceTab(QWidget):
    def __init__(self, document: Document, runner: Runner, joint_readings: Callable[[], None]) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self.effect = SpectrumChoice()
        self.effect.activated.connect(self._refresh)
        runner.changed.connect(self._refresh)
        self._pair: tuple[str, str] | None = None
        self.view, self.measure = QComboBox(), QComboBox()
        for key, text in _VIEWS.items():
            self.view.addItem(text, key)
        self.measure.addItem("Correlation", False)
        self.measure.addItem("Covariance", True)
        self.heatmap, self.ellipse = Heatmap(), EllipseView()
        self.readout = plain_label(wrap=False)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.offer, self.repair = plain_label(), QPushButton("Take the nearest possible coefficients")
        self.field = QLineEdit(self.heatmap)
        leave_keys_to_window(self.field, undo=False)
        self.field.setAccessibleName("Correlation coefficient")
        self.field.hide()
        self.field.installEventFilter(self)
        self._lay_out(joint_readings)
        self.field.editingFinished.connect(self.finish_typing)
        self.repair.clicked.connect(self._take_nearest)
        self.heatmap.pointed.connect(self._read_out)
        self.heatmap.clicked.connect(self._begin)
        self.heatmap.plotItem.sigRangeChanged.connect(lambda *_: self.finish_typing())
        QShortcut(QKeySequence.StandardKey.Copy, self, self.copy_table)
        document.changed.connect(self._refresh)

    def _lay_out(self, joint_readings: Callable[[], None]) -> None:
        bar = QHBoxLayout()
        for name, choice in (("Show", self.view), ("as", self.measure)):
            choice.setAccessibleName(name)
            choice.activated.connect(self._refresh)
            bar.addWidget(plain_label(name, wrap=False))
            bar.addWidget(choice)
        bar.addWidget(self.effect)
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        bar.addStretch()
        bar.addWidget(push_button("Readings taken together…", joint_readings))
        bar.addWidget(push_button("Reset zoom", self.heatmap.show_all))
        self.copy_menu, self.save_menu = QMenu(self), QMenu(self)
        self.copy_menu.addAction("As a &table", self.copy_table)
        self.copy_menu.addAction(
            "As a &picture", lambda: QGuiApplication.clipboard().setPixmap(self.heatmap.grab())
        )
        for suffix, text in ((".xlsx", "As a &workbook…"), (".csv", "As &CSV…"), (".png", "As a &picture…")):
            self.save_menu.addAction(text, partial(self._save, suffix))
        bar.addWidget(push_button("Copy", self.copy_menu))
        bar.addWidget(push_button("Save", self.save_menu))
        offer, plots = QHBoxLayout(), QHBoxLayout()
        offer.addWidget(self.offer, 1)
        offer.addWidget(self.repair)
        plots.addWidget(self.heatmap, 3)
        plots.addWidget(self.ellipse, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 2)
        layout.addLayout(bar)
        layout.addLayout(offer)
        layout.addLayout(plots, 1)
        layout.addWidget(self.readout)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._list_spectra()
        evaluation, view, covariance = (
            self._document.evaluation,
            self.view.currentData(),
            self.measure.currentData(),
        )
        self.measure.setEnabled(view != "shares")
        self.effect.setVisible(view not in _VIEWS)
        if view not in _VIEWS:
            symbol = view.removeprefix(_SPECTRUM)
            self.heatmap.show_matrix(self.effect.matrix(evaluation, self._runner.current, symbol, covariance))
        elif view == "shares":
            self.heatmap.show_matrix(share_matrix(evaluation, self._document.shown))
        else:
            self.heatmap.show_matrix(
                (input_matrix if view == "inputs" else result_matrix)(evaluation, covariance)
            )
        names = [name for name, result in evaluation.scalars.items() if result.u]
        names.sort(key=lambda name: name not in evaluation.budget.reported)
        self.ellipse.setVisible(view == "results" and len(names) > 1)
        if view == "results" and len(names) > 1:
            self.ellipse.show_results(evaluation, names)
        impossible = [
            str(problem)
            for problem in evaluation.problems
            if problem.place.key == "matrix" and not problem.place.part
        ]
        self.offer.setText("\n".join(text.removesuffix(REMEDY) for text in impossible))
        self.offer.setStyleSheet(f"background: {colours().error_fill.name()}; padding: 5px")
        self.offer.setVisible(bool(impossible))
        self.repair.setVisible(bool(impossible))
        self._read_out(-1, -1)

    def _list_spectra(self) -> None:
        """A budget with no uncertain rows opens on its spectrum, since its inputs' matrix is empty."""
        evaluation, chosen = self._document.evaluation, self.view.currentData()
        symbols = sorted(evaluation.spectra, key=lambda symbol: symbol not in evaluation.budget.reported)
        keys = [*_VIEWS, *(_SPECTRUM + symbol for symbol in symbols)]
        if keys != [self.view.itemData(place) for place in range(self.view.count())]:
            self.view.clear()
            for key in keys:
                self.view.addItem(
                    _VIEWS.get(key) or f"Spectrum {plain_symbol(key.removeprefix(_SPECTRUM))}", key
                )
            rows = any(standard.u for standard in evaluation.inputs.values())
            if symbols and chosen not in keys[1:] and (not rows or symbols[0] in evaluation.budget.reported):
                chosen = _SPECTRUM + symbols[0]
            self.view.setCurrentIndex(max(self.view.findData(chosen), 0))

    def _read_out(self, row: int, column: int) -> None:
        matrix = self.heatmap.matrix
        if row < 0:
            empty = "There is nothing to show until the budget has uncertainties and no errors."
            self.readout.setText(
                _ADVICE.get(self.view.currentData(), _ON_SPECTRA) if matrix.labels else empty
            )
            return
        value = float(matrix.values[row, column])
        number = locale().show(str(as_typed(value, 5))) if value == value else "not usable"
        unit = " · ".join(filter(None, (matrix.units[row], matrix.units[column]))) if matrix.units else ""
        budget, pair = self._document.budget, (matrix.labels[row], matrix.labels[column])
        names = {row.symbol: row.name for row in budget.quantities if row.name}
        names |= {output.symbol: output.name for output in budget.outputs if output.name}
        spelled = f"   ({names[pair[0]]}; {names[pair[1]]})" if names.keys() >= set(pair) else ""
        self.readout.setText(
            f"{' and '.join(map(plain_symbol, pair))}:   {matrix.quantity} = {number} {unit}{spelled}"
        )

    def _begin(self, row: int, column: int) -> None:
        self.finish_typing()
        if self.view.currentData() != "inputs" or row == column:
            return
        budget = self._document.budget
        pair = self.heatmap.matrix.labels[min(row, column)], self.heatmap.matrix.labels[max(row, column)]
        if not set(pair) <= {quantity.symbol for quantity in budget.quantities}:
            self._document.said.emit("Give both rows a symbol first.", True)
        elif is_measured(budget, pair):
            self._document.said.emit(FROM_READINGS, True)
        else:
            self._pair = pair
            self.field.setText(as_text(stated_correlation(budget, pair).r, locale()))
            self.field.setPlaceholderText("r, from −1 to 1")
            self.field.resize(
                self.fontMetrics().horizontalAdvance("r, from −1 to 1") + 20, self.field.sizeHint().height()
            )
            self.field.move(self.heatmap.cell_box(row, column).center() - self.field.rect().center())
            self.field.show()
            self.field.selectAll()
            self.field.setFocus()

    def finish_typing(self) -> None:
        pair, self._pair = self._pair, None
        self.field.hide()
        if pair and self.field.isModified():
            self._document.edit("change of correlation", lambda budget: self.with_typing(budget, pair))

    def with_typing(self, budget: Budget, pair: tuple[str, str] | None = None) -> Budget:
        """Return the budget with the coefficient that stands in the open field."""
        if not (pair := pair or self._pair) or not self.field.isModified():
            return budget
        r = understand(self.field.text(), Locale(locale().decimal, "\u00a0"))  # No r has thousands.
        return set_coefficient(budget, pair, r or None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Escape
        ):
            self._pair = None
            self.field.hide()
            return True
        return False

    def _take_nearest(self) -> None:
        changes = self._document.evaluation.correlations.repair
        self._document.edit("nearest possible correlations", lambda budget: set_coefficients(budget, changes))

    def copy_table(self) -> None:
        matrix, marks = self.heatmap.matrix, locale()
        try:
            text = in_background(
                self.window(), "Copying…", lambda: format_range(as_cells(matrix.table(), marks))
            )
        except Cancelled:
            return
        QGuiApplication.clipboard().setText(text)
        self._document.said.emit("The matrix is copied as a table.", False)

    def _save(self, suffix: str) -> None:
        folder = self._document.path.parent if self._document.path else Path.home()
        start = folder / (re.sub(r"[^\w ()]+", " ", self.heatmap.matrix.title) + suffix)
        if not (
            path := dialogs.choose_file(
                self.window(), "Save the matrix", dialogs.KINDS[suffix], suffix, start, saving=True
            )
        ):
            return
        try:
            if suffix == ".png":
                picture = QBuffer()
                self.heatmap.grab().save(picture, "PNG")
                write_atomically(path, bytes(picture.data().data()))
            else:
                matrix, marks = self.heatmap.matrix, locale()
                in_background(
                    self.window(), "Saving the matrix…", lambda: save_table(matrix.table(), path, marks)
                )
        except Cancelled:
            return
        except BudgetError as error:
            dialogs.show_failure(self.window(), "The matrix was not saved.", error)
        else:
            self._document.said.emit(f"Saved {path}", False)
