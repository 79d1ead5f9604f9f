"""Ways to state an uncertainty, budgets without a model, coverage and rounding."""

import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger import evaluate
from luxledger.budget.document import Coverage, Output, Quantity
from luxledger.engine.rounding import round_result
from support import budget, codes, result

approx = pytest.approx


@pytest.mark.parametrize(
    ("keys", "u", "dof"),
    [
        ({"u": "0.5 %"}, 1, math.inf),
        ({"u": "0.5 %", "unit": "%"}, 0.005, math.inf),
        ({"u": "0.3/sqrt(3)", "dof": "∞"}, 0.3 / 3**0.5, math.inf),
        ({"expanded": "150 ppm", "k": 2}, 0.015, math.inf),
        ({"expanded": 2.571, "probability": 0.95, "dof": 5}, 1.00016, 5),
        ({"expanded": 1.96, "probability": "95 %"}, 1.00002, math.inf),
        ({"half_width": 3, "distribution": "rectangular"}, 3**0.5, math.inf),
        ({"half_width": 6, "distribution": "Triangular"}, 6**0.5, math.inf),
        ({"half_width": 2, "distribution": "u-shaped"}, 2**0.5, math.inf),
        ({"half_width": 2, "distribution": "trapezoidal", "beta": 0.5}, 2 * (1.25 / 6) ** 0.5, math.inf),
        ({"resolution": 0.1}, 0.1 / 12**0.5, math.inf),
        ({"value": None, "readings": (1, 2, 3, 4)}, (5 / 12) ** 0.5, 3),
        ({"value": None, "readings": (1, 2, 3, 4), "spread": "single"}, (5 / 3) ** 0.5, 3),
    ],
)
def test_every_way(keys, u, dof):
    found = result(budget("y = a", a={"value": -200} | keys))
    assert (found.u, found.dof) == approx((u, dof), rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"value": None}, "value"), ({"value": "x"}, "value"), ({"value": math.nan}, "value"),
        ({"value": math.inf}, "value"), ({"u": -1}, "u"), ({"u": 1, "resolution": 1}, "resolution"),
        ({"expanded": 1}, "k"), ({"expanded": 1, "k": 0}, "k"), ({"expanded": 1, "probability": 95}, "probability"),
        ({"half_width": 1}, "distribution"), ({"half_width": 1, "distribution": "normal"}, "distribution"),
        ({"half_width": 1, "distribution": "trapezoidal"}, "beta"), ({"u": 1, "dof": 0}, "dof"),
        ({"u": 1, "distribution": "bell"}, "distribution"), ({"readings": (1,)}, "readings"),
        ({"readings": (1, "x")}, "readings"), ({"readings": (1, 2), "spread": "all"}, "spread"),
        ({"extra": {"u": True}}, "u"),
    ],
)  # fmt: skip
def test_a_faulty_row_spoils_only_what_needs_it(keys, key):
    evaluation = evaluate(budget("z = 2*b\ny = a*z", a={"value": 1} | keys, b=(1, 0.1)))
    problem = evaluation.problems[0]
    assert (problem.code, problem.place.row, problem.place.key) == ("invalid-value", 0, key)
    assert list(evaluation.results) == ["z"]


@pytest.mark.parametrize(
    "keys",
    [
        {"value": 0, "u": "1 %"}, {"readings": (0.1, 0.1, 0.1)}, {"value": 5, "readings": (1, 2)},
        {"value": 1, "u": 0.2, "k": 2}, {"value": 1, "u": 1, "sensitivity": 3}, {"value": 1, "u": 1, "type": "C"},
        {"value": 1, "extra": {"half_widht": 0.1}}, {"value": 1, "extra": {"sigma": 0.1}},
    ],
)  # fmt: skip
def test_probable_slips_warn(keys):
    assert len(codes(budget("y = a + b", a=keys, b=(1, 0.1)), "warning")) == 1


