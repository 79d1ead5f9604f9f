"""Reads CGATS files, such as ArgyllCMS's .sp, whose field names hold the wavelengths."""

import re
from itertools import pairwise

import numpy as np

from luxledger.budget.problems import BudgetError
from luxledger.files.spectra.block import Block, Column
from luxledger.files.spectra.grid import number_in

_TOKEN = re.compile(r'"[^"\n]*"|#[^\n]*|\S+')
_FIELD = re.compile(
    r"(?:SPEC(?:TRAL)?_?(?:NM|PCT|DEC)?|NM|[RT])?_?([0-9]{3,4}(?:\.[0-9]+)?)(?:NM)?", re.IGNORECASE
)


def cgats_blocks(text: str, name: str) -> list[Block]:
    blocks: list[Block] = []
    parts = re.split(r"\bBEGIN_DATA_FORMAT\b", text)
    for before, part in pairwise(parts):
        place = f"table {len(blocks) + 1}"
        names, _, rest = part.partition("END_DATA_FORMAT")
        fields = _tokens(names)
        cells = _tokens(rest.partition("BEGIN_DATA")[2].partition("END_DATA")[0])
        bands = {at: float(found[1]) for at, field in enumerate(fields) if (found := _FIELD.fullmatch(field))}
        if len(bands) < 2:
            continue
        if not cells or len(cells) % len(fields):
            message = (
                f"There are {len(cells)} values for {len(fields)} fields. Copy or export the file again."
            )
            raise BudgetError("file", f"{name}, {place}", message)
        sets = [cells[at : at + len(fields)] for at in range(0, len(cells), len(fields))]
        x = np.array(list(bands.values()))
        ends = [re.findall(rf'SPECTRAL_{end}_NM[ \t]+"?([0-9.]+)', before) for end in ("START", "END")]
        if all(ends):  # The names are rounded to whole nm. The stated range is not, but may be wrong.
            exact = np.linspace(number_in(ends[0][-1]), number_in(ends[1][-1]), len(x))
            x = exact if np.abs(exact - x).max() <= 0.51 else x
        label = next(
            (fields.index(key) for key in ("SAMPLE_NAME", "SAMPLE_ID", "SampleID") if key in fields), None
        )
        columns = [Column("" if label is None else cells[label]) for cells in sets]
        values = np.array([[number_in(cells[at]) for cells in sets] for at in bands])
        blocks.append(Block(name, place, x, values, columns))
    return blocks


def _tokens(text: str) -> list[str]:
    return [token.strip('"') for token in _TOKEN.findall(text) if token[0] != "#"]
