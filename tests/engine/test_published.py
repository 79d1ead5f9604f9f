"""The templates against CALiPER 2011's appendix and GUM H.1, to the digits that are printed.

Where a printed figure is wrong, the right one is from docs/methods.md.
"""

import pytest

from luxledger import evaluate
from luxledger.files.templates import templates
from support import codes, result, template

approx = pytest.approx


def test_caliper_a1():
    found = result(template("caliper-sphere-incandescent"))
    assert (found.value, found.u, found.dof) == (
        approx(7012.3, abs=0.05),
        approx(25.68, abs=0.005),
        approx(120.4, abs=0.05),
    )
    printed = {"y": 1531.4, "y_R": -3973.0, "y_A": -2245.1, "U": -55461.2, "U_R": 86082.5, "F": -7012.3}
    corrected = {"R": -11215.0, "c": 1121.6}
    for symbol, sensitivity in (printed | corrected).items():
        assert found.contributions[symbol].sensitivity == approx(sensitivity, abs=0.05)
    assert found.sub_models == approx({"corS": -7019.6, "corS_R": 7026.4}, abs=0.05)
    assert found.groups == approx({"test lamp": 18.4528, "reference": 17.8626}, abs=1e-4)
    assert found.statement == "Phi = (7012 ± 52) lm, k = 2.02, coverage probability 95.45 %, ν_eff = 120"


def test_caliper_a2_with_either_sign():
    document = template("caliper-sphere-ssl")
    found = result(document)
    assert (found.value, found.u, found.dof, found.k) == approx((910.04, 13.37, 34.97, 2.08), abs=0.005)
    negative = document.changed(model=document.model.replace("^m_U", "^(-m_U)"))
    assert result(negative).value == approx(911.39, abs=0.005)


def test_caliper_a3():
    found = result(template("caliper-goniometer"))
    assert (found.value, found.u, found.dof) == (
        approx(668.7, abs=0.05),
        approx(9.8217, abs=5e-5),
        approx(9165, abs=0.5),
    )


def test_gum_h1_and_its_second_order_terms():
    evaluation = evaluate(template("gum-h1"))
    found = evaluation.results["l"]
    assert (found.value, found.u) == approx((50.000838, 32e-6), abs=0.5e-6)
    assert (found.dof_text, found.k_text) == ("16", "2.92")
    assert "3.38e-05 mm" in evaluation.problems[0].message  # H.1.7 has 34 nm.


def test_the_bench_by_hand():
    illuminance = (431.564 - 0.03) * (1 - 0.0005) / (10.214 * (1 + 0.0008 * 0.8))
    assert result(template("photometer-bench")).value == approx(illuminance * 2.5**2 * (5.825 / 5.8252) ** 7)


@pytest.mark.parametrize("name", [t.name for t in templates() if not t.own and t.name != "blank"])
def test_every_template_is_quiet_and_explains_its_rows(name):
    document = template(name)
    assert codes(document) == (["second-order"] if name == "gum-h1" else [])
    assert all(row.name and row.hint.endswith(".") for row in document.quantities)
