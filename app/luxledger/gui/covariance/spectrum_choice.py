"""Chooses which of a spectrum's matrices the Covariance tab shows, and computes it."""

import numpy as np
from PySide6.QtWidgets import QComboBox

from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation
from luxledger.gui.job import Cancelled, in_background
from luxledger.reports.covariance import Matrix, spectrum_matrix, thinning
from luxledger.reports.spectrum_plots import family_name

_ALL, _DRAWN = "all effects", "all effects, by Monte Carlo"


class SpectrumChoice(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Effect")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(26)
        self.setMaxVisibleItems(25)

    def matrix(self, evaluation: Evaluation, run: Simulation | None, symbol: str, covariance: bool) -> Matrix:
        spectrum, chosen = evaluation.spectra[symbol], self.currentText()
        drawn = run.spectra[symbol].covariance if run and symbol in run.spectra else None
        whole = [_ALL] if drawn is None else [_ALL, _DRAWN]
        families = spectrum.families(spectrum.terms)
        names = [*whole, *(family_name(evaluation.budget, family) for family in families)]
        if names != [self.itemText(place) for place in range(self.count())]:
            self.clear()
            self.addItems(names)
            self.setCurrentIndex(max(self.findText(chosen), 0))
        place = self.currentIndex() - len(whole)
        terms, of = families[place] if place >= 0 else None, f" ({self.currentText()})"
        given = drawn if self.currentIndex() == 1 else None

        def work() -> Matrix:
            matrix = spectrum.covariance(terms, thinning(spectrum)) if given is None else given
            return spectrum_matrix(spectrum, matrix, covariance, of)

        try:
            return in_background(self.window(), "Computing the matrix…", work)
        except Cancelled:
            return Matrix("Cancelled", (), np.zeros((0, 0)), "r")
