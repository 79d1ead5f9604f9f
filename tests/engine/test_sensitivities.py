import math

import pytest

from luxledger import evaluate
from support import budget, codes, result

approx = pytest.approx


def sensitivity(document, symbol):
    return result(document).contributions[symbol].sensitivity


def test_the_difference_is_over_plus_and_minus_u():
    assert sensitivity(budget("y = x^3", x=(2, 0.1)), "x") == approx((2.1**3 - 1.9**3) / 0.2, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "rows", "expected"),
    [
        ("x/f", {"x": (429228004229873.0, 0.01), "f": (1e7,)}, 1e-7),
        ("f + 3*x", {"x": (0, 1e-3), "f": (4e14,)}, 3),
        ("(f + x) - g", {"x": (0, 1e-4), "f": (1e13,), "g": (1e13 - 8,)}, 1),
        ("1/(x - f)", {"x": (1e12 + 5, 0.01), "f": (1e12,)}, -0.04),
        ("f/x", {"x": (2e-9,), "f": (1e-9, 1e-12)}, -2.5e8),
        ("f*exp(x)", {"x": (0,), "f": (5, 0.1)}, 5),
        ("1e-200*x", {"x": (1e-50, 1e-52)}, 1e-200),
    ],
)
def test_rounding_does_not_spoil_a_difference(model, rows, expected):
    document = budget(f"y = {model}", **rows)
    assert (sensitivity(document, "x"), codes(document)) == (approx(expected, rel=1e-5, abs=0), [])


def test_an_effect_that_rounding_hides_is_not_passed_off_as_exact():
    assert "precision" in codes(budget("y = f + sin(x)", x=(0, 0.01), f=(1e14,)))


def test_a_shared_input_cancels_exactly():
    document = budget("y = A/B\nA = r/s\nB = d/s", "", s=(0.7, 0.005), r=(2, 0.002), d=(1.5, 0.003))
    assert sensitivity(document, "s") == 0


@pytest.mark.parametrize(
    ("model", "x", "slope"),
    [
        ("sqrt(x)", 0.004, 0.5 / 0.004**0.5),
        ("ln(x)", 0.004, 250),
        ("acos(x)", 0.998, -1 / (1 - 0.998**2) ** 0.5),
        ("1/x", 0.004, -1 / 0.004**2),
        ("1/x^2", 0.004, -2 / 0.004**3),
        ("x^-1", 0.004, -1 / 0.004**2),
        ("tan(x)", 1.567, 1 / math.cos(1.567) ** 2),
        ("atan2(x, -1)", 0.004, -1),
    ],
)
def test_a_step_that_leaves_the_domain_or_crosses_a_pole_is_reduced(model, x, slope):
    document = budget(f"y = {model}", x=(x, 0.01))
    assert sensitivity(document, "x") == approx(slope, rel=0.1)
    assert "step-reduced" in codes(document, "warning")


def test_on_the_very_edge():
    assert codes(budget("y = sqrt(x)", x=(0, 0.01))) == ["not-finite"]
    constant = budget("y = a + sqrt(x)", a=(1, 0.1), x=(0,))
    assert (result(constant).u, sensitivity(constant, "x")) == (approx(0.1), None)


@pytest.mark.parametrize(
    ("model", "rows", "warned"),
    [
        ("a*cos(x)", {"a": (100, 0.01), "x": (0, 0.02)}, True),
        ("a*cos(x)", {"a": (100, 1), "x": (0, 0.02)}, False),
        ("a*x", {"a": (0, 1), "x": (0, 1)}, True),
        ("a*x*z", {"a": (0, 1), "x": (0, 1), "z": (0, 1)}, True),
        ("abs(x)", {"x": (0, 1)}, True),
        # For a·x the terms raise u by √(1 + r²/2), and for exp(x) by √(1 + 1.5u²).
        ("a*x", {"a": (1, 0.27), "x": (1, 0.27)}, False),
        ("a*x", {"a": (1, 0.30), "x": (1, 0.30)}, True),
        ("exp(x)", {"x": (0, 0.155)}, False),
        ("exp(x)", {"x": (0, 0.175)}, True),
        ("sin(x)", {"x": (0, 0.25)}, True),
        ("a - a + x/x", {"a": (1, 0.3), "x": (2, 0.3)}, False),
    ],
)
def test_second_order_warning(model, rows, warned):
    assert codes(budget(f"y = {model}", **rows)) == ["second-order"] * warned


def test_second_order_among_hundreds_of_rows_names_the_culprits():
    rows = {f"x{n}": (1, 0.001) for n in range(200)}
    model = "y = " + "*".join(rows)
    assert codes(budget(model, **rows)) == []
    (problem,) = evaluate(budget(model + " + p*q", **rows, p=(0, 0.1), q=(0, 0.1))).problems
    assert problem.code == "second-order"
    assert "in p and q" in problem.message or "in q and p" in problem.message
