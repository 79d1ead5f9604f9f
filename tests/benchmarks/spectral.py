"""Spectra: the scan of basis orders, and Monte Carlo."""

import time
from dataclasses import replace

import numpy as np
import peers
from timing import Line, alone, in_turn, seconds, shown

from luxledger import evaluate
from luxledger.budget.document import MonteCarlo, Part
from luxledger.budget.effect_presets import PRESETS
from luxledger.budget.progress import Cancelled
from luxledger.budget.spectra import measure
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.engine.order_scan import ORDERS, scan_orders
from luxledger.files.templates import template_named
from luxledger.spectral.colour import OBSERVER
from luxledger.spectral.grid import STANDARD
from luxledger.spectral.weightings import weighted_sum
from spectra import effect, led, spectral, spectrum

AT = STANDARD.array


def with_ten_effects(wavelengths):
    light = spectrum(at=np.geomspace(340, 1020, wavelengths), unit="mW/nm")
    presets = [
        preset
        for preset in PRESETS
        if preset.effect.name not in ("scale", "dark noise", "wavelength repeatability")
    ]
    light = replace(light, effects=tuple(preset.effect_for(measure(light), light.unit) for preset in presets))
    model = "Phi = photometric(E)\nx = cie_x(E)\ny = cie_y(E)\nT = cct(E)"
    return spectral(model, light, units="", reported={"Phi": "lm", "x": "", "y": "", "T": "K"})


def run(budget, trials, **options):
    return simulate(
        evaluate(replace(budget, monte_carlo=MonteCarlo(trials=trials))), one_at_a_time=False, **options
    )


def wavelengths(count):
    budget = with_ten_effects(count)
    return lambda: run(budget, 2000)


def order_scan():
    def of(order):
        return spectral("x = cie_x(E)", spectrum(effect(correlation="basis", order=order), at=AT))

    found = []
    (closed,) = in_turn(lambda: scan_orders(evaluate(of(1)).results["x"], Part(0, 0)), runs=21)
    drawing = seconds(
        lambda: found.extend(run(of(order), 20_000).results["x"].u for order in range(1, ORDERS + 1))
    )
    assert np.allclose(
        found, scan_orders(evaluate(of(1)).results["x"], Part(0, 0)).curves["fourier", "cumulative"][1:], 0.03
    )
    beside = f"20 000 draws an order, of one of the nine curves, {shown(drawing)}: {drawing / closed:.0f} ×"
    yield Line("a scan of 50 basis orders", shown(closed), beside, "100 × as fast", drawing >= 100 * closed)


def chromaticity():
    light = spectrum(effect(correlation="exponential", length=20), at=AT)
    budget = spectral("x = cie_x(E)\ny = cie_y(E)", light, reported=["x", "y"])
    return lambda: [summary.u for summary in run(budget, 100_000).results.values()]


def against_punpy():
    def theirs():
        correlation = np.exp(-np.abs(AT[:, None] - AT) / 20)
        return peers.punpy_chromaticity(led(AT), correlation, weighted_sum(STANDARD, OBSERVER), 100_000)

    assert np.allclose(chromaticity()(), theirs(), rtol=0.02)
    ours, punpy = in_turn(chromaticity(), theirs, runs=3)
    memory = alone("spectral", "chromaticity()")[1]
    yield Line(
        "x and y from 471 correlated points, 10⁵ trials",
        f"{shown(ours)}, {memory:.0f} MB",
        f"punpy {shown(punpy)}: {punpy / ours:.1f} ×",
        "10 × as fast, 500 MB",
        punpy >= 10 * ours and memory < 500,
    )


def responsivity(progress=lambda done, expected: None):
    budget = template_named("detector-responsivity").start()
    return lambda: run(budget, 1_000_000, matrices=95, progress=progress).spectra["s"].covariance


def a_million_spectra():
    took, memory = alone("spectral", "responsivity()")
    yield Line(
        "10⁶ trials of the responsivity template, with its matrix",
        f"{shown(took)}, {memory:.0f} MB",
        "",
        "1000 MB",
        memory < 1000,
    )
    pressed = time.perf_counter() + 2

    def progress(done, expected):
        if time.perf_counter() > pressed:
            raise Cancelled

    try:
        responsivity(progress)()
    except Cancelled:
        late = time.perf_counter() - pressed
        yield Line("from Cancel until that run has stopped", shown(late), "", "1 s", late < 1)
