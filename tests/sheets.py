"""Laboratories' sheets for the tests, and LibreOffice to convert and recalculate them."""

import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from luxledger.files.sheets.read import read_book
from luxledger.importing.adopt import adopt
from luxledger.importing.table import Choices

# I = E·d²/corr, with corr = 1 − S·2: a sub-model that is listed twice, as in CALiPER.
# The sensitivity of d is typed, and wrong: it is 100/0.998.
BENCH = [
    ["Bench budget"],
    [],
    ["No", "Quantity", "Symbol", "Unit", "Value", "Std. uncertainty", "Type", "DOF", "Sensitivity", "Contribution"],
    [1, "stray light", "S(θ)", None, 0.001, 0.0005, "B", "∞", -2, "=I4*F4"],
    [2, "correction", "corr", None, "=1-E4*2", None, None, "∞", None, "=ABS(J4)"],
    [3, "correction", "corr", None, "=E5", "=J5", "B", "∞", "=-E9/E6", "=I6*F6"],
    [4, "illuminance", "E", "lx", 25, 0.1, "A", 9, "=E8^2/E6", "=I7*F7"],
    [5, "distance", "d", "m", 2, 0.002, "B", "∞", 50.1, "=I8*F8"],
    [6, "intensity", "I", "cd", "=E7*E8^2/E6", None, None, "=J9^4/(J7^4/H7)", None, "=SQRT(SUMSQ(J6:J8))"],
    [None, None, None, None, None, None, "k =", "=TINV(0.05,H9)", None, "=H10*J9"],
]  # fmt: skip
BENCH_U = ((0.4**2 + 0.2**2 + (0.1 / 0.998) ** 2) ** 0.5) / 0.998


def write(path, rows, formats=(), merged=(), names=(), **others):
    book = openpyxl.Workbook()
    for title, lines in {"Notes": [["Read me"]], "Budget": rows, **others}.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for line in lines:
            sheet.append(line)
    del book["Sheet"]
    for cells in formats:
        for line in book["Budget"][cells]:
            for cell in line:
                cell.number_format = "0.00%"
    for cells in merged:
        book["Budget"].merge_cells(cells)
    for name, text in dict(names).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=text)
    book.save(path)
    return path


def rewritten(path, part, before, pieces):
    """Insert XML into one part of a workbook."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    assert before in parts[part]
    parts[part] = parts[part].replace(before, b"".join([*pieces, before]), 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return path


def ods(path, rows, more=()):
    """Write rows of text and numbers, and then `more` as XML."""

    def cell(x):
        if isinstance(x, str):
            return f"<table:table-cell><text:p>{x}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="float" office:value="{x}"/>'

    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    lines = [f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="Budget">{"".join([*lines, *more])}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def adopted(path, **choices):
    adoption = adopt(read_book(path), Choices(**choices))
    assert adoption.refusal is None, adoption.refusal
    assert adoption.evaluation.ok, (adoption.evaluation.problems, adoption.problems)
    return adoption


def outcome(adoption):
    return adoption.evaluation.results[adoption.evaluation.measurand]


def through_libreoffice(paths, kind, folder):
    """Open and save files, which also computes the formulas that have no stored value."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed, so no workbook was recalculated.")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths],
        check=True,
        capture_output=True,
    )
    return [folder / f"{path.stem}.{kind}" for path in paths]
