"""What the plots of a spectrum show, for the window and the certificate alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from luxledger.budget.document import Budget, Part, Term
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.model.notation import plain_symbol
from luxledger.spectral.numbers import Array

# Paul Tol's muted scheme, and ColorBrewer's RdBu (Cynthia Brewer). Colour-blind readers can tell them apart.
LINES = ("#CC6677", "#4477AA", "#C9A227", "#117733", "#66B8DD", "#AA4499", "#44AA99", "#999933")
SHADES = ("#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b")
_LIT = 1e-3


class Curve(NamedTuple):
    label: str
    values: Array


def term_name(budget: Budget, term: Term) -> str:
    symbol, name = plain_symbol(budget.term_symbol(term)), budget.term(term).name
    if isinstance(term, Part):
        return f"{symbol}: {name}" if len(budget.spectra) > 1 else name or budget.label(term)
    return f"{symbol}: {name}" if name else symbol


def family_name(budget: Budget, terms: Sequence[Term]) -> str:
    if len(terms) == 1:
        return term_name(budget, terms[0])
    symbols = ", ".join(dict.fromkeys(plain_symbol(budget.term_symbol(term)) for term in terms))
    return f"{symbols}: {budget.effect(terms[0]).name}" if isinstance(terms[0], Part) else symbols


def band_factor(spectrum: SpectrumResult) -> int:
    """Return the power of ten by which ±U must be enlarged to be seen."""
    widest, peak = float(spectrum.U.max()), float(np.abs(spectrum.value).max())
    return int(10 ** min(max(math.floor(math.log10(0.15 * peak / widest)), 0), 9)) if widest and peak else 1


def in_percent(spectrum: SpectrumResult, sizes: Array) -> Array:
    """Where there is next to no signal, a per cent of it is left out."""
    size = np.abs(spectrum.value)
    return 100 * sizes / np.where((size > _LIT * size.max()) | (size > 10 * spectrum.u), size, np.nan)


def curves_by_term(budget: Budget, spectrum: SpectrumResult) -> list[Curve]:
    """Return u(λ) of the largest rows and effects, and of the rest together."""
    total = np.where(spectrum.u > 0, spectrum.u, np.inf)
    parts = sorted(
        spectrum.contributions.items(), key=lambda item: -float(np.minimum(item[1] / total, 1).mean())
    )
    curves = [
        Curve(family_name(budget, family), values)
        for family, values in parts
        if (values > 1e-9 * total).any()
    ]
    if len(curves) <= len(LINES):
        return curves
    rest = curves[len(LINES) - 1 :]
    together = np.sqrt(np.sum([curve.values**2 for curve in rest], axis=0))
    return [*curves[: len(LINES) - 1], Curve(f"{len(rest)} smaller ones", together)]


def shade_table(stops: Sequence[str] = SHADES) -> NDArray[np.uint32]:
    """Return the colours of 255 steps from −1 to 1, and then a grey for what is not a number."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    steps = (
        np.rint(np.interp(np.arange(255), np.linspace(0, 254, len(stops)), channel)) for channel in channels
    )
    colours = sum(step.astype(np.uint32) << shift for step, shift in zip(steps, (16, 8, 0), strict=True))
    return np.array(np.append(colours, 0x999999) | 0xFF000000, dtype=np.uint32)


def shades_of(fractions: Array) -> NDArray[np.uint8]:
    return np.where(np.isfinite(fractions), np.rint(127 + 127 * np.clip(fractions, -1, 1)), 255).astype(
        np.uint8
    )
