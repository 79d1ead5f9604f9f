"""Writes a report to disk, for the window and the command line alike."""

import datetime
from dataclasses import replace
from pathlib import Path

from luxledger.budget.document import Budget, Certificate
from luxledger.budget.problems import BudgetError
from luxledger.files.disk import refuse_if_open_in_office, write_atomically
from luxledger.files.settings import with_laboratory
from luxledger.reports.blocks import Printout
from luxledger.reports.certificate import certificate_printout
from luxledger.reports.excel.certificate_sheet import certificate_xlsx
from luxledger.reports.excel.live import live_xlsx
from luxledger.reports.pdf.system_check import complaint
from luxledger.reports.report import Report


def details_for(budget: Budget) -> Certificate:
    """Return the budget's details, completed by the remembered laboratory and today's date."""
    details = with_laboratory(budget.certificate)
    return replace(details, date=details.date or datetime.date.today().isoformat())


def export(report: Report, path: Path, *, live: bool = False) -> None:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        content = live_xlsx(report) if live else certificate_xlsx(report)
    elif suffix == ".pdf" and not live:
        content = pdf_of(certificate_printout(report))
    else:
        raise BudgetError(
            "file",
            str(path),
            "End a live workbook's name in .xlsx." if live else "End a certificate's name in .xlsx or .pdf.",
        )
    refuse_if_open_in_office(path)
    write_atomically(path, content)


def pdf_of(printout: Printout) -> bytes:
    if message := complaint("offscreen"):
        raise BudgetError("system", "PDF", message)
    from luxledger.reports.pdf.pages import as_pdf

    return as_pdf(printout)
