"""Writes a certificate to disk, for the window and the command line alike."""

import datetime
from dataclasses import replace
from pathlib import Path

from luxledger.budget.document import Budget, Certificate
from luxledger.budget.problems import BudgetError
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation
from luxledger.files.atomic import refuse_if_open_in_office, write_atomically
from luxledger.files.settings import with_laboratory
from luxledger.reports.certificate import certificate_xlsx


def details_for(budget: Budget) -> Certificate:
    """Return the budget's details, completed by the remembered laboratory and today's date."""
    details = with_laboratory(budget.certificate)
    return replace(details, date=details.date or datetime.date.today().isoformat())


def export_certificate(
    evaluation: Evaluation, details: Certificate, path: Path, simulation: Simulation | None = None
) -> None:
    if path.suffix.lower() != ".xlsx":
        raise BudgetError("file", str(path), "A certificate is an Excel workbook. End its name in .xlsx.")
    content = certificate_xlsx(evaluation, details, simulation)
    refuse_if_open_in_office(path)
    write_atomically(path, content)
