"""Builds this system's installer: a .deb, a Windows setup program, or a macOS disk image.

    python installer/build.py [--work FOLDER] [--out FOLDER]

Only the standard library is used here. The libraries go into an environment of their own in the work folder.
"""

import argparse
import os
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import deb

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
VERSION: str = runpy.run_path(str(ROOT / "app/luxledger/_about.py"))["__version__"]


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True)


def bundle(work: Path) -> None:
    python = work / "environment" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        run(sys.executable, "-m", "venv", work / "environment")
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    run(*pip, "--constraint", "constraints.txt", ".[bundle]")
    folders = ("--workpath", work / "steps", "--distpath", work / "bundle")
    run(
        python,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--clean",
        "--log-level=WARN",
        *folders,
        HERE / "luxledger.spec",
    )


def makensis() -> str | None:
    return shutil.which("makensis") or shutil.which(
        "makensis", path=os.path.expandvars(r"%ProgramFiles(x86)%\NSIS")
    )


def windows_setup(folder: Path, icon: Path, out: Path, *options: str) -> Path:
    setup = out / f"Luxledger-{VERSION}-setup.exe"
    size = sum(file.stat().st_size for file in folder.rglob("*")) // 1024
    names = {"VERSION": VERSION, "BUNDLE": folder, "ICON": icon, "OUT": setup, "KILOBYTES": size}
    defines = (f"-D{name}={value}" for name, value in names.items())
    run(
        makensis() or "makensis",
        "-V2",
        "-WX",
        "-INPUTCHARSET",
        "UTF8",
        *defines,
        *options,
        HERE / "windows.nsi",
    )
    return setup


def disk_image(application: Path, out: Path) -> Path:
    image, stage = out / f"Luxledger-{VERSION}-{platform.machine()}.dmg", application.parents[1] / "image"
    shutil.rmtree(stage, ignore_errors=True)
    run("ditto", application, stage / application.name)
    (stage / "Applications").symlink_to("/Applications")
    run(
        "hdiutil",
        "create",
        "-quiet",
        "-ov",
        "-volname",
        "Luxledger",
        "-format",
        "UDZO",
        "-srcfolder",
        stage,
        image,
    )
    return image


def main() -> None:
    parser = argparse.ArgumentParser(description="Builds this system's installer.")
    parser.add_argument("--work", type=Path, default=ROOT / "build", metavar="FOLDER", help="default: build")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="FOLDER", help="default: dist")
    options = parser.parse_args()
    work, out, system = options.work.resolve(), options.out.resolve(), platform.system()
    if system == "Windows" and not makensis():
        sys.exit("NSIS is missing. Type:\n    winget install NSIS.NSIS")
    if system == "Linux" and (advice := deb.what_is_missing()):
        sys.exit(advice)
    out.mkdir(parents=True, exist_ok=True)
    bundle(work)
    folder, steps = work / "bundle/luxledger", work / "steps/luxledger"
    if system == "Windows":
        made = windows_setup(folder, steps / "icon.ico", out)
    elif system == "Darwin":
        made = disk_image(work / "bundle/Luxledger.app", out)
    else:
        made = deb.package(folder, steps / "icon.png", work / "deb", out, VERSION)
    print(f"Wrote {made} ({made.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(f"This step failed: {' '.join(map(str, error.cmd))}")
