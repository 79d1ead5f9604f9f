"""From a `[[spectrum]]` as it was stated to its wavelengths and values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from luxledger._limits import MATRIX, WAVELENGTHS
from luxledger.budget.document import Budget, Spectrum, Table
from luxledger.budget.entries import EntryError, read_value
from luxledger.budget.uncertainty import KeyFault, number
from luxledger.model.structure import structure_of
from luxledger.spectral.grid import SAME, Grid, stepped
from luxledger.spectral.numbers import Array, Numbers


@dataclass(frozen=True)
class Measured:
    """Everything is in the order of ascending wavelength."""

    grid: Grid
    value: Array
    order: slice
    """Brings a list from the order in which it was stated into this one."""
    u: Array | None = None
    matrix: Numbers | None = None
    scans: Array | None = None
    stray_light: Numbers | None = None

    @property
    def stated(self) -> Array:
        """The wavelengths, in the order in which they were stated."""
        return self.grid.array[self.order]


def measure(spectrum: Spectrum) -> Measured:
    """Raise KeyFault at a spectrum's first fault."""
    if spectrum.kind not in ("", "source", "responsivity", "weighting"):
        raise KeyFault("kind", f"The kind is “{spectrum.kind}”. Write source, responsivity or weighting.")
    stated = _wavelengths(spectrum)
    order, count = slice(None, None, -1 if stated[0] > stated[-1] else 1), len(stated)
    check_ascending(stated[order], "wavelength")
    scans = None if spectrum.scans is None else spectrum.scans.array[:, order]
    if scans is not None and (scans.shape[1] != count or len(scans) < 2 or not np.isfinite(scans).all()):
        raise KeyFault("scans", f"There must be two scans or more, each of {count} numbers. Load them again.")
    if scans is not None and spectrum.value is not None:
        raise KeyFault("value", "The value is the mean of the scans. Remove the value, or the scans.")
    if scans is not None:
        value = scans.mean(axis=0)
    elif isinstance(spectrum.value, tuple):
        value = listed(spectrum, "value", count)[order]
    else:
        value = np.full(count, number(spectrum, "value", unit=spectrum.unit))
    if np.abs(value).max() > 1e40:
        raise KeyFault("value", "Its values are too large to compute with. Check the column.")
    u = None if spectrum.u is None else listed(spectrum, "u", count)[order]
    if u is not None and u.min() < 0:
        raise KeyFault("u", "A standard uncertainty cannot be negative. Check the file's column.")
    matrix, stray_light = (_square(spectrum, key, count, order) for key in ("matrix", "stray_light"))
    return Measured(Grid(stated[order]), value, order, u, matrix, scans, stray_light)


def origin_of(budget: Budget, symbol: str) -> int | None:
    """Return the place of a measured spectrum, or of the first one in a computed spectrum's equation."""
    places, equations = (
        {s.symbol: n for n, s in enumerate(budget.spectra)},
        structure_of(budget.model).equations,
    )
    waiting, seen = [symbol], set()
    while waiting and waiting[0] not in places:
        seen.add(name := waiting.pop(0))
        waiting[:0] = [
            other for other in (equations[name].mentions if name in equations else ()) if other not in seen
        ]
    return places[waiting[0]] if waiting else None


def listed(table: Table, key: str, count: int | None = None) -> Array:
    """Return a key's finite numbers. One number counts as a list of one."""
    entry = getattr(table, key)
    entries = entry if isinstance(entry, tuple) else () if entry in (None, "") else (entry,)
    if count is not None and len(entries) != count:
        raise KeyFault(key, f"“{key}” has {len(entries)} numbers for {count} wavelengths. Give one for each.")
    try:
        plain = set(map(type, entries)) <= {float}
        found = np.array(entries if plain else [read_value(item, "") for item in entries], dtype=np.float64)
    except EntryError as error:
        raise KeyFault(key, f"In “{key}”: {error}") from None
    if not np.isfinite(found).all():
        place = int(np.isfinite(found).argmin())
        raise KeyFault(key, f"Number {place + 1} of “{key}” is {found[place]}. Correct or remove it.")
    return found


def check_ascending(wavelengths: Array, key: str) -> None:
    steps = np.diff(wavelengths)
    if len(steps) and steps.min() <= SAME:
        here, there = wavelengths[int((steps <= SAME).argmax()) :][:2]
        fault = (
            f"{here:.6g} nm is there twice. Remove one"
            if abs(there - here) <= SAME
            else (f"{there:.6g} nm is out of order, beside {here:.6g} nm. Sort them")
        )
        raise KeyFault(key, f"In the wavelengths, {fault}.")


def _wavelengths(spectrum: Spectrum) -> Array:
    stated = (
        _stepped(spectrum.wavelength)
        if isinstance(spectrum.wavelength, Mapping)
        else listed(spectrum, "wavelength")
    )
    if len(stated) < 2:
        raise KeyFault("wavelength", "A spectrum needs two wavelengths or more. Load or paste its data.")
    if len(stated) > WAVELENGTHS.most:
        raise KeyFault("wavelength", WAVELENGTHS.refusal)
    if np.abs(stated).max() > 1e9:
        raise KeyFault("wavelength", "The wavelengths are too large. They are in nm.")
    return stated


def _stepped(keys: Mapping[str, Any]) -> Array:
    parts = [keys.get(key) for key in ("start", "stop", "step")]
    numbers = [float(part) for part in parts if isinstance(part, int | float) and abs(part) < 1e9]
    if len(numbers) != len(keys) or len(numbers) != 3 or not (numbers[2] > 0 and numbers[0] < numbers[1]):
        raise KeyFault(
            "wavelength", "Write the wavelengths as a list, or as {start = 380, stop = 780, step = 5}."
        )
    if (numbers[1] - numbers[0]) / numbers[2] >= WAVELENGTHS.most:
        raise KeyFault("wavelength", WAVELENGTHS.refusal)
    return stepped(*numbers).array


def _square(spectrum: Spectrum, key: str, count: int, order: slice) -> Numbers | None:
    matrix: Numbers | None = getattr(spectrum, key)
    if matrix is None:
        return None
    if count > MATRIX.most:
        raise KeyFault(key, MATRIX.refusal)
    if matrix.array.shape != (count, count) or not matrix.is_finite:
        rows, columns = matrix.array.shape
        raise KeyFault(
            key, f"Its matrix is {rows} × {columns}, and must be {count} × {count} numbers. Load it again."
        )
    return matrix if order.step == 1 else Numbers(matrix.array[order, order])
