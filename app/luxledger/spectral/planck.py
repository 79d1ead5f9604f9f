"""Planck's law, and CIE standard illuminant A."""

from typing import Any

import numpy as np

from luxledger.spectral.numbers import Array

_H, _C, _K = 6.62607015e-34, 299792458.0, 1.380649e-23
_C1 = 2 * _H * _C**2 * 1e36
_C2 = _H * _C / _K * 1e9


def planck(wavelengths: Array, temperature: Any, index: Any = 1.0) -> Array:
    """Return the radiance in W/(m² sr nm), in a medium of this refractive index, with the exact SI constants."""
    kelvin = np.where(temperature > 0, temperature, np.nan)
    radiance: Array = _C1 / wavelengths**5 / index**2 / np.expm1(_C2 / wavelengths / (index * kelvin))
    return radiance


def per_kelvin(wavelengths: Array, temperature: float) -> Array:
    """Return the radiance's relative change with the temperature."""
    x = _C2 / np.abs(wavelengths).clip(1) / temperature
    change: Array = x / temperature / -np.expm1(-x)
    return change


def illuminant_a(wavelengths: Array) -> Array:
    """CIE 15:2018, eq. 4.1. It is 100 at 560 nm."""
    values: Array = (560 / wavelengths) ** 5 * np.expm1(1.435e7 / (2848 * 560))
    return 100 * values / np.expm1(1.435e7 / (2848 * wavelengths))
