import copy
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger import evaluate
from luxledger.files.sheets.book import Address, Book, Cell
from luxledger.files.sheets.calculator import Calculator
from luxledger.files.sheets.formula import FormulaError, parse_formula
from luxledger.files.sheets.read import read_book
from luxledger.importing.adopt import adopt
from luxledger.importing.translate import Translator
from luxledger.reports.excel.spelling import spell
from sheets import BENCH, BENCH_U, adopted, outcome, through_libreoffice, write
from support import budget

approx = pytest.approx


def bench(**cells):
    rows = copy.deepcopy(BENCH)
    for name, value in cells.items():
        rows[int(name[1:]) - 1][ord(name[0]) - 65] = value
    return rows


def wrong(adoption):
    return {difference.symbol: difference.what for difference in adoption.rows}


def check_bench(adoption):
    found = outcome(adoption)
    assert (found.value, found.u, found.probability) == approx((100 / 0.998, BENCH_U, 0.95), rel=1e-5)
    assert adoption.evaluation.budget.model == "corr = 1 - S_θ * 2\nI = E * d^2/corr\n"
    (difference,) = adoption.rows
    assert (difference.symbol, difference.address.a1, difference.sheet) == ("d", "I8", 50.1)
    assert difference.computed == approx(100 / 0.998)
    assert difference.effect == approx(found.k * (adoption.totals["u"].sheet - found.u), rel=1e-4)
    assert sorted(adoption.totals) == ["U", "dof", "k", "u"]


