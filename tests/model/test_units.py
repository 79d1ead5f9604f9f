import math
from dataclasses import replace

import pytest

from luxledger.engine.evaluate import evaluate
from luxledger.model.units import PREFIXES, SI, from_pint, parse_unit
from support import budget, codes, result


@pytest.mark.parametrize("prefix", ["", *PREFIXES])
def test_the_everyday_units_agree_with_pint(prefix):
    for name in SI:
        if prefix + name in ("mcd", "Grad"):  # To Pint, a microday and a gigaradian.
            continue
        ours, theirs = parse_unit(prefix + name), from_pint(prefix + name)
        assert (ours.scale, ours.dimension) == (pytest.approx(theirs.scale), theirs.dimension), prefix + name


@pytest.mark.parametrize(
    ("text", "factor", "plain"),
    [
        ("µW/cm²/nm", 1e7, "W/m^3"), ("W/(m² sr nm)", 1e9, "W/m**3/sr"), ("W m-2 nm-1", 1e9, "W/m^3"),
        ("W/m2 nm", 1e9, "W/m^3"), ("cd·m⁻²", 1, "cd/m^2"), ("%/°C", 0.01, "1/K"), ("ppm/deg C", 1e-6, "1/K"),
        ("mcd", 1e-3, "cd"),
        ("kOhm", 1e3, "V/A"), ("fc", 10.76391, "lx"), ("inch", 0.0254, "m"), ("mbar", 100, "Pa"),
        ("°F", 5 / 9, "K"), ("%/100 h", 1e-4 / 3600, "1/s"), ("10^-6/K", 1e-6, "K^-1"), ("-", 1, ""),
        ("V/Hz^(1/2)", 1, "V*s^0.5"), ("mV/V", 1e-3, ""), ("arcmin", math.pi / 10800, "rad"),
    ],
)  # fmt: skip
def test_spellings(text, factor, plain):
    unit = parse_unit(text) / parse_unit(plain)
    assert (unit.scale, unit.powers) == (pytest.approx(factor), ())


@pytest.mark.parametrize("unit", ["counts", "LSB", "dB", "a.u.", "digits", "px", "((", "m^(1/0)"])
def test_an_unknown_unit_is_its_own_dimension(unit):
    assert result(budget("y = a/b", a=(6, 0.1, unit), b=(3, 0.1, unit))).value == 2
    assert codes(budget("y = a + b", a=(6, 0.1, unit), b=(3, 0.1))) == ["unit-mismatch"]


@pytest.mark.parametrize(
    ("model", "declared", "a", "b", "value", "unit"),
    [
        ("a + b", None, (2, "mm"), (3, "m"), 3.002, "m"),
        ("a + b", "cm", (2, "mm"), (3, "m"), 300.2, "cm"),
        ("a*b^2", "cd", (25, "lx"), (2000, "mm"), 100, "cd"),
        ("a/b", None, (3, "V"), (2, "mA"), 1500, "Ω"),
        ("a/b", None, (800, "lm"), (8, "W"), 100, "lm/W"),
        ("a/b^2", None, (8, "cd"), (2, "m"), 2, "cd/m²"),
        ("a/b", "%", (1, "mV"), (1, "V"), 0.1, "%"),
        ("1 + a*(b - 20)", None, (-0.2, "%/K"), (25, "°C"), 0.99, ""),
        ("a + b", None, (20, "°C"), (1, "°C"), 21, "°C"),
        ("a + b", "K", (20, "°C"), (500, "mK"), 20.5, "K"),
        ("a - 20 + b", "mm", (25, "mm"), (1, "mm"), 6, "mm"),
        ("a*cos(b)", None, (2, ""), (60, "deg"), 1, ""),
        ("a*cos(b - 30)", None, (2, ""), (90, "°"), 1, ""),
        ("a*sin(pi/2 - b)", None, (2, ""), (60, "°"), 1, ""),
        ("atan2(a, b)", "deg", (1000, "mm"), (1, "m"), 45, "deg"),
        ("sqrt(a^2 + b^2)", "mm", (3, "mm"), (0.4, "cm"), 5, "mm"),
        ("max(a, b)", "mm", (30, "mm"), (0.4, "m"), 400, "mm"),
        ("(a/b)^2.5", None, (4000, "mV"), (1, "V"), 32, ""),
    ],
)
def test_conversion(model, declared, a, b, value, unit):
    document = budget(f"y = {model}", declared, a=(a[0], 1e-4, a[1]), b=(b[0], 1e-4, b[1]))
    assert (result(document).value, result(document).unit, codes(document)) == (
        pytest.approx(value),
        unit,
        [],
    )


