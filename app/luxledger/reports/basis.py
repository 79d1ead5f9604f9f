"""The certificate's list of how each uncertainty is known."""

from collections.abc import Iterator

from luxledger.budget.document import Effect, Quantity, Spectrum
from luxledger.budget.examples import example_columns
from luxledger.model.notation import symbol_runs
from luxledger.model.structure import structure_of
from luxledger.reports.blocks import Block, Column, Grid, Text
from luxledger.reports.effect_text import how_effect_known, spectrum_text
from luxledger.reports.report import Report
from luxledger.reports.wording import how_known


def basis_blocks(report: Report) -> list[Block]:
    """List how each uncertainty was stated and where it comes from, which is what an assessor asks."""
    grid = Grid([Column(27), Column(6), Column(67)])
    for stated, symbol, known in (*_scalar_basis(report), *_spectral_basis(report)):
        examples = example_columns(stated)
        starred = "u" in examples if isinstance(stated, Quantity) else bool(examples)
        parts = [
            known and report.locale.show(known) + " *" * starred,
            stated.source and f"Source: {stated.source}",
            stated.remarks,
        ]
        if any(parts):
            text = ". ".join(part.strip().rstrip(".") for part in parts if part)
            grid.add(stated.name, symbol_runs(symbol), text)
    return [Text("Basis of the uncertainties", "heading"), grid] if grid.rows else []


def _scalar_basis(report: Report) -> Iterator[tuple[Quantity, str, str]]:
    for row, standard in report.evaluation.inputs.items():
        if any(row in result.rows for result in report.results):
            quantity = report.evaluation.budget.quantities[row]
            yield quantity, quantity.symbol, how_known(quantity, standard)


def _spectral_basis(report: Report) -> Iterator[tuple[Spectrum | Effect, str, str]]:
    budget, given = report.evaluation.budget, report.evaluation.given
    needs = structure_of(budget.model).needs
    used = {report.spectrum}.union(*(needs.get(result.symbol, ()) for result in report.results))
    for place, spectrum in enumerate(budget.spectra):
        if spectrum.symbol in used:
            measured = given.measured[spectrum.symbol]
            yield spectrum, spectrum.symbol, spectrum_text(spectrum, measured)
            for part in budget.effects_of(place):
                effect = budget.effect(part)
                yield (
                    effect,
                    spectrum.symbol,
                    how_effect_known(effect, given.effects[part], measured, spectrum.unit),
                )
