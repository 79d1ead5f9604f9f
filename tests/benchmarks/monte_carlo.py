"""Times a million trials of CALiPER A.1, intervals included, beside MetroloPy.

MetroloPy is under the GPL and is no dependency: pip install -e ".[peers]"
"""

import math
import statistics
import sys
import time

import metrolopy

from luxledger import evaluate
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.files.templates import template_named

TRIALS = 1_000_000
BUDGET = template_named("caliper-sphere-incandescent").start()


def ours():
    summary = simulate(evaluate(BUDGET), one_at_a_time=False).results["Phi"]
    return summary.u, summary.low, summary.high


def theirs():
    v = {}
    for row, standard in evaluate(BUDGET).inputs.items():
        uncertain = metrolopy.gummy(standard.value, standard.u, dof=standard.dof) if standard.u else None
        v[BUDGET.quantities[row].symbol] = standard.value if uncertain is None else uncertain
    flux = v["Phi_R"] * v["y"] / v["y_R"] * v["y_AR"] / v["y_A"] * v["F_R"] / v["F"]
    flux *= (v["U"] * v["c"] / (v["R"] * v["J"])) ** -v["m"] * (v["U_R"] * v["c"] / (v["R"] * v["J_R"])) ** v[
        "m_R"
    ]
    flux *= (1 - v["dsf_R"] - v["gamma_R"] * v["dt_R"]) / (1 - v["dsf"] - v["gamma"] * v["dt"])
    flux.p, flux.cimethod = 0.9545, "symmetric"
    metrolopy.gummy.simulate([flux], TRIALS)
    return flux.usim, *flux.cisim


def main():
    times = {ours: [], theirs: []}
    answers = {run: run() for run in times}
    for _ in range(9):
        for run, samples in times.items():
            start = time.perf_counter()
            run()
            samples.append(time.perf_counter() - start)
    for name, run in (("Luxledger", ours), ("MetroloPy", theirs)):
        u, low, high = answers[run]
        print(
            f"{name}: {1000 * statistics.median(times[run]):4.0f} ms   u = {u:.2f} lm, {low:.1f} to "
            f"{high:.1f} lm"
        )
    ratio = statistics.median(times[theirs]) / statistics.median(times[ours])
    print(f"Luxledger is {ratio:.1f} times as fast.")
    return ratio < 2 or not all(
        math.isclose(a, b, abs_tol=0.5) for a, b in zip(*answers.values(), strict=True)
    )


if __name__ == "__main__":
    sys.exit(main())
