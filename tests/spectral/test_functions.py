import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from luxledger.engine.evaluate import evaluate
from luxledger.spectral.grid import Grid
from luxledger.spectral.numbers import Numbers
from luxledger.spectral.planck import planck
from luxledger.spectral.resampling import cubic
from luxledger.spectral.weightings import weighting
from spectra import VISIBLE, computed, drawn, effect, led, messages, peak, spectral, spectrum
from support import budget, codes, result

NOISY = spectrum(effect("1 %", "none"))
V = weighting("V_lambda").on(VISIBLE)


@pytest.mark.parametrize(
    ("unit", "declared", "factor", "named"),
    [("µW/cm²/nm", "lx", 0.01, "lx"), ("mW/nm", "", 1e-3, "lm"), ("W/(m² sr µm)", "cd/m²", 1e-3, "cd/m²")],
)
def test_a_spectrums_unit_gives_the_photometric_one(unit, declared, factor, named):
    found = result(
        spectral("y = photometric(E)", replace(NOISY, unit=unit), units="", reported={"y": declared})
    )
    assert (found.value, found.unit) == (
        pytest.approx(683 * factor * np.trapezoid(led() * V, VISIBLE)),
        named,
    )


def test_wavelengths_as_arguments_may_be_in_any_length():
    rows = {"a": (0.402, None, "µm"), "b": (451, None, "nm")}
    flat = spectrum(effect(), value=2, unit="W/nm")
    assert result(spectral("y = integral(E, a, b)", flat, units="", **rows)).value == pytest.approx(98)


@given(st.floats(380, 779), st.floats(0.5, 400))
def test_limits_between_wavelengths_are_interpolated(low, width):
    high = min(low + width, 780)
    at = np.unique([low, high, *VISIBLE[(low < VISIBLE) & (high > VISIBLE)]])
    expected = np.trapezoid(np.interp(at, VISIBLE, led()), at)
    assert result(spectral("y = integral(E, a, b)", NOISY, a=(low,), b=(high,))).value == pytest.approx(
        expected
    )


MODELS = [
    "cct(E*s)", "duv(E + s)", "cie_u_prime(E/s)", "mismatch(E, s, illuminant_A)", "mismatch(planck(3000), s, E)",
    "f1_prime(s)", "product_integral(E, s)", "photometric(E/at(E, 555))", "integral(sqrt(E)*exp(-s) + E^2 - ln(s))",
    "integral(abs(derivative(E)))", "at(shift(E, 1.3), 455)", "at(E, integral(E*wavelength)/integral(E))",
    "integral(max(E, s), 420, 610)", "scotopic(resample_cubic(E, 400, 700, 2))", "at(bandwidth_correct(E, 6), 450)",
    "integral(planck(3000*s/at(s, 550))*V_lambda)", "solve(integral(s*planck(y)) - 1e5*integral(E), 3000)",
    "integral(shift(E, s)*x_bar)", "at(resample_planck(E, 380, 780, 1, 3000, 9), 503)", "integral(atan2(E, s)*tanh(E))",
]  # fmt: skip


@pytest.mark.parametrize("model", MODELS)
def test_a_gradient_is_the_change_that_moving_the_spectra_makes(model):
    other = np.arange(390.0, 781, 6)
    values = {"E": (VISIBLE, led()), "s": (other, 0.4 + peak(other, 550, 90))}
    ways = {name: np.random.default_rng(0).normal(0, 1e-5, len(at)) for name, (at, _) in values.items()}

    def moved(sign):
        spectra = (
            spectrum(
                effect(tuple(ways[name].tolist()), shared="way"),
                symbol=name,
                at=at,
                value=value + sign * ways[name],
            )
            for name, (at, value) in values.items()
        )
        return result(spectral(f"y = {model}", *spectra))

    assert moved(0).u == pytest.approx(abs(moved(1).value - moved(-1).value) / 2, rel=1e-4)


def test_an_equation_of_defined_functions_takes_the_wavelengths_that_it_meets():
    wide = spectrum(effect(), at=np.arange(250.0, 2500, 10), value=1)
    inline, apart = (
        result(spectral(model, wide, T=(3000, 5)))
        for model in ("y = integral(E*2*planck(T))", "L = 2*planck(T)\ny = integral(E*L)")
    )
    assert (apart.value, apart.u) == pytest.approx((inline.value, inline.u))