def test_a_sensitivity_is_in_result_unit_per_input_unit():
    found = result(budget("y = a*d^2", "cd", a=(25, 0.1, "lx"), d=(2000, 2, "mm")))
    assert found.contributions["d"].sensitivity == pytest.approx(0.1)


def test_an_exact_row_may_be_the_exponent_of_a_length():
    assert result(budget("y = d^n", "m^2", d=(2000, 1, "mm"), n=(2,))).value == pytest.approx(4)
    assert codes(budget("y = d^n", d=(2000, 1, "mm"), n=(2, 0.1))) == ["unit-mismatch"]


def test_a_mismatch_names_both_terms_and_labels_lifts_it():
    document = budget("y = a + b", a=(1, 0.1, "V"), b=(2, 0.1, "mm"))
    message = evaluate(document).problems[0].message
    assert all(part in message for part in ("“a”, in V", "“b”, in mm", "labels"))
    assert result(replace(document, units="labels")).value == 3
    assert codes(budget("y = a", "lm", a=(1, 0.1, "V"))) == ["unit-mismatch"]
    assert codes(budget("y = exp(a)", a=(1, 0.1, "V"))) == ["unit-mismatch"]


@pytest.mark.parametrize(
    ("model", "declared", "a", "b", "code"),
    [
        ("a + b", None, "lm", "cd", "unit-mismatch"),
        ("b*cos(a*pi/180)", None, "deg", "", "converted-twice"),
        ("b*(1 + a/100)", None, "%", "", "converted-twice"),
        ("b*(a/1000)^2", None, "mm", "lx", "converted-twice"),
        ("100*(a - b)/b", "%", "lx", "lx", "converted-twice"),
        ("a + b - 20", None, "mm", "m", "bare-number"),
        ("1 + b*a", None, "deg", "", "bare-number"),
    ],
)
def test_doubtful_units_warn(model, declared, a, b, code):
    assert codes(budget(f"y = {model}", declared, a=(3, 1e-3, a), b=(2, 1e-3, b)), "warning") == [code]


def test_degrees_as_labels_warn():
    document = replace(budget("y = cos(a)", a=(60, 0.001, "deg")), units="labels")
    assert (result(document).value, codes(document)) == (math.cos(60), ["angle-unit"])


@pytest.mark.parametrize(
    ("model", "declared", "a", "b", "code"),
    [
        ("1 + b*(a - 50)", None, (60, "%"), (0.02, ""), "bare-number"),
        ("(a/b)^2", None, (25, "°C"), (298.15, "K"), "temperature-scale"),
        ("a - b", None, (25, "°C"), (298.15, "K"), "temperature-scale"),
        ("a + b", "°C", (77, "°F"), (0, "K"), "temperature-scale"),
        ("b*a^4", None, (85, "°C"), (1, ""), "temperature-scale"),
        ("exp(-b/(2*a))", None, (85, "°C"), (1, "K"), "temperature-scale"),
        ("b*cos(a)", None, (30, ""), (1, ""), "angle-unit"),
        ("a + b", "°C", (25, "°C"), (0.5, "K"), None),
        ("b/a", None, (20, "°C"), (0.5, "V"), None),
        ("10*log10(a/b)", "dB", (20, "mW"), (1, "mW"), None),
    ],
)
def test_slips_that_only_the_values_give_away(model, declared, a, b, code):
    document = budget(f"y = {model}", declared, a=(a[0], 1e-4, a[1]), b=(b[0], 1e-4, b[1]))
    assert codes(document) == ([code] if code else [])
