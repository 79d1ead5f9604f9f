"""Shows how a spectrum file is read."""

from argparse import Namespace
from typing import Any

from luxledger.cli.commands import answer
from luxledger.files.spectra.read import Reading, SpectrumFile, read_spectrum_file
from luxledger.reports.as_json import problems_json


def spectrum(options: Namespace) -> int:
    file = read_spectrum_file(options.file, options.decimal or "")
    block = None if options.block is None else options.block - 1
    taken = file.take(block, options.column, options.wavelength_unit)
    if options.json:
        return answer(options, _json(file, taken), "")
    return answer(options, {}, _text(file, taken), taken.problems)


def _json(file: SpectrumFile, taken: Reading) -> dict[str, Any]:
    return {
        "wavelength": taken.wavelength.tolist(),
        "value": taken.value.tolist(),
        **({} if taken.u is None else {"u": taken.u.tolist()}),
        "has_correlation": taken.correlation is not None,
        "unit": taken.unit,
        "wavelength_unit": taken.wavelength_unit,
        "block": taken.block + 1,
        "column": taken.column,
        "heading": taken.heading,
        "blocks": [
            {"title": block.title, "columns": [{"heading": c.heading, "unit": c.unit} for c in block.columns]}
            for block in file.blocks
        ],
        "problems": problems_json(taken.problems),
    }


def _text(file: SpectrumFile, taken: Reading) -> str:
    lines = [file.name]
    for at, block in enumerate(file.blocks):
        lines.append(f"{'*' if at == taken.block else ' '} block {at + 1}, {block.title}")
        if at == taken.block:
            for number, column in enumerate(block.columns, 1):
                if number <= 20 or number == taken.column:
                    mark = "*" if number == taken.column else " "
                    lines.append(f"  {mark} column {number}  {column.heading}".rstrip())
            if len(block.columns) > 20:
                lines.append(f"    … {len(block.columns)} columns in all")
    lines += [
        f"unit: {taken.unit or 'not stated'}",
        f"wavelengths in the file: {taken.wavelength_unit}",
        f"correlation matrix: {'no' if taken.correlation is None else 'yes'}",
        "",
    ]
    arrays = [taken.wavelength, taken.value] + ([] if taken.u is None else [taken.u])
    lines.append("".join(f"{name:>16}" for name in ("nm", "value", "u")[: len(arrays)]))
    rows = ["".join(f"{number:16.9g}" for number in row) for row in zip(*arrays, strict=True)]
    return "\n".join(lines + (rows if len(rows) <= 12 else [*rows[:5], f"{'…':>16}", *rows[-5:]]))
