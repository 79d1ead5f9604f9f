"""Tells a dropped spectrum from a budget or a laboratory's spreadsheet."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from luxledger.budget.problems import BudgetError

if TYPE_CHECKING:
    from luxledger.files.spectra.read import SpectrumFile

_FEWEST_POINTS = 12


def spectra_among(paths: Sequence[Path], expected: bool) -> list["SpectrumFile"]:
    """Return the files as spectra, or nothing if they are something else.

    Where spectra are `expected`, a file that holds none raises BudgetError.
    """
    if paths[0].suffix.lower() == ".budget":
        return []
    from luxledger.files.spectra.read import read_spectrum_file

    if expected:
        return list(map(read_spectrum_file, paths))
    with contextlib.suppress(BudgetError):
        first = read_spectrum_file(paths[0])
        # A budget's running numbers, 1, 2, 3, …, could pass for micrometres, and a certificate has a spectrum in it.
        at = first.take().wavelength
        block = first.blocks[first.preferred]
        numbered = block.wavelength_unit != "nm" and not (block.x % 1).any()
        if len(at) >= _FEWEST_POINTS and at[0] >= 100 and not numbered and not _is_ours(paths[0]):
            return [first, *map(read_spectrum_file, paths[1:])]
    return []


def _is_ours(path: Path) -> bool:
    from luxledger.files.sheets.embedded import unpack
    from luxledger.files.sheets.read import read_book

    return (
        path.suffix.lower() == ".xlsx"
        and path.stat().st_size < 2_000_000
        and unpack(read_book(path)) is not None
    )
