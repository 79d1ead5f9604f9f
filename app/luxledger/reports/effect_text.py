"""A spectrum and its effects in words, for the table and the certificate."""

from typing import NamedTuple

import numpy as np

from luxledger.budget.document import Effect, Spectrum
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, kind_of, states_percent
from luxledger.budget.entries import Locale, as_text
from luxledger.budget.spectra import Measured
from luxledger.budget.uncertainty import number
from luxledger.engine.effects import Acting
from luxledger.spectral.grid import is_even, span_text
from luxledger.spectral.planck import per_kelvin


class Size(NamedTuple):
    unit: str
    low: float
    high: float

    @property
    def text(self) -> str:
        return f"{_short(self.low)}–{_short(self.high)}"


def _short(number: float) -> str:
    return as_text(float(f"{number:.2g}"), Locale())


def size_of(effect: Effect, acting: Acting, measured: Measured, unit: str) -> Size:
    """Return the least and the greatest standard uncertainty, in per cent where that says more."""
    sized, sizes = acting.sized, np.abs(acting.sized.size)
    if sized.acts == "wavelength":
        unit, sizes = (
            ("%", 100 * sizes / acting.grid.array) if states_percent(effect, unit) else ("nm", sizes)
        )
    elif effect.on == "temperature":
        unit, sizes = "K", sizes / per_kelvin(acting.grid.array, number(effect, "temperature"))
    elif sized.acts == "multiplied":
        unit, sizes = "%", 100 * sizes
    elif (acting.kind in (FROM_FILE, *FROM_SCANS) or effect.u == FROM_FILE) and measured.value.any():
        # Where there is next to no signal, a per cent of it means nothing.
        lit = np.abs(measured.value) >= 0.01 * np.abs(measured.value).max()
        unit, sizes = "%", 100 * sizes[lit] / np.abs(measured.value[lit])
    return Size(unit, float(f"{sizes.min():.12g}"), float(f"{sizes.max():.12g}"))


def _numbers(entry: object) -> str:
    entries = entry if isinstance(entry, tuple) else (entry,)
    return ", ".join(as_text(item, Locale()) for item in entries if isinstance(item, int | float | str))


def short_correlation(effect: Effect) -> str:
    return {
        "none": "r = 0",
        "full": "r = 1",
        "bands": "r by band",
        "neighbours": f"r₁ = {_numbers(effect.r).partition(',')[0]}",
        "exponential": f"r over {_numbers(effect.length)} nm",
        "basis": "r unknown",
        "file": "r from file",
    }.get(kind_of(effect), "r measured" if kind_of(effect) in FROM_SCANS else "r = ?")


def correlation_text(effect: Effect, acting: Acting) -> str:
    basis = f"{effect.basis.title() or 'Fourier'} basis functions of order {_numbers(effect.order)}"
    return {
        "none": "independent at each wavelength",
        "full": "one error for all wavelengths",
        "bands": f"one error in each band, with edges at {_numbers(effect.edges)} nm",
        "neighbours": f"correlated with its neighbours by r = {_numbers(effect.r)}",
        "exponential": f"correlation falling off exponentially over {_numbers(effect.length)} nm",
        "basis": (
            f"unknown correlation, taken as {basis}, {effect.weighting or 'cumulative'} weighting, over "
            f"{acting.ends[0]:.5g}–{acting.ends[1]:.5g} nm"
        ),
        "file": "the file's correlation matrix" + ", or the nearest valid one" * effect.nearest,
        "scans": "with the sample covariance of the scans",
        "readings": "from the readings at each wavelength",
    }[acting.kind]


def how_effect_known(effect: Effect, acting: Acting, measured: Measured, unit: str) -> str:
    size, standard = size_of(effect, acting, measured, unit), acting.sized.standard
    figure = as_text(float(f"{size.low:.3g}"), Locale()) if size.low == size.high else size.text
    parts = [
        f"u = {figure} {size.unit}".rstrip()
        + " of the wavelength" * (size.unit == "%" and effect.on == "wavelength")
    ]
    if effect.on == "temperature":
        parts.append(f"in a lamp at {_numbers(effect.temperature)} K")
    if acting.kind in FROM_SCANS:
        parts.append(
            f"for {'one' if effect.spread == 'single' else 'the mean'} of {standard.dof + 1:g} scans"
        )
    elif effect.way == "expanded":
        parts.append(f"from U with k = {standard.divisor:.4g}")
    elif effect.way == "half_width":
        parts.append(f"from {standard.distribution} limits")
    if isinstance(effect.wavelength, tuple):
        parts.append(f"interpolated between {len(effect.wavelength)} wavelengths")
    shared = [f"shared as “{effect.shared.strip()}”"] * bool(effect.shared.strip())
    return "; ".join([", ".join(parts), correlation_text(effect, acting), *shared])


def spectrum_text(spectrum: Spectrum, measured: Measured) -> str:
    steps = np.diff(measured.grid.array)
    spacing = f"{steps[0]:.4g} nm" if is_even(measured.grid) else f"{steps.min():.3g} to {steps.max():.3g} nm"
    kind = "Weighting function: " * (spectrum.kind == "weighting")
    scans = f", mean of {len(measured.scans)} scans" if measured.scans is not None else ""
    return f"{kind}{len(measured.grid)} wavelengths, {span_text(measured.grid)} in steps of {spacing}{scans}"
