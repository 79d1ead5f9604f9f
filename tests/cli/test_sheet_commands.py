import json

import openpyxl
import pytest

from luxledger import load, save
from luxledger.budget.document import Output
from luxledger.cli.main import main
from sheets import BENCH, write
from support import budget

approx = pytest.approx


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    document = budget("I = E*d^2", E=(25, "0.4 %", "lx"), d={"readings": (1999, 2001), "unit": "mm"})
    save(document.changed(outputs=(Output(symbol="I", unit="cd", lower=90),)), "a.budget")
    return lambda line: (main([*line.split(), "--json"]), json.loads(capsys.readouterr().out))


def test_import(run, tmp_path):
    write(tmp_path / "s.xlsx", BENCH)
    status, answer = run("import s.xlsx s.budget")
    assert (status, list(answer["audit"]), answer["audit"]["d"]["cell"]) == (0, ["d"], "I8")
    assert answer["audit_totals"]["u"]["computed"] == answer["results"]["I"]["u"]
    assert "Cell I8: The sensitivity of d" in load("s.budget").notes
    for line, code in (
        ("s.budget", "file"),
        ("t.budget --sheet X", "no-sheet"),
        ("t.budget --sheet Notes", "ambiguous"),
        ("s.xlsx --force", "file"),
    ):
        status, answer = run(f"import s.xlsx {line}")
        assert (status, answer["problems"][0]["code"]) == (1, code)
    assert not (tmp_path / "t.budget").exists()


def test_a_days_samples(run, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Monday\nLamp;E (klx);d\n=A/1;0,025;2000\nB;0,02;2000\nC;;2000\nD;dark;2000\nB;0,05;2000\n"
    )
    status, answer = run("batch a.budget s.csv out.xlsx --certificates out")
    assert status == 1
    assert [(p["where"], p["severity"]) for p in answer["problems"][:2]] == [
        ("row 5", "error"),
        ("row 6", "error"),
    ]
    head, *rows = openpyxl.load_workbook("out.xlsx").active.values
    assert head[:5] == ("Lamp", "E (klx)", "d", "I (cd)", "u (cd)")
    relative = (0.004**2 + 0.001**2) ** 0.5
    assert [(row[0], row[3], row[4], row[9]) for row in rows] == [
        ("=A/1", approx(100), approx(100 * relative), "Pass"), ("B", approx(80), approx(80 * relative), "Fail"),
        ("C", None, None, None), ("D", None, None, None), ("B", approx(200), approx(200 * relative), "Pass"),
    ]  # fmt: skip
    assert "cell B6: “dark” is not a number" in rows[3][-1]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["A 1.xlsx", "B (2).xlsx", "B.xlsx"]
    assert run("import out/B.xlsx b.budget")[1]["results"]["I"]["value"] == approx(80)


def test_samples_with_readings_and_uncertainties_of_their_own(run, tmp_path):
    (tmp_path / "s.csv").write_text("E,u(E),d,d,d\n25,0.5,990,1000,1010\n")
    status, answer = run("batch a.budget s.csv out.xlsx")
    assert (status, answer["samples"][0]["results"]["I"]["u"]) == (0, approx((0.25 + 0.25 / 3) ** 0.5))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("a,b\n1,2\n", "no-table"),
        ("E\n", "no-table"),
        ("E (V)\n1\n", "unit-mismatch"),
        ('n,E\na,"1,234"\n', "ambiguous"),
    ],
)
def test_samples_that_are_refused(run, tmp_path, text, code):
    (tmp_path / "s.csv").write_text(text)
    status, answer = run("batch a.budget s.csv out.xlsx")
    assert (status, answer["problems"][0]["code"], (tmp_path / "out.xlsx").exists()) == (1, code, False)


@pytest.mark.parametrize("text", ["n,E/klx\na,0.05\n", "n,E\n,klx\na,0.05\n", "n,E 1,E 2\na,49,51\n"])
def test_other_ways_to_head_a_column(run, tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    status, answer = run("batch a.budget s.csv out.xlsx")
    assert (status, answer["samples"][0]["results"]["I"]["value"]) == (0, approx(200))


def test_a_days_results_say_where_monte_carlo_overrules_them(run, tmp_path):
    document = budget("y = x", x={"value": 0, "half_width": 1, "distribution": "rectangular"})
    runs = document.monte_carlo.changed(trials=20_000, certificate=True)
    limits = Output(symbol="y", upper=1.1, guard_band=1)
    save(document.changed(monte_carlo=runs, outputs=(limits,)), "b.budget")
    (tmp_path / "s.csv").write_text("Lamp,x\nA,0\n")
    run("batch b.budget s.csv out.xlsx --certificates out")
    _, row = openpyxl.load_workbook("out.xlsx").active.values
    assert "Fail" in row
    assert row[-1].endswith("Monte Carlo result takes the place of this line's, with the verdict Pass.")
