import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger import BudgetError
from luxledger.files.sheets.book import Book, Cell
from luxledger.files.sheets.read import read_book
from luxledger.importing.adopt import adopt
from sheets import BENCH, adopted, outcome, write

approx = pytest.approx
U = math.hypot(0.4, 0.3 / 3**0.5, 0.2 / 3**0.5, 0.12)
DOF = 9 * (U / 0.12) ** 4
WORDS = {
    "en": (
        "Source of uncertainty|Value ±|Probability distribution|Divisor|ci|ui (%)|vi or veff",
        "normal|rectangular",
        "inf",
        "Combined standard uncertainty|Expanded uncertainty",
    ),
    "de": (
        "Einflussgröße|Unsicherheit|Verteilung|Teiler|Empfindlichkeit|Beitrag in %|Freiheitsgrade",
        "Normal|Rechteck",
        "unendlich",
        "Kombinierte Standardunsicherheit|Erweiterte Messunsicherheit",
    ),
    "fr": (
        "Composante|Incertitude|Loi de probabilité|Diviseur|Coefficient de sensibilité|Contribution "
        "(%)|Degrés de liberté",
        "normale|uniforme",
        "infini",
        "Incertitude-type composée|Incertitude élargie",
    ),
    "es": (
        "Fuente de incertidumbre|Incertidumbre|Distribución|Divisor|Coeficiente de "
        "sensibilidad|Contribución (%)|Grados de libertad",
        "normal|rectangular",
        "infinito",
        "Incertidumbre típica combinada|Incertidumbre expandida",
    ),
    "pt": (
        "Fonte de incerteza|Valor|Distribuição|Divisor|Coeficiente de sensibilidade|Contribuição "
        "(%)|Graus de liberdade",
        "normal|retangular",
        "infinito",
        "Incerteza padrão combinada|Incerteza expandida",
    ),
}


def listed(language="en", divisors=("k=2", "√3", "sqrt(3)", 1)):
    headings, shapes, infinite, totals = WORDS[language]
    normal, rectangular = shapes.split("|")
    inputs = [
        ("lamp", 0.8, normal, 1, 0.4),
        ("ageing", 0.3, rectangular, 1, 0.1732),
        ("distance", 0.1, rectangular, -2, 0.1155),
        ("noise", 0.12, normal, 1, 0.12),
    ]
    rows = [
        [*row[:3], divisor, *row[3:], 9 if row[0] == "noise" else infinite]
        for row, divisor in zip(inputs, divisors, strict=True)
    ]
    ends = [[label, None, None, None, None, round(k * U, 4)] for k, label in enumerate(totals.split("|"), 1)]
    return [["Meter 7"], [], headings.split("|"), *rows, *ends]


def check(adoption, scale=1):
    found = outcome(adoption)
    assert (found.u, found.dof, found.k) == approx((U * scale, DOF, 2), rel=1e-6)
    assert (adoption.rows, adoption.totals, len(found.rows)) == ([], {}, 4)
    assert [problem for problem in adoption.problems if problem.severity != "note"] == []


def as_csv(path, rows, separator=",", decimal=".", encoding="utf-8", ending="\n"):
    text = io.StringIO()
    cells = [[str(x).replace(".", decimal) if isinstance(x, float) else x for x in row] for row in rows]
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(cells)
    path.write_bytes(text.getvalue().encode(encoding, "replace"))
    return path


@pytest.mark.parametrize("language", WORDS)
def test_five_languages(tmp_path, language):
    adoption = adopted(write(tmp_path / "a.xlsx", listed(language)))
    check(adoption)
    first, second = adoption.evaluation.budget.quantities[:2]
    assert (first.expanded, first.k, second.half_width, outcome(adoption).unit) == (0.8, 2, 0.3, "%")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize(
    ("separator", "decimal"), [(",", "."), (";", ","), ("\t", ","), (",", ","), ("|", "."), (";", ".")]
)
@pytest.mark.parametrize("language", ["de", "fr"])
def test_encodings_separators_and_decimal_marks(tmp_path, encoding, separator, decimal, language):
    check(adopted(as_csv(tmp_path / "a.csv", listed(language), separator, decimal, encoding, "\r\n")))


