"""What must hold for any text that reaches one of our parsers, and seeds to mutate.

tests/test_fuzz.py runs a few hundred seeded mutants of each. For a long run guided by coverage:

    pip install atheris
    python tests/fuzzing.py TARGET CORPUS_FOLDER -max_total_time=600
"""

import contextlib
import csv
import io
import json
import math
import sys
import warnings
from pathlib import Path

with (
    __import__("atheris").instrument_imports(["luxledger"])
    if __name__ == "__main__"
    else contextlib.nullcontext()
):
    from luxledger.budget.document import Budget, Output, Quantity
    from luxledger.budget.entries import EntryError, Locale, as_text, read, split_readings, understand
    from luxledger.budget.model_edits import change_model
    from luxledger.budget.problems import BudgetError
    from luxledger.engine.evaluate import evaluate
    from luxledger.files.budget_file import dumps, loads
    from luxledger.files.clipboard import parse_columns, parse_range
    from luxledger.files.safeguards import sealed
    from luxledger.files.sheets.book import Address, Book, Cell
    from luxledger.files.sheets.calculator import Calculator
    from luxledger.files.sheets.formula import FormulaError
    from luxledger.files.sheets.text import read_text
    from luxledger.importing.adopt import adopt
    from luxledger.importing.samples import read_samples
    from luxledger.reports.as_json import evaluation_json
    from luxledger.reports.text import as_plain_text
    from sheets import BENCH

_LOCALES = (Locale(), Locale(",", "."), Locale(",", "\u202f"))
_ROWS = (
    Quantity(symbol="a", value=2, u=0.1, unit="mm"),
    Quantity(symbol="b", value=0.5, u=0.01),
    Quantity(symbol="c", value=0, u=1, unit="%"),
)


def _is_sound(evaluation):
    """A result is finite and can be shown, and there is a reason where there is none."""
    json.dumps(evaluation_json(evaluation), allow_nan=False)
    if evaluation.ok:
        result = evaluation.results[evaluation.measurand]
        assert math.isfinite(result.value) and 0 <= result.U < math.inf
        assert as_plain_text(evaluation)
    assert all(problem.message for problem in evaluation.problems)


def model(text):
    _is_sound(evaluate(change_model(Budget(quantities=_ROWS), text)))


def number(text):
    for locale in _LOCALES:
        entry = understand(text, locale, "mm")
        if isinstance(entry, int | float):
            assert understand(as_text(entry, locale), locale) == entry
        with contextlib.suppress(EntryError):
            assert entry is None or not math.isnan(read(entry))
        split_readings(text, locale, "mm")
    entry = understand(text, Locale())
    rows = (Quantity(symbol="a", value=entry, u=1), Quantity(symbol="b", value=2, u=entry, dof=entry))
    _is_sound(evaluate(Budget(model="y = a*b", quantities=rows)))


def unit(text):
    first, _, second = text.partition("\n")
    rows = (Quantity(symbol="a", value=2, u=1, unit=first), _ROWS[0].changed(symbol="b"))
    _is_sound(
        evaluate(Budget(model="y = a^2/b", quantities=rows, outputs=(Output(symbol="y", unit=second),)))
    )


def budget_file(text):
    try:
        budget = loads(text)
    except BudgetError as error:
        assert error.problem.code != "syntax" or ", line " in error.problem.where
        return
    _is_sound(evaluate(budget))
    again = loads(sealed(dumps(budget)))
    assert repr(again.quantities).count("Quantity(") >= len(budget.quantities)
    assert "nan" in text or again == budget


def _is_adopted(book):
    adoption = adopt(book)
    assert adoption.evaluation or adoption.refusal
    if adoption.evaluation:
        _is_sound(adoption.evaluation)
        loads(dumps(adoption.evaluation.budget))


def table(text):
    parse_range(text)
    with contextlib.suppress(EntryError):
        parse_columns(text, Locale())
    with contextlib.suppress(BudgetError):
        read_text(text, book := Book("table"))
        _is_adopted(book)
        read_samples(book, Budget(model="y = a*b", quantities=_ROWS))


