import datetime
import json
import math
import subprocess
from dataclasses import replace

import GTC
import pytest

from luxledger._about import shipped
from luxledger.cli.main import main
from luxledger.engine import coverage, system
from luxledger.engine.correlations import Correlations
from luxledger.engine.monte_carlo import summary
from luxledger.files.budget_file import load
from luxledger.model import wavelengths
from luxledger.spectral.planck import planck
from luxledger.validation import examples as listing
from luxledger.validation import run
from luxledger.validation.examples import Check, examples


def example(words):
    return next(e for e in examples() if words in e.title)


def words_of(path):
    return " ".join(subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8").split())


def test_it_passes_and_writes_what_an_assessor_needs(qapp, tmp_path, capsys):
    assert main(["validate", str(tmp_path / "v.pdf"), "--json"]) == 0
    data, text = json.loads(capsys.readouterr().out), words_of(tmp_path / "v.pdf")
    assert (data["passed"], data["problems"]) == (True, [])
    assert f"Passed: all {len(data['checks'])} figures" in text
    assert datetime.datetime.fromisoformat(data["time"]).date().isoformat() in text
    assert f"NumPy {data['versions']['NumPy']}" in text
    assert "standard uncertainty (note 3) lm 25.86 25.68 25.6823 ±0.005 pass" in text
    assert "Note 3. It follows from the two wrong sensitivities." in text
    assert all(words in text for words in ("Approved by", "Source: JCGM 101:2008, table 6"))


def test_a_broken_formula_fails_everywhere(qapp, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(run, "examples", lambda: [example("A.2")])
    monkeypatch.setattr(coverage, "student_t", lambda probability, dof: 2.0)
    assert main(["validate", str(tmp_path / "v.pdf")]) == 1
    out, err = capsys.readouterr()
    assert "FAILED: 2 of 9" in out
    assert "coverage factor for 95.45 % is 2.0000, where 2.08 is expected" in err
    assert all(words in words_of(tmp_path / "v.pdf") for words in ("FAILED: 2 of 9", "2.0000 ±0.005 FAIL"))


@pytest.mark.parametrize(
    ("title", "owner", "name", "wrong"),
    [
        ("H.2", Correlations, "combine", lambda self, parts: math.hypot(*parts.values())),
        ("PTB guide: the product", Correlations, "covariance", lambda self, a, b: 0.0),
        ("H.1", coverage, "whole_dof", round),
        ("9.2", summary, "symmetric_ranks", lambda count, p: (0, int(p * count))),
        ("9.3", summary, "_verdict", lambda *_: True),
        ("illuminant A", wavelengths, "illuminant_a", lambda at: planck(at, 2848)),
        ("A.3", coverage, "whole_dof", lambda dof: 1 / 0),
    ],
)
def test_each_kind_of_slip_is_seen(title, owner, name, wrong, monkeypatch):
    monkeypatch.setattr(owner, name, wrong)
    monkeypatch.setattr(
        system, "compile_model", system.compile_model.__wrapped__
    )  # Its cache holds the tables.
    assert not all(comparison.passed for comparison in run.compare(example(title)).comparisons)


def test_a_missing_example_is_a_failure_with_its_reason(capsys, monkeypatch):
    monkeypatch.setattr(run, "examples", lambda: [replace(example("H.1"), budget="budgets/gone.budget")])
    assert main(["validate", "--json"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert "no such file" in data["problems"][0]["message"]
    assert {(check["computed"], check["passed"]) for check in data["checks"]} == {(None, False)}


def test_no_examples_is_no_pass(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(listing, "shipped", lambda folder: tmp_path)
    assert main(["validate"]) == 1
    assert "Install Luxledger again" in capsys.readouterr().err
    monkeypatch.setattr(run, "examples", list)
    assert main(["validate"]) == 1


def test_another_kind_of_file_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "lamp.budget").write_text("mine")
    assert main(["validate", str(tmp_path / "lamp.budget")]) == 1
    assert (".pdf" in capsys.readouterr().err, (tmp_path / "lamp.budget").read_text()) == (True, "mine")


def test_the_tolerance_is_half_the_last_digit():
    check = Check("", "", "25.86", corrected="25.680")
    passed = [run.Comparison(check, x).passed for x in (25.6804, 25.6796, 25.6806, 25.86, math.nan, None)]
    assert passed == [True, True, False, False, False, False]
    assert not run.Comparison(Check("", "", "no"), None).passed


def test_every_departure_is_explained_and_every_file_is_used():
    for check in (check for entry in examples() for check in entry.checks):
        widened = check.tolerance is not None and ".monte_carlo." not in check.at
        assert check.why or not (check.corrected or widened), check
    assert set((shipped("resources") / "validation").glob("*.budget")) <= {e.path for e in examples()}


def test_the_corrected_figures_of_the_product_are_gtcs():
    product = example("PTB guide: the product")
    rows = {row.symbol: row for row in load(product.path).quantities}
    a, b = GTC.type_a.multi_estimate_real([rows["A"].readings, rows["B"].readings])
    for at, r in (("Y.u", GTC.get_correlation(a, b)), ("Y_0.u", 0), ("Y_1.u", 1)):
        x, y = (GTC.ureal(z.x, z.u, independent=False) for z in (a, b))
        GTC.set_correlation(r, x, y)
        u = (x * y * GTC.ureal(7, 0.3 / math.sqrt(3))).u
        assert f"{u:.2f}" == next(check.corrected for check in product.checks if check.at == at)
