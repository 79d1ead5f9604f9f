"""Reads JCAMP-DX: pairs of numbers, and evenly spaced values in plain or compressed (ASDF) form."""

import math
import re

import numpy as np

from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.spectra.block import Block, Column, too_many
from luxledger.files.spectra.grid import MOST_WAVELENGTHS, Array, number_in
from luxledger.files.spectra.headings import Role, title_role
from luxledger.files.spectra.text import lines_of
from luxledger.files.spectra.units import guessed_unit, spelled, split_unit, wavelength_unit_in

Lines = list[tuple[int, str]]
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\?|[^\s,;]")
_PACKED = re.compile(r"[-+@%A-Za-s]?[0-9.]+|[^\s,;]")
# A letter stands for a number's sign and first digit: of a value, of a difference, or of a repeat count.
_LETTERS = {
    letter: (kind, f"{sign}{digit}")
    for kind, sign, letters, start in (
        ("value", "", "@ABCDEFGHI", 0), ("value", "-", "abcdefghi", 1), ("step", "", "%JKLMNOPQR", 0),
        ("step", "-", "jklmnopqr", 1), ("repeat", "", "STUVWXYZs", 1),
    )
    for digit, letter in enumerate(letters, start)
}  # fmt: skip
_AGAIN = "Copy or export the file again."


def jcamp_blocks(text: str, name: str) -> list[Block]:
    tables: list[tuple[dict[str, str], Lines]] = []
    labels: dict[str, str] = {}
    data: Lines | None = None
    for number, whole in enumerate(lines_of(text), 1):
        line = whole.partition("$$")[0].strip()
        if line.startswith("##"):
            key, _, value = line[2:].partition("=")
            key, data = re.sub(r"[\s_/-]", "", key).upper(), None
            labels = {} if key == "TITLE" else labels
            labels[key] = value.strip()
            if key in ("XYDATA", "XYPOINTS", "PEAKTABLE"):
                data = []
                tables.append((labels | {"FORM": value.replace(" ", "")}, data))
        elif line and data is not None:
            data.append((number, line))
    return [_block(labels, lines, name) for labels, lines in tables if lines]


def _block(labels: dict[str, str], lines: Lines, name: str) -> Block:
    place = f"lines {lines[0][0]}–{lines[-1][0]}"
    where = f"{name}, {place}"

    def stated(key: str, default: float = math.nan) -> float:
        number = number_in(labels[key]) if labels.get(key) else default
        if math.isnan(number):
            raise BudgetError("file", where, f"##{key} is missing or no number. {_AGAIN}")
        return number

    text, problems = "\n".join(line for _, line in lines), []
    if "," in labels.get("FIRSTX", "") + labels.get("LASTX", "") or re.match(r"\d+,\d+, -?\d+,\d", text):
        lines = [(number, re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)) for number, line in lines]
    if "++" in labels["FORM"]:
        y = _ordinates(lines, name)
        # The wavelengths follow from the count, so all would be wrong.
        if len(y) != stated("NPOINTS", len(y)):
            raise BudgetError("file", where, f"There are {len(y)} points, not {labels['NPOINTS']}. {_AGAIN}")
        x = np.linspace(stated("FIRSTX"), stated("LASTX"), len(y))
    else:
        each = 3 if re.match(r"\(XY[WM]", labels["FORM"]) else 2
        numbers = [_number(token, at, name) for at, line in lines for token in _PLAIN.findall(line)]
        if len(numbers) % each:
            raise BudgetError("file", where, f"A wavelength has no value. {_AGAIN}")
        x, y = np.array(numbers[::each]) * stated("XFACTOR", 1), np.array(numbers[1::each])
        if len(y) < stated("NPOINTS", 0):
            message = f"There are {len(y)} points, not {labels['NPOINTS']}. Check that the file is whole."
            problems.append(Problem("warning", "truncated", where, message))
    x, y = x[x != 0], y[x != 0]
    axis = labels.get("XUNITS", "")
    unit = wavelength_unit_in(axis)
    if len(x) < 2 or not (x > 0).all() or (not unit and axis.upper() not in ("", "WAVELENGTH")):
        message = (
            f"The points are not at two or more wavelengths (##XUNITS={axis}). Export the spectrum in nm."
        )
        raise BudgetError("file", where, message)
    heading, title = labels.get("YUNITS", ""), labels.get("TITLE", "")
    column = Column(heading, spelled(heading) or split_unit(heading)[1])
    role = Role.AUXILIARY if "REFERENCE SPECTRUM" in title.upper() else title_role(title)
    values = y[:, None] * stated("YFACTOR", 1)
    return Block(
        name, place, x, values, [column], unit or guessed_unit(x) or "nm", not unit, role, problems=problems
    )


def _number(token: str, line: int, name: str) -> float:
    number = number_in(token)
    if math.isnan(number) and token != "?":
        raise BudgetError("file", f"{name}, line {line}", f"“{token}” is no number. {_AGAIN}")
    return number


def _ordinates(lines: Lines, name: str) -> Array:
    text = "\n".join(line for _, line in lines)
    # E is an exponent and also a packed 5. Packed lines have other letters, or no spaces.
    packed = re.search("[@%A-DF-Za-df-s]", text) or not re.search(r"[0-9?][ \t,+-]+[0-9.?]", text)
    values: list[float] = []
    stepped = False
    for at, line in lines:
        checks, step = stepped, 0.0
        for token in (_PACKED if packed else _PLAIN).findall(line)[1:]:
            kind, digits = _LETTERS.get(token[0], ("value", token[0]))
            number = _number(digits + token[1:], at, name)
            if kind != "value" and not values:
                raise BudgetError("file", f"{name}, line {at}", f"The line has no first value. {_AGAIN}")
            if kind == "repeat":
                if len(values) + number > MOST_WAVELENGTHS + 1:
                    raise too_many(name, len(values) + int(number) - 1)
                values += [values[-1] + step * count for count in range(1, int(number))]
                continue
            stepped = kind == "step"
            step = number if stepped else 0
            if stepped or not checks:
                values.append(values[-1] + step if stepped else number)
            # After a difference, the next line repeats the last value. Some writers end with a 0 instead.
            elif not math.isclose(number, values[-1], abs_tol=1e-6) and (number or at != lines[-1][0]):
                message = f"The check value {number:g} is not the {values[-1]:g} of the line before. {_AGAIN}"
                raise BudgetError("file", f"{name}, line {at}", message)
            checks = False
    return np.array(values)
