"""The steps of a program that work on spectra. Each computes a batch, and carries sensitivities through itself."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from luxledger.spectral import colour
from luxledger.spectral.grid import Grid, covers, interpolation, locate, span_text, trapezium
from luxledger.spectral.jacobian import Tangent, mapped, scaled, summed
from luxledger.spectral.numbers import Array, Map
from luxledger.spectral.weightings import weighted_sum

Remark = tuple[str, str]
"""A problem's code and message."""


class Operation:
    noise = 1e-15
    """Bounds the rounding error that it adds, relative to its result."""

    def __call__(self, *values: Any) -> Any:
        raise NotImplementedError

    def tangent(self, values: Sequence[Any], tangents: Sequence[Tangent], result: Any) -> Tangent:
        return summed(
            self._through(place, values, tangent) for place, tangent in enumerate(tangents) if tangent
        )

    def _through(self, place: int, values: Sequence[Any], tangent: Tangent) -> Tangent:
        """For an argument that is a scalar, or acts at each wavelength by itself."""
        step = 1e-6 * np.maximum(np.abs(values[place]), 1)
        above, below = (
            self(*values[:place], values[place] + move, *values[place + 1 :]) for move in (step, -step)
        )
        return scaled(tangent, (above - below) / (2 * step))

    def failure(self, values: Sequence[Any]) -> Remark | None:
        """Say why the result is not finite, as the rest of a sentence that begins with the expression."""
        return None

    def caution(self, values: Sequence[Any]) -> Remark | None:
        return None


def scalar(row: Array) -> Any:
    """A batch of one point is a plain number."""
    return row[0] if len(row) == 1 else row


class Pointwise(Operation):
    def __init__(self, compute: Callable[..., Any], failure: str = "") -> None:
        self._compute, self._failure = compute, failure

    def __call__(self, *values: Any) -> Any:
        return self._compute(*values)

    def failure(self, values: Sequence[Any]) -> Remark | None:
        return ("not-finite", self._failure) if self._failure else None


class Watch(Operation):
    """Passes its first argument on, and may have something to say about it."""

    def __init__(self, caution: Callable[..., Remark | None]) -> None:
        self._caution = caution

    def __call__(self, *values: Any) -> Any:
        return values[0]

    def tangent(self, values: Sequence[Any], tangents: Sequence[Tangent], result: Any) -> Tangent:
        return tangents[0]

    def caution(self, values: Sequence[Any]) -> Remark | None:
        return self._caution(*values)


class Linear(Operation):
    """A fixed linear map. With one row, it gives a scalar."""

    def __init__(self, matrix: Map) -> None:
        self._matrix = matrix

    def __call__(self, *values: Any) -> Any:
        result = self._matrix @ values[0]
        return scalar(result[0]) if len(result) == 1 else result

    def _through(self, place: int, values: Sequence[Any], tangent: Tangent) -> Tangent:
        return mapped(tangent, self._matrix)


class _Placed(Operation):
    """Linear in a spectrum, with weights that depend on wavelengths which may be uncertain themselves."""

    def __init__(self, source: Grid) -> None:
        self._source = source

    def _matrix(self, *wavelengths: Any) -> Map:
        raise NotImplementedError

    def _through(self, place: int, values: Sequence[Any], tangent: Tangent) -> Tangent:
        return (
            super()._through(place, values, tangent) if place else mapped(tangent, self._matrix(*values[1:]))
        )

    def _between(self, spectrum: Array, wavelengths: Array) -> Array:
        left, along = locate(self._source, wavelengths)
        before, after = (np.take_along_axis(spectrum, left + n, axis=0) for n in (0, 1))
        between: Array = before + along * (after - before)
        return between


class At(_Placed):
    def __call__(self, *values: Any) -> Any:
        spectrum, wavelength = values
        found = self._between(spectrum, np.reshape(wavelength, (1, -1)))[0]
        return scalar(np.where(covers(self._source, wavelength), found, np.nan))

    def _matrix(self, *wavelengths: Any) -> Map:
        return interpolation(self._source, np.reshape(wavelengths[0], 1))

    def failure(self, values: Sequence[Any]) -> Remark | None:
        return "not-finite", f"asks for {values[1]:.6g} nm, but the spectrum covers {span_text(self._source)}"


class Integral(_Placed):
    def __call__(self, *values: Any) -> Any:
        spectrum, low, high = values
        weights = trapezium(self._source, low, high)
        total = weights[:, 0] @ spectrum if weights.shape[1] == 1 else (weights * spectrum).sum(axis=0)
        inside = (low <= high) & (low < self._source.array[-1]) & (high > self._source.array[0])
        return scalar(np.where(inside, total, np.nan))

    def _matrix(self, *wavelengths: Any) -> Map:
        return trapezium(self._source, *wavelengths).T

    def failure(self, values: Sequence[Any]) -> Remark | None:
        if values[1] > values[2]:
            return "not-finite", "has its upper limit first"
        return "not-finite", f"is {self._limits(values)}, but the spectrum covers {span_text(self._source)}"

    def caution(self, values: Sequence[Any]) -> Remark | None:
        if covers(self._source, np.array(values[1:])).all():
            return None
        return "not-covered", (
            f"is {self._limits(values)}, but the spectrum covers only {span_text(self._source)}. "
            "The rest counts as zero: measure it, or narrow the limits"
        )

    @staticmethod
    def _limits(values: Sequence[Any]) -> str:
        return f"from {values[1]:.6g} to {values[2]:.6g} nm"


