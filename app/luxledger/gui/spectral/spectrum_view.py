"""A spectrum with its band and weighting functions, and its uncertainty by effect."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from luxledger.engine.results import Evaluation
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.theme import colours
from luxledger.model.notation import plain_symbol
from luxledger.reports.spectrum_plots import LINES, band_factor, curves_by_term, in_percent
from luxledger.spectral.numbers import Array
from luxledger.spectral.weightings import WEIGHTINGS, weighting

_SHOWN = {
    "V_lambda": ("V(λ)", "#2e9e4f"),
    "V_scotopic": ("V′(λ)", "#44AA99"),
    "x_bar": ("x̄", "#CC6677"),
    "y_bar": ("ȳ", "#2e9e4f"),
    "z_bar": ("z̄", "#8a7be0"),
    "erythema": ("erythema", "#C9A227"),
    "uv_hazard": ("UV hazard", "#AA4499"),
    "blue_hazard": ("blue-light hazard", "#66B8DD"),
}


def draw_spectrum(
    plot: Plot, evaluation: Evaluation, spectrum: SpectrumResult, weightings: Sequence[str]
) -> None:
    palette, at, factor = colours(), spectrum.wavelength, band_factor(spectrum)
    plot.begin(spectrum.symbol, (at[0], at[-1]))
    plot.label("left", spectrum.symbol, spectrum.unit)
    plot.trace(at, spectrum.value, line_pen(palette.accent), plain_symbol(spectrum.symbol))
    low, high = (spectrum.value + sign * factor * spectrum.U for sign in (-1, 1))
    if spectrum.u.any():
        tint = QColor(palette.accent)
        tint.setAlpha(70)
        plot.band(at, low, high, tint, "±U" + f", enlarged {factor} times" * (factor > 1))
    names = [name for name in weightings if not (name == "V_lambda" and "y_bar" in weightings)]
    for name in names:
        if other := evaluation.spectra.get(name):
            x, y = other.wavelength, other.value
        elif name in WEIGHTINGS:
            x, y = weighting(name).grid.array, weighting(name).values
        else:
            continue
        label, colour = _SHOWN.get(name, (plain_symbol(name), palette.example.name()))
        top = weighting("z_bar").values.max() if name.endswith("_bar") else np.abs(y).max() or 1.0
        plot.trace(x, y * spectrum.value.max() / top, line_pen(colour, style=Qt.PenStyle.DashLine), label)
    plot.end((min(0.0, low.min()), max(0.0, high.max())))


def draw_uncertainty(
    plot: Plot, evaluation: Evaluation, spectrum: SpectrumResult, relative: bool, drawn: Array | None
) -> None:
    """`drawn` is its u by Monte Carlo."""
    palette, at = colours(), spectrum.wavelength

    def shown(sizes: Array) -> Array:
        return in_percent(spectrum, sizes) if relative else sizes

    plot.begin((spectrum.symbol, relative), (at[0], at[-1]))
    plot.caption("left", "u in %" if relative else f"u in {spectrum.unit}".removesuffix(" in "))
    plot.trace(
        at, total := shown(spectrum.u), line_pen(palette.text, width=2 if len(at) < 600 else 1), "combined"
    )
    if drawn is not None:
        plot.trace(
            at, shown(drawn), line_pen(palette.example, width=2, style=Qt.PenStyle.DotLine), "Monte Carlo"
        )
    for curve, colour in zip(curves_by_term(evaluation.budget, spectrum), LINES, strict=False):
        plot.trace(at, shown(curve.values), line_pen(colour), curve.label)
    if (result := evaluation.results.get(spectrum.symbol)) and result.wavelength is not None:
        plot.addItem(
            pg.InfiniteLine(result.wavelength, pen=line_pen(palette.faint, style=Qt.PenStyle.DashLine))
        )
    lit = total[np.isfinite(total)]
    plot.end((0.0, float(min(lit.max(), 8 * np.median(lit)) if relative else lit.max()) if len(lit) else 0.0))
