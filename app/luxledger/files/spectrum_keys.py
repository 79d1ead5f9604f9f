"""A spectrum's part of the budget file: its blocks of numbers, and the files that it names."""

import os
import re
import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath

import numpy as np

from luxledger.budget.document import Spectrum
from luxledger.budget.problems import BudgetError
from luxledger.budget.spectrum_edits import with_data, with_stray_light
from luxledger.budget.uncertainty import KeyFault
from luxledger.model.units import conversion
from luxledger.spectral.numbers import Numbers

BLOCKS = ("scans", "matrix", "stray_light")
_AUTOMOUNTS = ("/net/", "/afs/", "/smb/", "/nfs/", "/Network/", "/proc/", "/dev/")


def block_from(value: object) -> Numbers | None:
    """Read rows of numbers from text or lists. Rows of 1, 2, 3, … numbers are a symmetric matrix's lower half."""
    lines = value.split("\n") if isinstance(value, str) else value
    try:
        if not isinstance(lines, list):
            return None
        rows = [np.array(line.split() if isinstance(line, str) else line, dtype=np.float64) for line in lines]
        rows = [row for row in rows if len(row)]
        if [len(row) for row in rows] == list(range(1, len(rows) + 1)):
            lower = np.zeros((len(rows),) * 2)
            lower[np.tril_indices(len(rows))] = np.concatenate(rows)
            return Numbers(lower + np.tril(lower, -1).T)
        return Numbers(rows) if np.ndim(rows) == 2 else None
    except (ValueError, TypeError, OverflowError):
        return None


@lru_cache(maxsize=4)  # Autosave writes the budget again after every edit.
def block_text(block: Numbers) -> str:
    """Return TOML: a literal string, which is read many times faster than lists."""
    rows = block.array.tolist()
    if np.array_equal(block.array, block.array.T):
        rows = [row[: place + 1] for place, row in enumerate(rows)]
    return "'''\n" + "".join(" ".join(map(repr, row)) + "\n" for row in rows) + "'''"


def with_files(spectrum: Spectrum, folder: Path | None) -> Spectrum:
    """Put the data of a spectrum's files in place of their names. A fault is kept for `evaluate` to report."""
    try:
        if spectrum.file:
            spectrum = _with_file(spectrum, _beside(spectrum.file, folder))
        if spectrum.stray_light_file:
            from luxledger.files.spectra.read import read_matrix_file

            spectrum = with_stray_light(
                spectrum, *read_matrix_file(_beside(spectrum.stray_light_file, folder))
            )
    except BudgetError as error:
        return replace(spectrum, reading=(("error", error.problem.code, str(error)),))
    except KeyFault as fault:
        return replace(spectrum, reading=(("error", "invalid-value", str(fault)),))
    return spectrum


def _with_file(spectrum: Spectrum, path: Path) -> Spectrum:
    from luxledger.files.spectra.read import read_spectrum_file

    if (spectrum.wavelength, spectrum.value, spectrum.scans) != (None, None, None):
        raise KeyFault("file", "It has both a file and numbers of its own. Remove one of them.")
    column, block = spectrum.column, spectrum.block
    if isinstance(column, float) or not isinstance(block, int | None):
        raise KeyFault("column", "The column is a whole number or a heading, and the block a whole number.")
    found = read_spectrum_file(path).take(None if block is None else block - 1, column)
    remarks = [(p.severity, p.code, str(p)) for p in found.problems if p.severity != "note" or column is None]
    factor = conversion(found.unit, spectrum.unit) if found.unit and spectrum.unit else 1
    if factor != 1:
        message = f"The file says {found.unit}, but its numbers count as {spectrum.unit}. Check the spectrum's unit."
        remarks.append(("warning" if factor else "note", "unit-mismatch", message))
    source = spectrum.source or f"{path.name}, column {found.heading or found.column}"
    filled = with_data(spectrum, found.wavelength, found.value, found.u, found.correlation)
    return replace(filled, source=source, reading=tuple(remarks))


def _beside(name: str, folder: Path | None) -> Path:
    """Merely looking at a path on a server would contact it, and a budget may come from a stranger."""
    if folder is None:
        raise BudgetError(
            "file", name, "This budget lies in no folder, so the file cannot be found. Load it again."
        )
    plain = name.replace("\\", "/")
    path = Path(os.path.normpath(folder.absolute() / plain))
    inside = path.is_relative_to(os.path.normpath(folder.absolute()))
    remote = plain.startswith(("//", "/??/")) or re.match(r"[A-Za-z][\w+.-]+:", plain) or "\0" in plain
    if sys.platform == "win32":  # Another drive's letter may be a server's too.
        remote = (
            remote or PureWindowsPath(path).drive.lower() != PureWindowsPath(folder.absolute()).drive.lower()
        )
    if remote or (not inside and path.as_posix().startswith(_AUTOMOUNTS)):
        raise BudgetError(
            "file", name, "A budget reads no file from a network or a device. Copy it beside the budget."
        )
    if path.exists() and not path.is_file():
        raise BudgetError("file", name, "This is not an ordinary file. Name the spectrum's file.")
    return path
