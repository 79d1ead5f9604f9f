"""Each limit takes what is at it, refuses what is past it by name, and is the one in the manual."""

import re
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from luxledger import BudgetError, _limits, evaluate, load
from luxledger._limits import MB, Limit
from luxledger.budget.document import Budget, MonteCarlo, Output, Quantity
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.files.budget_file import dumps, loads
from luxledger.files.sheets import archive
from luxledger.files.sheets.book import Address, Book, Cell
from luxledger.files.sheets.calculator import Calculator
from luxledger.files.sheets.formula import FormulaError, parse_formula
from luxledger.files.sheets.read import read_book
from luxledger.importing.adopt import adopt
from luxledger.importing.samples import read_samples
from sheets import BENCH, BENCH_U, adopted, ods, outcome, rewritten, write
from support import budget, result

HEADING = ["Quantity", "Symbol", "Value", "Std. uncertainty"]


def named(limit):
    return re.escape(f"limit of {limit.figure} {limit.what}")


def refused(limit):
    return pytest.raises((BudgetError, FormulaError), match=named(limit))


def has_error(document, limit):
    return any(p.severity == "error" and limit.refusal in p.message for p in evaluate(document).problems)


def test_the_manual_states_the_limits_of_the_code():
    page = (Path(__file__).parents[1] / "docs" / "safety.md").read_text(encoding="utf-8")
    stated = re.findall(r"(?m)^\| ([0-9][0-9 ]*) \| (.*) \|$", page)
    assert stated == [(x.figure, x.what) for x in vars(_limits).values() if isinstance(x, Limit)]


@pytest.mark.parametrize("reader", [load, read_book])
def test_file_size(tmp_path, reader):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(_limits.FILE_SIZE.most * MB + 1)
    with refused(_limits.FILE_SIZE):
        reader(tmp_path / "a")


def test_unpacked_size(tmp_path):
    content = bytearray(write(tmp_path / "a.xlsx", BENCH).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, _limits.UNPACKED_SIZE.most * MB)
    (tmp_path / "a.xlsx").write_bytes(content)
    with refused(_limits.UNPACKED_SIZE):
        read_book(tmp_path / "a.xlsx")


def test_workbook_contents(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "WORKBOOK_CONTENTS", small := _limits.WORKBOOK_CONTENTS._replace(most=1))
    path = rewritten(write(tmp_path / "a.xlsx", BENCH), "xl/styles.xml", b"</styleSheet>", [b" " * MB])
    with refused(small):
        read_book(path)


