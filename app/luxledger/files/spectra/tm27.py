"""Reads the XML of IES TM-27 (.spdx)."""

import re

import numpy as np
from defusedxml import ElementTree

from luxledger.budget.problems import BudgetError
from luxledger.files.spectra.block import Block, Column
from luxledger.files.spectra.grid import number_in

_UNITS = {
    "flux": "W/nm", "irradiance": "W/m²/nm", "exitance": "W/m²/nm", "radiance": "W/m²/sr/nm",
    "intensity": "W/sr/nm",
}  # fmt: skip


def tm27_blocks(text: str, name: str) -> list[Block]:
    try:
        # The text is decoded already, and comments typed into it often have a bare ampersand.
        root = ElementTree.fromstring(re.sub(r"&(?!#?\w+;)", "&amp;", re.sub(r"^\s*<\?xml[^>]*>", "", text)))
    except (ElementTree.ParseError, ValueError) as error:
        raise BudgetError(
            "file", name, f"The XML is damaged ({error}). Copy or export the file again."
        ) from None
    blocks: list[Block] = []
    for parent in root.iter():
        children = [(child.tag.rpartition("}")[2].lower(), child) for child in parent]
        points = [child for tag, child in children if tag == "spectraldata"]
        if len(points) < 2:
            continue
        place = f"distribution {len(blocks) + 1}"
        stated = [
            {key.lower(): v for key, v in p.attrib.items()}.get("wavelength", "").strip() for p in points
        ]
        x = np.array([number_in(wavelength) for wavelength in stated])
        if not (x > 0).all():
            at = int((x > 0).argmin())
            message = f"“{stated[at]}” is no wavelength. Correct it, or export the file again."
            raise BudgetError("file", f"{name}, {place}, point {at + 1}", message)
        values = np.array([[number_in((point.text or "").strip())] for point in points])
        quantity = next(((c.text or "").strip() for tag, c in children if tag == "spectralquantity"), "")
        unit = _UNITS.get(quantity.lower(), "")
        remark = (
            f"The file states only “{quantity}”, which TM-27 files usually give in {unit}." if unit else ""
        )
        blocks.append(Block(name, place, x, values, [Column(quantity, unit, remark=remark)]))
    return blocks
