"""Each correlation against its matrix, written out from the contract, and against Monte Carlo."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger.budget.document import Effect, MonteCarlo, Part
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.engine.order_scan import scan_orders
from luxledger.spectral.grid import Curve, Grid
from luxledger.spectral.numbers import Numbers
from luxledger.spectral.planck import planck
from spectra import VISIBLE, computed, drawn, effect, led, messages, spectral, spectrum
from support import codes, result

AT = np.cumsum(np.random.default_rng(0).uniform(2, 9, 70)) + 378
APART = np.abs(AT[:, None] - AT)
T = (AT - AT[0]) / (AT[-1] - AT[0])


def kernel(basis, order):
    if basis == "fourier":
        return np.cos(2 * np.pi * order * (T[:, None] - T))
    family = np.polynomial.Legendre if basis == "legendre" else np.polynomial.Chebyshev
    fine = np.linspace(-1, 1, 400_001)
    pair = [
        family.basis(n)(2 * T - 1) / family.basis(n)((fine[1:] + fine[:-1]) / 2).std()
        for n in (2 * order - 1, 2 * order)
    ]
    return sum(np.outer(g, g) for g in pair) / 2


def basis_matrix(basis, weighting):
    kernels, falling = [kernel(basis, n) for n in (1, 2, 3)], np.array([1, 1 / 4, 1 / 9])
    one_over_f = 0.5 + 0.5 * np.tensordot(falling, kernels, 1) / falling.sum()
    return {"single": kernels[-1], "cumulative": (1 + sum(kernels)) / 4, "1/f": one_over_f}[weighting]


BAND = np.digitize(AT, [500, AT[50]])
CASES = [
    ({"correlation": "none"}, lambda: np.eye(70)),
    ({"correlation": "full"}, lambda: np.ones((70, 70))),
    ({"correlation": "bands", "edges": (500, AT[50].item())}, lambda: BAND[:, None] == BAND),
    (
        {"correlation": "neighbours", "r": (0.4, 0.1)},
        lambda: sum(r * np.eye(70, k=k) for k, r in enumerate([0.1, 0.4, 1, 0.4, 0.1], -2)),
    ),
    ({"correlation": "exponential", "length": 25}, lambda: np.exp(-APART / 25)),
    *(
        (
            {"correlation": "basis", "basis": b, "weighting": w, "order": 3},
            lambda b=b, w=w: basis_matrix(b, w),
        )
        for b in ("fourier", "legendre", "chebyshev")
        for w in ("cumulative", "single", "1/f")
    ),
]


@pytest.mark.parametrize(("keys", "matrix"), CASES)
def test_a_correlation_has_its_matrix_by_both_routes(keys, matrix):
    document = spectral(
        "S = 1*E\ny = integral(S)", spectrum(effect("2 %", **keys), at=AT), reported=["S", "y"]
    )
    u, evaluation = 0.02 * led(AT), computed(document)
    expected = matrix() * np.outer(u, u)
    for name in "SE":
        assert evaluation.spectra[name].covariance() == pytest.approx(expected, rel=1e-7, abs=1e-12)
        assert evaluation.spectra[name].u == pytest.approx(np.sqrt(np.diag(expected)), rel=1e-7)
    weights = np.trapezoid(np.eye(70), AT)
    assert evaluation.results["y"].u == pytest.approx(math.sqrt(weights @ expected @ weights), rel=1e-6)
    run = drawn(document, matrices=70)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((run.spectra["S"].covariance - expected) / scale).max() < 0.04
    assert run.results["y"].u == pytest.approx(evaluation.results["y"].u, rel=0.02)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"u": 0.01}, lambda: np.full(70, 0.01)),
        ({"u": "1 % + 0.002"}, lambda: 0.01 * led(AT) + 0.002),
        ({"u": tuple(np.linspace(-1, 1, 70).tolist())}, lambda: np.linspace(-1, 1, 70)),
        ({"u_percent": tuple(T.tolist())}, lambda: T / 100 * led(AT)),
        ({"expanded": ("4 %", "2 %"), "wavelength": (300, 900), "k": 2},
         lambda: np.interp(AT, (300, 900), (0.02, 0.01)) * led(AT)),
        ({"half_width": 0.03, "distribution": "rectangular"}, lambda: np.full(70, 0.03 / math.sqrt(3))),
        ({"u": 0.1, "on": "wavelength"}, lambda: 0.1 * np.gradient(led(AT)) / np.gradient(AT)),
        ({"u": "0.01 %", "on": "wavelength"}, lambda: 1e-4 * AT * np.gradient(led(AT)) / np.gradient(AT)),
        ({"u": 2, "on": "temperature", "temperature": 3000},
         lambda: led(AT) * (planck(AT, 3000.001) / planck(AT, 2999.999) - 1) * 1e3),
    ],
)  # fmt: skip
def test_each_way_to_state_a_size(keys, expected):
    document = spectral("S = E", spectrum(Effect(correlation="full", **keys), at=AT))
    assert computed(document).spectra["S"].covariance() == pytest.approx(
        np.outer(expected(), expected()), rel=1e-4
    )
    # A drawn shift follows the curve between the points, and so not quite their central differences.
    assert drawn(document).spectra["S"].u == pytest.approx(
        np.abs(expected()), rel=0.03, abs=0.05 * np.abs(expected()).max() * ("on" in keys) + 1e-6
    )


def test_a_common_scale_cancels_exactly_even_with_negative_values():
    light = spectrum(effect("30 %"), value=led() - 0.02)
    evaluation = computed(
        spectral("x = cie_x(E)\nT = cct(k*E)\nr = at(E, 700)/integral(E)", light, k=(2, 0.1))
    )
    assert [evaluation.results[name].u for name in "xTr"] == [0, 0, 0]


def test_descending_wavelengths_take_their_lists_along():
    sizes = tuple(np.linspace(0.1, 2, 81).tolist())
    up, down = (
        result(
            spectral(
                "x = cie_x(E)",
                spectrum(Effect(u_percent=sizes[::step], correlation="full"), at=VISIBLE[::step]),
            )
        )
        for step in (1, -1)
    )
    assert (down.value, down.u) == pytest.approx((up.value, up.u))


@given(st.floats(0, 3), st.integers(0, 100))
def test_the_curve_between_wavelengths_is_the_same_by_both_ways(reach, seed):
    errors = reach * np.random.default_rng(seed).uniform(-1, 1, (70, 3))
    curve = Curve(Grid(AT), led(AT))
    far = np.hstack([errors, np.full((70, 1), 50.0)])
    assert curve.moved(errors) == pytest.approx(curve.moved(far)[:, :3], abs=1e-12)
    assert curve.moved(errors) == pytest.approx(led(AT[:, None] + errors), abs=0.06)


SCANS = led() * (
    1 + np.random.default_rng(1).normal(0, 0.01, (8, 1)) + np.random.default_rng(2).normal(0, 0.01, (8, 81))
)


def test_scans_give_what_integrating_each_scan_gives():
    document = spectral("y = integral(E)", spectrum(effect(None, "scans"), scans=Numbers(SCANS)))
    each, found = np.trapezoid(SCANS, VISIBLE), result(document)
    assert (found.value, found.u, found.dof) == pytest.approx(
        (each.mean(), each.std(ddof=1) / math.sqrt(8), 7)
    )
    assert drawn(document).results["y"].u == pytest.approx(found.u * math.sqrt(7 / 5), rel=0.03)


def test_readings_cancel_against_the_monitor_at_their_own_wavelength():
    monitor = SCANS * (1 + np.random.default_rng(3).normal(0, 1e-4, SCANS.shape))
    readings = effect(None, "readings", shared="run")
    pair = spectrum(readings, scans=Numbers(SCANS)), spectrum(readings, symbol="M", scans=Numbers(monitor))
    document = spectral("q = E/M\ny = integral(q)", *pair, reported=["q", "y"])
    evaluation = computed(document)
    each = (SCANS / SCANS.mean(axis=0) - monitor / monitor.mean(axis=0)).std(axis=0, ddof=1) / math.sqrt(8)
    assert evaluation.spectra["q"].covariance() == pytest.approx(np.diag(each**2), rel=1e-3, abs=1e-20)
    assert evaluation.spectra["q"].dof == pytest.approx(7)
    assert evaluation.results["y"].dof > 300
    assert drawn(document).spectra["q"].u == pytest.approx(each * math.sqrt(7 / 5), rel=0.05)


@pytest.mark.parametrize("keys", [keys for keys, _ in CASES[:2] + CASES[4:6]])
def test_a_shared_effect_cancels_where_the_wavelengths_meet(keys):
    shared = effect(**keys, shared="one")
    pair = spectrum(shared), spectrum(shared, symbol="R", at=np.arange(400.0, 701, 20))
    document = spectral("y = at(E, 500)/at(R, 500)", *pair)
    assert result(document).u == 0
    assert drawn(document, 1000).results["y"].u < 1e-7
    apart = replace(document, spectra=(pair[0], replace(pair[1], effects=(effect(**keys),))))
    assert result(apart).u == pytest.approx(0.01 * math.sqrt(2))


def with_matrix(matrix, **keys):
    count = len(matrix)
    light = spectrum(
        effect(None, "file", **keys), at=VISIBLE[:count], value=1, u=(0.1,) * count, matrix=Numbers(matrix)
    )
    return spectral("y = integral(E)", light)


def test_a_matrix_that_is_invalid_only_by_rounding_is_accepted():
    exact = np.cos(np.subtract.outer(*[np.linspace(0, 2, 60)] * 2))
    assert np.linalg.eigvalsh(exact.round(2))[0] < -0.01
    assert not codes(with_matrix(exact.round(2)))
    assert result(with_matrix(exact.round(2))).u == pytest.approx(result(with_matrix(exact)).u, rel=0.01)


def test_an_impossible_matrix_is_refused_until_the_nearest_is_taken():
    impossible = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1.0]])
    assert codes(with_matrix(impossible)) == ["invalid-correlation"]
    repaired = computed(with_matrix(impossible, nearest=True)).spectra["E"].covariance() * 100
    assert repaired[0] == pytest.approx([1, 0.7607, 0.1573], abs=2e-4)  # Higham 2002, section 4.


def test_the_scan_of_orders_is_the_table_at_each_order():
    def at_order(**keys):
        return result(spectral("x = cie_x(E)", spectrum(effect(**keys))))

    scan = scan_orders(at_order(), Part(0, 0))
    for (basis, weighting), curve in scan.curves.items():
        for order in (0, 1, 7, 50):
            stated = at_order(correlation="basis", basis=basis, weighting=weighting, order=order)
            assert curve[order] == pytest.approx(stated.u, rel=1e-9, abs=1e-15)
            assert stated.u <= scan.worst.u * (1 + 1e-9)
    assert scan.uncorrelated == pytest.approx(at_order(correlation="none").u)


def test_the_same_seed_gives_the_same_spectrum_on_any_number_of_threads():
    effects = [effect(name=str(n), **keys) for n, (keys, _) in enumerate(CASES[:7])]
    document = spectral("S = k*E", spectrum(*effects, at=AT), k=(1, 0.01))
    first, second = (drawn(document, threads=threads, matrices=70) for threads in (1, 3))
    assert first.results == second.results
    assert np.array_equal(first.spectra["S"].covariance, second.spectra["S"].covariance)


def test_adaptive_runs_and_one_effect_at_a_time():
    document = spectral("S = k*E", spectrum(effect("3 %"), at=VISIBLE[::10]), k=(1, 0.04))
    run = simulate(computed(replace(document, monte_carlo=MonteCarlo(trials="adaptive"))))
    assert run.spectra["S"].count == run.trials
    size = computed(document).results["S"].value
    assert run.results["S"].alone == pytest.approx({0: 0.04 * size, Part(0, 0): 0.03 * size}, rel=0.03)


@pytest.mark.parametrize(
    "keys", [{"correlation": "neighbours", "r": (-0.45,)}, {"correlation": "exponential", "length": 30}]
)
def test_a_bounded_effect_keeps_its_correlation_in_monte_carlo(keys):
    document = spectral("y = integral(E)", spectrum(effect(distribution="u-shaped", **keys)))
    assert drawn(document).results["y"].u == pytest.approx(result(document).u, rel=0.012)


def test_moving_a_line_on_uneven_steps_keeps_its_area():
    line = spectrum(
        effect(0.1, on="wavelength"), at=np.array([540.0, 545, 546, 551, 556]), value=[0, 0, 1, 0, 0]
    )
    assert result(spectral("y = integral(E)", line)).u == 0


def test_a_shift_of_estimate_zero_is_a_wavelength_offset():
    shifted = spectral("S = shift(E, d)\nD = duv(S)", spectrum(), reported=["D", "S"], d=(0, 0.1))
    offset = computed(spectral("S = E\nD = duv(S)", spectrum(effect(0.1, on="wavelength"))))
    assert not codes(shifted)
    assert result(shifted).u == pytest.approx(offset.results["D"].u, rel=2e-3)
    assert drawn(shifted).spectra["S"].u == pytest.approx(offset.spectra["S"].u, rel=0.03, abs=2e-5)


def test_a_rectangular_effect_stays_within_its_limits():
    limits = Effect(half_width=0.1, distribution="rectangular", correlation="none")
    summary = drawn(spectral("y = at(E, 500)", spectrum(limits, value=1))).results["y"]
    assert (summary.low, summary.high) == pytest.approx((1 - 0.09545, 1 + 0.09545), abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"correlation": "ful"}, "is no correlation"), ({"u": -1}, "cannot be negative"),
        ({"u": "one"}, "not a number"),
        ({"u": (1, 2)}, "2 sizes for 81"), ({"u_percent": 1}, "stated twice"), ({"on": "x"}, "not on"),
        ({"u": (1, "2 %"), "wavelength": (400, 500)}, "all in per cent"), ({"correlation": "bands"}, "Bands need"),
        ({"u": (1, 2), "wavelength": (400, 400)}, "twice"), ({"correlation": "exponential"}, "length is missing"),
        ({"correlation": "neighbours", "r": (0.6,)}, "No errors can"),
        ({"u": None, "correlation": "file"}, "gave no"),
        ({"correlation": "basis", "order": 201}, "limit of 200"),
        ({"correlation": "basis", "order": 1.5}, "whole"),
        ({"correlation": "basis", "order": 1, "range": (5,)}, "two wavelengths"), ({"dof": 0}, "1 or more"),
        ({"u": None, "correlation": "scans"}, "no repeated scans"), ({"u": 1e300}, "too large"),
    ],
)  # fmt: skip
def test_a_faulty_effect_is_named_and_leaves_no_result(keys, words):
    document = spectral("y = integral(E)", spectrum(effect().changed(**keys)))
    assert words in messages(document, "error")
    assert messages(document, "error").startswith("E/e:")


@pytest.mark.parametrize(
    ("model", "light", "words"),
    [
        ("integral(E)", spectrum(effect(correlation="")), "counts as noise"),
        ("integral(E)", spectrum(effect(None), effect()), "no size"),
        ("integral(E)", spectrum(effect(length=20)), "“length” is not used"),
        ("integral(E)", spectrum(effect(("1 %", "1 %"), wavelength=(380, 500))), "covers 380–500 nm"),
        ("integral(E)", spectrum(effect(correlation="bands", edges=(0.5,))), "No edge lies"),
        ("at(E, 585)", spectrum(effect(3, on="wavelength")), "not linear enough"),
        ("f1_prime(E*V_lambda)", spectrum(effect("3 %", "none"), value=1), "not linear enough"),
    ],
)
def test_what_may_mislead_is_warned_of(model, light, words):
    assert words in messages(spectral(f"y = {model}", light), "warning")


@pytest.mark.parametrize(("k", "warned"), [(13.97, 0), (95, 3)])
def test_a_probability_typed_as_k_is_doubted(k, warned):
    light = spectrum(effect(None, expanded="1 %", k=k))
    document = spectral("y = a*integral(E)", light, a={"value": 1, "expanded": 0.01, "k": k})
    found = messages(document.changed(coverage=document.coverage.changed(k=k)), "warning")
    assert str(found).count("probably a slip") == warned