def test_cells(tmp_path):
    (tmp_path / "a.csv").write_text(("1," * 999 + "1\n") * (_limits.CELLS.most // 1000 + 1))
    full = (
        '<table:table-row table:number-rows-repeated="1048576"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="1024"/></table:table-row>'
    )
    cells = [b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>"] * (_limits.CELLS.most // 1000)
    xlsx = rewritten(write(tmp_path / "a.xlsx", BENCH), "xl/worksheets/sheet2.xml", b"</sheetData>", cells)
    for path in (tmp_path / "a.csv", ods(tmp_path / "a.ods", [], [full]), xlsx):
        with refused(_limits.CELLS):
            read_book(path)


@pytest.mark.parametrize("length", [_limits.CELL_TEXT.most + 1, 500_000])
def test_a_quotation_mark_that_swallows_the_file(tmp_path, length):
    (tmp_path / "a.csv").write_text('a,b\n1,"' + "x" * length)
    with refused(_limits.CELL_TEXT):
        read_book(tmp_path / "a.csv")


def test_formulas_that_grow_without_end():
    book = Book("", names={("", f"name_{n}"): "+".join([f"name_{n + 1}"] * 500) for n in range(5)})
    book.names["", "name_5"] = "1"
    book.add("S").cells.update(
        {(0, 0): Cell("text")} | {(n, 0): Cell(None, f"A{n}&A{n}") for n in range(1, 80)}
    )
    with refused(_limits.FORMULA_LENGTH):
        parse_formula("name_0", book, "S")
    with refused(_limits.FORMULA_NESTING):
        parse_formula("(" * 64 + "1" + ")" * 64, book, "S")
    with refused(_limits.CELL_TEXT):
        Calculator(book).value(Address("S", 79, 0))


def chain(path, length, step="{}+1"):
    steps = [["=Budget!C2*Budget!C3"], *([f"={step.format(f'A{n}')}"] for n in range(1, length))]
    rows = [HEADING, ["first", "a", 2, 0.1], ["second", "b", 3, 0], ["total", "y", f"=Steps!A{length}"]]
    return write(path, rows, Steps=steps)


def test_a_chain_of_references(tmp_path):
    longest = _limits.CELL_CHAIN.most - 2  # The result and the input are two more.
    found = outcome(adopted(chain(tmp_path / "a.xlsx", longest)))
    assert (found.value, found.u) == pytest.approx((5 + longest, 0.3))
    with refused(_limits.CELL_CHAIN):
        raise adopt(read_book(chain(tmp_path / "b.xlsx", longest + 1))).refusal
    assert outcome(adopted(chain(tmp_path / "c.xlsx", 40, "ABS(" * 30 + "{}" + ")" * 30))).value == 6


def test_thousands_of_linked_cells_beside_the_budget_are_no_obstacle(tmp_path):
    data = [[380], *([f"=A{n}+1", f"=SUM(A$1:A{n})"] for n in range(1, 4000))]
    assert outcome(adopted(write(tmp_path / "a.xlsx", BENCH, Data=data))).u == pytest.approx(BENCH_U)


def test_ranges(tmp_path):
    data = [["=2*Budget!E7", f"=SUM(A$1:A{n})"] for n in range(1, 2100)]
    with refused(_limits.RANGE_CELLS):
        raise adopt(read_book(write(tmp_path / "a.xlsx", BENCH, Data=data))).refusal


def test_rows(tmp_path):
    most = _limits.ROWS.most
    text = dumps(Budget(quantities=(Quantity(u=1),) * most))
    assert len(loads(text).quantities) == most
    with refused(_limits.ROWS):
        loads(text + "[[quantity]]")
    (tmp_path / "a.csv").write_text("Component,Standard uncertainty\n" + "drift,0.1\n" * (most + 1))
    with refused(_limits.ROWS):
        raise adopt(read_book(tmp_path / "a.csv")).refusal


def test_ranges_that_must_be_computed():
    book = Book("")
    book.add("S").cells.update({(n, 0): Cell(1.0) for n in range(10)} | {(0, 1): Cell(None, "SUM(A1:A10)")})
    book.sheets["S"].cells[1, 1] = Cell(None, "SUM(A1:A10)+SUM(A1:A9)")
    calculator = Calculator(book, range_cells=15)
    assert calculator.value(Address("S", 0, 1)) == 10
    for _ in range(2):  # The second time too, it is the limit and not a circle.
        with refused(_limits.RANGE_CELLS):
            calculator.value(Address("S", 1, 1))


def test_samples(tmp_path):
    (tmp_path / "a.csv").write_text("a\n" + "1\n" * (_limits.SAMPLES.most + 1))
    with refused(_limits.SAMPLES):
        read_samples(read_book(tmp_path / "a.csv"), budget("y = a", a=(1, 1)))


@pytest.mark.parametrize(
    ("limit", "model"),
    [
        (_limits.EQUATIONS, lambda n: "".join(f"x{i} = a\n" for i in range(n - 1)) + "y = a"),
        (_limits.EQUATION_LENGTH, lambda n: "y =" + " " * (n - 4) + "a  # A comment does not count."),
        (_limits.EQUATION_NESTING, lambda n: "y = " + "(" * (n - 1) + "a" + ")" * (n - 1)),
    ],
)
def test_models(limit, model):
    assert result(budget(model(limit.most), a=(2, 1))).value == 2
    assert has_error(budget(model(limit.most + 1), a=(2, 1)), limit)


def test_a_typed_number():
    typed = "1." + "0" * (_limits.ENTRY_LENGTH.most - 2)
    assert result(budget("y = a", a=(typed, 1))).value == 1
    assert has_error(budget("y = a", a=(typed + "0", 1)), _limits.ENTRY_LENGTH)


def test_nesting_in_a_file():
    most = _limits.FILE_NESTING.most
    assert loads("format = 1\nx = " + "[" * most + "]" * most).extra
    with refused(_limits.FILE_NESTING) as caught:
        loads("format = 1\nx = " + "[" * (most + 1) + "]" * (most + 1))
    assert caught.value.problem.where.endswith("line 2")


def test_trials():
    names = "pqrst"
    document = budget("\n".join(f"{name} = a" for name in names), a=(1, 1))
    document = replace(document, outputs=tuple(Output(symbol=name) for name in names))
    assert has_error(
        replace(document, monte_carlo=MonteCarlo(trials=_limits.TRIALS.most + 1)), _limits.TRIALS
    )
    with refused(_limits.TRIAL_VALUES):
        simulate(evaluate(replace(document, monte_carlo=MonteCarlo(trials=_limits.TRIALS.most))))


def test_an_xlsx_formatted_down_to_its_last_row(tmp_path):
    row = b'<row r="%d" s="0" customFormat="1"><c r="A%d" s="0"/><c r="B%d" s="0"></c></row>'
    rows = [row % (n, n, n) for n in range(11, 1_048_576)]
    rows.append(b'<row r="1048576"><c r="A1048576" s="0"/><c r="XFD1048576"><v>7</v></c></row>')
    path = rewritten(write(tmp_path / "a.xlsx", BENCH), "xl/worksheets/sheet2.xml", b"</sheetData>", rows)
    with archive.Archive(path.read_bytes(), "") as parts:
        assert len(parts.read("xl/worksheets/sheet2.xml")) < 10_000  # All that the XML parser gets to see.
    adoption = adopted(path)
    assert outcome(adoption).u == pytest.approx(BENCH_U)
    assert adoption.book.cell(Address("Budget", 1_048_575, 16_383)).value == 7


def test_cells_without_an_address_keep_their_places(tmp_path):
    rows = [b'<row r="20"/><row><c r="C21" s="0"/><c><v>7</v></c></row>']
    path = rewritten(write(tmp_path / "a.xlsx", BENCH), "xl/worksheets/sheet2.xml", b"</sheetData>", rows)
    assert read_book(path).cell(Address("Budget", 20, 3)).value == 7


@pytest.mark.parametrize("repeated", [1, 1_048_573])
def test_an_ods_formatted_down_to_its_last_row(tmp_path, repeated):
    empty = (
        f'<table:table-row table:number-rows-repeated="{repeated}"><table:table-cell table:style-name="ce1" '
        'table:number-columns-repeated="16384"/></table:table-row>'
    )
    last = "<table:table-row><table:table-cell><text:p>end</text:p></table:table-cell></table:table-row>"
    rows = [["Component", "Standard uncertainty"], ["drift", 0.3]]
    adoption = adopted(ods(tmp_path / "a.ods", rows, [empty * (1_048_573 // repeated), last]))
    assert outcome(adoption).u == 0.3
    assert adoption.book.cell(Address("Budget", 1_048_575, 0)).value == "end"


def test_a_packing_that_could_unpack_without_bound_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w", zipfile.ZIP_BZIP2) as file:
        file.writestr("content.xml", "")
    with pytest.raises(BudgetError, match="packed in a way"):
        read_book(tmp_path / "a.ods")
