import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from luxledger import evaluate
from luxledger.budget.document import Coverage, MonteCarlo, Output
from luxledger.engine.monte_carlo.shapes import Shape
from luxledger.engine.monte_carlo.simulate import simulate
from support import budget, codes, correlated, template

approx = pytest.approx
RECTANGLE = {"value": 0, "half_width": 3**0.5, "distribution": "rectangular"}
ROWS = {
    "normal": {"value": 0, "u": 1},
    "t": {"value": 0, "u": 1, "dof": 9},
    "rectangular": RECTANGLE,
    "triangular": {"value": 0, "u": 1, "distribution": "triangular"},
    "u-shaped": {"value": 0, "u": 1, "distribution": "u-shaped"},
    "trapezoidal": {"value": 0, "u": 1, "distribution": "trapezoidal", "beta": 0.5},
}


def run(document, trials=200_000, seed=1, symbols=None, **options):
    settings = MonteCarlo(trials=trials, seed=seed)
    evaluation = evaluate(replace(document, monte_carlo=settings, coverage=Coverage(probability=0.95)))
    return simulate(evaluation, symbols, **{"one_at_a_time": False} | options)


def trapezium(beta):
    half = (6 / (1 + beta**2)) ** 0.5
    return stats.trapezoid((1 - beta) / 2, (1 + beta) / 2, -half, 2 * half)


