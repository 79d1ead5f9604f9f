"""The trials' histogram, with the GUM's curve and the intervals over it."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from luxledger.engine.coverage import whole_dof
from luxledger.engine.monte_carlo.summary import Summary
from luxledger.engine.results import Result
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.theme import colours, locale
from luxledger.model.program import Array


def gum_density(result: Result, x: Array) -> Array:
    """Return the t or normal density from which the table's k comes."""
    dof = min(whole_dof(result.dof), 1e7)
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi) / result.u
    return peak * np.exp(-(dof + 1) / 2 * np.log1p(((x - result.value) / result.u) ** 2 / dof))


def draw_histogram(plot: Plot, result: Result, summary: Summary) -> None:
    palette = colours()
    plot.wipe()
    plot.label("bottom", result.symbol, result.unit, result.at_text)
    plot.getAxis("left").setTicks([[]])
    plot.getAxis("left").setLabel("probability density", color=palette.text.name())
    legend = plot.addLegend(offset=(-6, 4), labelTextColor=palette.text)
    legend.setLabelTextColor(palette.text)
    edges, top = summary.edges, float(summary.density.max())
    outline = line_pen(palette.accent)
    plot.plot(
        edges,
        summary.density,
        stepMode="center",
        fillLevel=0,
        brush=palette.bar,
        pen=outline,
        name="Monte Carlo",
    )
    low, high = min(edges[0], result.value - 1.2 * result.U), max(edges[-1], result.value + 1.2 * result.U)
    if result.u:
        x = np.union1d(np.linspace(low, high, 300), result.value + result.u * np.linspace(-4, 4, 81))
        density = gum_density(result, x)
        top = min(max(top, float(density.max())), 3 * top)
        plot.plot(x, density, pen=line_pen(palette.example, width=2), name="Budget table (GUM)")
    intervals = [
        ("budget table", (result.value - result.U, result.value + result.U), palette.example),
        ("Monte Carlo, symmetric", (summary.low, summary.high), palette.accent),
        ("Monte Carlo, shortest", summary.shortest, palette.number),
    ]
    for place, (name, (start, end), colour) in enumerate(intervals, 1):
        y, tick = -0.085 * place * top, 0.018 * top
        xs, ys = [start] * 3 + [end] * 3, [y - tick, y + tick, y, y, y - tick, y + tick]
        plot.plot(xs, ys, pen=line_pen(colour, width=2))
        label = pg.TextItem(locale().show(f"{name}, {result.probability_text}"), colour, anchor=(0.5, 0.92))
        label.setPos((start + end) / 2, y)
        plot.addItem(label)
    for limit in (result.conformity.lower, result.conformity.upper) if result.conformity else ():
        if math.isfinite(limit):
            pen = line_pen(palette.error, width=2, style=Qt.PenStyle.DashLine)
            plot.addItem(
                pg.InfiniteLine(
                    limit,
                    pen=pen,
                    label="limit",
                    labelOpts={"position": 0.8, "color": palette.error, "anchors": [(0, 0), (1, 0)]},
                )
            )
    plot.plotItem.setRange(xRange=(low, high), yRange=(-0.29 * top, 1.08 * top), padding=0)
