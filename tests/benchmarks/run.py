"""Prints every benchmark beside its peers: python tests/benchmarks/run.py [NAME ...]

It needs the peers (pip install -e ".[test,peers]"), Linux or macOS, and a real or virtual screen. The exit status
is 1 if a figure misses its mark.
"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = {
    "first_order": "scalars", "edits": "window", "monte_carlo": "scalars", "against_punpy": "spectral",
    "order_scan": "spectral", "a_million_spectra": "spectral", "start": "window", "tenfold": "growth",
}  # fmt: skip


def main(scratch):
    here = Path(__file__).resolve().parent
    sys.path.append(str(here.parent))
    # Commands are timed with their bytecode compiled, as an installed program has it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ |= {"LUXLEDGER_HOME": scratch, "PYTHONPYCACHEPREFIX": str(Path(scratch, "bytecode"))}
    os.environ["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(here), str(here.parent), os.environ.get("PYTHONPATH")])
    )
    print("| work | Luxledger | beside | mark | |\n|---|---|---|---|---|")
    missed = False
    for name in sys.argv[1:] or NAMES:
        for *cells, holds in getattr(import_module(NAMES[name]), name)():
            print(
                "|",
                " | ".join(
                    [
                        *cells,
                        {True: "met", False: "MISSED", None: ""}[holds if holds is None else bool(holds)],
                    ]
                ),
                "|",
                flush=True,
            )
            missed = missed or (holds is not None and not holds)
    return missed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(folder))
