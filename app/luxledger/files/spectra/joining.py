"""Makes one spectrum of several files' scans, and cuts one to a range."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from luxledger.budget.document import Entry
from luxledger.budget.problems import BudgetError
from luxledger.files.spectra.reading import Reading


def joined_scans(readings: Mapping[str, Reading]) -> Reading:
    """`readings` are by their files' names."""
    (first_name, first), *others = readings.items()
    for name, other in others:
        same = len(other.wavelength) == len(first.wavelength) and np.allclose(
            other.wavelength, first.wavelength, 0, 1e-3
        )
        if not same or other.unit != first.unit:
            message = f"Its wavelengths or its unit differ from {first_name}, so it is no repeated scan. Load it alone."
            raise BudgetError("file", name, message)
    if not others:
        return first
    scans = np.vstack(
        [reading.value if reading.scans is None else reading.scans for reading in readings.values()]
    )
    problems = first.problems + tuple(
        p for _, other in others for p in other.problems if p.severity != "note"
    )
    return replace(first, value=scans.mean(axis=0), scans=scans, problems=problems)


def cropped(reading: Reading, start: Entry, stop: Entry) -> Reading:
    if isinstance(start, str) or isinstance(stop, str):
        raise BudgetError("invalid-value", "Keep", "Type two wavelengths in nm, or leave them empty.")
    kept = np.flatnonzero(
        (reading.wavelength >= (start or -np.inf)) & (reading.wavelength <= (stop or np.inf))
    )
    if len(kept) < 2:
        raise BudgetError("invalid-value", "Keep", "This range has fewer than two wavelengths. Widen it.")
    some = slice(kept[0], kept[-1] + 1)
    return replace(
        reading,
        wavelength=reading.wavelength[some],
        value=reading.value[some],
        u=None if reading.u is None else reading.u[some],
        correlation=None if reading.correlation is None else reading.correlation[some, some],
        scans=None if reading.scans is None else reading.scans[:, some],
    )
