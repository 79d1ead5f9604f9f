import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger.spectral.colour import nearest_planckian, planckian, uv
from luxledger.spectral.weightings import weighting
from spectra import VISIBLE, computed, peak, spectral, spectrum
from support import codes, result

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # Of plotting libraries that it could use.
    import colour


@pytest.mark.parametrize(
    ("name", "table", "column"),
    [("V_lambda", colour.SDS_LEFS["cie_2_1924"], None), ("V_scotopic", colour.SDS_LEFS["cie_1951"], None)]
    + [(f"{x}_bar", colour.MSDS_CMFS["cie_2_1931"], n) for n, x in enumerate("xyz")]
    + [(f"{x}10_bar", colour.MSDS_CMFS["cie_10_1964"], n) for n, x in enumerate("xyz")],
)
def test_the_cie_tables_are_those_of_colour_science(name, table, column):
    assert weighting(name).grid.array == pytest.approx(table.wavelengths)
    assert weighting(name).values == pytest.approx(
        table.values if column is None else table.values[:, column], 1e-9, 1e-18
    )


@pytest.mark.parametrize(
    ("name", "wavelength", "value"),
    [
        ("erythema", 298, 1), ("erythema", 310, 0.0745), ("erythema", 350, 0.000708), ("erythema", 401, 0),
        ("uv_hazard", 270, 1), ("uv_hazard", 254, 0.5), ("uv_hazard", 304, 0.0849), ("uv_hazard", 179, 0),
        ("blue_hazard", 437, 1), ("blue_hazard", 550, 0.01), ("blue_hazard", 340, 0.01), ("blue_hazard", 701, 0),
    ],
)  # fmt: skip
def test_the_action_spectra_have_their_standards_values(name, wavelength, value):
    assert weighting(name).on(np.array([float(wavelength)]))[0] == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "value", "within"),
    [
        ("cie_x(illuminant_A)", 0.44758, 1e-5), ("cie_y(illuminant_A)", 0.40745, 2e-5),
        ("cie_u_prime(illuminant_A)", 0.25597, 1e-5), ("cie_v_prime(illuminant_A)", 0.52429, 1e-5),
        ("cie_v(illuminant_A)", 0.34953, 1e-5), ("cct(illuminant_A)", 2848 * 1.4388 / 1.435, 1e-3),
        ("duv(illuminant_A)", 0, 1e-9), ("at(illuminant_A, 560)", 100, 1e-9),
        ("scotopic(illuminant_A)/photometric(illuminant_A)", 1.412, 1e-3),
    ],
)  # fmt: skip
def test_illuminant_a_as_in_cie_15(call, value, within):
    assert result(spectral(f"y = {call}")).value == pytest.approx(value, abs=within)


@given(st.floats(600, 1e5), st.floats(-0.049, 0.049))
def test_a_point_off_the_locus_finds_its_way_back(kelvin, duv):
    mireds = 1e6 / kelvin
    on, slope = (f(uv(planckian(np.array([mireds + 1e-20j])))[:, 0]) for f in (np.real, np.imag))
    u, v = on + duv * np.array([-slope[1], slope[0]]) / np.hypot(*slope)
    found = nearest_planckian(np.array([[1.5 * u / v], [1], [(4 - u - 10 * v) / (2 * v)]]))
    assert found[0][0] == pytest.approx(kelvin, abs=0.01)
    assert found[1][0] == pytest.approx(duv, abs=1e-9)


@pytest.mark.parametrize("name", ["LED-B1", "LED-B5", "LED-RGB1", "FL2"])
def test_cct_and_duv_agree_with_ohnos_method(name):
    light = spectrum(value=colour.SDS_ILLUMINANTS[name].values)
    found = computed(spectral("u = cie_u(E)\nv = cie_v(E)\nT = cct(E)\nD = duv(E)", light)).results
    cmfs = colour.MSDS_CMFS["cie_2_1931"]
    kelvin, duv = colour.temperature.uv_to_CCT_Ohno2013([found["u"].value, found["v"].value], cmfs)
    assert (found["T"].value, found["D"].value) == (
        pytest.approx(kelvin, abs=0.2),
        pytest.approx(duv, abs=1e-6),
    )


@pytest.mark.parametrize("centre", [450, 530])
def test_coloured_light_has_no_cct_but_has_x(centre):
    light = spectrum(value=peak(VISIBLE, centre, 15))
    assert "cct-undefined" in codes(spectral("T = cct(E)", light), "error")
    assert not codes(spectral("x = cie_x(E)", light), "error")


def test_planck_gives_stefan_and_boltzmann():
    total = result(spectral("y = pi*integral(resample(planck(3000), 100, 400000, 10))")).value
    assert total == pytest.approx(5.670374419e-8 * 3000**4, rel=1e-6)
