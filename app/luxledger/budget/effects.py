"""From an effect as it was stated to its standard uncertainty at each wavelength."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from luxledger.budget.document import CORRELATIONS, SIZES, Effect, Entry, Quantity
from luxledger.budget.entries import PARTS, EntryError, Locale, as_text, calculation, is_relative, read
from luxledger.budget.spectra import Measured, check_ascending, listed
from luxledger.budget.uncertainty import KeyFault, Standard, number, standardise
from luxledger.model.functions import CONSTANTS
from luxledger.model.units import fifteen_digits
from luxledger.spectral.grid import slopes_of
from luxledger.spectral.numbers import Array
from luxledger.spectral.planck import per_kelvin

FROM_FILE = "file"
_BLANK = ("", *PARTS)
FROM_SCANS = ("scans", "readings")
KEYS_OF = {
    "bands": ("edges",),
    "neighbours": ("r",),
    "exponential": ("length",),
    "basis": ("basis", "order", "weighting", "range"),
    FROM_FILE: ("nearest",),
}
"""The further keys of each correlation."""


@dataclass(frozen=True)
class Sized:
    acts: str
    """`added` to the value, `multiplied` into it, or on the `wavelength`."""
    size: Array
    """In the spectrum's unit, as a fraction, or in nm. It may have signs."""
    first_order: Array
    """What an error of that size does to the value."""
    standard: Standard
    """Its degrees of freedom, distribution, type and divisor."""
    known: tuple[float, float] = (-math.inf, math.inf)
    """The wavelengths between which the size was stated."""


def kind_of(effect: Effect) -> str:
    return effect.correlation.strip().lower() or "none"


def kinds_by_data(effects: Iterable[Effect]) -> list[str]:
    """Return each effect's kind, but `file` for any that takes the file's u."""
    return [FROM_FILE if effect.u == FROM_FILE else kind_of(effect) for effect in effects]


def states_percent(effect: Effect, unit: str) -> bool:
    """`unit` is the spectrum's."""
    first = next(iter(effect.size), None) if isinstance(effect.size, tuple) else effect.size
    return effect.way == "u_percent" or is_relative(first, unit if effect.on in ("", "value") else "nm")


def as_percent(number: float, effect: Effect, unit: str) -> str:
    """In a spectrum whose own unit is %, only ppm can say that a size is relative."""
    absolute = unit.strip() == "%" and effect.on in ("", "value")
    return (
        f"{as_text(fifteen_digits(number * 1e4), Locale())} ppm"
        if absolute
        else f"{as_text(number, Locale())} %"
    )


def as_relative(entry: Entry, effect: Effect, unit: str) -> str:
    """Return whatever was typed as a relative size. A slip or a blank keeps the sign, so that its mending does."""
    if isinstance(entry, int | float):
        return as_percent(entry, effect, unit)
    sign, text = as_percent(1, effect, unit), entry or ""
    if any(part in text for part in PARTS):
        return text
    try:
        read(text)
    except EntryError:
        return f"{text} {sign.split()[-1]}".strip()
    return f"({text})*{sign}"


def size_effect(effect: Effect, measured: Measured, unit: str) -> Sized:
    """Raise KeyFault at an effect's first fault, apart from the keys of its correlation."""
    kind, on = kind_of(effect), effect.on or "value"
    if kind not in CORRELATIONS:
        raise KeyFault(
            "correlation",
            f"“{effect.correlation}” is no correlation. Choose from: {', '.join(CORRELATIONS)}.",
        )
    if on not in ("value", "wavelength", "temperature"):
        raise KeyFault(
            "on", f"An effect is on the value, the wavelength or the temperature, not on “{effect.on}”."
        )
    ways = [way for way in SIZES if getattr(effect, way) is not None]
    if len(ways) > 1:
        raise KeyFault(ways[1], f"The size is stated twice, as {ways[0]} and as {ways[1]}. Keep one.")
    if kind in (FROM_FILE, *FROM_SCANS) or effect.u == FROM_FILE:
        if on != "value" or (ways and effect.u != FROM_FILE):
            raise KeyFault(
                ways[0] if ways else "on", "Its size comes with the spectrum's values. Remove this entry."
            )
        return _from_data(effect, measured, kind)
    standard = _standard(effect)
    whole = measured.value if on == "value" else measured.grid.array
    size, relative, known = _stated(effect, measured, whole, unit if on == "value" else "nm")
    if on == "temperature":
        if not 100 <= (kelvin := number(effect, "temperature")) <= 1e6:
            raise KeyFault("temperature", "Type the lamp's temperature in K, such as 3000.")
        size = size * (kelvin if relative else 1) * per_kelvin(measured.grid.array, kelvin)
        on, whole, relative = "value", measured.value, True
    if size.min() < 0 and not (isinstance(effect.size, tuple) and kind in ("full", "bands")):
        message = "A size cannot be negative, except in a list for a full correlation. Remove the minus sign."
        raise KeyFault(effect.way, message)
    with np.errstate(over="ignore", invalid="ignore"):
        size = size / standard.divisor
        absolute = size * whole if relative else size
        first_order = absolute if on == "value" else absolute * slopes_of(measured.grid, measured.value)
    if not np.abs(first_order).max() < 1e50:
        raise KeyFault(effect.way, "The size is too large to compute with.")
    if on == "wavelength":
        return Sized(on, absolute, first_order, standard, known)
    return Sized("multiplied" if relative else "added", size, first_order, standard, known)


