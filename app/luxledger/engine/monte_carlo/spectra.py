"""Draws the effects of spectra, and applies them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from luxledger.budget.document import Part
from luxledger.budget.spectra import Measured
from luxledger.engine.effects import Acting
from luxledger.engine.monte_carlo.shapes import NORMAL, Shape
from luxledger.spectral.basis import Basis
from luxledger.spectral.grid import Curve
from luxledger.spectral.numbers import Array

Errors = Iterable[tuple[Acting, NDArray[Any]]]
"""Each effect's errors in units of its size, as wavelengths × trials, or one row where all are the same."""
_ONE_CAUSE_EACH = ("none", "full", "bands")


def shape_of(effect: Acting) -> Shape:
    shape = Shape.of(effect.sized.standard)
    return NORMAL if effect.kind == "basis" and shape.kind != "normal" else shape


class SpectrumDraws:
    def __init__(self, measured: Mapping[str, Measured], effects: Mapping[Part, Acting]) -> None:
        self._measured = measured
        self._families: dict[str, list[Acting]] = {}
        for effect in sorted(effects.values(), key=lambda effect: effect.cause):
            self._families.setdefault(effect.cause, []).append(effect)
        moved = {effect.symbol for effect in effects.values() if effect.sized.acts == "wavelength"}
        self._curves = {symbol: Curve(measured[symbol].grid, measured[symbol].value) for symbol in moved}

    def errors(self, source: np.random.BitGenerator, count: int) -> Iterator[tuple[Acting, NDArray[Any]]]:
        for family in self._families.values():
            shape = shape_of(family[0])
            causes = _causes(family[0], shape, source, count)
            for effect in family:
                errors = effect.structure.errors(causes)
                # Bounded errors with correlation keep the normal ones' ranks: a Gaussian copula.
                ranked = shape.kind != "normal" and effect.kind not in _ONE_CAUSE_EACH
                yield effect, shape.from_normal(errors.astype(np.float64)) if ranked else errors

    def applied(self, errors: Errors) -> dict[str, Array]:
        """Return the spectra that have errors: S(λ + δ), times each (1 + relative error), plus the absolute ones."""
        totals: dict[str, dict[str, Array]] = {}
        for effect, drawn in errors:
            acts, size = effect.sized.acts, effect.sized.size[:, None]
            change = drawn * (size[:1] if len(drawn) == 1 and not np.ptp(size) else size)
            so_far = totals.setdefault(effect.symbol, {})
            if acts == "multiplied":
                change += 1
            so_far[acts] = _joined(np.multiply if acts == "multiplied" else np.add, change, so_far.get(acts))
        spectra = {}
        for symbol, total in totals.items():
            values = self._measured[symbol].value[:, None]
            if "wavelength" in total:
                values = self._curves[symbol].moved(total["wavelength"])
            for acts, join in (("multiplied", np.multiply), ("added", np.add)):
                values = _joined(join, total[acts], values) if acts in total else values
            spectra[symbol] = values
        return spectra


def _joined(join: np.ufunc, own: Array, other: Array | None) -> Array:
    """In place where it fits, since these arrays are the bulk of the work."""
    if other is None:
        return own
    joined: Array = join(own, other, out=own if len(own) >= len(other) else None)
    return joined


def _causes(effect: Acting, shape: Shape, source: np.random.BitGenerator, count: int) -> NDArray[Any]:
    structure = effect.structure
    whole = getattr(structure, "whole", structure)
    if isinstance(whole, Basis):
        causes = whole.draw(source, count)
    else:
        own = shape if shape.kind != "normal" and effect.kind in _ONE_CAUSE_EACH else NORMAL
        causes = own.draw(source, structure.causes * count).reshape(-1, count)
    if math.isfinite(shape.dof):  # One χ for each estimate of the size makes a multivariate t.
        estimates = effect.estimates
        chi = np.sqrt(shape.dof / np.random.Generator(source).chisquare(shape.dof, (estimates, 1, count)))
        causes = (causes.reshape(estimates, -1, count) * chi.astype(causes.dtype)).reshape(-1, count)
    return causes
