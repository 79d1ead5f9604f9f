import math
from dataclasses import replace

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger import evaluate
from luxledger.budget import edits
from luxledger.budget.correlation_edits import (
    remove_correlation,
    set_coefficient,
    set_coefficients,
    set_joint_readings,
)
from luxledger.budget.document import Output
from luxledger.engine.matrices import nearest_possible
from luxledger.files.budget_file import dumps, loads
from luxledger.reports.covariance import ellipse, ellipse_factor, share_matrix
from luxledger.reports.layout import lay_out
from support import budget, codes, correlated, result, template

approx = pytest.approx
SUM = budget("y = a + b + c + d", a=(1, 1), b=(1, 1), c=(1, 1), d=(1, 1))


def test_gum_h2():
    evaluation = evaluate(template("gum-h2"))
    found = [x for name in "RXZ" for x in (evaluation.results[name].value, evaluation.results[name].u)]
    assert found == approx([127.732, 0.071, 219.847, 0.295, 254.260, 0.236], abs=6e-4)  # Table H.3.
    assert [evaluation.correlation(*pair) for pair in ("RX", "RZ", "XZ")] == approx(
        [-0.588, -0.485, 0.993], abs=5e-4
    )
    assert [evaluation.results[name].dof for name in "RXZ"] == approx([4, 4, 4])
    assert "dof-approximate" not in codes(template("gum-h2"), "note")
    for name in "RXZ":
        assert sum(line.share or 0 for line in lay_out(evaluation, name) if line.is_term) == approx(1)
        assert share_matrix(evaluation, name).values.sum() == approx(100)


def test_two_reference_lamps_follow_npl_6_32():
    w = 0.21**2 / (0.14**2 + 0.21**2)
    first = math.hypot(0.1, 0.1 / 3**0.5, 26 / 427.15, 25 / 398.62)
    second = math.hypot(0.15, 0.2 / 3**0.5, 35 / 440.31, 25 / 398.41)
    assert (first, second) == approx((0.14, 0.21), abs=0.006)  # The template's weights.
    found = result(template("two-reference-lamps"))
    assert 100 * found.u / found.value == approx(
        math.hypot(0.25, 0.12, w * first, (1 - w) * second), rel=1e-3
    )


@given(st.integers(0, 10**6), st.integers(3, 9))
def test_joint_readings_agree_with_gtc(seed, count):
    random = np.random.default_rng(seed)
    columns = (5 + 1e-3 * random.normal(size=(3, 3)) @ random.normal(size=(3, count))).tolist()
    rows = {name: {"readings": tuple(column)} for name, column in zip("abc", columns, strict=True)}
    ours = result(correlated(budget("y = a*b/c + d", **rows, d={"value": 0, "u": 1e-3, "dof": 7}), abc=True))
    a, b, c = GTC.type_a.multi_estimate_real(columns)
    theirs = a * b / c + GTC.ureal(0, 1e-3, 7)
    assert (ours.u, ours.dof) == approx((theirs.u, theirs.df), rel=1e-5)


def test_typed_coefficients_are_one_component_with_a_note():
    rows = {"a": {"value": 1, "u": 1, "dof": 4}, "b": {"value": 1, "u": 1, "dof": 9}, "c": (1, 1)}
    document = correlated(budget("y = a + b + c", **rows), ab=0.5)
    assert (result(document).u, result(document).dof) == approx((2, 4 * 16 / 9))
    assert (codes(document), codes(document, "note")) == ([], ["dof-approximate"])


def test_singular_matrices_are_ordinary():
    assert (result(correlated(SUM, abcd=1)).u, codes(correlated(SUM, abcd=1))) == (approx(4), [])
    assert result(correlated(SUM, abc=-0.5)).u == approx(1)
    ratio = correlated(budget("y = a - b", a=(7.3, 0.1), b=(1.1, 0.1)), ab=1)
    assert (result(ratio).u, codes(ratio)) == (0, [])


