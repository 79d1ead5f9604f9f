"""The part of a certificate that states a spectrum: its plots, its correlation and its table."""

import math
from collections.abc import Iterator

from luxledger.budget.document import Budget
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.rounding import round_result
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.model.notation import Run, symbol_runs
from luxledger.reports.blocks import Block, Column, Content, Grid, Plots, Text
from luxledger.reports.covariance import spectrum_matrix, thinning
from luxledger.reports.formats import Figure, as_typed, percentage, significant
from luxledger.reports.spectrum_plots import curves_by_term
from luxledger.reports.wording import unit_heading

_MOST_VALUES = 1000


def spectrum_blocks(
    budget: Budget, spectrum: SpectrumResult, simulation: Simulation | None
) -> Iterator[Block]:
    symbol, tally = symbol_runs(spectrum.symbol), simulation and simulation.spectra.get(spectrum.symbol)
    matrix = spectrum_matrix(spectrum, spectrum.covariance(every=thinning(spectrum)), covariance=False)
    yield Text([Run("Spectrum "), *symbol, Run(", its uncertainty and its correlation")], "heading")
    yield Plots(spectrum, curves_by_term(budget, spectrum), matrix, tally.u if tally else None)
    yield Text(
        "An integral over this spectrum needs its correlation matrix, which Luxledger exports as a file of its own.",
        "small",
    )
    yield Text([Run("Values of "), *symbol], "heading")
    every = math.ceil(len(spectrum.grid) / _MOST_VALUES)
    if every > 1:
        yield Text(f"One wavelength in {every} is printed. The exported file has them all.", "small")
    headings = (
        "λ (nm)",
        unit_heading("Value", spectrum.unit),
        unit_heading("U", spectrum.unit),
        "U (%)",
        "k",
    )
    half = [
        Column(width, "right", heading) for width, heading in zip((8, 13, 13, 8, 6), headings, strict=True)
    ]
    grid = Grid([*half, *half], list_of=spectrum.symbol)
    lines = [
        _line(spectrum, place, budget.coverage.rounding == "up")
        for place in range(0, len(spectrum.grid), every)
    ]
    middle = (len(lines) + 1) // 2
    lines.append([None] * len(half))
    for left, right in zip(lines[:middle], lines[middle:], strict=False):
        grid.add(*left, *right)
    yield grid


def _line(spectrum: SpectrumResult, place: int, upward: bool) -> list[Content]:
    at, value, big, k = (
        float(x[place]) for x in (spectrum.wavelength, spectrum.value, spectrum.U, spectrum.k)
    )
    if not big:
        return [as_typed(at, 7), as_typed(value, 6), Figure(0, 0), None, None]
    rounded = round_result(value, big, upward)
    digits = rounded.value.adjusted() - rounded.U.adjusted() + 2
    relative = big / abs(value) if value else math.inf
    return [
        as_typed(at, 7),
        significant(float(rounded.value), min(max(digits, 1), 15)),
        significant(float(rounded.U), 2),
        percentage(relative, max(0, -math.floor(math.log10(relative)) - 1))
        if 1e-12 < relative < 10
        else None,
        Figure(k, 2),
    ]
