"""What a certificate is made from."""

from dataclasses import dataclass

from luxledger.budget.document import Certificate
from luxledger.budget.entries import Locale
from luxledger.budget.problems import BudgetError
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.monte_carlo.summary import Summary
from luxledger.engine.results import Evaluation, Result
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.reports.layout import COLUMNS
from luxledger.reports.monte_carlo_text import overrules

_OPTIONS = {"decimal": (".", ","), "paper": ("A4", "Letter"), "columns": tuple(COLUMNS)}


@dataclass(frozen=True)
class Report:
    """All that a writer needs. Raises BudgetError for a budget with errors, or options that do not exist."""

    evaluation: Evaluation
    details: Certificate
    simulation: Simulation | None = None
    logo: bytes = b""
    spectrum: str = ""
    """Makes it the certificate of this spectrum alone."""

    def __post_init__(self) -> None:
        if not self.evaluation.ok:
            raise BudgetError(
                "not-exported", "certificate", "A budget with errors is not exported. Correct them first."
            )
        for key, known in _OPTIONS.items():
            chosen = getattr(self.details, key)
            if unknown := [x for x in (chosen if key == "columns" else [chosen]) if x and x not in known]:
                raise BudgetError(
                    "invalid-value",
                    f"certificate, {key}",
                    f"“{unknown[0]}” is not known. Choose from: {'  '.join(known)}",
                )

    @property
    def locale(self) -> Locale:
        return Locale(self.details.decimal or ".")

    @property
    def results(self) -> list[Result]:
        symbols = [self.spectrum] if self.spectrum else self.evaluation.budget.reported
        return [self.evaluation.results[symbol] for symbol in symbols if symbol in self.evaluation.results]

    @property
    def spectra(self) -> list[SpectrumResult]:
        symbols = [self.spectrum] if self.spectrum else self.evaluation.budget.reported
        return [self.evaluation.spectra[symbol] for symbol in symbols if symbol in self.evaluation.spectra]

    @property
    def footer(self) -> str:
        return " ".join(" · ".join(filter(None, [self.details.laboratory, self.details.number])).split())

    def overruling(self, result: Result) -> Summary | None:
        """Return the Monte Carlo result where it is stated and takes the place of the table's."""
        summary = self.simulation.results[result.symbol] if self.simulation else None
        return summary if summary and overrules(result, summary) else None
