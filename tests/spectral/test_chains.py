"""Spectra in files: the budget's own, the exported ones, and the templates."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from luxledger.budget.edits import with_values
from luxledger.budget.examples import all_confirmed, still_examples
from luxledger.cli.main import main
from luxledger.engine.evaluate import evaluate
from luxledger.files.budget_file import dumps, load, loads, save
from luxledger.files.templates import templates
from luxledger.reports.layout import lay_out
from luxledger.spectral.numbers import Numbers
from spectra import VISIBLE, computed, drawn, effect, led, messages, spectral, spectrum
from support import codes, template

SPECTRAL = [known.name for known in templates() if known.start().spectra]
ONWARD = """format = 1
model = '''
E_v = photometric(E)
x = cie_x(E)
T_cp = cct(E)
'''
[[spectrum]]
symbol = "E"
unit = "W/m²/nm"
file = {}
[[spectrum.effect]]  # From the other laboratory.
correlation = "file"
"""


def onward(folder, name):
    (folder / "onward.budget").write_text(ONWARD.format(json.dumps(name)), encoding="utf-8")
    return load(folder / "onward.budget")


@pytest.mark.parametrize(("name", "options"), [("E.csv", []), ("E.csv", ["--decimal", ","]), ("E.xlsx", [])])
def test_an_export_carries_on_as_the_unbroken_chain_does(tmp_path, name, options):
    save(first := template("lamp-against-reference"), tmp_path / "first.budget")
    assert (
        main(["export", str(tmp_path / "first.budget"), str(tmp_path / name), "--spectrum", "E", *options])
        == 0
    )
    save(onward(tmp_path, name), tmp_path / "second.budget")
    (tmp_path / name).unlink()
    unbroken, second = computed(first), computed(load(tmp_path / "second.budget"))
    for symbol, found in second.results.items():
        assert (found.value, found.u) == pytest.approx(
            (unbroken.results[symbol].value, unbroken.results[symbol].u), rel=1e-9
        )
    assert second.correlation("x", "E_v") == pytest.approx(unbroken.correlation("x", "E_v"))
    assert not codes(second.budget)
    assert "# From the other laboratory." in dumps(second.budget)


def test_the_export_has_ptbs_layout_and_can_have_monte_carlos_matrix(tmp_path):
    save(spectral("S = E^2", spectrum(effect("30 %"), at=VISIBLE[:2], value=1)), tmp_path / "a.budget")
    words = ["export", str(tmp_path / "a.budget"), str(tmp_path / "S.xlsx"), "--spectrum", "S"]
    for options, u in (([], 0.6), (["--monte-carlo", "200000"], (0.36 + 2 * 0.3**4) ** 0.5)):
        assert main(words + options) == 0
        head, first, _ = openpyxl.load_workbook(tmp_path / "S.xlsx").worksheets[0].values
        assert head == (None, "wl", "mean", "std", "cov_0", "cov_1", "corr_0", "corr_1")
        assert first == pytest.approx((0, 380, 1, u, u**2, u**2, 1, 1), rel=0.01)


def test_json_has_a_spectrums_lists_and_its_budget_at_one_wavelength(tmp_path, capsys):
    save(spectral("S = 2*E\ny = integral(S)", spectrum(effect())), tmp_path / "a.budget")
    assert main(["evaluate", str(tmp_path / "a.budget"), "--json", "--monte-carlo", "20000"]) == 0
    answer = json.loads(capsys.readouterr().out)
    found = answer["results"]["S"]
    assert (found["wavelength"], found["u"]) == (VISIBLE.tolist(), pytest.approx(0.02 * led()))
    assert found["monte_carlo"]["u"] == pytest.approx(found["u"], rel=0.03)
    assert found["at"]["contributions"]["E/e"]["contribution"] == pytest.approx(found["u"][35])
    assert list(answer["correlations"]) == ["y"]


@pytest.mark.parametrize(
    "name",
    [
        r"\\server\share\a.csv",
        "//server/a.csv",
        "https://server/a.csv",
        "file://server/a.csv",
        "/net/server/a.csv",
        "/dev/zero",
    ],
)
def test_a_path_to_a_server_or_a_device_is_not_even_looked_at(tmp_path, monkeypatch, name):
    monkeypatch.setattr("pathlib.Path.exists", lambda path: pytest.fail(f"{path} was looked at"))
    document = onward(tmp_path, name)
    assert "reads no file from a network" in messages(document, "error")
    assert loads(dumps(document)).spectra[0].file == name


def test_a_missing_file_or_another_unit_is_named(tmp_path):
    assert "no such file" in messages(onward(tmp_path, "lamp.csv"), "error")
    lines = (f"{at},{value},{value / 100}" for at, value in zip(VISIBLE, led(), strict=True))
    (tmp_path / "lamp.csv").write_text("\n".join(["nm,Irradiance (mW/m2/nm),std", *lines]))
    document = onward(tmp_path, "lamp.csv")
    assert "The file says mW/m²/nm" in messages(document, "warning")
    assert "u but no matrix" in messages(document, "error")


def test_every_number_of_a_spectrum_survives_saving():
    random = np.random.default_rng(0)
    blocks = {
        key: Numbers(random.normal(size=shape))
        for key, shape in (("scans", (3, 81)), ("stray_light", (81, 81)))
    }
    light = spectrum(
        effect((1, "2 %"), extra={"later": 1}), matrix=Numbers(np.cov(random.normal(size=(81, 9)))), **blocks
    )
    document = spectral(
        "y = integral(E)", light, replace(spectrum(symbol="w"), wavelength={"start": 1, "stop": 9, "step": 1})
    )
    assert loads(dumps(document)) == document


@pytest.mark.parametrize("name", SPECTRAL)
def test_a_template_is_quiet_marked_and_agrees_with_monte_carlo(name):
    document = template(name)
    assert not codes(document)
    assert still_examples(loads(dumps(document))) == still_examples(document) != []
    assert not still_examples(all_confirmed(document))
    evaluation, run = evaluate(document), drawn(document, 12_000)
    for symbol in document.reported:
        found, summary = evaluation.results[symbol], run.results[symbol]
        from_t = sum(
            entry.contribution**2 * 2 / (evaluation.inputs[row].dof - 2) for row, entry in found.rows.items()
        )
        assert summary.u == pytest.approx((found.u**2 + from_t) ** 0.5, rel=0.05)
        assert summary.mean == pytest.approx(found.value, abs=0.1 * found.u)
        assert sum(line.share or 0 for line in lay_out(evaluation, symbol) if line.is_term) == pytest.approx(
            1
        )
        if found.chosen:
            assert run.spectra[symbol].u == pytest.approx(evaluation.spectra[symbol].u, rel=0.06)


def test_the_blackbodys_aperture_almost_cancels_in_the_lamp():
    document = template("blackbody-to-lamp")
    before, after = (
        computed(with_values(document, {"A": area})).results["E_v"].value for area in (111, 112.11)
    )
    assert 0 > after / before - 1 > -0.005
