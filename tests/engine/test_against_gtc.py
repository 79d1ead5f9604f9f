"""GTC differentiates exactly, and shares no code with Luxledger."""

import math
import operator

import GTC
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support import budget, result

NAMES = "abcde"
BINARY = {"+": operator.add, "-": operator.sub, "*": operator.mul}
# Each is smooth for every argument.
UNARY = {
    "sin({})": lambda x, _: GTC.sin(x),
    "atan({})": lambda x, _: GTC.atan(x),
    "exp(cos({}))": lambda x, _: GTC.exp(GTC.cos(x)),
    "ln(1 + ({})^2)": lambda x, _: GTC.log(1 + x * x),
    "sqrt(2 + ({})²)": lambda x, _: GTC.sqrt(2 + x * x),
    "a/(3 + tanh({}))": lambda x, values: values["a"] / (3 + GTC.tanh(x)),
    "b^sin({})": lambda x, values: values["b"] ** GTC.sin(x),
}


def trees(leaves):
    return st.recursive(
        st.sampled_from(leaves),
        lambda part: (
            st.tuples(st.sampled_from(list(BINARY)), part, part)
            | st.tuples(st.sampled_from(list(UNARY)), part)
        ),
        max_leaves=7,
    )


def written(tree):
    if isinstance(tree, str):
        return tree
    parts = [written(part) for part in tree[1:]]
    return f"({parts[0]} {tree[0]} {parts[1]})" if tree[0] in BINARY else f"({tree[0].format(*parts)})"


def computed(tree, values):
    if isinstance(tree, str):
        return values[tree]
    parts = [computed(part, values) for part in tree[1:]]
    return BINARY[tree[0]](*parts) if tree[0] in BINARY else UNARY[tree[0]](*parts, values)


inputs = st.tuples(st.floats(0.5, 3), st.floats(1e-6, 1e-5), st.sampled_from([2, 5, 9, 30, math.inf]))


@settings(max_examples=300)
@given(trees(list(NAMES)), trees([*NAMES, "s", "s"]), st.tuples(*[inputs] * len(NAMES)))
def test_random_models_agree(sub_model, main, rows):
    stated = {
        name: dict(zip(("value", "u", "dof"), row, strict=True))
        for name, row in zip(NAMES, rows, strict=True)
    }
    values = {name: GTC.ureal(*row) for name, row in zip(NAMES, rows, strict=True)}
    theirs = computed(main, values | {"s": computed(sub_model, values)})
    assume(theirs.u > 1e-8)
    ours = result(budget(f"y = {written(main)}\ns = {written(sub_model)}", "", **stated))
    assert ours.value == pytest.approx(theirs.x, rel=1e-12, abs=1e-12)
    assert ours.u == pytest.approx(theirs.u, rel=1e-5)
    assert 1 / ours.dof == pytest.approx(1 / theirs.df, rel=1e-4, abs=1e-8)
    for name, value in values.items():
        expected = GTC.reporting.u_component(theirs, value)
        assert ours.contributions[name].contribution == pytest.approx(expected, abs=1e-5 * theirs.u)
    if ours.dof < 1e4:
        assert ours.k == pytest.approx(GTC.reporting.k_factor(math.floor(ours.dof + 1e-6), 95.45), rel=1e-6)
