"""Times 1000 samples of CALiPER A.1 beside one evaluation, both as whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(*words):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "luxledger", *words], check=True, capture_output=True)
    return time.perf_counter() - start


def main(folder):
    budget, samples = folder / "a.budget", folder / "samples.csv"
    seconds("new", "caliper-sphere-incandescent", budget)
    samples.write_text(
        "lamp,y,y_A\n" + "".join(f"L{n},{4 + n / 1e3:.4f},{3 + n / 1e4:.4f}\n" for n in range(1000))
    )
    one = min(seconds("evaluate", budget) for _ in range(5))
    many = seconds("batch", budget, samples, folder / "out.xlsx")
    print(f"one evaluation {one:.2f} s; 1000 samples {many:.1f} s, or {many / one:.1f} evaluations")
    return many > 20 * one


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["LUXLEDGER_HOME"]:
        sys.exit(main(Path(os.environ["LUXLEDGER_HOME"])))