def test_unused_double_and_empty_rows():
    document = budget("y = a", a=(1, 0.1), b=(2, 0.1))
    assert codes(document) == ["unused"]
    first = document.quantities[0]
    assert codes(replace(document, quantities=(first, Quantity()))) == []
    assert not evaluate(replace(document, quantities=(first, first))).results


def plain_list(unit="lx", **rows):
    return replace(budget("", **rows), outputs=(Output(symbol="E", value=500, unit=unit),))


def test_a_plain_list():
    found = result(
        plain_list(a={"u": 0.3}, b={"u": 0.2, "sensitivity": -2, "unit": "mm"}, c={"u": 1.2, "dof": 9})
    )
    assert (found.value, found.u, found.dof) == approx((500, 1.3, 9 * (1.3 / 1.2) ** 4))
    assert found.contributions["b"].contribution == -0.4


def test_per_cent_in_a_plain_list():
    assert result(plain_list(a={"u": "1 %"})).u == 5
    assert result(plain_list(a={"u": "1 %", "value": 20})).u == 0.2
    assert codes(plain_list(a={"u": "1 %", "unit": "mm", "sensitivity": 1})) == ["invalid-value"]
    assert codes(plain_list(a={"u": 1, "unit": "%"})) == ["suspect-entry"]


def test_k_is_students_t_at_whole_degrees_of_freedom():
    def k(dof):
        row = {"value": 1, "u": 0.7, "dof": dof}
        return result(replace(budget("y = a + b", a=row, b=row), coverage=Coverage(probability=0.95))).k

    assert [k(3), k(3.49), k(2.99), k(math.inf)] == approx(
        [2.447, 2.447, 2.571, 1.960], abs=5e-4
    )  # GUM table G.2


def test_a_fixed_k_states_what_it_really_covers():
    found = result(replace(budget("y = a", a={"value": 1, "u": 0.1, "dof": 2}), coverage=Coverage(k=2)))
    assert "k = 2, coverage probability about 82 %" in found.statement


@pytest.mark.parametrize(
    "coverage", [{"k": -2}, {"probability": 1}, {"k": 2, "probability": 0.95}, {"rounding": "down"}]
)
def test_a_faulty_coverage_gives_no_result(coverage):
    evaluation = evaluate(replace(budget("y = a", a=(1, 0.1)), coverage=Coverage(**coverage)))
    assert (evaluation.problems[0].where, evaluation.results) == ("coverage", {})


@pytest.mark.parametrize(
    ("value", "expanded", "up", "text"),
    [
        (5.4321, 0.0996, False, "(5.43 ± 0.10) V"), (7012.33, 51.9, False, "(7012 ± 52) V"),
        (7012.33, 519, False, "(7010 ± 520) V"), (2.675, 0.125, False, "(2.68 ± 0.13) V"),
        (1, 0.121, True, "(1.00 ± 0.13) V"), (1, 0.1 + 0.2, True, "(1.00 ± 0.30) V"), (1, 0.991, True, "(1.0 ± 1.0) V"),
        (-0.001, 0.5, False, "(0.00 ± 0.50) V"), (2.5e-9, 3.14e-11, False, "(2.500 ± 0.031) × 10⁻⁹ V"),
        (6.02e23, 1.2e21, False, "(6.020 ± 0.012) × 10²³ V"), (1.5, 0, False, "(1.5 ± 0) V"),
    ],
)  # fmt: skip
def test_rounding(value, expanded, up, text):
    assert round_result(value, expanded, up).interval("V") == text


@given(st.floats(-1e300, 1e300), st.floats(1e-300, 1e300), st.booleans())
def test_rounding_keeps_two_digits_and_one_place(value, expanded, up):
    rounded = round_result(value, expanded, up)
    assert len(rounded.U.as_tuple().digits) == 2
    assert rounded.value.as_tuple().exponent == rounded.U.as_tuple().exponent
    assert (0.999999 if up else 0.95) <= rounded.U / Decimal(expanded) <= 1.1
    assert float(rounded.value) == approx(value, abs=expanded * 0.06)