def test_an_own_weighting_table_works_like_a_built_in_one():
    table = spectrum(
        symbol="w",
        at=weighting("V_scotopic").grid.array,
        value=weighting("V_scotopic").values,
        kind="weighting",
    )
    light = spectrum(effect("1 %", "none"), at=np.arange(301.5, 900, 3))
    own, built_in = (
        result(spectral(f"y = integral(E*{name})", light, table)) for name in ("w", "V_scotopic")
    )
    assert (own.value, own.u) == pytest.approx((built_in.value, built_in.u))
    assert "of w lies outside" in messages(
        spectral("y = integral(E*w)", spectrum(at=VISIBLE[20:]), table), "warning"
    )


def test_a_users_symbol_wins_over_a_defined_function():
    assert result(budget("y = wavelength*K_m*shift", wavelength=(2, 0.1), K_m=(3,), shift=(5,))).value == 30


def test_a_perfect_photometer_has_no_mismatch():
    found = computed(
        spectral(
            "F = mismatch(E, s, illuminant_A)\nf = f1_prime(s)", NOISY, spectrum(symbol="s", value=3 * V)
        )
    ).results
    assert (found["F"].value, found["f"].value) == pytest.approx((1, 0), abs=1e-12)


@pytest.mark.parametrize(
    ("model", "light", "severity", "words"),
    [
        ("photometric(E)", spectrum(at=VISIBLE[:50]), "warning", "of V_lambda lies outside"),
        ("cie_x(E)", spectrum(at=VISIBLE[::5]), "warning", "25 nm are too coarse"),
        ("photometric(E)", spectrum(at=np.delete(VISIBLE, range(30, 40))), "warning", "55 nm are too coarse"),
        ("integral(E, 315, 400)", NOISY, "warning", "covers only 380–780 nm"),
        ("integral(resample(E, 360, 830, 1))", NOISY, "warning", "end values are repeated"),
        ("at(bandwidth_correct(E, 20), 500)", NOISY, "warning", "multiplies the noise"),
        ("at(resample_planck(E, 380, 780, 1, 3000), 500)", NOISY, "warning", "misses the value"),
        ("cie_x(E - 0.5)", NOISY, "warning", "negative X, Y or Z"),
        ("integral(E, 280, 315)", NOISY, "error", "covers 380–780 nm"),
        ("integral(E, 500, 400)", NOISY, "error", "upper limit first"),
        ("at(E, 900)", NOISY, "error", "asks for 900 nm"),
        ("integral(1/E)", spectrum(value=np.abs(VISIBLE - 500)), "error", "divides by zero at 500 nm"),
        (
            "integral(sqrt(E))",
            spectrum(effect(0.1), value=np.abs(VISIBLE - 500)),
            "error",
            "no sensitivity to E",
        ),
        ("integral(3)", NOISY, "error", "needs a spectrum"),
        ("at(E, E)", NOISY, "error", "needs one number"),
        ("at(E)", NOISY, "error", "is written at(S, 555)"),
        ("integral(E*resample(E, 900, 950, 1))", NOISY, "error", "do not overlap"),
        ("integral(resample(E, 380, 780, 1e-6))", NOISY, "error", "limit of 50 000"),
        ("integral(stray_light_correct(E))", NOISY, "error", "no stray-light matrix"),
        ("cie_x(0*E)", NOISY, "error", "no light"),
        ("integral(E)", spectrum(at=np.array([400.0, 500, 500, 600])), "error", "500 nm is there twice"),
        ("integral(E)", replace(NOISY, value=(1, 2)), "error", "2 numbers for 81"),
    ],
)
def test_a_doubtful_use_is_named(model, light, severity, words):
    assert words in messages(spectral(f"y = {model}", light), severity)


def test_the_usual_range_and_a_root_of_a_certain_zero_are_quiet():
    dark_ends = spectrum(effect(), value=np.maximum(led() - 0.05, 0))
    model = "y = cct(E)*photometric(E)*integral(sqrt(E))*integral(E*erythema, 380, 400)"
    assert not codes(spectral(model, dark_ends))