def formula(text):
    """The first line stands in the result's cell, and any others in cells that it may use."""
    book = Book("formula", names={("", "lamp"): "Budget!$E$7", ("", "twice"): "lamp+lamp"})
    cells = book.add("Budget").cells
    for row, line in enumerate(BENCH):
        for column, x in enumerate(line):
            if isinstance(x, str):
                cells[row, column] = Cell(None, x[1:]) if x.startswith("=") else Cell(x)
            elif x is not None:
                cells[row, column] = Cell(float(x))
    for place, line in zip(((8, 4), (4, 4), (9, 7), (6, 5)), text.split("\n"), strict=False):
        cells[place] = Cell(None, line)
    with contextlib.suppress(FormulaError):
        value = Calculator(book).value(Address("Budget", 8, 4))
        assert value is None or isinstance(value, str | bool) or math.isfinite(value)
    _is_adopted(book)


def _as_csv(rows, separator):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


# fmt: off
SEEDS = {
    model: ["y = a*b^2/(1 - c)", "z = sqrt(a²)·cos(b)  # note\ny = z/a + max(b, c)*1e-3", "y = atan2(a, a)⁻¹ - √b*pi"],
    number: ["1.2e-3", "1 234,5", "0.05 % + 0.002", "0.3/sqrt(3)", "±20 ppm", "L (mm)\n1,5\n2,5 mm\n3", "0.000 075"],
    unit: ["W/(m² sr nm)\n", "cd m-2\nlm^2/mm^5", "%/100 h\n", "10^-6/°C\n", "V/Hz^(1/2)\n", "furlong\nm"],
    budget_file: [
        (Path(__file__).parent / "files" / "formats" / "1.budget").read_text(encoding="utf-8"),
        sealed(dumps(Budget(model="y = a*b\nz = y*c", quantities=_ROWS))),
    ],
    table: [
        _as_csv(BENCH, ","),
        "Source;Value ±;Distribution;Divisor;ci;ui (%);DOF\nlamp;0,5 %;normal;2;1;0,25;inf\n"
        "drift;0,3;rect;√3;1;0,17;9\n"
        "Combined;;;;;0,3\nExpanded (k=2);;;;;0,6\n",
        "I = E*d^2\nQuantity\tSymbol\tValue\tUnit\tu\tn\nlight\tE\t25\tlx\t0.1\t4\nway\td\t2\tm\t2 mm\t\n",
        "Lamp,a (m),u(a),b\nA,1,0.5 %,2\nB,x,,3\n",
    ],
    formula: [
        "E7*E8^2/E6",
        "IF(E7>0,ROUND(twice*POWER(E8,2),2),0)/E6\n1-SUM(E4:E4)*2%\nT.INV.2T(0.05,9)\nSTDEV(E7:E8)/SQRT(COUNT(A:A))",
        "SUMPRODUCT(E7:E8,E7:E8)*LOG(E8,2)/'Budget'!$E$6\nIFERROR(VLOOKUP(\"d\",C4:E8,3,FALSE),1)&\"\"\nCORREL(A4:A8,E4:E8)",
    ],
}
PIECES = [
    *"()[]{}\"'#=,;.\t\n %^*/-+:!$&<>\\_09eE\0²⁻√∞±−٣①\u2028",
    "1e308", "1e-320", "1e999", "nan", "inf", "9" * 30, '"""', "^0", "/0",
    "^999", "E9", "A:XFD", "A1:B2", "()", "TRUE", "SUM(", "ln(", "true", "[[quantity]]\n", "sep=", "k = 0", "0 %", "-1",
]
# fmt: on


def mutant(text, random):
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        start = random.randrange(len(text) + 1)
        end = start + random.choice((0, 0, 1, 1, 2, 5, 20))
        other = random.randrange(len(text) + 1)
        new = random.choice(("", random.choice(PIECES), random.choice(PIECES), text[other : other + 8]))
        text = text[:start] + new * random.choice((1, 1, 1, 1, 2, 70)) + text[end:]
    return text


if __name__ == "__main__":
    import atheris

    warnings.simplefilter("error", RuntimeWarning)
    target = next(target for target in SEEDS if target.__name__ == sys.argv[1])
    Path(sys.argv[2]).mkdir(exist_ok=True)
    for place, seed in enumerate(SEEDS[target]):
        Path(sys.argv[2], f"seed{place}").write_text(seed, encoding="utf-8")
    atheris.Setup([sys.argv[0], *sys.argv[2:]], lambda data: target(data.decode("utf-8", "ignore")))
    atheris.Fuzz()