def _standard(effect: Effect) -> Standard:
    """An effect has the divisor, distribution and degrees of freedom of a row that is stated in the same way."""
    keys = {key: getattr(effect, key) for key in ("k", "probability", "distribution", "beta", "dof", "type")}
    way = effect.way if effect.way in ("expanded", "half_width") else "u"
    return standardise(Quantity().changed(**keys, **{way: 1.0}), needs_value=False)


def _from_data(effect: Effect, measured: Measured, kind: str) -> Sized:
    standard = _standard(effect)
    if kind not in FROM_SCANS:
        if measured.u is None:
            raise KeyFault(
                "correlation",
                "The spectrum's file gave no uncertainties. Type a size, and choose a correlation.",
            )
        if kind == FROM_FILE and measured.matrix is None:
            message = (
                'The spectrum\'s file gave u but no matrix. Choose another correlation, with u = "file".'
            )
            raise KeyFault("correlation", message)
        if measured.u.max() > 1e50:
            raise KeyFault("u", "The file's uncertainties are too large to compute with. Check its columns.")
        return Sized("added", measured.u, measured.u, standard)
    if measured.scans is None:
        raise KeyFault("correlation", "The spectrum has no repeated scans. Load several as one spectrum.")
    if effect.spread not in ("", "mean", "single"):
        raise KeyFault("spread", f"The spread is “{effect.spread}”. Write mean or single.")
    count = len(measured.scans)
    if effect.dof not in (None, count - 1):
        raise KeyFault("dof", "The degrees of freedom are the number of scans less one. Remove them.")
    u = (measured.scans - measured.scans[0]).std(axis=0, ddof=1) / (
        1 if effect.spread == "single" else math.sqrt(count)
    )
    return Sized("added", u, u, Standard(None, 1.0, count - 1, "normal", standard.type or "A"))


def _stated(
    effect: Effect, measured: Measured, whole: Array, unit: str
) -> tuple[Array, bool, tuple[float, float]]:
    """Return the size at each wavelength, whether it is a fraction of `whole`, and the range that was stated."""
    way, at, everywhere = effect.way, measured.grid.array, (-math.inf, math.inf)
    if not way:
        return np.zeros(len(at)), False, everywhere
    entry = getattr(effect, way)
    try:
        if entry in _BLANK:
            raise KeyFault(way, "Its size is missing. Type it.")
        if not isinstance(entry, tuple) and way != "u_percent":
            return *_one_size(entry, whole, unit), everywhere
        entries = entry if isinstance(entry, tuple) else (entry,) * len(at)
        if blank := [line for line, item in enumerate(entries, 1) if item in _BLANK]:
            raise KeyFault(way, f"Line {blank[0]} of the table has no size. Type it after the wavelength.")
        kinds = {is_relative(item, unit) for item in entries} if way != "u_percent" else {True}
        if len(kinds) != 1:
            raise KeyFault(way, "The sizes must be all in per cent, or all in the unit. Correct the list.")
        own = "%" if way == "u_percent" else unit
        sizes = np.array([read(item, 1.0, own) for item in entries]) / (100 if way == "u_percent" else 1)
    except EntryError as error:
        raise KeyFault(way, str(error)) from None
    table = measured.stated if effect.wavelength is None else listed(effect, "wavelength")
    if len(sizes) != len(table):
        raise KeyFault(way, f"There are {len(sizes)} sizes for {len(table)} wavelengths. Give one for each.")
    order = slice(None, None, -1 if table[0] > table[-1] else 1)
    check_ascending(table[order], way)
    return np.interp(at, table[order], sizes[order]), kinds.pop(), (float(table.min()), float(table.max()))


def _one_size(entry: float | str, whole: Array, unit: str) -> tuple[Array, bool]:
    size, relative = read(entry, 1.0, unit), is_relative(entry, unit)
    if not relative or not read(entry, 0.0, unit):
        return np.full(len(whole), size), relative
    # As in 0.05 % + 0.002, which is neither.
    parts = {"percent" if part == "%" else part: factor * np.abs(whole) for part, factor in PARTS.items()}
    return calculation(str(entry))[0].run(CONSTANTS | parts), False