@pytest.mark.parametrize(
    ("shape", "theirs"),
    [
        (Shape("normal"), stats.norm()),
        *((Shape("normal", dof), stats.t(dof)) for dof in (1, 2.5, 9, 50_000)),
        *((Shape("trapezoidal", beta=beta), trapezium(beta)) for beta in (0, 0.5, 1)),
        (Shape("u-shaped"), stats.arcsine(-(2**0.5), 8**0.5)),
    ],
)
def test_the_draws_have_scipys_distributions(shape, theirs):
    draws = shape.draw(np.random.SFC64(1), 200_001).astype(float)
    assert stats.kstest(draws, theirs.cdf).pvalue > 0.001
    assert np.mean(np.abs(draws) > theirs.ppf(0.9995)) == approx(0.001, rel=0.25)
    z = np.linspace(-5, 5, 41)
    assert shape.from_normal(z) == approx(theirs.ppf(stats.norm.cdf(z)), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("first", ROWS)
@pytest.mark.parametrize(
    ("second", "r"), [("normal", 0.9), ("rectangular", -0.6), ("u-shaped", 0.5), ("t", 0.7)]
)
def test_the_draws_reach_the_stated_r(first, second, r):
    document = correlated(budget("p = a\ny = b", a=ROWS[first], b=ROWS[second]), ab=r)
    simulation = run(document, symbols=["p", "y"])
    assert simulation.correlations["p"]["y"] == approx(r, abs=0.006)
    assert simulation.results["p"].u == approx((9 / 7) ** 0.5 if first == "t" else 1, rel=0.01)
    assert simulation.problems == ()


def test_an_r_that_two_shapes_cannot_have_is_reported():
    document = correlated(budget("p = a\ny = b", a=ROWS["normal"], b=RECTANGLE), ab=1)
    simulation = run(document, symbols=["p", "y"])
    assert simulation.correlations["p"]["y"] == approx((3 / math.pi) ** 0.5, abs=0.002)
    assert "the draws have 0.977" in simulation.problems[0].message


@pytest.mark.parametrize("kind", ROWS)
def test_full_correlation_cancels(kind):
    assert run(correlated(budget("y = a - b", a=ROWS[kind], b=ROWS[kind]), ab=1), 1000).results["y"].u < 1e-9


def test_readings_taken_together_are_a_multivariate_t():
    evaluation = evaluate(replace(template("gum-h2"), coverage=Coverage(probability=0.95)))
    for name, summary in run(template("gum-h2"), 500_000).results.items():
        assert (summary.high - summary.low) / 2 == approx(evaluation.results[name].U, rel=0.01)


def test_joint_readings_with_a_typed_third():
    random = np.random.default_rng(0).normal(size=(2, 12))
    rows = {
        "a": {"readings": tuple(random[0].tolist())},
        "b": {"readings": tuple(random.sum(axis=0).tolist())},
    }
    document = correlated(budget("p = a\nq = b\ny = c", **rows, c=RECTANGLE), ab=True, ac=0.5, bc=0.3)
    found = run(document, symbols=["p", "q", "y"]).correlations
    expected = np.corrcoef(random[0], random.sum(axis=0))[0, 1]
    assert (found["p"]["q"], found["p"]["y"], found["q"]["y"]) == approx((expected, 0.5, 0.3), abs=0.007)


def test_jcgm_101_9_2_3_and_the_three_verdicts():
    document = budget("y = a + b + c + d", **dict.fromkeys("abcd", RECTANGLE))
    summary = run(document, 1_000_000).results["y"]
    assert (summary.u, summary.low, summary.high) == approx((2, -3.879, 3.879), abs=0.015)
    normal = budget("y = a + b", a=(0, 1), b=(0, 1))
    verdicts = [
        run(*case).results["y"].validated
        for case in ((normal,), (normal, 2000), (normal, 5), (budget("y = a", a=RECTANGLE),))
    ]
    assert verdicts == [True, None, None, False]


def test_the_shortest_interval_of_a_square():
    summary = run(budget("y = x^2", x=(0, 1))).results["y"]
    assert summary.shortest == approx((0, stats.chi2.ppf(0.95, 1)), abs=0.04)
    assert (summary.low, summary.high) == approx(stats.chi2.ppf([0.025, 0.975], 1), rel=0.05)
    assert (summary.mean, summary.validated) == (approx(1, abs=0.01), False)


def test_a_seed_gives_one_result_on_any_threads_and_in_any_row_order():
    document = template()
    turned = replace(document, quantities=document.quantities[::-1])
    first = run(document, 100_001, threads=1).results["Phi"]
    assert run(turned, 100_001, threads=5, symbols=["corS", "Phi"]).results["Phi"].shortest == first.shortest
    assert run(document, 100_001, seed=2).results["Phi"].low != first.low


def test_stored_seeds_keep_their_results():
    """Certificates must be reproducible: a change to the order of the draws has to fail here."""
    summary = run(template("photometer-bench"), 50_000).results["I"]
    assert (summary.low, summary.high) == approx((261.9785, 265.4499), abs=1e-4)


def test_the_adaptive_procedure_stops_when_two_digits_are_safe():
    easy, hard = (run(budget("y = x", x=(0, u)), "adaptive", threads=3) for u in (1.0, 3.0))
    assert easy.trials < hard.trials < 5_000_000
    assert (hard.results["y"].high, hard.results["y"].validated) == (approx(3 * 1.96, abs=0.02), True)
    assert run(budget("y = x", x=(0, 3.0)), "adaptive", threads=1).results == hard.results


def test_trials_outside_the_domain_are_counted():
    simulation = run(budget("y = sqrt(x)", x=(1, 0.5)))
    assert simulation.results["y"].lost / 200_000 == approx(stats.norm.cdf(-2), rel=0.05)
    assert [problem.code for problem in simulation.problems] == ["trials-lost"]


@pytest.mark.parametrize(("readings", "has_mean"), [((1, 2), False), ((1, 2, 3), True)])
def test_few_readings_have_no_standard_deviation(readings, has_mean):
    simulation = run(budget("y = a", a={"readings": readings}))
    summary = simulation.results["y"]
    assert (summary.u, summary.mean is not None, simulation.problems[0].code) == (
        None,
        has_mean,
        "no-standard-deviation",
    )
    assert summary.high == approx(
        stats.t.interval(0.95, len(readings) - 1, np.mean(readings), stats.sem(readings))[1], rel=0.03
    )


def test_one_at_a_time_finds_what_the_table_hides():
    alone = (
        run(budget("y = a*cos(x)", a=(100, 0.01), x=(0, 0.02)), 1000, one_at_a_time=True).results["y"].alone
    )
    assert alone == approx({0: 0.01, 1: 100 * 0.02**2 / 2**0.5}, rel=0.02)


def test_a_plain_list_with_units_and_limits():
    document = replace(
        budget("", a={"u": 3}, b={"u": 2, "sensitivity": -2}),
        outputs=(Output(symbol="y", value=500, upper=505),),
    )
    summary = run(document).results["y"]
    assert (summary.mean, summary.u, summary.conformity.probability) == approx(
        (500, 5, stats.norm.cdf(1)), rel=0.005
    )


def test_constants_and_tiny_uncertainties():
    assert run(budget("y = a", a=(2,)), 1000).results["y"].shortest == (2, 2)
    assert run(budget("y = a", a=(1e9, 1e-3))).results["y"].u == approx(1e-3, rel=0.01)


@pytest.mark.parametrize(
    "keys",
    [{"trials": 1}, {"trials": 2.5}, {"trials": 1e12}, {"trials": "many"}, {"seed": -1}, {"seed": "x"}],
)
def test_a_faulty_plan(keys):
    assert codes(replace(template(), monte_carlo=MonteCarlo(**keys))) == ["invalid-value"]


def test_moments_that_one_trial_near_a_pole_makes_are_withheld():
    simulation = run(budget("y = 1/a + b", a=(1, 0.4), b=(0, 0.01)), one_at_a_time=True)
    summary = simulation.results["y"]
    assert (summary.mean, summary.u, summary.median) == (None, None, approx(1, abs=0.01))
    assert "pole" in simulation.problems[0].message
    assert summary.alone == {0: None, 1: approx(0.01, rel=0.02)}