def test_second_order_terms_honour_the_correlation():
    rows = {"a": (1, 0.25), "b": (1, 0.25)}
    assert codes(budget("y = a*b", **rows)) == []
    assert codes(correlated(budget("y = a*b", **rows), ab=-1)) == ["second-order"]


def test_a_group_holds_its_own_correlations():
    grouped = edits.change_row(edits.change_row(SUM, 0, group="g"), 1, group="g")
    assert result(correlated(grouped, ab=0.5, ac=0.5)).groups == approx({"g": 3**0.5})


def test_an_impossible_matrix_names_its_rows_and_offers_the_nearest():
    document = correlated(SUM, ab=0.8, ac=0.8, bc=-0.5, cd=0.1)
    evaluation = evaluate(document)
    (problem,) = evaluation.problems
    assert (problem.code, problem.where, evaluation.results) == (
        "invalid-correlation",
        "correlation of a, b and c",
        {},
    )
    assert "move by up to 0.22" in problem.message
    assert evaluate(set_coefficients(document, evaluation.correlations.repair)).ok


def test_the_nearest_matrix_of_highams_example():
    nearest = nearest_possible(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]), np.eye(3, dtype=bool))
    assert (nearest[0, 1], nearest[0, 2]) == approx((0.7607, 0.1573), abs=2e-4)


@given(st.lists(st.floats(-1, 1), min_size=5, max_size=5))
def test_the_offer_is_always_possible_and_leaves_readings_alone(r):
    document = edits.restate(edits.restate(SUM, 0, readings=(1, 2, 4)), 1, readings=(1, 2, 3.5))
    document = correlated(document, ab=True, **dict(zip(("ac", "ad", "bc", "bd", "cd"), r, strict=True)))
    assert evaluate(set_coefficients(document, evaluate(document).correlations.repair)).ok


@pytest.mark.parametrize(
    "pairs",
    [
        {"ab": 1.2},
        {"ab": "x"},
        {"ab": None},
        {"aa": 0.5},
        {"a": 0.5},
        {"az": 0.5},
        {"ay": 0.5},
        {"ab": 0.5, "ba": 0.6},
        {"ab": True},
    ],
)
def test_faulty_correlations_give_no_result_and_are_kept(pairs):
    document = correlated(SUM, **pairs)
    assert (codes(document), evaluate(document).results) == (["invalid-correlation"], {})
    assert loads(dumps(document)) == document


def test_correlations_follow_their_rows():
    document = correlated(SUM, abc=0.5)
    assert result(edits.rename_row(document, 0, "q")).u == approx(7**0.5)
    assert [entry.between for entry in edits.delete_rows(document, [0]).correlations] == [("b", "c")]
    assert result(set_coefficient(document, ("c", "a"), 0.25)).u == approx(6.5**0.5)
    assert remove_correlation(template("gum-h2"), ("V", "I")).correlations == ()


@pytest.mark.parametrize(
    ("keys", "u", "dof"),
    [
        ({"readings": (1, 2, 3, 4, 5), "enlarge": True}, 1.0, math.inf),
        ({"readings": (1, 9), "pooled_s": 0.2, "pooled_dof": 19}, 0.2 / 2**0.5, 19),
        ({"readings": (50,), "pooled_s": "1 %", "pooled_dof": 9}, 0.5, 9),
        (
            {"readings": (1, 9), "pooled_s": 0.2, "pooled_dof": 9, "enlarge": True},
            0.2 * (9 / 7 / 2) ** 0.5,
            math.inf,
        ),
    ],
)
def test_npl_6_4_1(keys, u, dof):
    found = result(budget("y = a", a=keys))
    assert (found.u, found.dof) == approx((u, dof))


@pytest.mark.parametrize(
    "keys",
    [
        {"readings": (1, 2, 3), "enlarge": True},
        {"readings": (1, 2, 3, 4), "enlarge": True, "dof": 3},
        {"readings": (1, 2), "pooled_s": 1},
    ],
)
def test_npl_6_4_1_refusals(keys):
    assert codes(budget("y = a", a=keys)) == ["invalid-value"]


