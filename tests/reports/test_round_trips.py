"""The live workbook, the PDF, and importing what Luxledger wrote."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from luxledger import evaluate, load
from luxledger.budget import edits
from luxledger.budget.document import Certificate, MonteCarlo, Output
from luxledger.budget.problems import BudgetError
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.files.templates import templates
from luxledger.reports.export import export
from luxledger.reports.report import Report
from sheets import adopted, outcome, through_libreoffice
from support import budget, correlated, template

approx = pytest.approx
FORMATS = Path(__file__).parents[1] / "files" / "formats"
AWKWARD = budget(
    "y = -a^2*2^b^c + atan2(a, b)/(c*a) - -c", "", a=(2, "1 %"), b=(1.5, "0.5 % + 0.01"), c=(0.5, 0.01)
)
EVERY = {t.name: t.start() for t in templates() if not t.own and t.name != "blank"}
BUDGETS = {name: document for name, document in EVERY.items() if not document.spectra}
BUDGETS |= {"every-key": load(FORMATS / "1.budget"), "awkward": correlated(AWKWARD, ab=0.4)}


def written(document, path, live=True, **details):
    export(Report(evaluate(document), Certificate(**details)), path, live=live)
    return path


def find(sheet, label, column):
    return next(row[column] for row in sheet.iter_rows() if label in (row[0].value, row[1].value))


def figures(path):
    labels = (
        "Combined standard uncertainty",
        "Effective degrees of freedom",
        "Coverage factor",
        "Expanded uncertainty",
    )
    sheets = [
        sheet for sheet in openpyxl.load_workbook(path, data_only=True) if sheet.title.startswith("Budget")
    ]
    values = [next(row[3] for row in sheet.values if str(row[0]).startswith("Value of")) for sheet in sheets]
    return [
        x
        for sheet, value in zip(sheets, values, strict=True)
        for x in (value, *(find(sheet, label, 3).value for label in labels))
    ]


def engine(document):
    results = evaluate(document).results
    found = [
        x
        for name in document.reported
        for x in (results[name].value, results[name].u, results[name].dof, results[name].k, results[name].U)
    ]
    return [x if x < float("inf") else "∞" for x in found]


def same(ours, theirs):
    return ours == [x if isinstance(x, str) else approx(x, rel=1e-5) for x in theirs]


@pytest.mark.parametrize("name", BUDGETS)
def test_stored_values_and_the_way_back(tmp_path, name):
    document = BUDGETS[name]
    assert same(figures(written(document, tmp_path / "live.xlsx")), engine(document))
    for path in (tmp_path / "live.xlsx", written(document, tmp_path / "certificate.xlsx", live=False)):
        adoption = adopted(path)
        assert (adoption.evaluation.budget, adoption.problems) == (document, ())


@pytest.mark.parametrize("name", ["led-sphere-spectral", "lamp-against-reference"])
def test_a_certificate_with_spectra_comes_back_with_its_edits(tmp_path, name):
    document = EVERY[name]
    with pytest.raises(BudgetError, match="cannot hold spectra"):
        written(document, tmp_path / "live.xlsx")
    book = openpyxl.load_workbook(path := written(document, tmp_path / "a.xlsx", live=False))
    assert (adopted(path).evaluation.budget, adopted(path).problems) == (document, ())
    next(row for row in book.active.rows if row[1].value == "noise")[5].value = 2
    book.save(path)
    assert "2 %" in [effect.u for s in adopted(path).evaluation.budget.spectra for effect in s.effects]


def test_libreoffice_recalculates_an_edit_of_every_template(tmp_path):
    edited = {}
    for name, document in BUDGETS.items():
        book = openpyxl.load_workbook(written(document, tmp_path / f"{name}.xlsx"))
        assert not any("fixed values" in str(row[0]) for row in book["Budget"].values)
        for row, quantity in enumerate(document.quantities):
            if quantity.readings:
                column = [q.symbol for q in document.quantities if q.readings].index(quantity.symbol) + 1
                book["Readings"].cell(len(quantity.readings) + 2, column).value = extra = (
                    quantity.readings[0] + 0.125
                )
                document = edits.change_row(document, row, readings=(*quantity.readings, extra))
            elif isinstance(quantity.value, int | float) and quantity.value:
                find(book["Budget"], quantity.symbol, 3).value = value = round(
                    quantity.value * (1 + row / 1000), 10
                )
                document = (
                    edits.change_row(document, row, value=value) if value != quantity.value else document
                )
            elif isinstance(quantity.half_width, int | float):
                find(book["Budget"], quantity.symbol, 5).value = 2 * quantity.half_width
                document = edits.change_row(document, row, half_width=2 * quantity.half_width)
        book.save(tmp_path / f"{name}.xlsx")
        edited[name] = document
    for path in through_libreoffice(
        [tmp_path / f"{name}.xlsx" for name in BUDGETS], "xlsx", tmp_path / "out"
    ):
        assert not same(figures(path), engine(BUDGETS[path.stem])), path.stem
        assert same(figures(path), engine(edited[path.stem])), path.stem
        adoption = adopted(path)
        assert (adoption.evaluation.budget, adoption.totals) == (edited[path.stem], {}), path.stem


def test_edits_of_sizes_and_of_a_certificate(tmp_path):
    book = openpyxl.load_workbook(written(template("photometer-bench"), tmp_path / "a.xlsx"))
    for symbol, column, value in (
        ("s_v", 5, 0.01),
        ("d", 6, 3),
        ("F", 7, 0.002),
        ("align", 10, "∞"),
        ("Coverage probability", 3, 0.99),
        ("y", 3, 5),
    ):
        find(book["Budget"], symbol, column).value = value
    book.save(tmp_path / "a.xlsx")
    adoption = adopted(tmp_path / "a.xlsx")
    rows = {row.symbol: row for row in adoption.evaluation.budget.quantities}
    assert (
        rows["s_v"].expanded,
        rows["d"].k,
        rows["F"].u,
        rows["align"].dof,
        outcome(adoption).probability,
    ) == ("1 %", 3, 0.002, None, 0.99)
    assert {problem.code for problem in adoption.problems} == {"edit-not-taken", "audit", "edited"}
    book = openpyxl.load_workbook(written(template(), tmp_path / "b.xlsx", live=False))
    find(book.active, "luminous flux, reference", 4).value = 1400
    book.save(tmp_path / "b.xlsx")
    assert outcome(adopted(tmp_path / "b.xlsx")).value == approx(7012.3342 / 2)


def test_a_workbook_of_format_1_still_opens():
    assert adopted(FORMATS / "1.xlsx").evaluation.budget == load(FORMATS / "1.budget")


def test_what_excel_cannot_compute_is_a_marked_value(tmp_path):
    document = budget("y = sqrt(x) + a", x=(0.004, 0.01), a=(1, 0.1))
    sheet = openpyxl.load_workbook(written(document, tmp_path / "a.xlsx"))["Budget"]
    assert (find(sheet, "x", 11).data_type, find(sheet, "a", 11).data_type) == ("n", "f")
    assert any("fixed values" in str(row[0]) for row in sheet.values)
    assert same(figures(tmp_path / "a.xlsx"), engine(document))


def pdf_text(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed, so the PDF was not read back.")
    return " ".join(
        subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
        .stdout.decode()
        .split()
    )


def test_the_pdf_with_chosen_columns_and_a_decimal_comma(qapp, tmp_path):
    document = edits.change_row(template(), 0, name="<img src='x'> & co")
    text = pdf_text(
        written(
            document,
            tmp_path / "a.pdf",
            False,
            decimal=",",
            columns=("value", "u"),
            number="7.1",
            laboratory="Lab",
        )
    )
    for words in (
        "(7012 ± 52) lm",
        "k = 2,02",
        "<img src='x'> & co 0,001* 0,0012*",
        "Lab · 7.1",
        "Page 1 of",
        "Largest shares",
    ):
        assert words in text
    assert "Distribution" not in text
    sheet = openpyxl.load_workbook(written(document, tmp_path / "a.xlsx", False, columns=("u",))).active
    assert [20, "shunt resistor", 6e-6] in [
        [cell for cell in row if cell is not None] for row in sheet.values
    ]


def test_monte_carlo_leads_where_it_overrules_the_table(qapp, tmp_path):
    document = budget("y = a*cos(t)", a=(100, 0.05, "lx"), t=(0, 5, "deg"))
    document = replace(
        document,
        outputs=(Output(symbol="y", lower=99.8, guard_band=1),),
        monte_carlo=MonteCarlo(trials=200_000),
    )
    evaluation = evaluate(document)
    assert evaluation.results["y"].conformity.passed
    export(Report(evaluation, Certificate(), simulate(evaluation)), tmp_path / "a.pdf")
    text = pdf_text(tmp_path / "a.pdf")
    assert "y = 100.0 lx, with the interval 98.0 to 100.1 lx" in text
    assert "y: Fail." in text


def test_edits_of_limits_coefficients_and_distributions(tmp_path):
    document = correlated(budget("y = a + b", a=(1, 3), b=(1, 4)), ab=0.25)
    document = replace(document, outputs=(Output(symbol="y", upper=20),))
    book = openpyxl.load_workbook(written(document, tmp_path / "a.xlsx"))
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
        if cell.value in (0.25, 20):
            cell.value *= 2
    find(book["Budget"], "a", 9).value = "Rectangular"
    book.save(tmp_path / "a.xlsx")
    adoption = adopted(tmp_path / "a.xlsx")
    found = adoption.evaluation.budget
    assert (found.output("y").upper, found.quantities[0].distribution) == (40, "rectangular")
    assert (outcome(adoption).u, adoption.totals) == (approx(37**0.5), {})


@pytest.mark.parametrize(("target", "said"), [("#REF!", "deleted"), ("Budget!$D$90", "inserted or moved")])
def test_rows_deleted_or_inserted_in_excel_are_reported(tmp_path, target, said):
    book = openpyxl.load_workbook(written(budget("y = a + b", a=(7, 3), b=(1, 4)), tmp_path / "a.xlsx"))
    place = f"$D${find(book['Budget'], 'a', 3).row}"
    next(name for name in book.defined_names.values() if name.attr_text.endswith(place)).attr_text = target
    book["Budget"]["D90"] = 7
    book.save(tmp_path / "a.xlsx")
    adoption = adopted(tmp_path / "a.xlsx")
    assert outcome(adoption).value == 8
    assert any(said in p.message and p.severity == "warning" for p in adoption.problems)


@pytest.mark.parametrize(("name", "live"), [("a.xlsx", True), ("a.xlsx", False), ("a.pdf", False)])
def test_a_run_without_a_mean_is_exported_with_its_reason(qapp, tmp_path, name, live):
    evaluation = evaluate(budget("y = sqrt(abs(b))/a", a=(1, 0.4), b=(4, 0.1)))
    simulation = simulate(evaluation, ["y"], one_at_a_time=False)
    export(Report(evaluation, Certificate(), simulation), tmp_path / name, live=live)
    if name == "a.pdf":
        if not shutil.which("pdftotext"):
            pytest.skip("Poppler is not installed, so the PDF was not read back.")
        text = subprocess.check_output(["pdftotext", tmp_path / name, "-"], text=True)
    else:
        text = str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / name)])
    assert "pole" in text
    assert "not confirmed" in " ".join(text.split())


def test_the_live_workbook_carries_the_budgets_warnings(tmp_path):
    book = openpyxl.load_workbook(written(budget("y = a^2 + b", a=(0, 1), b=(1, 0.1)), tmp_path / "a.xlsx"))
    assert "not linear enough in a" in str(list(book["Budget"].values))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_totals_are_not_split_between_pages(qapp, tmp_path, paper):
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler is not installed, so the PDF was not read back.")
    document = template("caliper-sphere-ssl")
    heads = [{}, {"laboratory": "Test lab", "address": "1 Bench Road"}]
    files = [
        written(document, tmp_path / f"{n}.pdf", False, paper=paper, **head) for n, head in enumerate(heads)
    ]
    files += through_libreoffice([written(document, tmp_path / "live.xlsx", paper=paper)], "pdf", tmp_path)
    for path in files:
        pages = subprocess.check_output(["pdftotext", path, "-"], text=True).split("\f")
        page = next(page for page in pages if "Expanded" in page)
        assert "Combined" in page, path.name
