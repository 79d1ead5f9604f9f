"""The instrument corrections of the model language, as trees of arithmetic and linear maps."""

import math
from functools import partial
from typing import Any

import numpy as np

from luxledger.model.operations import Linear, Pointwise, Remark, Watch
from luxledger.model.tree import Apply, Call, Chain, ModelError, Node, Symbol, walk
from luxledger.model.wavelengths import Placer
from luxledger.spectral import bandwidth as bandpass
from luxledger.spectral.grid import Grid, covers, trapezium
from luxledger.spectral.numbers import Array
from luxledger.spectral.resampling import planck_polynomial
from luxledger.spectral.stray_light import correction

_MOST_NOISE_GAIN, _MOST_MISFIT = 5.0, 0.01


def bandwidth(placer: Placer, call: Call, grid: Grid) -> Node:
    span, triangle = call.span, call.name == "bandwidth_correct"
    optional = call.arguments[2 if triangle else 3 :]
    points = placer.constant(optional[0], call.name) if optional else 5
    if points not in (3, 5) or len(grid) < 3:
        raise ModelError(
            "invalid-value", "The correction takes 3 or 5 points, and a spectrum of 3 or more.", span
        )
    spectrum = placer.on(call.arguments[0], grid)
    if triangle:
        fwhm = Apply(span, Watch(_not_negative), (placer.on(call.arguments[1], grid),))
        given: tuple[Node, ...] = (fwhm,)
    else:
        given = _measured_moments(placer, call)

    def coefficients(*values: Any) -> list[Any]:
        if triangle:
            return bandpass.coefficients(bandpass.triangle_moments(values[0]))
        mirror = -1 if call.name == "line_spread_correct" else 1
        *raw, centre = values  # The moments are about a fixed wavelength, and the centre may be uncertain.
        moved = (
            sum(math.comb(n, k) * raw[k] * (-centre) ** (n - k) for k in range(n + 1)) for n in range(1, 5)
        )
        return bandpass.coefficients([mirror**n * moment / raw[0] for n, moment in enumerate(moved, 1)])

    maps, terms = bandpass.derivatives(grid, int(points)), [spectrum]
    for order in (1, 3) if triangle else range(4):
        factor = Apply(span, Pointwise(partial(lambda n, *values: coefficients(*values)[n], order)), given)
        terms.append(Chain(span, ("*", "*"), (factor, Apply(span, Linear(maps[order]), (spectrum,)))))

    def noisy(_: Any, *values: Any) -> Remark | None:
        matrix: Any = sum(
            derivative.multiply(a) for a, derivative in zip(coefficients(*values), maps, strict=True)
        )
        gain = math.sqrt(float(np.median(matrix.power(2).sum(axis=1))))
        if gain <= _MOST_NOISE_GAIN:
            return None
        return "noise-amplified", (
            f"multiplies the noise by {gain:.0f}, because the bandpass is much wider than the step. "
            "Interpolate to steps near the bandwidth first"
        )

    return Apply(span, Watch(noisy), (Chain(span, ("+",) * len(terms), tuple(terms)), *given))


def _not_negative(fwhm: Any) -> Remark | None:
    return ("suspect-entry", "has a negative bandwidth. Remove the minus sign") if np.min(fwhm) < 0 else None


def _measured_moments(placer: Placer, call: Call) -> tuple[Node, ...]:
    """Return the bandpass function's integrals of order 0 to 4 about its middle, and the centre from there."""
    grid, span = placer.spectrum(call.arguments[1], call.name).grid, call.span
    shape, middle = placer.on(call.arguments[1], grid), float(grid.array[[0, -1]].mean())

    def outside(centre: Any) -> Remark | None:
        message = (
            f"has its centre, {centre:.6g} nm, outside the measured bandpass. Give the line's wavelength"
        )
        return None if covers(grid, centre) else ("suspect-entry", message)

    centre = Apply(span, Watch(outside), (placer.scalar(call.arguments[2], call.name),))
    integrals = (
        Apply(span, Linear(trapezium(grid).T * (grid.array - middle) ** n), (shape,)) for n in range(5)
    )
    return (*integrals, Apply(span, Pointwise(lambda at: at - middle), (centre,)))


def stray_light(placer: Placer, call: Call, grid: Grid) -> Node:
    """The matrix is that of the second argument, or else of the first spectrum in the first that has one."""
    named = (part.name for part in walk(call.arguments[-1]) if isinstance(part, Symbol))
    sources = (placer.sources[name] for name in named if name in placer.sources)
    source = next((source for source in sources if source.stray_light is not None), None)
    if source is None or source.stray_light is None:
        message = (
            "There is no stray-light matrix here. Load one for the spectrum, or name the spectrum that has it: "
            "stray_light_correct(S - dark, S)."
        )
        raise ModelError("invalid-value", message, call.span)
    if source.grid != grid:
        message = f"The matrix is for the wavelengths of {source.symbol}. Correct for stray light before resampling."
        raise ModelError("invalid-value", message, call.span)
    try:
        return Apply(call.span, Linear(correction(source.stray_light)), (placer.on(call.arguments[0], grid),))
    except np.linalg.LinAlgError:
        message = f"The stray-light matrix of {source.symbol} cannot be inverted. Check its file."
        raise ModelError("invalid-value", message, call.span) from None


def planck_fit(placer: Placer, call: Call, spectrum: Node, source: Grid, target: Grid) -> Node:
    temperature, degree = [*(placer.constant(part, call.name) for part in call.arguments[4:]), 5][:2]
    if not 500 <= temperature <= 1e5 or source.array[0] < 100 or degree not in range(min(len(source), 21)):
        message = (
            "resample_planck takes the lamp's temperature in K, such as 3000, and a whole degree from 0 to 20 that "
            "is below the number of wavelengths."
        )
        raise ModelError("invalid-value", message, call.span)
    curve, fit = planck_polynomial(source, target.array, temperature, int(degree))
    back = planck_polynomial(source, source.array, temperature, int(degree))[0]

    def misfit(values: Array) -> Remark | None:
        off = np.nan_to_num(np.abs(back @ (fit @ values) / values - 1))[:, 0]
        if off.max() <= _MOST_MISFIT:
            return None
        return "poor-fit", (
            f"misses the value at {source.array[off.argmax()]:.5g} nm by {100 * off.max():.2g} %. Check the "
            "temperature, raise the degree, or use resample_cubic"
        )

    watched = Apply(call.span, Watch(misfit), (spectrum,))
    # With one coefficient, a map of one row gives a scalar.
    coefficients = Apply(call.span, Linear(np.vstack([fit, 0 * fit[:1]])), (watched,))
    return Apply(call.span, Linear(np.hstack([curve, 0 * curve[:, :1]])), (coefficients,))