@pytest.mark.parametrize(
    ("argument", "refused"), [("t", True), ("t + 5", True), ("t + 273.15", False), ("T + t", False)]
)
@pytest.mark.parametrize("units", ["", "labels"])
def test_planck_refuses_celsius(argument, refused, units):
    document = spectral(
        f"w = {argument}\ny = at(planck(w), 555)*at(planck({argument}), 555)",
        units=units,
        t=(2700, 1, "°C"),
        T=(300, 1, "K"),
    )
    assert ("unit-mismatch" in codes(document, "error")) == refused


def truth(at):
    return peak(at, 520, 14) + 0.5 * peak(at, 610, 20)


def blurred(offsets, bandpass):
    return np.array([np.trapezoid(truth(at + offsets) * bandpass, offsets) for at in VISIBLE]) / np.trapezoid(
        bandpass, offsets
    )


def error_of(model, *spectra, **rows):
    found = computed(spectral(f"S = {model}", *spectra, **rows)).spectra["S"]
    return np.abs(found.value - truth(found.wavelength)).max()


OFFSETS = np.linspace(-10, 10, 201)
LOPSIDED = np.interp(OFFSETS, (-4, 0, 8), (0, 1, 0))


def test_bandwidth_correction_undoes_a_triangular_slit():
    seen = spectrum(value=blurred(OFFSETS, np.maximum(1 - np.abs(OFFSETS) / 5, 0)))
    raw, three, five = (
        error_of(model, seen) for model in ("E", "bandwidth_correct(E, 5, 3)", "bandwidth_correct(E, 5)")
    )
    assert five < three / 3 < raw / 30


@pytest.mark.parametrize(("function", "mirror"), [("bandpass_correct", 1), ("line_spread_correct", -1)])
def test_a_measured_shape_undoes_a_lopsided_slit(function, mirror):
    seen, shape = (
        spectrum(value=blurred(OFFSETS, LOPSIDED)),
        spectrum(symbol="b", at=546 + mirror * OFFSETS, value=7 * LOPSIDED),
    )
    raw, three, five = (
        error_of(model, seen, shape) for model in ("E", f"{function}(E, b, 546, 3)", f"{function}(E, b, 546)")
    )
    assert five < three / 2 < raw / 10


def test_the_rows_of_the_correction_are_npl_14_11_to_14_15():
    unit_noise = spectrum(effect(1, "none"), at=VISIBLE[:7])
    matrix = (
        computed(spectral("S = bandwidth_correct(E, 5)", unit_noise))
        .spectra["S"]
        .tangent["E"]
        .direct.toarray()
    )
    assert matrix[3, 1:6] == pytest.approx(np.array([2, -23, 222, -23, 2]) / 180)
    assert matrix[1, :3] == pytest.approx(np.array([-1, 14, -1]) / 12)
    assert matrix[0, :3] == pytest.approx(matrix[-1, :3:-1][:3]) == np.array([11, 2, -1]) / 12


def test_an_uncertain_bandwidth_bears_on_the_result():
    document = spectral("S = bandwidth_correct(E, b)", spectrum(value=truth(VISIBLE)), b=(5, 0.2))
    either = [
        computed(spectral(f"S = bandwidth_correct(E, {b})", *document.spectra)).spectra["S"].value
        for b in (5.2, 4.8)
    ]
    assert computed(document).spectra["S"].u == pytest.approx(np.abs(either[0] - either[1]) / 2, abs=1e-12)
    assert drawn(document).spectra["S"].u.max() == pytest.approx(
        computed(document).spectra["S"].u.max(), rel=0.02
    )


@pytest.mark.parametrize("inverted", [False, True])
def test_stray_light_correction_undoes_scatter_and_carries_the_covariance(inverted):
    scatter = 2e-3 * np.exp(-np.abs(VISIBLE[:, None] - VISIBLE - 20) / 100) * (1 - np.eye(81))
    undo = np.linalg.inv(np.eye(81) + scatter)
    seen = spectrum(
        effect(0.01, "none"),
        value=truth(VISIBLE) + scatter @ truth(VISIBLE),
        stray_light=Numbers(undo if inverted else scatter),
    )
    assert error_of("stray_light_correct(E)", seen) < 1e-12 < 0.005 < error_of("E", seen)
    covariance = computed(spectral("S = stray_light_correct(E)", seen)).spectra["S"].covariance()
    assert covariance == pytest.approx(1e-4 * undo @ undo.T)