@pytest.mark.parametrize("spelling", ["{:.4E}", " {} ", "±{}", "'{}", "{} %", "+{}", "\u00a0{}"])
def test_numbers_as_text(tmp_path, spelling):
    rows = listed(divisors=("2", "Wurzel 3", "√(3)", "1,0"))
    for row in rows[3:7]:
        row[1] = spelling.format(row[1])
    check(adopted(write(tmp_path / "a.xlsx", rows)))


def test_per_cent_formats_and_a_result_above_the_table(tmp_path):
    rows = listed()
    rows[2][5] = "ui"
    for row in rows[3:]:
        row[1], row[5] = row[1] and row[1] / 100, row[5] / 100
    check(adopted(write(tmp_path / "a.xlsx", rows, formats=["B4:B7", "F4:F9"])))
    rows[1] = ["Measured value:", 500, "lx"]
    adoption = adopted(write(tmp_path / "a.xlsx", rows, formats=["B4:B7", "F4:F9"]))
    check(adoption, scale=5)
    assert outcome(adoption).statement.startswith("y = (500.0 ± 4.7) lx")


def test_merged_two_line_headings_sections_and_blank_rows(tmp_path):
    rows = [
        [None, "Quantity", "Uncertainty", None, None, "Sensitivity", "Degrees of", "Checked by"],
        [None, None, "Limit", "Distribution", "Standard", "coefficient", "freedom"],
        [None, "Reference"],
        [None, "lamp", 0.8, "normal", 0.4, 1, "∞", "A. B."],
        [None, "ageing", 0.3, "rect.", "=C5/SQRT(3)", 1, "∞"],
        [],
        [None, "Bench"],
        [None, "distance", 0.1, "rect.", "=C8/SQRT(3)", -2, "-"],
        [None, "noise", None, "normal", 0.12, 1, 9],
        [],
        [None, "Coverage factor k", 2],
        [None, "Valid until the lamp is replaced."],
    ]
    adoption = adopted(write(tmp_path / "a.xlsx", rows, merged=["C1:E1", "B1:B2"]))
    check(adoption)
    assert list(outcome(adoption).groups) == ["Reference", "Bench"]
    assert "Valid until" in adoption.evaluation.budget.notes
    assert any("Checked by" in problem.where for problem in adoption.problems)


def test_columns_in_reverse(tmp_path):
    check(adopted(write(tmp_path / "a.xlsx", [(row + [None] * 7)[6::-1] for row in listed()])))


def test_a_transposed_table(tmp_path):
    rows = [row + [None] * (7 - len(row)) for row in listed()[2:]]
    check(adopted(write(tmp_path / "a.xlsx", list(zip(*rows, strict=True)))))


def test_a_standard_uncertainty_column_that_is_the_contribution(tmp_path):
    rows = listed()
    rows[2][5] = "Standard uncertainty (%)"
    check(adopted(write(tmp_path / "a.xlsx", rows)))


def test_a_wrong_u_and_a_wrong_divisor(tmp_path):
    rows = [["Quantity", "Limit", "Distribution", "Divisor", "Standard uncertainty", "Sensitivity"]]
    rows += [
        ["a", 0.3, "rectangular", "√3", 0.15, 2],
        ["b", 0.8, "normal", 2, 0.4, 2],
        ["c", 0.6, "triangular", 2, 0.3, 1],
    ]
    adoption = adopted(write(tmp_path / "a.xlsx", rows))
    assert [(d.symbol, d.what, d.computed) for d in adoption.rows] == [
        ("a", "standard uncertainty", approx(0.3 / 3**0.5))
    ]
    assert any("divisor 2.449" in problem.message for problem in adoption.problems)


@pytest.mark.parametrize(("total", "u"), [(0.5, 0.5), (0.2646, 0.07**0.5), (0.4359, 0.19**0.5)])
def test_the_total_tells_what_an_ambiguous_column_holds(tmp_path, total, u):
    rows = [
        ["Component", "Uncertainty", "Distribution"],
        ["a", 0.4, "normal"],
        ["b", 0.3, "rectangular"],
        ["Combined uncertainty", total],
    ]
    assert outcome(adopted(write(tmp_path / "a.xlsx", rows))).u == approx(u)


