import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from luxledger.gui.plots.heatmap import Heatmap
from luxledger.reports.covariance import Matrix
from technician import typing


def centre(tab, first, second):
    labels = tab.heatmap.matrix.labels
    return tab.heatmap.cell_box(labels.index(first), labels.index(second)).center()


def type_r(user, tab, first, second, text):
    QTest.mouseMove(tab.heatmap.viewport(), centre(tab, first, second))
    user.click(tab.heatmap.viewport(), centre(tab, first, second))
    user.type(text + "\n")


def test_a_coefficient_typed_into_the_heatmap_becomes_a_line_of_the_table(a1):
    tab = a1.open_tab("Covariance")
    type_r(a1, tab, "U_R", "U", "0,9")
    u = (25.68227606**2 - 2 * 0.9 * 6.655344 * 6.456184) ** 0.5
    assert a1.window.document.result.u == pytest.approx(u)
    red = tab.heatmap.grab().toImage().pixelColor(centre(tab, "U", "U_R") + QPoint(0, 9))
    assert red.red() > 2 * red.blue()
    a1.press("Ctrl+Z")
    assert (a1.budget.correlations, np.count_nonzero(tab.heatmap.matrix.values)) == ((), 17)
    a1.press("Ctrl+Y", "Ctrl+PgUp", "Ctrl+PgUp")
    assert a1.cell("r", "share").text == "-13.3 %"
    a1.enter("r", "value", "2")
    assert (a1.cell("r", "value").severity, a1.result) == ("error", "No result")
    a1.select("r", "name")
    a1.press("Ctrl+-")
    assert a1.result == "Φ = (7012 ± 52) lm"


def test_correlating_selected_rows_by_keyboard(a1):
    a1.select("y", "value")
    a1.press("Shift+Down")
    a1.window.menus.actions["correlate"].trigger()
    a1.type("1\n")
    assert a1.window.document.result.u == pytest.approx((25.68227606**2 - 2 * 13.017 * 2.781096) ** 0.5)


def test_an_impossible_matrix_changes_only_when_the_offer_is_taken(a1):
    tab = a1.open_tab("Covariance")
    type_r(a1, tab, "y", "y_R", "0.9")
    type_r(a1, tab, "y", "U", "0.9")
    assert (a1.result, [entry.r for entry in a1.budget.correlations]) == ("No result", [0.9, 0.9])
    assert "y, y_R and U" in tab.offer.text()
    a1.click(tab.repair)
    assert (a1.result.startswith("Φ = "), tab.repair.isVisible(), len(a1.budget.correlations)) == (
        True,
        False,
        3,
    )


def test_readings_pasted_side_by_side(user):
    user.pick("blank")
    user.type("Y = A*B ")
    user.enter("A", "unit", "mV")

    def paste(dialog):
        dialog.text.setFocus()
        user.paste("time\tB\tA\r\n1\t1,0\t10\r\n2\t2,0\t\r\n3\t3,0\t13\r\n")
        assert "missing" in dialog.complaint.text()
        user.press("Ctrl+A")
        user.paste("time\tB\tA (V)\r\n1\t1,0\t0,010\r\n2\t2,0\t0,011\r\n3\t3,0\t0,013\r\n")
        user.press("Tab", "Return")

    with user.answering(paste):
        user.window.menus.actions["joint"].trigger()
    assert (user.row("A").readings, user.cell("r", "value").text, user.cell("Y", "dof").text) == (
        (10, 11, 13),
        "0.982",
        "2",
    )
    user.enter("r", "value", "0")
    assert user.cell("r", "value").text == "0.982"


def test_results_their_ellipse_and_the_copies(user, tmp_path):
    user.pick("gum-h2")
    tab = user.open_tab("Covariance")
    user.choose(tab.view, "results")
    assert "r = -0.588. The ellipse has k = 2.45." in tab.ellipse.caption.text()
    QTest.mouseMove(tab.heatmap.viewport(), centre(tab, "X", "Z"))
    assert tab.readout.text().startswith("X and Z:   r = 0.99251")
    user.choose(tab.measure, True)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text().startswith("covariance\tR (Ω)\tX (Ω)\tZ (Ω)\nR (Ω)\t0.0050511")
    for action, name in zip(tab.save_menu.actions(), ("m.xlsx", "m.csv", "m.png"), strict=True):
        with user.answering(typing(tmp_path / name)):
            action.trigger()
    assert openpyxl.load_workbook(tmp_path / "m.xlsx").active["C3"].value == pytest.approx(
        0.29558**2, rel=1e-4
    )
    assert len((tmp_path / "m.csv").read_text(encoding="utf-8-sig").splitlines()) == 4
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    user.choose(tab.view, "shares")
    assert tab.heatmap.matrix.values.sum() == pytest.approx(100)


def test_both_tabs_open_on_an_empty_budget(user):
    user.pick("blank")
    tab = user.open_tab("Covariance")
    for view in ("results", "shares", "inputs"):
        user.choose(tab.view, view)
        assert not tab.grab().isNull()
        assert "nothing to show" in tab.readout.text()
    assert "cannot run" in user.open_tab("Monte Carlo").verdict.text()


def test_a_large_matrix_on_an_uneven_axis_zooms(qtbot):
    wavelengths = 300 + 500 * np.linspace(0, 1, 2048) ** 2
    signs = np.where(wavelengths < 550, 1.0, -1.0)
    heatmap = Heatmap()
    qtbot.addWidget(heatmap)
    heatmap.show_matrix(Matrix("", (), np.outer(signs, signs), "r", positions=wavelengths))
    heatmap.show()
    qtbot.wait(10)
    picture, (first, last) = heatmap.grab().toImage(), (heatmap.cell_box(n, n).center() for n in (0, 2047))
    # The sign changes halfway along the axis, though 71 % of the rows lie below it.
    colours = [
        picture.pixelColor(int(first.x() + part * (last.x() - first.x())), first.y() + 20).name()
        for part in (0.47, 0.53)
    ]
    assert colours == ["#b2182b", "#2166ac"]
    at = QPointF(first + last) / 2
    wheel = QWheelEvent(
        at,
        at,
        QPoint(),
        QPoint(0, 600),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(heatmap.viewport(), wheel)
    low, high = heatmap.viewRange()[0]
    assert 350 < low < 550 < high < 750