def test_smooth_interpolation_of_a_lamp_beats_straight_lines():
    def lamp(at):
        return planck(at, 3100.0) * (0.45 - at / 9000 + (at / 3000) ** 2)

    at = np.array([250, 280, 310, 350, 400, 450, 500, 555, 650, 800, 900, 1050.0])
    errors = []
    for call in (
        "resample(E, 250, 1050, 5)",
        "resample_cubic(E, 250, 1050, 5)",
        "resample_planck(E, 250, 1050, 5, 3050)",
    ):
        found = computed(spectral(f"S = {call}", spectrum(effect(), at=at, value=lamp(at)))).spectra["S"]
        errors.append(np.abs(found.value / lamp(found.wavelength) - 1).max())
        assert found.u == pytest.approx(0.01 * found.value)
    assert errors[2] < errors[1] / 5 < errors[0] / 25


@given(st.integers(2, 400), st.integers(0, 9))
def test_the_banded_spline_is_scipys(count, seed):
    random = np.random.default_rng(seed)
    at, values = np.cumsum(random.uniform(0.2, 5, count)), random.normal(size=count)
    wanted = np.linspace(at[0], at[-1], 97)
    assert cubic(Grid(at), Grid(wanted)) @ values == pytest.approx(CubicSpline(at, values)(wanted), abs=1e-9)


def test_a_spectrums_budget_at_a_wavelength_is_that_of_at():
    model = "S = k*E/integral(E) + d\ny = at(S, 450)"
    document = spectral(
        model,
        spectrum(effect("1 %", "none", dof=4), effect(0.01, name="dark")),
        reported=["S"],
        k=(2, 0.01),
        d=(0, 1e-5),
    )
    evaluation = computed(replace(document, outputs=(replace(document.outputs[0], at=451),)))
    there, scalar, whole = evaluation.results["S"], evaluation.results["y"], evaluation.spectra["S"]
    assert there.wavelength == 450
    assert there.terms == pytest.approx(scalar.terms)
    assert (whole.u[14], whole.dof[14], whole.U[14]) == pytest.approx((scalar.u, scalar.dof, scalar.U))


@pytest.mark.parametrize(
    ("expression", "start", "root"),
    [
        ("y^2 - a", 1, math.sqrt(2)), ("y^2 - a", -5, -math.sqrt(2)), ("exp(y) - a", 50, math.log(2)),
        ("ln(y) + 10*a", 1, math.exp(-20)), ("y - a*1e9", 0, 2e9), ("atan(y - a)", 40, 2), ("y*a + a - 2", 7, 0),
        ("at(planck(y)/planck(3000), 555) - a/2", 200, 3000), ("y^3 - a*4", 0, 2), ("1/y - a", 3, 0.5),
    ],
)  # fmt: skip
def test_solve_finds_the_root_from_far_away(expression, start, root):
    found = evaluate(budget(f"y = solve({expression}, {start})", a=(2, 0.001))).results["y"]
    assert found.value == pytest.approx(root, rel=1e-10, abs=1e-14)


def test_solve_agrees_with_the_explicit_equation_by_both_routes():
    rows = {"a": (2, 0.1), "b": (3, 0.2)}
    implicit, explicit = budget("y = solve(b*y^2 - a, 1)", **rows), budget("y = sqrt(a/b)", **rows)
    assert result(implicit).u == pytest.approx(result(explicit).u, rel=1e-9)
    assert drawn(implicit).results["y"].high == pytest.approx(drawn(explicit).results["y"].high, rel=1e-9)


def test_trials_without_a_root_are_counted():
    run = drawn(budget("y = solve(y^2 - a, 1)", a=(1, 0.5)), 4000)
    assert run.results["y"].lost == pytest.approx(0.0228 * 4000, rel=0.3)


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("y = solve(y^2 + a, 1)", "no-root"), ("y = solve(1/(y - a), 1)", "no-root"), ("y = solve(a, 1)", "syntax"),
        ("y = 2*solve(y - a, 1)", "cycle"), ("y = solve(y - a)", "syntax"),
        ("y = solve(y*V_lambda - a, 1)", "invalid-value"),
    ],
)  # fmt: skip
def test_solve_says_why_it_cannot(model, code):
    assert code in codes(budget(model, a=(2, 0.1)), "error")
