"""The four plots of the Spectral integrals tab. Only the one on screen is drawn."""

import contextlib
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from luxledger.budget.document import Part
from luxledger.budget.edits import change_output
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.gui.document import Document
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.panel.spectrum_forms import WavelengthForm
from luxledger.gui.plots.base import Plot
from luxledger.gui.spectral.chromaticity_view import ChromaticityView
from luxledger.gui.spectral.scan_view import ScanView
from luxledger.gui.spectral.spectrum_view import draw_spectrum, draw_uncertainty


class Views(QTabWidget):
    outdated = Signal()
    budget_wanted = Signal(str)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner, self._symbol = document, runner, ""
        self.spectrum, self.uncertainty = Plot("Spectrum"), Plot("Uncertainty by effect")
        self.chromaticity, self.scan = ChromaticityView(), ScanView(document)
        self.relative, self.at = QCheckBox("In % of the value"), WavelengthForm(document)
        self.relative.setChecked(True)
        self.show_budget = QPushButton("Show that budget")
        self.setDocumentMode(True)
        self.addTab(self.spectrum, "Spectrum")
        self.addTab(self._uncertainty_page(), "Uncertainty by effect")
        self.addTab(self.chromaticity, "Chromaticity")
        self.addTab(self.scan, "Unknown correlation")
        for signal in (
            self.currentChanged,
            self.relative.clicked,
            self.chromaticity.diagram.activated,
            runner.changed,
        ):
            signal.connect(lambda *_: self.outdated.emit())
        self.scan.result.activated.connect(lambda: self.scan.draw(self._part, ""))
        self.show_budget.clicked.connect(lambda: self.budget_wanted.emit(self._symbol))
        self.uncertainty.scene().sigMouseClicked.connect(self._choose_wavelength)
        self._part: Part | None = None

    def _uncertainty_page(self) -> QWidget:
        page, bar = QWidget(), QHBoxLayout()
        bar.addWidget(self.relative, 1)
        bar.addWidget(self.at)
        bar.addWidget(self.show_budget)
        self.at.fields["at"].setMaximumWidth(10 * self.fontMetrics().averageCharWidth())
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.uncertainty, 1)
        layout.addLayout(bar)
        return page

    def draw(self, symbol: str, weightings: Sequence[str], part: Part | None, result: str) -> None:
        self._symbol, self._part = symbol, part
        evaluation, view = self._document.evaluation, self.currentIndex()
        if self.currentWidget() is self.scan:
            self.scan.draw(part, result)
        elif self.currentWidget() is self.chromaticity:
            self.chromaticity.draw(evaluation, symbol)
        elif not (spectrum := evaluation.spectra.get(symbol)):
            (self.uncertainty if view else self.spectrum).wipe(
                "It cannot be computed. See the list of problems."
            )
        elif not self._has_u(spectrum):
            (self.uncertainty if view else self.spectrum).wipe("Cancelled.")
        elif not view:
            draw_spectrum(self.spectrum, evaluation, spectrum, weightings)
        else:
            tally = (run := self._runner.current) and run.spectra.get(symbol)
            draw_uncertainty(
                self.uncertainty, evaluation, spectrum, self.relative.isChecked(), tally.u if tally else None
            )
        wavelength = evaluation.results[symbol].wavelength if symbol in evaluation.results else None
        for widget in (self.at, self.show_budget):
            widget.setVisible(wavelength is not None)
        if wavelength is not None:
            self.at.show_result(symbol, wavelength)

    def _has_u(self, spectrum: SpectrumResult) -> bool:
        """That of a long computed spectrum takes a while."""
        with contextlib.suppress(Cancelled):
            return in_background(self.window(), "Computing…", lambda: spectrum.U) is not None
        return False

    def _choose_wavelength(self, event: Any) -> None:
        view, evaluation = self.uncertainty.plotItem.getViewBox(), self._document.evaluation
        inside = (
            view.sceneBoundingRect().contains(event.scenePos())
            and event.button() == Qt.MouseButton.LeftButton
        )
        if inside and not event.double() and self._symbol in evaluation.results:
            at = evaluation.spectra[self._symbol].wavelength
            nearest = float(at[abs(at - view.mapSceneToView(event.scenePos()).x()).argmin()])
            self._document.edit(
                "change of wavelength", lambda budget: change_output(budget, self._symbol, at=nearest)
            )
