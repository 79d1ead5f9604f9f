import json
import os
import subprocess
import sys

import openpyxl
import pytest

from luxledger.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line else out, err

    assert call("new caliper-sphere-incandescent a.budget")[0] == 0
    return call


def test_templates_are_first_on_their_lines(run):
    names = [line.split()[0] for line in run("templates")[1].splitlines()]
    assert names[:3] == ["caliper-sphere-incandescent", "caliper-sphere-ssl", "caliper-goniometer"]
    assert all(run(f"new {name} {name}.budget")[0] == 0 for name in names)


def test_evaluate(run):
    status, text, _ = run("evaluate a.budget")
    assert status == 0
    assert "Phi = (7012 ± 52) lm" in text
    status, answer, _ = run("evaluate a.budget --json --set y=9,1580 --set Phi_R=1400")
    assert (status, answer["measurand"], sorted(answer["results"])) == (0, "Phi", ["Phi", "corS", "corS_R"])
    assert answer["results"]["Phi"]["value"] == pytest.approx(7012.334207)
    assert answer["results"]["corS"]["dof"] is None
    phi, reference = answer["results"]["Phi"], answer["results"]["corS_R"]
    assert answer["correlations"]["Phi"]["corS_R"] == pytest.approx(7026.387 * reference["u"] / phi["u"])


def test_export_warns_about_example_values(run):
    status, _, err = run("export a.budget a.xlsx")
    assert status == 0
    assert err.startswith("warning: template: The example's numbers")
    assert openpyxl.load_workbook("a.xlsx").sheetnames == ["Certificate"]


@pytest.mark.parametrize(
    ("line", "status", "code"),
    [
        ("evaluate missing.budget", 1, "file"), ("evaluate .", 1, "file"),
        ("evaluate a.budget --set z=1", 1, "unknown-symbol"), ("evaluate a.budget --set y=1,234", 1, "invalid-value"),
        ("export a.budget b.xlsx --set y_R=0", 1, "not-finite"), ("export a.budget a.budget", 1, "file"),
        ("export a.budget nowhere/b.xlsx", 1, "file"), ("new nothing b.budget", 1, "unknown-template"),
        ("new blank a.budget", 1, "file"), ("evaluate", 2, "usage"), ("evaluate a.budget --set y", 2, "usage"),
        ("evalute a.budget", 2, "usage"),
    ],
)  # fmt: skip
def test_failures(run, tmp_path, line, status, code):
    before = (tmp_path / "a.budget").read_bytes()
    found, answer, _ = run(f"{line} --json")
    assert (found, answer["problems"][0]["code"]) == (status, code)
    found, out, err = run(line)
    assert (found, out, "error: " in err) == (status, "", True)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"a.budget": before}


def test_commands_need_neither_qt_nor_a_unicode_console(run):
    program = (
        "import sys; from luxledger.cli.main import main; main(['evaluate', 'a.budget']); "
        "sys.exit('PySide6' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0
    assert "7012 ± 52" in done.stdout.decode()


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems always have a screen.")
def test_the_window_without_a_screen(run, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    status, _, err = run("a.budget")
    assert (status, "needs a screen" in err) == (1, True)


def test_monte_carlo_on_the_command_line_and_the_certificate(run, tmp_path):
    answer = run("evaluate a.budget --json --monte-carlo 1e5 --seed 7")[1]["results"]
    found = answer["Phi"]["monte_carlo"]
    assert (found["trials"], found["seed"], found["validated"]) == (100_000, 7, False)
    assert found["contributions"]["y"] == pytest.approx(13.017 * (9 / 7) ** 0.5, rel=0.02)
    assert answer["corS"]["monte_carlo"]["u"] == pytest.approx(0.0012, rel=0.02)
    assert "Shortest interval" in run("evaluate a.budget --monte-carlo 1000")[1]
    with (tmp_path / "a.budget").open("a", encoding="utf-8") as file:
        file.write("[monte_carlo]\ntrials = 100000\nseed = 7\ncertificate = true\n")
    assert run("export a.budget a.xlsx")[0] == 0
    cells = [cell for row in openpyxl.load_workbook("a.xlsx").active.values for cell in row]
    assert pytest.approx(found["low"], rel=1e-14) in cells
    assert run("evaluate a.budget --monte-carlo 0")[0] == 2
