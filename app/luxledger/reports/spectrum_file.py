"""A spectrum with its u, covariance and correlation, in the layout in which PTB publishes its own.

The columns are a running number, wl, mean, std, cov_0 … and corr_0 …. Every digit is kept, since the errors that
cancel in a ratio cancel only in an unrounded matrix.
"""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from luxledger._about import __version__
from luxledger._limits import CELLS, FILE_SIZE, MATRIX, MB
from luxledger.budget.examples import still_examples
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation
from luxledger.engine.spectrum_results import SpectrumResult, correlation_of
from luxledger.files.disk import refuse_if_open_in_office, write_atomically
from luxledger.reports.monte_carlo_text import run_text
from luxledger.spectral.numbers import Array

SUFFIXES = (".xlsx", ".csv")


def spectrum_named(evaluation: Evaluation, symbol: str) -> SpectrumResult:
    if symbol not in evaluation.spectra:
        known = (
            f"Choose from: {', '.join(evaluation.spectra)}." if evaluation.spectra else "The budget has none."
        )
        raise BudgetError("unknown-symbol", symbol, f"There is no such spectrum. {known}")
    return evaluation.spectra[symbol]


def without_need_of_result(evaluation: Evaluation) -> Evaluation:
    """A measured spectrum and its effects can be exported before any result has been ticked."""
    return replace(evaluation, problems=tuple(p for p in evaluation.problems if p.place.key != "results"))


def export_spectrum(
    evaluation: Evaluation, symbol: str, path: Path, simulation: Simulation | None = None, decimal: str = "."
) -> None:
    """The matrix is that of Monte Carlo where the run has one for this spectrum."""
    spectrum = spectrum_named(evaluation, symbol)
    if path.suffix.lower() not in SUFFIXES:
        raise BudgetError(
            "file", str(path), "End a spectrum's name in .xlsx or .csv, or its certificate's in .pdf."
        )
    if len(spectrum.grid) > MATRIX.most:
        raise BudgetError("limit", symbol, MATRIX.refusal)
    if path.suffix.lower() == ".xlsx" and 2 * (len(spectrum.grid) + 2) ** 2 > CELLS.most:
        message = f"Its matrices are past the limit of {CELLS.figure} {CELLS.what}. Export it as .csv."
        raise BudgetError("limit", symbol, message)
    refuse_if_open_in_office(path)
    tally = simulation.spectra.get(symbol) if simulation else None
    drawn = tally.covariance if tally else None
    covariance = spectrum.covariance() if drawn is None else drawn
    u = np.sqrt(np.maximum(np.diag(covariance), 0))
    table = np.column_stack([spectrum.wavelength, spectrum.value, u, covariance, correlation_of(covariance)])
    headings = [
        "",
        "wl",
        "mean",
        "std",
        *(f"{name}_{n}" for name in ("cov", "corr") for n in range(len(table))),
    ]
    if path.suffix.lower() == ".csv":
        lines = (f"{n};{';'.join(map(repr, row))}".replace(".", decimal) for n, row in _rows(table))
        content = "\r\n".join([";".join(headings), *lines, ""]).encode()
    else:
        method = (
            f"Monte Carlo, {run_text(simulation)}"
            if simulation and drawn is not None
            else "first order (JCGM 102)"
        )
        content = _workbook(headings, table, _about(evaluation, spectrum, method))
    if len(content) > FILE_SIZE.most * MB:  # It could not be loaded again.
        message = f"Its matrices are past the limit of {FILE_SIZE.figure} {FILE_SIZE.what}. {MATRIX.remedy}"
        raise BudgetError("limit", symbol, message)
    write_atomically(path, content)


def _rows(table: Array) -> Iterator[tuple[int, list[float]]]:
    for number, row in enumerate(table):
        checkpoint(number, len(table))
        yield number, row.tolist()


def _about(evaluation: Evaluation, spectrum: SpectrumResult, method: str) -> list[tuple[str, str]]:
    budget, least = evaluation.budget, float(spectrum.dof.min())
    names = {given.symbol: given.name for given in budget.spectra}
    lines = [
        ("budget", budget.title),
        ("symbol", spectrum.symbol),
        ("name", names.get(spectrum.symbol) or budget.output(spectrum.symbol).name),
        ("unit", spectrum.unit),
        (
            "columns",
            "wl: nm. mean: the value. std: its standard uncertainty. cov, corr: with each row, by its number.",
        ),
        ("method", method),
        ("degrees of freedom", f"{int(least)} or more" if least < 1e6 else "infinite"),
        ("program", f"Luxledger {__version__}"),
    ]
    lines += [("caution", "The budget still has a template's example values.")] * bool(still_examples(budget))
    return lines + [
        ("warning", str(problem)) for problem in evaluation.problems if problem.severity == "warning"
    ]


def _workbook(headings: list[str], table: Array, about: list[tuple[str, str]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet("Spectrum"), book.add_format({"bold": True, "align": "right"})
        sheet.set_column(2, len(headings), 14)
        sheet.freeze_panes(1, 2)
        sheet.write_row(0, 0, headings, bold)
        for number, row in _rows(table):
            for column, cell in enumerate([number, *row]):
                sheet.write_number(number + 1, column, cell)
        sheet, bold = book.add_worksheet("About"), book.add_format({"bold": True})
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, 1, 100)
        for number, (label, text) in enumerate(about):
            sheet.write_string(number, 0, label, bold)
            # XlsxWriter's own markup.
            sheet.write_string(number, 1, f" {text}" if text.startswith("<r>") else text)
    return content.getvalue()
