"""What each function of spectra is made of. All but the colour functions come down to arithmetic and linear maps."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from luxledger._limits import WAVELENGTHS
from luxledger.model import corrections
from luxledger.model.operations import At, Colour, Integral, Linear, Operation, Pointwise, Shift
from luxledger.model.tree import Apply, Call, Chain, ModelError, Node
from luxledger.model.wavelengths import Domain, Placer
from luxledger.spectral.colour import MEASURES, OBSERVER
from luxledger.spectral.grid import (
    STANDARD,
    Grid,
    covers,
    interpolation,
    product_rule,
    slope,
    span_text,
    stepped,
    trapezium,
)
from luxledger.spectral.planck import illuminant_a, planck
from luxledger.spectral.resampling import cubic
from luxledger.spectral.weightings import K_M, K_M_SCOTOPIC, weighted_sum, weighting

_EFFICIENCIES = {"photometric": ("V_lambda", K_M), "scotopic": ("V_scotopic", K_M_SCOTOPIC)}
_REACH = 100
"""How far a defined function may be shifted, in nm."""


class SpectralCalls(Placer):
    def call_domain(self, call: Call) -> Domain | None:
        name, first = call.name, call.arguments[0]
        if name == "planck":
            return self.meet([Domain(STANDARD, True), *map(self.domain, call.arguments)], call.span)
        if name.startswith("resample"):
            return Domain(self._target(call))
        if name == "shift":
            return self.meet([self.spectrum(first, name), self.domain(call.arguments[1])], call.span)
        if name == "derivative" or name.endswith("_correct"):
            return self.spectrum(first, name)
        return None

    def call(self, call: Call, grid: Grid) -> Node:
        name = call.name
        if name in MEASURES or name in _EFFICIENCIES:
            return self._weighted(call)
        if name.startswith("resample"):
            return self._resample(call, grid)
        if name == "stray_light_correct":
            return corrections.stray_light(self, call, grid)
        if name.endswith("_correct"):
            return corrections.bandwidth(self, call, grid)
        method: Callable[[Call, Grid], Node] = getattr(self, f"_{name}")
        return method(call, grid)

    def _own(self, call: Call, *, whole_range: bool = True) -> tuple[Node, Grid]:
        """Return the first argument, at its own wavelengths."""
        grid, outer = self.spectrum(call.arguments[0], call.name).grid, self.whole_range
        self.whole_range = whole_range
        node, self.whole_range = self.on(call.arguments[0], grid), outer
        return node, grid

    def _with_scalars(self, call: Call, kind: Callable[[Grid], Operation]) -> Node:
        spectrum, grid = self._own(call, whole_range=False)
        return Apply(
            call.span, kind(grid), (spectrum, *(self.scalar(x, call.name) for x in call.arguments[1:]))
        )

    def _at(self, call: Call, _: Grid) -> Node:
        return self._with_scalars(call, At)

    def _integral(self, call: Call, _: Grid) -> Node:
        if len(call.arguments) > 1:
            return self._with_scalars(call, Integral)
        spectrum, grid = self._own(call)
        return Apply(call.span, Linear(trapezium(grid).T), (spectrum,))

    def _weighted(self, call: Call) -> Node:
        spectrum, grid = self._own(call)
        if call.name in MEASURES:
            for name in OBSERVER:
                self.check_weighting(name, weighting(name), grid, call.span)
            return Apply(call.span, Colour(call.name, grid), (spectrum,))
        name, efficacy = _EFFICIENCIES[call.name]
        self.check_weighting(name, weighting(name), grid, call.span)
        return Apply(call.span, Linear(efficacy * weighted_sum(grid, (name,))), (spectrum,))

    def _met(self, call: Call, *parts: Node) -> Grid:
        return (
            self.meet([self.spectrum(part, call.name) for part in parts], call.span) or Domain(STANDARD)
        ).grid

    def _product_integral(self, call: Call, _: Grid) -> Node:
        grid = self._met(call, *call.arguments)
        first, second = (self.on(part, grid) for part in call.arguments)
        product = Chain(
            call.span, ("*", "*"), (first, Apply(call.span, Linear(product_rule(grid)), (second,)))
        )
        return Apply(call.span, Linear(np.ones((1, len(grid)))), (product,))

    def _mismatch(self, call: Call, _: Grid) -> Node:
        """NPL 2013, eq. 3.2. A source that is a defined function is taken at the photometer's wavelengths."""
        test, photometer, calibration = call.arguments
        integrals: list[Node] = []
        for source in (test, calibration):
            both, own = self._met(call, source, photometer), self.spectrum(source, call.name)
            grid = both if own.defined else own.grid
            for covered in (grid, both):
                self.check_weighting("V_lambda", weighting("V_lambda"), covered, call.span)
            seen = Chain(call.span, ("*", "*"), (self.on(source, both), self.on(photometer, both)))
            integrals += [
                Apply(call.span, Linear(weighted_sum(grid, ("V_lambda",))), (self.on(source, grid),)),
                Apply(call.span, Linear(trapezium(both).T), (seen,)),
            ]
        return Chain(call.span, ("*", "/", "/", "*"), tuple(integrals))

    def _f1_prime(self, call: Call, _: Grid) -> Node:
        """ISO/CIE 19476: ∫|s* − V|/∫V, where s* reads illuminant A rightly."""
        (s, grid), span = self._own(call), call.span
        self.check_weighting("V_lambda", weighting("V_lambda"), grid, span)
        v, steps = weighting("V_lambda").on(grid.array)[:, None], trapezium(grid).T
        if not v.any():
            raise ModelError(
                "not-finite", f"The spectrum covers {span_text(grid)}, where V(λ) is zero.", span
            )
        lamp = steps * illuminant_a(grid.array)
        normalised = Chain(span, ("*", "/"), (s, Apply(span, Linear(lamp / (lamp @ v)), (s,))))
        off = Call(
            span, "abs", (Chain(span, ("+", "-"), (normalised, Apply(span, Pointwise(lambda: v), ()))),)
        )
        return Apply(span, Linear(steps / (steps @ v)), (off,))

    def _planck(self, call: Call, grid: Grid) -> Node:
        law = Pointwise(
            partial(planck, grid.array[:, None]), "needs a temperature above 0 K, and an index above 0"
        )
        return Apply(call.span, law, tuple(self.on(part, grid) for part in call.arguments))

    def _derivative(self, call: Call, grid: Grid) -> Node:
        return Apply(call.span, Linear(slope(grid)), (self.on(call.arguments[0], grid),))

    def _shift(self, call: Call, grid: Grid) -> Node:
        spectrum, distance = call.arguments
        own = self.spectrum(spectrum, call.name)
        source = own.grid
        if own.defined:
            low, high = math.floor(grid.array[0]) - _REACH, math.ceil(grid.array[-1]) + _REACH
            source = stepped(max(low, 1), high, max(1, (high - low) // WAVELENGTHS.most + 1))
        return Apply(call.span, Shift(source, grid), (self.on(spectrum, source), self.on(distance, grid)))

    def _target(self, call: Call) -> Grid:
        start, stop, step = (self.constant(part, call.name) for part in call.arguments[1:4])
        if not (step > 0 and 0 < start <= stop - step + 1e-9 < math.inf):
            message = f"{call.name} takes a start, a higher stop and a step between them, in nm: 380, 780, 1."
            raise ModelError("invalid-value", message, call.span)
        if (stop - start) / step >= WAVELENGTHS.most:
            raise ModelError("limit", WAVELENGTHS.refusal, call.span)
        return stepped(start, stop, step)

    def _resample(self, call: Call, grid: Grid) -> Node:
        own = self.spectrum(call.arguments[0], call.name)
        if own.defined:
            return self.on(call.arguments[0], grid)
        inside: Any = covers(own.grid, grid.array)
        if not inside.all():
            message = (
                f"{self.quote(call.arguments[0].span)} covers only {span_text(own.grid)}, and beyond that its end "
                "values are repeated. Keep start and stop within it."
            )
            self.say("warning", "not-covered", message, call.span)
        spectrum = self.on(call.arguments[0], own.grid)
        if call.name == "resample_planck":
            return corrections.planck_fit(self, call, spectrum, own.grid, grid)
        matrix = (
            cubic(own.grid, grid) if call.name == "resample_cubic" else interpolation(own.grid, grid.array)
        )
        return Apply(call.span, Linear(matrix), (spectrum,))
