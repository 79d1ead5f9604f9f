"""CALiPER table A.1: to first order, by Monte Carlo, and as a day's samples."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import peers
from timing import Line, in_turn, python, shown

from luxledger import evaluate, save, with_values
from luxledger.budget.document import MonteCarlo
from luxledger.engine.coverage import effective_dof
from luxledger.engine.linearise import differentiate
from luxledger.engine.monte_carlo.shapes import Shape
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.engine.monte_carlo.trials import CHUNK
from luxledger.files.templates import template_named
from luxledger.model.structure import structure_of

A1 = template_named("caliper-sphere-incandescent").start()
FIRST = evaluate(A1)
ROWS = [(A1.quantities[row].symbol, known.value, known.u, known.dof) for row, known in FIRST.inputs.items()]


def core(y=4.579):
    """From the values to every sensitivity, u and its degrees of freedom, by the engine's own steps."""
    system = replace(FIRST.system, estimates=FIRST.system.estimates | {"y": (y, 0.0)})
    names, u, _, found = differentiate(system, structure_of(A1.model).needs, FIRST.inputs)
    parts = {
        system.rows[name]: part
        for name, part in zip(names, (found.slope[-1] * u).tolist(), strict=True)
        if part
    }
    total = FIRST.correlations.combine(parts)
    return total, effective_dof(total, ((part, FIRST.inputs[row].dof) for row, part in parts.items()))


def first_order():
    assert np.allclose(core(), peers.gtc(ROWS)[:2], rtol=1e-4)
    ours, gtc, whole = in_turn(
        core, lambda: peers.gtc(ROWS), lambda: evaluate(with_values(A1, {"y": 4.6})), runs=1000
    )
    (suncal,) = in_turn(lambda: peers.suncal_model(ROWS).calculate_gum(), runs=3)
    yield Line(
        "A.1 after a changed value: numerical core",
        shown(ours),
        f"GTC {shown(gtc)}",
        "no slower",
        ours <= gtc,
    )
    yield Line("the same with all checks and warnings", shown(whole), f"Suncal {shown(suncal)}")


def trials(count):
    def run():
        summary = simulate(
            evaluate(replace(A1, monte_carlo=MonteCarlo(trials=count))), one_at_a_time=False
        ).results["Phi"]
        return summary.low, summary.high

    return run


def random_numbers(count=1_000_000):
    shapes = [Shape.of(known) for known in FIRST.inputs.values() if known.u]
    with ThreadPoolExecutor() as pool:
        sources = map(np.random.SFC64, range(math.ceil(count / CHUNK)))
        list(pool.map(lambda source: [shape.draw(source, CHUNK)[0] for shape in shapes], sources))


def against(work, ours, metrolopy, suncal):
    beside = f"MetroloPy {shown(metrolopy)}, Suncal {shown(suncal)}: {min(metrolopy, suncal) / ours:.1f} ×"
    return Line(work, shown(ours), beside, "2.5 × as fast", min(metrolopy, suncal) >= 2.5 * ours)


def monte_carlo():
    works = (
        trials(10**6),
        lambda: peers.metrolopy_trials(ROWS, 10**6),
        lambda: peers.suncal_trials(ROWS, 10**6),
    )
    assert np.ptp([work() for work in works], axis=0).max() < 0.6
    *times, drawing = in_turn(*works, random_numbers, runs=7)
    yield against("10⁶ trials of A.1 with intervals, in process", *times)
    yield Line("its random numbers alone", shown(drawing))
    rows = repr(ROWS).replace("inf", "1e999")
    with tempfile.TemporaryDirectory() as folder:
        save(A1, file := Path(folder, "a.budget"))
        times = in_turn(
            lambda: python("-m", "luxledger", "evaluate", file, "--monte-carlo", 10**7),
            *(
                lambda peer=peer: python("-c", f"import peers; peers.{peer}_trials({rows}, 10**7)")
                for peer in ("metrolopy", "suncal")
            ),
            runs=3,
        )
    yield against("10⁷ trials, as a whole command", *times)


def samples(count):
    from luxledger.cli.main import main

    def run():
        with tempfile.TemporaryDirectory() as name:
            save(A1, file := Path(name, "a.budget"))
            lines = (f"L{n},{4 + n / 1e4:.4f},{3 + n / 1e5:.5f}\n" for n in range(count))
            (sheet := Path(name, "samples.csv")).write_text("lamp,y,y_A\n" + "".join(lines))
            assert main(["batch", str(file), str(sheet), str(Path(name, "out.xlsx"))]) == 0

    return run