def test_the_model_comes_from_formulas_without_stored_values(tmp_path):
    adoption = adopted(write(tmp_path / "a.xlsm", BENCH))
    check_bench(adoption)
    assert (adoption.evaluation.budget.units, adoption.evaluation.budget.title, outcome(adoption).unit) == (
        "labels",
        "Bench budget",
        "cd",
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook(tmp_path, kind):
    rows = bench(E7="=AVERAGE('Raw data'!A1:A3)", E8="=distance")
    source = write(
        tmp_path / "a.xlsx", rows, names={"distance": "'Raw data'!$B$1"}, Raw_data=[[24, 2], [25], [26]]
    )
    check_bench(adopted(through_libreoffice([source], kind, tmp_path / "out")[0]))


def test_a_correct_sheet_has_no_findings_whatever_its_rounding(tmp_path):
    for cells in (
        {"I8": "=2*E9/E8"},
        {"I8": 100.2, "I7": 4.01, "J7": 0.4},
        {"I8": 100, "I4": 2, "I6": 100.4},
        {"I8": 100.2, "I4": 200.8},
    ):
        adoption = adopted(
            write(tmp_path / "a.xlsx", bench(**cells, **({"J5": "=2*F4"} if cells.get("I4") else {})))
        )
        assert (adoption.rows, adoption.totals) == ([], {}), cells


def test_each_kind_of_mistake(tmp_path):
    adoption = adopted(write(tmp_path / "a.xlsx", bench(I8=-100.2, J7=0.7, I4=-3, J5=0.001)))
    assert wrong(adoption) == {"S_θ": "sensitivity", "E": "contribution", "d": "sensitivity"}


def test_relative_sensitivities_are_recognised(tmp_path):
    rows = [["Quantity", "Symbol", "Value", "u (%)", "ci", "Contribution (%)"]]
    rows += [
        ["illuminance", "E", 25, 0.4, 1, 0.4],
        ["distance", "d", 2, 0.1, 2, 0.2],
        ["factor", "F", 3, 0.3, 1, 0.3],
    ]
    adoption = adopted(write(tmp_path / "a.xlsx", [["Result", "=C3*C4^2/C5^2", "cd"], *rows]))
    assert (wrong(adoption), outcome(adoption).u) == (
        {"F": "sensitivity"},
        approx(100 / 9 * math.hypot(0.4, 0.2, 0.6) / 100, rel=1e-4),
    )


def test_intermediate_cells_names_and_constants_on_other_sheets(tmp_path):
    rows = [
        ["Quantity", "Value", "Standard uncertainty"],
        ["signal", "=Calc!B1", 0.1],
        ["distance", 2, 0.002],
        [],
        ["Result", "=ROUND(Calc!B3*gain,1)"],
    ]
    calc = [["reading", 25], ["area", "=Budget!B3^2"], ["product", "=B1*B2*(1+5%)"], ["amplifier", 3]]
    adoption = adopted(write(tmp_path / "a.xlsx", rows, names={"gain": "Calc!$B$4"}, Calc=calc))
    assert (outcome(adoption).value, outcome(adoption).u) == approx((315, 3.15 * math.hypot(0.4, 0.2)))
    assert [row.symbol for row in adoption.evaluation.budget.quantities] == ["signal", "distance", "gain"]
    assert "rounding-dropped" in [problem.code for problem in adoption.problems]


def test_a_row_that_the_formula_lacks_is_not_dropped(tmp_path):
    rows = bench(I8=100.2, J9="=SQRT(SUMSQ(J6:J8,J11))")
    rows[9] = []
    rows.append([7, "repeatability", "rep", "cd", None, 0.3, "A", 9, 2, "=I11*F11"])
    adoption = adopted(write(tmp_path / "a.xlsx", rows))
    assert outcome(adoption).u == approx(math.hypot(BENCH_U, 0.6), rel=1e-5)
    assert "model-extended" in [problem.code for problem in adoption.problems]


def test_a_function_that_cannot_be_translated_is_named_with_its_cell(tmp_path):
    adoption = adopted(write(tmp_path / "a.xlsx", bench(E5="=IF(E4>0,1-E4*2,1)", I8=100.2)))
    problem = adoption.problems[0]
    assert (problem.code, problem.where, "function IF" in problem.message) == (
        "untranslatable",
        "cell E5",
        True,
    )
    assert (adoption.evaluation.budget.model, outcome(adoption).u) == ("", approx(BENCH_U, rel=1e-4))
    rows = [["Quantity", "Value", "u"], ["a", 2, 0.1], ["Result", "=BESSELJ(B2,1)"]]
    assert "cell B3: Its formula uses the function BESSELJ" in str(
        adopt(read_book(write(tmp_path / "b.xlsx", rows))).refusal
    )


def test_an_input_that_cannot_be_computed_is_no_zero(tmp_path):
    adoption = adopt(read_book(write(tmp_path / "a.xlsx", bench(E7="=LAMPDATA(3)"))))
    assert not adoption.evaluation.ok
    assert any("cell E7 uses the function LAMPDATA" in problem.message for problem in adoption.problems)


def test_a_model_written_as_text(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(
        "Modell: Φ = Phi_R · y/yR · (1 − "
        "0,5·Δd/d)\nGröße;Symbol;Wert;u\nLampe;ΦR;2800;4,8\nSignal;y;4,5;0,01\nReferenz;y_R;1,5;0\nAbstand;Δd/d;0;0,002\n",
        encoding="utf-8",
    )
    found = outcome(adopted(path))
    assert (found.symbol, found.value, found.u) == (
        "Φ",
        approx(8400),
        approx(math.hypot(14.4, 8400 * 0.01 / 4.5, 8.4)),
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", 4),
        ("2^3^2", 64),
        ("2^-1", 0.5),
        ("1-2^2", -3),
        ("50%^2", 0.25),
        ("-A1^2", 9),
        ("12/A1/2", 2),
        ("LOG(100)", 2),
        ("LOG(8,2)", 3),
        ("ATAN2(1,0)", 0),
        ("SUM(A1:A3)", 8),
        ("SUMPRODUCT(A1:A2,A1:A2)", 34),
        ("DEGREES(PI())", 180),
        ("POWER(-A1,2)", 9),
        ("AVERAGE(A1:A3)", 4),
        ("+A1*-A2", -15),
        ("A1-(A2-1)", -1),
        ("MAX(A1:A2,4)", 5),
    ],
)
def test_excels_meaning(text, value):
    assert (in_excel(text), in_model(text)) == (approx(value), approx(value))


def small_book(text):
    book = Book("b")
    book.add("S").cells.update(
        {(0, 0): Cell(3.0), (1, 0): Cell(5.0), (2, 0): Cell("text"), (0, 1): Cell(None, text)}
    )
    return book


def in_excel(text):
    return Calculator(small_book(text)).value(Address("S", 0, 1))


def translated(text):
    book = small_book(text)
    expression = Translator(book, lambda cell: "ab"[cell.row], lambda _: None, lambda: None).text(
        parse_formula(text, book, "S")
    )
    return evaluate(budget(f"y = {expression}", a=(3,), b=(5,)).changed(units="labels"))


def in_model(text):
    return translated(text).results["y"].value


formulas = st.recursive(
    st.sampled_from(["A1", "$A$2", "2", "0.5", "30%"]),
    lambda part: (
        st.builds("{}{}{}".format, part, st.sampled_from("+-*/^"), part)
        | st.builds(str.format, st.sampled_from(["-{}", "({})", "SIN({})", "ATAN2({},2)"]), part)
    ),
    max_leaves=6,
)


@given(formulas)
def test_excel_to_model_to_excel_keeps_the_value(text):
    try:
        value = in_excel(text)
    except FormulaError:
        return
    evaluation = translated(text)
    assert evaluation.results["y"].value == approx(value, rel=1e-9, abs=1e-9)
    assert in_excel(spell(evaluation.system.programs["y"].tree, {"a": "A1", "b": "A2"})) == approx(
        value, rel=1e-9, abs=1e-9
    )


@given(
    st.lists(
        st.sampled_from(
            [
                *"()+-*/^%&=<,:!'\"",
                "A1",
                "B1",
                "A:A",
                "A1:B9",
                "2",
                "SUM(",
                "IF(",
                "ROUND(",
                "VLOOKUP(",
                "x",
                "S",
            ]
        ),
        max_size=8,
    )
)
def test_any_formula_gives_a_value_or_says_why_not(pieces):
    try:
        assert isinstance(in_excel("".join(pieces) or "1"), float | str | bool)
    except FormulaError as error:
        assert str(error)


def test_a_long_chain_of_cells():
    book = small_book("A5000")
    book.sheets["S"].cells.update({(row, 0): Cell(None, f"A{row}+1") for row in range(1, 5000)})
    assert Calculator(book).value(Address("S", 0, 1)) == 5002


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_look_ups_texts_and_ranges_agree_with_libreoffice(tmp_path, kind):
    formulas = [
        '=VLOOKUP("RECHTECK",A1:B3,2,FALSE)',
        "=VLOOKUP(2.5,B1:C3,2)",
        '=IF((A1&"é")="normalé",SUM(B1:B3),0)',
        '=IF((B2&" µ")="2 µ",1,0)',
        "=SUMPRODUCT(B1:B3,C1:C3)",
        "=CORREL(B1:B3,C1:C3)",
    ]
    rows = [["normal", 1, 10], ["Rechteck", 2, 30], ["U", 3, 35], formulas]
    book = read_book(through_libreoffice([write(tmp_path / "a.xlsx", rows)], kind, tmp_path / "out")[0])
    calculator, cells = Calculator(book), [Address("Budget", 3, n) for n in range(len(formulas))]
    theirs = [book.cell(cell).value for cell in cells]
    assert theirs[:4] == [2, 30, 6, 1]
    assert [calculator.evaluate(calculator.formula(cell)) for cell in cells] == approx(theirs)


def test_a_look_up_that_misses_is_an_error_that_iferror_catches(tmp_path):
    rows = [["a", 1, '=IFERROR(VLOOKUP("b",A1:B1,2,FALSE),7)', "=IFERROR(1/0,8)"]]
    calculator = Calculator(read_book(write(tmp_path / "a.xlsx", rows)))
    assert [calculator.value(Address("Budget", 0, n)) for n in (2, 3)] == [7, 8]
