import re
import shlex
from pathlib import Path

import pytest

from luxledger.cli.main import main
from luxledger.files.budget_file import loads
from luxledger.model.functions import FUNCTIONS
from luxledger.spectral.weightings import weighting
from spectra import VISIBLE, effect, spectral, spectrum
from support import result

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(name, language=""):
    blocks = re.findall(r"```(\w*)\n(.*?)```", page(name), re.DOTALL)
    return [text for kind, text in blocks if kind == language]


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(*examples("automation.md", "python"), names)  # noqa: S102 (our own manual)
    assert names["result"].unit == "lm"


def test_the_example_files_compute():
    plain, with_spectrum = (result(loads(text)) for text in examples("file-format.md", "toml"))
    assert plain.value == pytest.approx(100)
    lux = 6.83 * weighting("V_lambda").on(VISIBLE).sum() * 5
    assert with_spectrum.value == pytest.approx(lux, rel=1e-5)
    assert 0 < with_spectrum.u < 0.007 * lux


def test_the_example_models_compute():
    rows = {
        "Phi_R": (700, 1),
        "y": (2, 0.1),
        "y_R": (1, 0.1),
        "dsf": (0.2, 0.1),
        "gamma": (0.1, 0.1),
        "dt": (1, 1),
    }
    assert result(spectral(*examples("models.md"), reported=["Phi"], **rows)).value == pytest.approx(2000)
    (implicit,) = re.findall(r"`(T = solve.*?)`", page("models.md"))
    meter = spectrum(effect(), symbol="s")
    signal = result(spectral("U = 2*integral(s*planck(2950))", meter)).value
    assert result(spectral(implicit, meter, U=(signal, 0.1), G=(2, 0.01))).value == pytest.approx(2950)


def test_the_model_language_lists_its_functions():
    listed = re.search(r"\| functions \| `(.*?)`", page("models.md"))[1].replace("(y, x)", "").split()
    assert sorted(listed) == sorted(FUNCTIONS)


@pytest.mark.usefixtures("qapp")
def test_the_validation_command_runs(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(*examples("validation.md"))[1:]) == 0
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_each_file_that_the_architecture_names_exists():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", page("development.md"))
    assert named
    assert [n for n in named if not (ROOT / n).exists() and not (ROOT / "app/luxledger" / n).exists()] == []
