"""Finds a text's separator and decimal mark from its lines of numbers, and splits it into a grid."""

import csv
import math
import re

import numpy as np

from luxledger.budget.problems import Problem
from luxledger.files.spectra.grid import Filler, Grid, label_in, number_in, usual_mark

# In the order of preference. Where the comma is also the decimal mark, a space follows the separating one.
_SEPARATORS = ("\t", ";", "|", " ", ", ", ",", ":", "=")


def lines_of(text: str) -> list[str]:
    return (re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text).split("\n")


def text_grid(text: str, name: str, decimal: str) -> Grid:
    lines = lines_of(text)
    filled = [line for line in lines if line]
    sample = [line[:500] for line in filled[:: len(filled) // 60 + 1 | 1]]
    separator = max(_SEPARATORS, key=lambda s: sum(_share(_split(line, s)) for line in sample))
    problems = []
    if separator == "," and _commas_do_both([line for line in sample if _share(line.split(","))], decimal):
        lines, separator = [_paired(line) for line in lines], ";"
        sample = [_paired(line) for line in sample]
        message = (
            "Commas seem to part both the columns and the decimals, so 380,0,25 was read as 380 and 0.25. "
            "Check the values, or export the file with semicolons."
        )
        problems.append(Problem("warning", "decimal-mark", name, message))
    rows = [cells for line in sample if _share(cells := _split(line, separator))]
    mark = decimal or usual_mark([cell for cells in rows for cell in cells[:12]])
    lines = _without_correlation(lines, separator)
    width = max(len(line.split()) if separator == " " else line.count(separator) + 1 for line in lines)
    filler = Filler(name, len(lines), max(width, 1), mark, bool(decimal))
    for row, line in enumerate(lines):
        if line:
            _fill(filler, row, line, separator, mark)
    grid = filler.finish()
    grid.problems += problems
    grid.spaced = lines if separator == " " else []
    if _cut_short([_split(line, separator) for line in lines[-9:]]):
        grid.numbers[-1, len(_split(lines[-1], separator)) - 1] = np.nan
        message = "The file ends in the middle of a number, which was left out. Copy or export it again."
        grid.problems.append(Problem("warning", "truncated", f"{name}, line {len(lines)}", message))
    return grid


def _without_correlation(lines: list[str], separator: str) -> list[str]:
    """PTB's layout ends in a correlation matrix that its covariance implies. Half the reading is saved."""
    found = re.search(r"\bcov_([0-9]{3,})[;,\t]corr_0\b", lines[0])
    if not found or not lines[0].endswith(f"corr_{found[1]}"):
        return lines
    keep = lines[0].count(separator, 0, found.end())
    if any('"' in line for line in lines):
        return lines
    return [
        line[: len(line) - len(line.split(separator, keep)[-1])] if line.count(separator) > keep else line
        for line in lines
    ]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return (re.sub(r"(?<=[0-9]) (?=nm\b)", "", line) if "nm" in line else line).split()
    if '"' in line and len(separator) == 1:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def _share(cells: list[str]) -> float:
    """Return how much of a line's digits are in numbers, if it has two or more."""
    if len(cells) < 2:
        return 0
    cells = [cell.strip(' \t"%=\u00a0') for cell in cells]
    numbers = [cell for cell in cells if not math.isnan(number_in(cell)) or label_in(cell)]
    good, every = (sum(map(str.isdigit, "".join(part))) for part in (numbers, cells))
    return good / every if len(numbers) > 1 else 0


def _fill(filler: Filler, row: int, line: str, separator: str, mark: str) -> None:
    if "_" not in line and not (mark == "," and "." in line):
        plain = line.replace(",", ".") if mark == "," and "," not in separator else line
        cells = plain.split() if separator == " " else plain.rstrip(separator).split(separator)
        try:
            numbers = list(map(float, cells))
        except ValueError:
            pass
        else:
            if math.isfinite(sum(numbers)):
                filler.grid.numbers[row, : len(numbers)] = numbers
                return
    for column, cell in enumerate(_split(line, separator)):
        filler.put(row, column, cell)


def _commas_do_both(lines: list[str], decimal: str) -> bool:
    """Such lines have no points, and a leading zero or a bare 0 gives their decimals away."""
    if decimal == "." or not lines or any('"' in line or "." in line for line in lines):
        return False
    if not all(line.rstrip(",").count(",") > 1 for line in lines):
        return False
    after_zero = sum(bool(re.match(r"[0-9]+,-?0,[0-9]{2}", line)) for line in lines)
    return bool(decimal) or after_zero > len(lines) / 2 or any(re.search(",0[0-9]", line) for line in lines)


def _paired(line: str) -> str:
    cells = [cell.strip() for cell in line.rstrip(",").split(",")]
    if any(math.isnan(number_in(cell)) for cell in cells):
        return line.replace(",", ";")
    whole = 2 if len(cells) == 2 else len(cells) % 2
    pairs = zip(cells[whole::2], cells[whole + 1 :: 2], strict=True)
    return ";".join([*cells[:whole], *map(",".join, pairs)])


def _cut_short(rows: list[list[str]]) -> bool:
    """Tell whether a last line without a line break stops short of the format that the others keep."""
    last = len(rows[-1]) - 1
    if len(rows) < 9 or last < 1 or any(len(cells) <= last or not _share(cells) for cells in rows[:-1]):
        return False
    *before, final = (len(re.sub(r"^[-+]?[0-9]*", "", cells[last].strip())) for cells in rows)
    # A spreadsheet drops a last zero or two, but never pads with them.
    padded = any(re.search(r"[.,][0-9]*0$|[eE]", cells[last].strip()) for cells in rows[:-1])
    whole = re.search(r"[eE][-+]?[0-9]{2}$", rows[-1][last].strip()) or rows[-1][last].strip() == "0"
    return len(set(before)) == 1 and final < before[0] and padded and not whole
