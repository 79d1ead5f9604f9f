import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger.engine.evaluate import evaluate
from luxledger.model.lexer import rename
from luxledger.model.notation import equation_runs, symbol_parts
from support import budget, codes, result


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -9), ("-a²", -9), ("2^3^2", 512), ("a**2", 9), ("a^-1", 1 / 3), ("a⁻²", 1 / 9),
        ("2^-a^2", 2**-9), ("12/a/2", 2), ("12/a*2", 8), ("1 - a - 2", -4), ("a × 2 · 2 − 1", 11),
        ("a*-2", -6), ("--a", 3), ("√4*a", 6), ("1.5e-3*a", 0.0045), (".5*a # half", 1.5),
        ("max(1, a, 2) + min(a; 2)", 5), ("atan2(a, 3)", math.pi / 4), ("log10(1000) + ln(exp(a))", 6),
        ("abs(-a)*pi", 3 * math.pi),
    ],
)  # fmt: skip
def test_precedence_and_spellings(text, value):
    assert result(budget(f"y = {text}", a=(3,))).value == pytest.approx(value)


@pytest.mark.parametrize(
    "name", ["lambda", "in", "E", "I", "pi", "exp", "min", "ΔT", "∆t", "Φ_v", "x₁", "温度"]
)
def test_a_users_symbol_wins(name):
    assert result(budget(f"y = 2*{name}", **{name: (7, 0.1)})).value == 14


@pytest.mark.parametrize(
    ("text", "code", "marked", "remedy"),
    [
        ("y = 2a", "syntax", "a", "Write *"),
        ("y = (a + 1", "syntax", "(", "never closed"),
        ("y = a + 1)", "syntax", ")", "no opening"),
        ("y = a *", "syntax", "*", "missing"),
        ("y = 0,5*a", "syntax", ",", "point"),
        ("y = a*5%", "syntax", "%", "0.005"),
        ("y = log(a)", "syntax", "log(a)", "log10"),
        ("y = a(2)", "syntax", "a(2)", "a*("),
        ("y = sqrt(a, 2)", "syntax", "sqrt(a, 2)", "one argument"),
        ("y = SQRT(a)", "unknown-symbol", "SQRT(a)", "sqrt"),
        ("y = A", "unknown-symbol", "A", "did you mean a"),
        ("y = __import__('os')", "syntax", "'", "cannot stand"),
        ("y = a + 1/(a - 3)", "not-finite", "1/(a - 3)", "divides by zero"),
        ("y = exp(-1/(a - 3))", "not-finite", "-1/(a - 3)", "divides by zero"),
        ("y = ln(-a)", "not-finite", "ln(-a)", "not defined at -3"),
        ("y = a*9^9^9^9", "not-finite", "9^9^9", "too large"),
        ("z = a\ny = y + z", "cycle", "y = y + z", "y needs y"),
        ("y = a\ny = 2*a", "invalid-value", "y", "line 1"),
    ],
)
def test_a_fault_is_marked_where_it_is(text, code, marked, remedy):
    evaluation = evaluate(budget(text, a=(3, 0.1)))
    problem = evaluation.problems[0]
    assert (problem.code, text[slice(*problem.place.span)]) == (code, marked)
    assert remedy in problem.message
    assert problem.where == f"model line {text.count(chr(10)) + 1}"
    assert "y" not in evaluation.results


def test_long_and_deep_models():
    assert result(budget("y = " + " + ".join(["a"] * 3000), a=(1, 0.1))).u == pytest.approx(300)
    assert codes(budget("y = " + "(" * 3000 + "a" + ")" * 3000, a=(1, 0.1))) == ["syntax"]
    assert result(budget("y = " + "abs(1*" * 45 + "a" + ")" * 45, a=(1, 0.1))).value == 1


@given(
    st.lists(
        st.sampled_from([*"ab()+-*/^,=\n#.0²√% ", "y=", "1e308", "ln(", "max(", "2", "**", "tan("]),
        max_size=14,
    )
)
def test_any_text_gives_a_finite_result_or_an_error(pieces):
    evaluation = evaluate(budget("y = " + "".join(pieces), a=(2, 0.1, "mm"), b=(0, 1)))
    if evaluation.ok:
        assert math.isfinite(evaluation.results[evaluation.measurand].U)
    else:
        assert evaluation.problems[0].message


def test_renaming_touches_only_the_symbol():
    assert rename("y = a + a_R*ab + 1e3 # a\nz = a²", "a", "b") == "y = b + a_R*ab + 1e3 # a\nz = b²"
    assert rename("y = e3 * 1e3", "e3", "x") == "y = x * 1e3"


def test_notation():
    assert symbol_parts("Phi_R") == ("Φ", "R")
    assert symbol_parts("d_theta_2") == ("d", "θ,2")
    assert symbol_parts("_x") == ("_x", "")
    assert "".join(run.text for run in equation_runs("y=-a*(b-alpha)^-2")) == "y = −a · (b − α)^−2"