def test_what_cannot_be_decided_is_asked(tmp_path):
    path = write(
        tmp_path / "a.xlsx",
        [["Component", "Uncertainty", "Distribution"], ["a", 0.4, "normal"], ["b", 0.3, "rectangular"]],
    )
    assert adopt(read_book(path)).refusal.options == "--column B=u or --column B=half_width"
    assert outcome(adopted(path, roles={1: "u"})).u == approx(0.5)
    path = as_csv(
        tmp_path / "a.csv", [["Quantity", "Standard uncertainty", "Sensitivity"], ["a", "1,234", 1]]
    )
    assert adopt(read_book(path)).refusal.problem.where == "cell B2"
    assert [outcome(adopted(path, decimal=mark)).u for mark in ",."] == [1.234, 1234]


def test_a_range_without_headings(tmp_path):
    path = write(tmp_path / "a.xlsx", [["a", 3, "x"], ["b", 4, "y"], ["c", 9, "z"]])
    assert adopt(read_book(path)).refusal.problem.code == "ambiguous"
    assert outcome(adopted(path, sheet="budget", box=(0, 0, 1, 1), roles={0: "name", 1: "u"})).u == 5


def test_a_second_table_and_a_second_sheet_are_mentioned(tmp_path):
    adoption = adopted(write(tmp_path / "a.xlsx", [*listed(), [], *listed()[2:]], Other=listed("de")))
    assert outcome(adoption).u == approx(U)
    assert {"other-sheets", "left-out"} <= {
        problem.code for problem in adoption.problems if problem.severity == "warning"
    }


def test_a_cell_that_is_no_number_becomes_a_fault_of_the_budget(tmp_path):
    rows = listed()
    rows[4][1] = "t.b.d."
    adoption = adopt(read_book(write(tmp_path / "a.xlsx", rows)))
    assert (
        adoption.evaluation.ok,
        len(adoption.evaluation.budget.quantities),
        adoption.problems[0].where,
    ) == (False, 4, "cell B5")


@pytest.mark.parametrize(
    "content",
    [
        b"PK\x03\x04 cut short",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        b"<html><table>",
        b"\x00\x01\x02\x00\x00\x03",
    ],
)
def test_files_that_are_no_sheets(tmp_path, content):
    (tmp_path / "a.xls").write_bytes(content)
    with pytest.raises(BudgetError, match=r"\.xlsx"):
        read_book(tmp_path / "a.xls")