def test_the_ellipse_covers_95_per_cent():
    from scipy.stats import f

    assert ellipse_factor(math.inf) == approx(2.45, abs=0.005)
    assert ellipse_factor(4) == approx((2 * 4 / 3 * f.ppf(0.95, 2, 3)) ** 0.5)
    evaluation = evaluate(template("gum-h2"))
    a, b, r = evaluation.results["R"], evaluation.results["X"], evaluation.correlation("R", "X")
    x, y = ellipse(evaluation, "R", "X", 2.45)
    x, y = (x - a.value) / a.u, (y - b.value) / b.u
    assert (x**2 - 2 * r * x * y + y**2) / (1 - r**2) == approx(2.45**2)


@pytest.mark.parametrize(
    ("limits", "dof", "probability", "passed"),
    [
        ({"lower": 800}, None, 0.933193, True),
        ({"lower": 800, "guard_band": 1}, None, 0.933193, False),
        ({"lower": 800, "guard_band": 0.5}, None, 0.933193, True),
        ({"upper": 812}, None, 0.5, True),
        ({"lower": 804, "upper": 828}, None, 0.818595, True),
        ({"upper": 804}, 1, 0.25, False),
        ({"lower": 892}, None, 7.6199e-24, False),
    ],
)
def test_conformity(limits, dof, probability, passed):
    document = replace(
        budget("y = x", x={"value": 812, "u": 8, "dof": dof}), outputs=(Output(symbol="y", **limits),)
    )
    found = result(document).conformity
    assert (found.probability, found.passed) == (approx(probability, rel=1e-4, abs=0), passed)


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        ({"lower": 2, "upper": 1}, "invalid-value"),
        ({"lower": "x"}, "invalid-value"),
        ({"lower": 0, "upper": 5, "guard_band": 1}, "no-acceptance"),
    ],
)
def test_faulty_limits(limits, code):
    assert codes(replace(SUM, outputs=(Output(symbol="y", **limits),))) == [code]


def test_a_coefficient_from_few_readings_is_not_credited_with_a_pooled_series():
    def document(count):
        pooled = {"pooled_s": 1, "pooled_dof": 50}
        rows = {
            "a": {"readings": (1, 2, 4)[:count], **pooled},
            "b": {"readings": (1, 3, 2)[:count], **pooled},
        }
        return correlated(budget("y = a - b", **rows), ab=True)

    assert result(document(3)).dof == approx(2)
    assert codes(document(2)) == ["few-readings"]


def test_many_pairs_are_summed_in_one_line_and_the_shares_add_up():
    names = "abcdefghijklmnop"
    document = budget("y = " + " + ".join(names), **{name: (1, 1 + n) for n, name in enumerate(names)})
    lines = lay_out(evaluate(correlated(document, **{names: 0.5})), "y")
    assert any("smaller correlation terms" in line.name for line in lines)
    shares = [line.share for line in lines if line.kind != "result"]
    assert sum(shares) == approx(next(line.share for line in lines if line.kind == "result"))


def test_slips_with_readings_taken_together():
    two = budget("y = a + b", a={"readings": (1.0, 2.0)}, b={"readings": (1.0, 3.0)})
    assert "few-readings" in codes(correlated(two, ab=True), "warning")
    three = budget("y = a + b", a={"readings": (1.0, 2.0, 4.0)}, b={"readings": (1.0, 3.0, 2.0)})
    assert codes(correlated(three, ab=True, ba=0.5), "error") == ["invalid-correlation"]


def test_new_joint_readings_leave_the_old_set():
    rows = {name: {"readings": (1.0, 2.0 + n, 4.0)} for n, name in enumerate("abcd")}
    document = correlated(budget("y = a + b + c + d", **rows), abc=True)
    after = set_joint_readings(document, {2: (1.0, 2.0, 3.0, 5.0), 3: (2.0, 1.0, 3.0, 3.0)})
    assert [entry.between for entry in after.correlations] == [("a", "b"), ("c", "d")]
    assert evaluate(after).ok
