"""What the text above a table says of it: its units, its kind and its length."""

import re
from dataclasses import replace

import numpy as np

from luxledger.budget.problems import Problem
from luxledger.files.spectra.block import Block
from luxledger.files.spectra.grid import Grid, number_in
from luxledger.files.spectra.headings import Role, names_wavelength, title_role
from luxledger.files.spectra.units import spelled, split_unit, wavelength_unit_in

_UNIT = r"(?:units?|einheit(?:en)?|unités?|unidad(?:es)?|unità|eenheid|单位|単位)"
_VALUE_UNIT = re.compile(rf"\W*(?!x)(?:[\w-]+[ /_]?)?{_UNIT}(?:-->|[\s:=,;])+(.+)", re.IGNORECASE)
_AXIS_UNIT = re.compile(rf"\W*(?:(?:x|wavelength)[ _-]?(?:axis ?)?{_UNIT}|xaxis mode)\W+(.+)", re.IGNORECASE)
_ILLUMINANCE = re.compile(r"^(?:LUX|Illuminance ?[\[(]lx[\])])\s+([0-9.eE+]+)", re.MULTILINE | re.IGNORECASE)


def apply_header(block: Block, grid: Grid, first: int, kept: list[int], labelled: bool) -> None:
    upright, stop = (grid.turned(), kept[0]) if grid.across else (grid, first)
    lines = upright.lines(0, stop)
    worded = {row for row, _ in upright.words}
    numeric = np.flatnonzero(np.isfinite(upright.numbers[:stop]).sum(axis=1) > 1).tolist()
    earlier = [row for row in numeric if row not in worded]
    own = upright.lines(earlier[-1], stop) if len(earlier) > 4 else lines
    text = "\n".join(lines)
    titles = [line for line in lines[-2:] if "\t" not in line and not re.search(r"[:=]|\bEnd\b", line)]
    block.role = title_role(titles[-1] if titles else grid.sheet)
    if titles and re.search(r"(?i)\breference (?:spectr|data)", titles[-1]):
        block.role = Role.AUXILIARY
    if stated := re.search(r"\bk ?= ?([1-4](?:[.,][0-9]+)?)(?![0-9])", text):
        block.coverage_factor = number_in(stated[1])
    for line in lines:
        if block.guessed and (found := _AXIS_UNIT.match(line)) and (unit := wavelength_unit_in(found[1])):
            block.wavelength_unit, block.guessed = unit, False
    if other := re.search(r"XAxis mode: *((?:Raman|Pixel|[GT]Hz|.igahertz)[\w ]*)", text):
        message = (
            f"The first column holds {other[1]}, not wavelengths. Export the spectrum against wavelength."
        )
        block.problems.append(Problem("warning", "wavelength-unit", block.where(), message))
    counts = re.findall(r"Number of Pixels in (?:\w+ )?(?:Spectrum|File):\s*([0-9]{1,6})", text)
    if counts and len(block.x) < int(counts[-1]) - 1:
        message = f"There are {len(block.x)} points, not {counts[-1]}. Check that the file is whole."
        block.problems.append(Problem("warning", "truncated", block.where(), message))

    unit, remark = _stated_unit(lines, own), ""
    if not unit:
        unit, remark = _customary_unit(block, text, labelled)
    if any(column.unit for column in block.columns) and not grid.across:
        unit = ""  # Where headings have units, a column without one is of another kind.
    unit_rows = [r for (r, c), word in grid.words.items() if r < first and word.startswith("Mode/Unit")]
    best, columns = block.columns[block.preferred].role, []
    for column, c in zip(block.columns, kept, strict=True):
        source = column.heading
        if not column.unit and unit_rows:  # AvaSoft gives each column its own.
            source = grid.text(unit_rows[-1], c)
            column = replace(column, unit=split_unit(source)[1])
        elif not column.unit and column.role <= max(best, Role.PLAIN):
            column = replace(column, unit=unit, remark=remark)
        if column.unit == "µW/cm²" and "Watt/cm" in source:
            why = f"The file says “{source}”, by which AvaSoft means µW/cm²/nm."
            column = replace(column, unit="µW/cm²/nm", remark=why)
        elif column.unit and re.search(r"[?\ufffd]", source):
            column = replace(column, remark=f"“{source}” has lost a letter, and was read as {column.unit}.")
        if column.role == Role.PLAIN and re.match(".?W/", column.unit):
            column = replace(column, role=Role.PROCESSED)
        columns.append(column)
    block.columns = columns


def _stated_unit(lines: list[str], own: list[str]) -> str:
    """`own` are the lines since the table before."""
    for line in reversed(lines):
        if (found := _VALUE_UNIT.match(line)) and not _AXIS_UNIT.match(line):
            for cell in found[1].split("\t"):
                unit = spelled(cell) or split_unit(cell)[1]
                if unit and unit not in ("nm", "µm", "Å", "m", "s"):
                    return unit
    # Other units in a header are those of totals and settings. One per wavelength is the spectrum's.
    units = {split_unit(line.replace("\t", " "))[1] for line in own if not names_wavelength(line)}
    spectral = [unit for unit in units if re.search(r"(?:W|mol)\b.*/[nµ]m", unit)]
    return spectral[0] if len(spectral) == 1 else ""


def _customary_unit(block: Block, text: str, labelled: bool) -> tuple[str, str]:
    if "Jaz Absolute Irradiance" in text and not re.search(r"Int\. Sphere:\s*Yes", text):
        if block.columns[block.preferred].role <= Role.PLAIN:
            return (
                "µW/cm²/nm",
                "The file states no unit. Ocean Optics gives absolute irradiance in µW/cm²/nm.",
            )
    elif labelled and (stated := _ILLUMINANCE.search(text)) and block.wavelength_unit == "nm":
        # Hand-held meters state the illuminance, which tells W from mW. A bell curve is V(λ) enough for that.
        x, values = block.x, np.nan_to_num(block.values[:, block.preferred])
        with np.errstate(all="ignore"):
            lux = 683 * abs(float(np.trapezoid(values * np.exp(-0.5 * ((x - 559) / 42) ** 2), x)))
        for unit, scale in (("W/m²/nm", 1), ("mW/m²/nm", 1e-3)):
            if 0.5 * lux * scale < number_in(stated[1]) < 2 * lux * scale and values.max() not in (1, 100):
                return unit, f"The file states no unit. {unit} fits its illuminance of {stated[1]} lx."
    return "", ""
