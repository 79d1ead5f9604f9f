from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from luxledger import BudgetError, __version__, evaluate
from luxledger.budget import edits
from luxledger.budget.document import Certificate
from luxledger.budget.examples import all_confirmed
from luxledger.reports.export import export
from luxledger.reports.layout import lay_out
from luxledger.reports.report import Report
from support import budget, template


def exported(document, folder, **details):
    export(Report(evaluate(document), Certificate(**details)), folder / "c.xlsx")
    return openpyxl.load_workbook(folder / "c.xlsx").active


def line(sheet, start):
    rows = ([cell for cell in row if cell.value is not None] for row in sheet.iter_rows())
    return next(row for row in rows if any(str(cell.value).startswith(start) for cell in row))


def text_of(sheet):
    return "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None)


def test_the_certificate_of_a1(tmp_path):
    sheet = exported(
        all_confirmed(template()),
        tmp_path,
        laboratory="Lab",
        number="007",
        item="Lamp",
        date="2026-12-20",
        operator="Op",
    )
    assert line(sheet, "Certificate number")[1].value == "007"
    cells = line(sheet, "shunt resistor")
    expected = [
        20,
        "shunt resistor",
        "R",
        "Ω",
        0.100042,
        6e-6,
        "B",
        "normal",
        "∞",
        -11215.02,
        -0.06729,
        -9.596e-6,
        6.865e-6,
    ]
    assert [cell.value for cell in cells] == [
        e if isinstance(e, str) else pytest.approx(e, rel=1e-4) for e in expected
    ]
    assert [cells[n].number_format for n in (4, 5, 9, 11)] == ["0.000000", "0.000000", "0", "0.000 %"]
    totals = {
        "Subtotal, reference (no. 5–7, 9,": 17.8626,
        "Combined": 25.6823,
        "Effective": 120,
        "Coverage factor": 2.02105,
        "Expanded": 51.9052,
    }
    for label, number in totals.items():
        assert next(c.value for c in line(sheet, label) if c.data_type == "n") == pytest.approx(
            number, rel=1e-5
        )
    text = text_of(sheet)
    for words in (
        "Φ = (7012 ± 52) lm",
        "95.45 %",
        "corS = 1 − dsf − γ · dt",
        "U = 9.6 lm, k = 2",
        f"Luxledger {__version__}",
    ):
        assert words in text
    assert "example" not in text
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)


def test_examples_and_warnings_are_printed(tmp_path):
    text = text_of(exported(template("gum-h1"), tmp_path))
    assert "example values" in text
    assert "second-order" in text


@pytest.mark.parametrize(
    "text", ["=1+1", '=HYPERLINK("x")', "{=1}", "+1", "@a", "<r><t>x</t></r>", "<r>&</r>", "a & <b>"]
)
def test_users_text_stays_text(tmp_path, text):
    document = edits.change_row(
        replace(template(), title=text, units="labels"), 0, name=text, unit=text, group=text, source=text
    )
    sheet = exported(document, tmp_path, laboratory=text, item=text)
    assert sum(cell.value == text for row in sheet.iter_rows() for cell in row) == 5
    assert all(cell.data_type != "f" and not cell.hyperlink for row in sheet.iter_rows() for cell in row)


def test_a_budget_with_errors_is_not_exported(tmp_path):
    with pytest.raises(BudgetError, match="with errors"):
        exported(edits.change_row(template(), 0, value="x"), tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_target_that_is_open_in_excel(tmp_path, monkeypatch):
    (tmp_path / "c.xlsx").write_text("old")
    (tmp_path / "~$c.xlsx").touch()
    with pytest.raises(BudgetError, match="open in Excel"):
        exported(template(), tmp_path)
    (tmp_path / "~$c.xlsx").unlink()

    def as_windows_does(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", as_windows_does)
    with pytest.raises(BudgetError, match="open in Excel"):
        exported(template(), tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_blocks_end_in_their_results_and_shares_add_up():
    lines = lay_out(evaluate(template()), "Phi")
    assert [line.symbol for line in lines[:9]] == [
        "dsf",
        "gamma",
        "dt",
        "corS",
        "dsf_R",
        "gamma_R",
        "dt_R",
        "corS_R",
        "Phi_R",
    ]
    assert lines[7].contribution == pytest.approx(7.855739)  # As CALiPER's table A.1, row 13.
    assert sum(line.share or 0 for line in lines if line.kind == "input") == pytest.approx(1)


def test_a_sub_model_that_shares_an_input_claims_no_contribution():
    document = budget("y = A/B\nA = r/s\nB = d/s", "", s=(0.5, 0.05), r=(2, 0.002), d=(1.5, 0.003))
    assert [line.contribution for line in lay_out(evaluate(document), "y") if line.kind == "sub-model"] == [
        None,
        None,
    ]
