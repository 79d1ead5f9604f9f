"""Runs Luxledger from a checkout on a machine that has only Python.

    python installer/launch.py [ARGUMENTS]          the luxledger command; alone, the window
    python installer/launch.py --test [ARGUMENTS]   the tests

The first run makes the environment .venv in the checkout. Only the standard library is used here.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def prepare(extra: str) -> None:
    """Make the environment, unless it was made from the same requirements in the same place."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(recipe + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"luxledger-{extra or 'run'}.stamp"
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(
        "Setting up Luxledger. This needs the internet, takes a minute or two, and is done once.",
        file=sys.stderr,
    )
    has_pip = Path(PYTHON).exists() and _succeeds([PYTHON, "-m", "pip", "--version"], quiet=True)
    if not has_pip and not _succeeds([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        sys.exit(
            f"Python could not make {ENVIRONMENT}. On Debian or Ubuntu, type:\n    sudo apt-get install "
            "python3-venv"
        )
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    install += ["--editable", f".[{extra}]" if extra else "."]
    if not _succeeds([*install, "--constraint", "constraints.txt"]):
        print("The tested versions of the libraries could not be had. Trying the newest.", file=sys.stderr)
        if not _succeeds(install):
            sys.exit(
                "The libraries could not be installed. Check the internet connection, and run this again."
            )
    stamp.write_text(digest)
    (ENVIRONMENT / "luxledger-run.stamp").write_text(digest)


def _succeeds(command: list[str], quiet: bool = False) -> bool:
    # Standard output is kept for the command's own answer, which may be JSON.
    output = subprocess.DEVNULL if quiet else sys.stderr
    return subprocess.call(command, cwd=ROOT, stdout=output, stderr=output) == 0


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this is the one file that an older Python runs)
        sys.exit("Luxledger needs Python 3.11 or later. Get it from python.org.")
    if arguments[:1] == ["--test"]:
        prepare("test")
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    prepare("")
    return subprocess.call([PYTHON, "-P", "-m", "luxledger", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