class Shift(_Placed):
    """S(λ + d) at the target's wavelengths. Beyond its ends a spectrum keeps their values."""

    def __init__(self, source: Grid, target: Grid) -> None:
        super().__init__(source)
        self._target = target.array[:, None]

    def __call__(self, *values: Any) -> Any:
        return self._between(values[0], self._target + values[1])

    def _matrix(self, *wavelengths: Any) -> Map:
        return interpolation(self._source, (self._target + wavelengths[0])[:, 0])

    def caution(self, values: Sequence[Any]) -> Remark | None:
        beyond = ~covers(self._source, self._target + values[1])[:, 0]
        sizes = np.abs(self(*values)[:, 0])
        if beyond.sum() < 2 or sizes[beyond].sum() <= 0.02 * sizes.sum():
            return None
        return (
            "not-covered",
            "reaches well beyond the spectrum's end, whose value is repeated there. Check the shift",
        )


class Colour(Operation):
    noise = 1e-14

    def __init__(self, name: str, source: Grid) -> None:
        self._name, self._measure = name, colour.MEASURES[name]
        self._weights = weighted_sum(source, colour.OBSERVER)

    def __call__(self, *values: Any) -> Any:
        return scalar(self._measure(self._weights @ values[0]))

    def _through(self, place: int, values: Sequence[Any], tangent: Tangent) -> Tangent:
        xyz = self._weights @ values[0]
        step = 1e-6 * np.abs(xyz).max()
        # The bare temperature, because a step may cross the edge of the range in which it is called a CCT.
        measure = (lambda x: colour.nearest_planckian(x)[0]) if self._name == "cct" else self._measure
        moved = measure(xyz + step * np.hstack([np.eye(3), -np.eye(3)]))
        slopes = (moved[:3] - moved[3:]) / (2 * step)
        slopes -= xyz[:, 0] * (slopes @ xyz[:, 0]) / (xyz**2).sum()  # So that a common scale cancels exactly.
        return mapped(tangent, slopes[None] @ self._weights)

    def failure(self, values: Sequence[Any]) -> Remark | None:
        xyz = self._weights @ values[0]
        if not xyz.any() or self._name not in ("cct", "duv"):
            return "not-finite", "has no colour, because there is no light from 360 to 830 nm"
        duv = colour.nearest_planckian(xyz)[1][0]
        where = (
            "beyond the ends of" if np.isnan(duv) else f"at Duv = {duv:.3f}, more than {colour.MOST_DUV} from"
        )
        return "cct-undefined", (
            f"does not exist: the colour lies {where} the Planckian locus. Report x and y in its place"
        )

    def caution(self, values: Sequence[Any]) -> Remark | None:
        xyz = self._weights @ values[0]
        if xyz.min() >= -0.01 * np.abs(xyz).max():
            return None
        return (
            "negative-colour",
            "has a negative X, Y or Z, which no light has. Check the dark signal and the column",
        )


PARTIALS: dict[Any, Callable[..., Sequence[Any]]] = {
    operator.add: lambda y, a, b: (1.0, 1.0),
    operator.sub: lambda y, a, b: (1.0, -1.0),
    operator.mul: lambda y, a, b: (b, a),
    operator.truediv: lambda y, a, b: (1 / b, -y / b),
    operator.neg: lambda y, a: (-1.0,),
    np.power: lambda y, a, b: (b * a ** (b - 1), np.where(y == 0, 0, y * np.log(a))),
    np.sqrt: lambda y, a: (0.5 / y,),
    np.exp: lambda y, a: (y,),
    np.log: lambda y, a: (1 / a,),
    np.log10: lambda y, a: (1 / (a * np.log(10)),),
    np.sin: lambda y, a: (np.cos(a),),
    np.cos: lambda y, a: (-np.sin(a),),
    np.tan: lambda y, a: (1 + y**2,),
    np.arcsin: lambda y, a: (1 / np.sqrt(1 - a**2),),
    np.arccos: lambda y, a: (-1 / np.sqrt(1 - a**2),),
    np.arctan: lambda y, a: (1 / (1 + a**2),),
    np.arctan2: lambda y, a, b: (b / (a**2 + b**2), -a / (a**2 + b**2)),
    np.sinh: lambda y, a: (np.cosh(a),),
    np.cosh: lambda y, a: (np.sinh(a),),
    np.tanh: lambda y, a: (1 - y**2,),
    np.abs: lambda y, a: (np.sign(a),),
    np.minimum: lambda y, a, b: (np.heaviside(b - a, 0.5), np.heaviside(a - b, 0.5)),
    np.maximum: lambda y, a, b: (np.heaviside(a - b, 0.5), np.heaviside(b - a, 0.5)),
}
"""Of arithmetic and the scalar functions: from the result and the arguments, the slope in each argument."""


def tangent_of(compute: Any, values: Sequence[Any], tangents: Sequence[Tangent], result: Any) -> Tangent:
    if not any(tangents):
        return {}
    if isinstance(compute, Operation):
        return compute.tangent(values, tangents, result)
    slopes = zip(tangents, PARTIALS[compute](result, *values), strict=True)
    return summed(scaled(tangent, slope * np.ones_like(result)) for tangent, slope in slopes if tangent)