LAYOUTS = {
    "M3003, whose value is the uncertainty's and whose u is the contribution": (
        "Source,Value,Distribution,Divisor,Sensitivity,Standard uncertainty\na,0.6,normal,2,1,0.3\nb,0.4,normal,2,2,0.4"
    ),
    "k in a cell of its own": "Source,u\na,0.3\nb,0.4\nCombined,0.5\nExpanded uncertainty,k=2,1.0",
    "short totals": "Quelle,Standardunsicherheit\na,0.3\nb,0.4\nGesamt,0.5\nErweitert (k=2),1.0",
    "Type A and Type B columns": "Factor,Type A,Type B\na,0.3,0.4\nb,,negligible",
    "% beside ppm": "Quantity,Standard uncertainty\na,0.3 %\nb,4000 ppm",
    "mg beside g": (
        "Quantity,Estimate,Standard uncertainty,Sensitivity,Contribution\nmS,10 g,300 mg,1,300 mg\n"
        "dm,0 g,400 mg,1,400 mg\nmX,10 g,,,500 mg"
    ),
    "powers of ten": "Größe;Standardunsicherheit;Freiheitsgrad\na;300,0·10⁻³ mm;¥\nb;400,0·10⁻³ mm;¥",
    "a deviation beside u": "Quantity,Standard deviation,Standard uncertainty\na,0.6,0.3\nb,1.2,0.4",
    "a full width": "Source,Full width (2a),Distribution\na,1.7320508075689,rectangular",
    "a repeated heading": "Quantity,Symbol,u,ci\na,a,0.3,1\n\nQuantity,Symbol,u,ci\nb,b,0.4,1",
    "results side by side": (
        "Quantity,Symbol,Value,u\na,a,1,0.3\nb,b,2,0.4\n\nResult,Value,Combined uncertainty,Coverage factor\n"
        "E,=C2+C3,0.5,2"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts(tmp_path, layout):
    (tmp_path / "a.csv").write_text(LAYOUTS[layout], encoding="utf-8")
    adoption = adopted(tmp_path / "a.csv")
    assert (outcome(adoption).u, outcome(adoption).k) == approx((0.5, 2), rel=1e-5)
    assert [problem for problem in adoption.problems if problem.severity != "note"] == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Source,Standard uncertainty\na,0.3\nb,0.4\nAll together,0.5\nBest capability,1.0", "assumed"),
        ("Source,u (%) 300 nm,u (%) 555 nm\na,0.3,1\nb,0.4,1", "left-out"),
        ("Source,Half-width,Distribution,Standard uncertainty\na,0.8660254,rectangular,0.28868", "audit"),
    ],
)
def test_layouts_that_need_a_warning(tmp_path, text, code):
    (tmp_path / "a.csv").write_text(text)
    adoption = adopted(tmp_path / "a.csv")
    assert outcome(adoption).u == approx(0.5)
    assert [problem.code for problem in adoption.problems if problem.severity == "warning"] == [code]


odd_cells = st.sampled_from(
    [None, 0.0, -1.0, 1e300, 1e-300, "x", "0 %", "∞", "k=0", "Result", "U", "1,234", "Total"]
).map(Cell)
odd_formulas = st.sampled_from(["1/0", "SUM(A:A)", "E7*E8", "FOO(1)", "E9", "ROUND()", "E4:E5"]).map(
    lambda text: Cell(None, text)
)


@given(
    st.booleans(),
    st.dictionaries(st.tuples(st.integers(2, 9), st.integers(0, 9)), odd_cells | odd_formulas, max_size=4),
)
def test_any_damage_gives_a_budget_or_a_refusal(modelled, damage):
    book = Book("b")
    for row, line in enumerate(BENCH if modelled else listed()):
        for column, x in enumerate(line):
            cell = (
                Cell(None, x[1:]) if str(x).startswith("=") else Cell(float(x) if isinstance(x, int) else x)
            )
            book.add("S").cells.update({(row, column): cell} if x is not None else {})
    book.add("S").cells.update(damage)
    adoption = adopt(book)
    assert (adoption.evaluation is None) != (adoption.refusal is None)
    assert all(math.isfinite(difference.effect) for difference in adoption.rows)


def test_a_missing_sensitivity_is_the_contribution_over_u(tmp_path):
    rows = [
        ["Source", "Standard uncertainty", "Contribution"],
        ["distance", 0.002, 0.3],
        ["reading", 0.4, 0.4],
        ["temperature", 2, 1.2],
    ]
    adoption = adopted(write(tmp_path / "a.xlsx", rows))
    assert [row.sensitivity for row in adoption.evaluation.budget.quantities] == approx([150, 1, 0.6])
    assert (outcome(adoption).u, "implied" in {p.code for p in adoption.problems}) == (approx(1.3), True)


@pytest.mark.parametrize("encoding", ["cp1251", "shift_jis", "utf-16"])
def test_other_encodings_and_excels_separator_line(tmp_path, encoding):
    names = (
        ["標準電球の校正値", "測定の繰り返し性"]
        if encoding == "shift_jis"
        else ["эталонная лампа", "повторяемость"]
    )
    text = f"sep=;\nSource;Standard uncertainty\n{names[0]};0,3\n{names[1]};0,4\n"
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    adoption = adopted(tmp_path / "a.csv")
    assert outcome(adoption).u == approx(0.5)
    assert [row.name for row in adoption.evaluation.budget.quantities] == names
