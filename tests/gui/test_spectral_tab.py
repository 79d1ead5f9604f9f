import subprocess

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from luxledger.budget.document import Part
from luxledger.budget.effect_presets import PRESETS
from luxledger.files.budget_file import load
from luxledger.spectral.numbers import Numbers
from luxledger.spectral.weightings import weighting
from spectra import VISIBLE, effect, led, peak, spectral, spectrum
from technician import button, typing

LUX = 6.83 * np.trapezoid(led() * weighting("V_lambda").on(VISIBLE), VISIBLE)


def table_text(*columns, head="Wavelength (nm)\tIrradiance (µW/cm²/nm)", at=VISIBLE):
    return "\n".join(
        [head, *("\t".join(map(repr, line)) for line in np.column_stack([at, *columns]).tolist())]
    )


def file_of(path, *columns, **layout):
    path.write_text(table_text(*columns, **layout), encoding="utf-8")
    return path


def accept(dialog):
    QTest.keyClick(dialog, Qt.Key.Key_Return)


def tick(user, tab, label):
    box = tab.ticks.boxes[label]
    user.click(box, QPoint(8, box.height() // 2))


def view(user, tab, name):
    bar = tab.views.tabBar()
    user.click(bar, bar.tabRect([bar.tabText(n) for n in range(bar.count())].index(name)).center())


def cell(tab, name, result):
    row = next(n for n in range(tab.table.rowCount()) if tab.table.item(n, 0).text() == name)
    return tab.table.item(row, 3 + tab.table.results.index(result))


def click_cell(user, tab, name, result):
    tab.table.scrollToItem(cell(tab, name, result))
    user.click(tab.table.viewport(), tab.table.visualItemRect(cell(tab, name, result)).center())


def retype(user, field, text):
    field.setFocus()
    user.press("Ctrl+A")
    user.type(text)


@pytest.fixture
def tab(user, tmp_path):
    with user.answering(accept):
        user.drop(file_of(tmp_path / "lamp.irr", led()))
    tab = user.open_tab("Spectral integrals")
    for label in ("Illuminance", "x, y", "CCT and Duv"):
        tick(user, tab, label)
    return tab


def found(user, symbol):
    return user.window.document.evaluation.results[symbol]


def test_from_a_dropped_file_to_a_certificate(user, tab, tmp_path):
    assert (
        user.budget.model
        == "E_v = photometric(E)\nx = cie_x(E)\ny = cie_y(E)\nT_cp = cct(E)\nD_uv = duv(E)\n"
    )
    for name, size in (("Distance", "1"), ("Noise", "0.4"), ("Wavelength offset", "0.2")):
        user.pick_from(tab.add_menu, name)
        user.type(size)
    assert user.problems == "No problems."
    assert (found(user, "E_v").value, found(user, "E_v").terms[Part(0, 0)]) == pytest.approx((LUX, LUX / 100))
    assert cell(tab, "distance", "T_cp").text() == "cancels"
    assert "averages out" in cell(tab, "noise", "E_v").toolTip()
    with user.answering(lambda _: user.press("Return"), typing(tmp_path / "out"), button("Close", "written")):
        user.press("Ctrl+E")
    lines = [
        [str(x) for x in row if x is not None]
        for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    ]
    assert any(line[1:5] == ["distance", "E", "%", "r = 1"] for line in lines)
    assert any(found(user, "T_cp").rounded.interval("K") in "".join(line) for line in lines)
    with user.answering(typing(tmp_path / "kept")):
        user.press("Ctrl+S")
    (tmp_path / "lamp.irr").unlink()
    assert load(tmp_path / "kept.budget") == user.budget


def test_every_tick_and_every_effect_computes_and_undoes(user, tmp_path):
    wide = np.arange(180.0, 900)
    with user.answering(accept):
        user.drop(file_of(tmp_path / "a.csv", led(wide), at=wide))
    tab, empty = user.open_tab("Spectral integrals"), user.budget
    for label in list(tab.ticks.boxes):
        tick(user, tab, label)
    ticked = user.budget
    for preset in PRESETS:
        user.pick_from(tab.add_menu, preset.effect.name.capitalize())
    assert [p.where for p in user.window.document.evaluation.problems] == ["E/lamp certificate", "example"]
    assert "covers 250–2500 nm" in user.problems  # The UV hazard reaches further.
    assert found(user, "Y").value == pytest.approx(found(user, "E_v").value)
    assert (found(user, "E_UVB").value, found(user, "E_UVB").unit) == (
        pytest.approx(0.0035, rel=1e-3),
        "W/m²",
    )
    for name in ("Uncertainty by effect", "Chromaticity", "Unknown correlation"):
        view(user, tab, name)
        assert not tab.grab().isNull()
    user.press(*["Ctrl+Z"] * len(PRESETS))
    assert user.budget == ticked
    for label in list(tab.ticks.boxes):
        tick(user, tab, label)
    assert user.budget == empty


def test_the_worst_case_is_one_click(user, tab):
    user.pick_from(tab.add_menu, "Scale")
    view(user, tab, "Unknown correlation")
    click_cell(user, tab, "scale", "T_cp")
    promised = tab.views.scan.caption.text()
    user.click(tab.views.scan.adopt)
    assert user.budget.effect(Part(0, 0)).correlation == "basis"
    assert f"{found(user, 'T_cp').u:.3g} K, and now 0" in promised


def test_a_certificates_table_is_pasted_under_a_german_locale(user, tab):
    QLocale.setDefault(QLocale("de_DE"))
    user.pick_from(tab.add_menu, "Lamp certificate")
    user.paste("nm\tU in %\n350\t2,4\n800 nm\t2,4 %\n")
    user.choose(tab.effect.fields["correlation"], "full")
    assert found(user, "E_v").u == pytest.approx(0.012 * LUX)
    user.choose(tab.effect.fields["varies"], "")
    assert (user.budget.effect(Part(0, 0)).expanded, tab.effect.text("size")) == ("2.4 %", "2,4")
    user.choose(tab.effect.fields["way"], "half_width")
    assert found(user, "E_v").u == pytest.approx(0.024 * LUX / 3**0.5)


def test_an_emptied_size_stays_in_per_cent(user, tab):
    user.pick_from(tab.add_menu, "Scale")
    user.press("Delete")
    assert "missing" in user.problems or "not a number" in user.problems
    user.type("2")
    assert user.budget.effect(Part(0, 0)).u == "2 %"


def test_effects_are_rows_of_the_budget_table(user, tab):
    user.pick_from(tab.add_menu, "Scale")
    user.open_tab("Budget")
    user.table.go_to(Part(0, 0), 4)
    user.table.setFocus()
    user.type("3\n")
    assert found(user, "E_v").u == pytest.approx(0.03 * LUX)
    user.table.go_to(Part(0, 0), 4)
    user.press("Ctrl+Shift+D")
    assert [e.name for e in user.budget.spectra[0].effects] == ["scale", "scale 2"]
    user.press("Ctrl+-")
    assert len(user.budget.spectra[0].effects) == 1
    user.enter("E", "symbol", "S")
    assert user.budget.model.startswith("E_v = photometric(S)")
    user.select("S", "name")
    user.press("Ctrl+-")
    assert (user.budget.spectra, user.budget.model) == ((), "")


def test_the_dialog_changes_column_unit_and_range(user, tmp_path):
    def choose(dialog):
        assert dialog.columns.currentItem().text().endswith("Irradiance (W/m2/nm)")
        user.click(dialog.columns.viewport(), dialog.columns.visualItemRect(dialog.columns.item(0)).center())
        dialog.unit.setEditText("mW/nm")
        QTest.keyClicks(dialog.start, "900")
        assert not dialog.buttons.buttons()[0].isEnabled()
        dialog.start.selectAll()
        QTest.keyClicks(dialog.start, "400")
        accept(dialog)

    with user.answering(choose):
        user.drop(file_of(tmp_path / "a.txt", 3 * led(), led(), head="nm\tDark\tIrradiance (W/m2/nm)"))
    taken = user.budget.spectra[0]
    assert (taken.unit, taken.wavelength[0], taken.value[0]) == ("mW/nm", 400, pytest.approx(3 * led()[4]))
    assert "Luminous flux" in user.open_tab("Spectral integrals").ticks.boxes


def test_several_files_are_repeated_scans(user, tmp_path):
    with user.answering(accept):
        user.drop(
            *(file_of(tmp_path / f"{n}.csv", led() * factor) for n, factor in enumerate((0.99, 1, 1.01)))
        )
    tick(user, user.open_tab("Spectral integrals"), "Illuminance")
    assert (found(user, "E_v").u, found(user, "E_v").dof) == pytest.approx((0.01 * LUX / 3**0.5, 2))


def test_a_pasted_responsivity_gives_f1_and_the_mismatch(user, tab):
    def as_responsivity(dialog):
        user.choose(dialog.kind, "responsivity")
        accept(dialog)

    with user.answering(as_responsivity):
        user.paste(table_text(weighting("V_lambda").on(VISIBLE + 3), head="nm\ts"))
    for label in ("f₁′", "Mismatch factor with E"):
        tick(user, tab, label)
    assert user.budget.model.endswith("f_1_prime = f1_prime(s)\nF = mismatch(E, s, illuminant_A)\n")
    assert 4 < found(user, "f_1_prime").value < 7


def test_a_file_without_a_spectrum_says_so(user, tab, tmp_path):
    (tmp_path / "a.txt").write_text("Dear colleague,\nsee you on Monday.")
    before = user.budget
    with user.answering(button("OK", "No spectrum")):
        user.drop(tmp_path / "a.txt")
    assert user.budget == before


def test_a_templates_example_is_replaced_and_keeps_its_effects(user, tmp_path):
    user.pick("led-sphere-spectral")
    effects = user.budget.spectra[0].effects
    user.open_tab("Spectral integrals")
    fine = np.arange(380.0, 781)
    with user.answering(accept):
        user.drop(file_of(tmp_path / "a.csv", led(fine), at=fine, head="nm\tFlux (mW/nm)"))
    (loaded,) = user.budget.spectra
    assert [e.u for e in loaded.effects] == [
        {3e-6: 3e-3, 1e-5: 1e-2}.get(e.u, e.u) for e in effects
    ]  # In mW.
    assert found(user, "Phi_0").value == pytest.approx(LUX / 10, rel=1e-4)


def test_corrections_need_no_typed_equation(user, tab, tmp_path):
    scatter = 1e-4 * (1 - np.eye(81))
    np.savetxt(tmp_path / "D.csv", scatter, delimiter=",")
    with user.answering(typing(tmp_path / "D.csv")):
        user.pick_from(tab.correct_menu, "Stray light")
    with user.answering(typing("wide"), typing("4")):
        user.pick_from(tab.correct_menu, "Bandwidth, triangular")
    with user.answering(typing("1")):
        user.pick_from(tab.correct_menu, "Interpolate by a cubic")
    assert user.budget.model.splitlines()[-3:] == [
        "E_sl = stray_light_correct(E)",
        "E_sl_bw = bandwidth_correct(E_sl, fwhm)",
        "E_sl_bw_int = resample_cubic(E_sl_bw, 380, 780, 1)",
    ]
    assert tab.ticks.boxes["Illuminance"].isChecked()
    corrected = np.linalg.solve(np.eye(81) + scatter, led()) * weighting("V_lambda").on(VISIBLE)
    assert found(user, "E_v").value == pytest.approx(6.83 * np.trapezoid(corrected, VISIBLE), rel=1e-3)
    assert found(user, "E_v").value < 0.998 * LUX


def test_a_measured_line_corrects_the_bandwidth(user, tab):
    near = np.linspace(536, 556, 41)
    with user.answering(accept):
        user.paste(table_text(peak(near, 546, 3), at=near))
    user.choose(tab.choice, "E")
    with user.answering(typing("546")):
        user.pick_from(tab.correct_menu, "Bandwidth, by a measured line", "E_2")
    assert user.window.document.evaluation.spectra["E_bw"].value[14] > 1.01 * led()[14]


def test_an_impossible_matrix_gets_the_offer_of_the_nearest(user, tab):
    matrix = Numbers([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    light = spectrum(effect(None, "file"), at=VISIBLE[:3], u=(0.1,) * 3, matrix=matrix)
    user.window.document.edit("test", lambda _: spectral("y = integral(E)", light))
    problems = user.editor.problems
    user.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    user.click(tab.effect.repair)
    assert "nearest valid one is used" in user.problems
    assert found(user, "y").u > 0


def test_a_computed_spectrum_at_a_clicked_wavelength_with_its_matrices_and_exports(user, tmp_path, qtbot):
    user.pick("lamp-against-reference")
    tab = user.open_tab("Spectral integrals")
    view(user, tab, "Uncertainty by effect")
    plot = tab.views.uncertainty
    point = plot.mapFromScene(plot.plotItem.getViewBox().mapViewToScene(QPointF(451, 0.3)))
    user.click(plot.viewport(), point)
    user.click(tab.views.show_budget)
    assert user.result.startswith("E(450 nm) = ")
    runs = user.open_tab("Monte Carlo")
    retype(user, runs.trials.lineEdit(), "5000\n")
    user.click(runs.run)
    qtbot.waitUntil(lambda: user.editor.runner.current is not None, timeout=60_000)
    matrices = user.open_tab("Covariance")
    first_order = matrices.heatmap.matrix.values
    matrices.effect.setFocus()
    user.press("Down")
    assert "Monte Carlo" in matrices.heatmap.matrix.title
    assert 0 < np.abs(matrices.heatmap.matrix.values - first_order).max() < 0.08
    user.open_tab("Spectral integrals")
    with user.answering(button("First order"), typing(tmp_path / "E"), button("Close", "an example's")):
        user.pick_from(tab.export_menu, "With its matrices, as CSV")
    assert np.loadtxt(tmp_path / "E.csv", delimiter=";", skiprows=1)[:, 85:] == pytest.approx(first_order)
    with user.answering(lambda _: user.type("Lab 7\n"), typing(tmp_path / "E"), button("Close", "written")):
        user.pick_from(tab.export_menu, "Its certificate")
    text = subprocess.run(
        ["pdftotext", "-layout", tmp_path / "E.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert "Values of E" in text
    assert "Lab 7" in text
    assert "Budget of E(450 nm)" in text


def as_new_data(user, check=lambda dialog: None):
    def answer(dialog):
        dialog.target.setFocus()
        user.press("Home")
        check(dialog)
        accept(dialog)

    return user.answering(answer)


def said_in(dialog):
    return "\n".join(dialog.problems.item(n).text() for n in range(dialog.problems.count()))


def test_the_same_light_in_another_unit_has_the_same_uncertainty(user, tab, tmp_path):
    for name, size in (("Dark offset", "0.002"), ("Noise", "0.4"), ("Wavelength offset", "0.2")):
        user.pick_from(tab.add_menu, name)
        user.type(size)
    with user.answering(typing("5")):
        user.pick_from(tab.correct_menu, "Bandwidth, triangular")
    before = found(user, "E_v")
    with as_new_data(user):
        user.drop(file_of(tmp_path / "next.csv", led() / 100, head="nm\tIrradiance (W/m²/nm)"))
    assert (found(user, "E_v").value, found(user, "E_v").u) == pytest.approx((before.value, before.u))
    assert (user.budget.spectra[0].name, user.budget.output("E_bw").name[:5]) == ("next", "next,")
    assert user.budget.output("E_bw").unit == "W/m²/nm"


def test_sizes_that_cannot_be_converted_are_marked(user, tab, tmp_path):
    user.pick_from(tab.add_menu, "Dark offset")
    user.type("0.002")

    def warned(dialog):
        assert "dark offset cannot be converted" in said_in(dialog)

    with as_new_data(user, warned):
        user.drop(file_of(tmp_path / "next.csv", led(), head="nm\tFlux (W/nm)"))
    assert "still in E/dark offset" in user.problems
    assert (found(user, "Phi_v").value, found(user, "Phi_v").unit) == (pytest.approx(100 * LUX), "lm")


def test_a_file_without_a_unit_is_offered_the_old_one(user, tab, tmp_path):
    def warned(dialog):
        assert "Check that it is µW/cm²/nm" in said_in(dialog)

    with as_new_data(user, warned):
        user.drop(file_of(tmp_path / "next.csv", 2 * led(), head="nm\tvalue"))
    assert found(user, "E_v").value == pytest.approx(2 * LUX)


def test_a_unit_given_after_ticking_makes_lux(user, tmp_path):
    with user.answering(accept):
        user.drop(file_of(tmp_path / "a.csv", led(), head="nm\tvalue"))
    tab = user.open_tab("Spectral integrals")
    tick(user, tab, "Photopic quantity")
    retype(user, tab.spectrum.fields["unit"], "uW/cm2/nm")
    assert (found(user, "E_v").value, found(user, "E_v").unit) == (pytest.approx(LUX), "lx")
    assert tab.ticks.boxes["Illuminance"].isChecked()


@pytest.mark.parametrize(
    ("template", "shown", "symbol"),
    [("photometer-mismatch", "s", "s"), ("lamp-against-reference", "E", "E_ref")],
)
def test_a_files_own_u_replaces_the_examples_calibration(user, tmp_path, template, shown, symbol):
    user.pick(template)
    tab = user.open_tab("Spectral integrals")
    user.choose(tab.choice, shown)
    before = [s.symbol for s in user.budget.spectra]
    old = user.budget.spectra[before.index(symbol)]
    with user.answering(accept):
        user.drop(file_of(tmp_path / "a.csv", led(), led() / 100, head="wl\tmean\tstd"))
    new = user.budget.spectra[before.index(symbol)]
    assert [s.symbol for s in user.budget.spectra] == before
    assert (new.effects[:-1], new.effects[-1].u) == (old.effects[1:], "file")
    assert user.window.document.evaluation.ok


def test_the_next_lamp_replaces_the_last_unless_it_is_added(user, tab, tmp_path):
    def as_another(dialog):
        dialog.target.setFocus()
        user.press("End")
        accept(dialog)

    with user.answering(accept):
        user.drop(file_of(tmp_path / "next.csv", 2 * led()))
    assert found(user, "E_v").value == pytest.approx(2 * LUX)
    with user.answering(as_another):
        user.drop(file_of(tmp_path / "next.csv", led()))
    assert "not those of E_2" in user.message


def test_a_typed_per_cent_shows_in_the_form(user, tab):
    user.pick_from(tab.add_menu, "Dark offset")
    user.type("0.1 %")
    assert (tab.effect.text("acts"), "not of the peak" in user.problems) == ("value %", True)


def test_tab_in_the_table_of_sizes_and_commas_between_edges(user, tab):
    user.pick_from(tab.add_menu, "Lamp certificate")
    user.type("380\t1\n780")
    assert "Line 2 of the table has no size" in user.problems
    user.type("\t3\t")
    assert tab.effect.fields["k"].hasFocus()
    assert (user.budget.effect(Part(0, 0)).expanded, user.budget.effect(Part(0, 0)).k) == (("1 %", "3 %"), 2)
    user.pick_from(tab.add_menu, "Gain or grating")
    retype(user, tab.effect.fields["edges"], "500,600")
    assert user.budget.effect(Part(0, 1)).edges == (500, 600)


def test_what_is_ticked_can_be_unticked_after_the_kind_changes(user, tab):
    user.choose(tab.spectrum.fields["kind"], "responsivity")
    assert list(tab.ticks.boxes) == ["f₁′", "Luminous responsivity", "Illuminance", "x, y", "CCT and Duv"]
    tick(user, tab, "x, y")
    assert user.budget.reported == ("E_v", "T_cp", "D_uv")


def test_a_weighting_table_offers_the_weighted_source(user, tab):
    def as_weighting(dialog):
        user.choose(dialog.kind, "weighting")
        accept(dialog)

    with user.answering(as_weighting):
        user.paste(table_text(0.5 + 0 * VISIBLE, head="nm\tw"))
    assert list(tab.ticks.boxes) == ["E, weighted with it"]
    tick(user, tab, "E, weighted with it")
    assert found(user, "E_w").value == pytest.approx(np.trapezoid(led(), VISIBLE) / 200)


def test_a_correction_is_removed_with_its_row(user, tab):
    before = user.budget
    with user.answering(typing("5")):
        user.pick_from(tab.correct_menu, "Bandwidth, triangular")
    assert "still in fwhm" in user.problems
    user.click(tab.remove)
    assert (user.budget, tab.commands.symbol) == (before, "E")


def test_a_shorter_budget_opens_while_an_effect_is_selected(user):
    user.pick("led-sphere-spectral")
    user.table.go_to(Part(0, 3))
    user.press("Ctrl+N")
    user.pick("blank")
    assert not user.editor.row_panel.effect.isVisible()


def test_the_tab_key_reaches_the_ticks_after_the_buttons(user, tab):
    tab.remove.setFocus()
    user.press("Tab")
    assert tab.ticks.boxes["Illuminance"].hasFocus()


@pytest.mark.parametrize("slip", ["", "1,2", "oops", "380\toops"])
@pytest.mark.parametrize(("name", "mended"), [("Lamp certificate", "300\t4\n900\t4"), ("Scale", "2")])
def test_a_size_is_still_in_per_cent_after_a_slip_and_a_look_elsewhere(user, tab, name, mended, slip):
    user.pick_from(tab.add_menu, name)
    user.press("Delete")
    user.type(slip.replace("\t", " "))
    user.pick_from(tab.add_menu, "Dark offset")
    tab.show_part(Part(0, 0))
    user.type(mended)
    user.choose(tab.effect.fields["correlation"], "full")
    assert found(user, "E_v").terms[Part(0, 0)] == pytest.approx(0.02 * LUX)


@pytest.mark.parametrize("slip", ["Delete", "x"])
def test_a_size_in_the_budget_table_is_still_in_per_cent(user, tab, slip):
    user.pick_from(tab.add_menu, "Scale")
    user.open_tab("Budget")
    user.table.setFocus()
    for keys in ([slip], list("6/3")):
        user.table.go_to(Part(0, 0), 4)
        user.press(*keys, "Return")
    assert found(user, "E_v").u == pytest.approx(0.02 * LUX)


def test_a_relative_spectrum_does_not_inherit_the_unit(user, tab, tmp_path):
    with as_new_data(user):
        user.drop(file_of(tmp_path / "next.csv", led(), head="nm\trelative"))
    assert (user.budget.spectra[0].unit, user.budget.reported[0]) == ("", "Q_v")


def test_the_menus_keys_work_in_an_effects_field(user, tab):
    user.pick_from(tab.add_menu, "Scale")
    user.press("Home", "Ctrl+K")
    assert (user.budget.effect(Part(0, 0)).u, "example" in user.problems) == ("0.5 %", False)
    with user.answering(button("Cancel")):
        user.press("Ctrl+E")
    user.press("F1")
    assert user.window.menus.help.manual.view.page.title == "Spectra"
    user.window.menus.help.manual.close()


def test_a_lamp_temperature_in_per_cent_stays_on_the_temperature(user, tab):
    user.pick_from(tab.add_menu, "Lamp temperature")
    user.type("3")
    kelvin = found(user, "T_cp").u
    retype(user, tab.effect.fields["size"], "0.1 %")
    retype(user, tab.effect.fields["size"], "0.1 %")
    assert (user.budget.effect(Part(0, 0)).on, found(user, "T_cp").u) == (
        "temperature",
        pytest.approx(kelvin),
    )


def test_a_scaled_responsivity_is_still_one(user, tab):
    meter = spectrum(effect(), symbol="s", kind="responsivity")
    user.window.document.edit("test", lambda _: spectral("r = k*s", meter, k=(2, 0.1)))
    user.choose(tab.choice, "r")
    assert list(tab.ticks.boxes) == ["f₁′", "Luminous responsivity"]
