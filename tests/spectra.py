"""Short ways to write a budget with spectra in a test."""

from dataclasses import replace

import numpy as np

from luxledger.budget.document import Effect, MonteCarlo, Output, Spectrum
from luxledger.engine.evaluate import evaluate
from luxledger.engine.monte_carlo.simulate import simulate
from support import budget

VISIBLE = np.arange(380.0, 781, 5)


def peak(at, centre, width):
    return np.exp(-(((at - centre) / width) ** 2))


def led(at=VISIBLE):
    return 0.9 * peak(at, 450, 14) + peak(at, 585, 75) + 0.01


def effect(u="1 %", correlation="full", name="e", **keys):
    return Effect(name=name, u=u, correlation=correlation, **keys)


def spectrum(*effects, symbol="E", at=VISIBLE, value=None, **keys):
    if "scans" not in keys:
        values = led(at) if value is None else np.broadcast_to(value, len(at))
        keys["value"] = tuple(map(float, values))
    return Spectrum(symbol=symbol, wavelength=tuple(map(float, at)), effects=effects, **keys)


def spectral(model, *spectra, units="labels", reported=(), **rows):
    """`reported` has symbols, or is a dict of them with their units."""
    declared = reported if isinstance(reported, dict) else dict.fromkeys(reported, "")
    outputs = tuple(Output(symbol=symbol, unit=unit) for symbol, unit in declared.items())
    return replace(budget(model, **rows), spectra=spectra, units=units, outputs=outputs)


def computed(document):
    evaluation = evaluate(document)
    assert evaluation.ok, evaluation.problems
    return evaluation


def drawn(document, trials=40_000, **options):
    options = {"one_at_a_time": False} | options
    return simulate(computed(replace(document, monte_carlo=MonteCarlo(trials=trials))), **options)


def messages(document, severity):
    return "\n".join(str(p) for p in evaluate(document).problems if p.severity == severity)
