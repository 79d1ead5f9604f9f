"""Uses an installed Luxledger with nothing on the PATH: every template, command and tab, and the validation.

    python installer/smoke.py PROGRAM [--keep FOLDER]

It needs a screen, or Xvfb. Only the standard library is used here.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_LATIN_SHEET = "Größe;Standardunsicherheit;Empfindlichkeit\nVerstärkung;0,3;1\nAbstandsänderung;0,4;1\n"
_CUBIC = """format = 1
model = "F = resample_cubic(S, 380, 780, 5)\\narea = integral(F)"
[[spectrum]]
symbol = "S"
wavelength = {start = 380, stop = 780, step = 20}
value = 2
effect = [{name = "noise", u = "1 %", correlation = "neighbours", r = [0.3]}]
"""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {otherwise}")


class Installed:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "QT_", "LD_"))}
        self.environment = inherited | {"PATH": str(folder), "LUXLEDGER_HOME": str(folder / "settings")}

    def start(self, *words: str, program: Path | None = None) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [program or self.program, *words], cwd=self.folder, env=self.environment,
            capture_output=True, encoding="utf-8", timeout=900,
        )  # fmt: skip

    def ask(self, *words: str) -> Any:
        done = self.start(*words, "--json")
        expect(
            done.returncode == 0 and not done.stderr, f"{' '.join(words)}\n{done.stdout[-2000:]}{done.stderr}"
        )
        return json.loads(done.stdout)

    def wrote(self, name: str) -> None:
        path = self.folder / name
        if path.suffix == ".pdf":
            content = path.read_bytes()
            expect(content.startswith(b"%PDF") and b"/FontFile" in content, f"{name} is no PDF with text")
        else:
            expect(zipfile.is_zipfile(path), f"{name} is no workbook")


def use_template(luxledger: Installed, name: str) -> None:
    file = f"{name}.budget"
    luxledger.ask("new", name, file)
    if name == "blank":
        return
    answer = luxledger.ask("evaluate", file, "--monte-carlo", "2000")
    result = answer["results"][answer["measurand"]]
    expect(result["u"] and result["monte_carlo"]["trials"] == 2000, f"{name} has no result")
    for suffix in (".xlsx", ".pdf"):
        luxledger.ask("export", file, name + suffix)
        luxledger.wrote(name + suffix)


def use_sheets(luxledger: Installed) -> None:
    luxledger.ask("export", "gum-h1.budget", "live Φ.xlsx", "--live")
    back = luxledger.ask("import", "live Φ.xlsx", "back.budget")
    expect(abs(back["results"]["l"]["value"] - 50.000838) < 1e-6, "the live workbook came back changed")
    (luxledger.folder / "latin.csv").write_text(_LATIN_SHEET, encoding="cp1252")
    listed = luxledger.ask("import", "latin.csv", "latin.budget")
    expect(abs(listed["results"][listed["measurand"]]["u"] - 0.5) < 1e-9, "a Windows CSV file was misread")
    (luxledger.folder / "samples.csv").write_text("Sample,d\nfirst,215\nsecond,230\n", encoding="utf-8")
    luxledger.ask("batch", "gum-h1.budget", "samples.csv", "day.xlsx", "--certificates", "day", "--pdf")
    luxledger.wrote("day/second.pdf")
    expect("±" in luxledger.start("evaluate", "gum-h1.budget").stdout, "the command line prints no result")


def use_spectra(luxledger: Installed) -> None:
    (luxledger.folder / "cubic.budget").write_text(_CUBIC, encoding="utf-8")
    area = luxledger.ask("evaluate", "cubic.budget", "--monte-carlo", "2000")["results"]["area"]
    expect(abs(area["value"] - 800) < 1e-6 and area["u"] > 0, "a resampled spectrum has the wrong area")
    for name in ("F.xlsx", "F.csv", "F.pdf"):
        luxledger.ask("export", "cubic.budget", name, "--spectrum", "F")
    luxledger.wrote("F.pdf")
    for name in ("F.xlsx", "F.csv"):
        expect(len(luxledger.ask("spectrum", name)["wavelength"]) == 81, f"{name} came back changed")


def use_window(luxledger: Installed, names: list[str]) -> None:
    windowed = luxledger.program.with_name("luxledger-window.exe") if os.name == "nt" else None
    done = luxledger.start("--tour", ".", program=windowed)
    log = luxledger.folder / "tour.txt"
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    expect(done.returncode == 0 and lines[-1:] == ["done"], "\n".join(["the window", *lines, done.stderr]))
    wanted = [f"opened {name}" for name in names] + [f"{len(list((ROOT / 'docs').rglob('*.md')))} pages"]
    expect(set(wanted) <= set(lines), f"the window lacks {set(wanted) - set(lines)}")
    print(f"window: {lines[0]}, {lines[1]}, {lines[-2]} of the manual", flush=True)


def smoke(luxledger: Installed) -> None:
    names = list(luxledger.ask("templates")["templates"])
    expect(
        set(names) == {path.stem for path in (ROOT / "budgets").glob("*.budget")},
        f"the templates are {names}",
    )
    for name in names:
        use_template(luxledger, name)
        print(f"template: {name}", flush=True)
    use_sheets(luxledger)
    use_spectra(luxledger)
    validation = luxledger.ask("validate", "validation.pdf")
    luxledger.wrote("validation.pdf")
    expect(validation["passed"] and "unknown" not in validation["versions"].values(), "the validation")
    print(f"validation: {len(validation['checks'])} figures agree", flush=True)
    use_window(luxledger, names)


def main() -> None:
    parser = argparse.ArgumentParser(description="Uses an installed Luxledger with nothing on the PATH.")
    parser.add_argument("program", type=Path)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the files and pictures in this folder"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="Prüflabor ", dir=options.keep or scratch)).resolve()
        smoke(Installed(options.program.absolute(), folder))
    print("The smoke test passed.")


if __name__ == "__main__":
    main()
