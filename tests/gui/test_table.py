import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from support import budget

START = "Φ = (7012 ± 52) lm"


def test_moving_as_in_excel(a1):
    a1.select("y", "value")
    for keys, place in [
        (["Return"], ("y_R", "value")), (["Shift+Return"], ("y", "value")), (["Tab", "Tab"], ("y", "type")),
        (["Return"], ("y_R", "value")), (["Shift+Tab"], ("y_R", "unit")), (["Ctrl+Right"], ("y_R", "share")),
        (["Tab"], ("y_A", "name")), (["Ctrl+Down"], ("Phi", "name")), (["Return"], ("Phi", "name")),
        (["Ctrl+Home"], ("dsf", "name")),
    ]:  # fmt: skip
        a1.press(*keys)
        assert a1.place == place


def test_typing_overwrites_f2_edits_and_escape_gives_up(a1):
    a1.select("y", "value")
    a1.type("5")
    a1.press("Right")
    assert (a1.row("y").value, a1.place) == (5, ("y", "u"))
    a1.press("F2", "Left", "Left")
    a1.type("1\n")
    assert a1.row("y").u == 0.00185
    a1.press("Ctrl+Z", "Ctrl+Z")
    a1.select("y", "value")
    a1.type("77")
    assert a1.result != START
    a1.press("Escape")
    assert (a1.result, a1.window.isWindowModified()) == (START, False)
    a1.press("Ctrl+Y")
    assert a1.row("y").value == 5


@pytest.mark.parametrize(
    ("column", "typed", "shown"),
    [
        ("value", "4,5", "4.5"), ("u", "1.2e-3", "0.0012"), ("u", "0.5 %", "0.0229"), ("u", "0.3/sqrt(3)", "0.173"),
        ("dof", "inf", "∞"), ("dof", "∞", "∞"), ("type", "b", "B"), ("distribution", "r", "rectangular"),
    ],
)  # fmt: skip
def test_a_cell_takes_what_people_type(a1, column, typed, shown):
    a1.enter("y", column, typed)
    assert a1.cell("y", column).text == shown


def test_the_locale_decides_and_the_cell_shows_it(a1):
    a1.enter("y", "value", "1,234")
    assert (a1.cell("y", "value").text, "read as 1234" in a1.message) == ("1234", True)
    QLocale.setDefault(QLocale("de_DE"))
    a1.enter("y", "value", "1,234")
    assert (a1.row("y").value, a1.cell("y", "value").text) == (1.234, "1,234")
    a1.select("y", "value")
    a1.paste("4.579\t0.0085\n")
    assert a1.result == START


def test_a_problem_shows_at_its_cell_and_leads_back_there(a1):
    a1.enter("y", "u", "-1")
    assert (a1.result, a1.cell("y", "u").severity, a1.cell("y_R", "contribution").text) == (
        "No result",
        "error",
        "",
    )
    a1.enter("F", "value", "2")
    problems = a1.editor.problems
    a1.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert a1.place == ("y", "u")
    a1.type("0.0085\n")
    assert a1.result.startswith("Φ = (3506 ±")


def test_computed_cells_say_why_they_cannot_be_typed_in(a1):
    a1.select("y", "sensitivity")
    a1.type("1")
    assert ("computed from the model" in a1.message, a1.window.isWindowModified()) == (True, False)


def test_delete_clears_a_range_in_one_step(a1):
    a1.select("y", "u")
    a1.press("Shift+Down", "Shift+End", "Delete")
    assert (a1.row("y").u, a1.row("y_R").u, a1.row("y").value) == (None, None, 4.579)
    a1.press("Ctrl+Z")
    assert a1.result == START


def test_copying_the_table_and_pasting_it_back_changes_no_statement(a1):
    a1.press("Ctrl+A", "Ctrl+C")
    text = QApplication.clipboard().text()
    assert text.startswith("Quantity\tSymbol\tUnit\tValue")
    assert "photometer signal, test lamp\ty\tV\t4.579\t0.0085\tA\tnormal\t9\t1531.4117\t" in text
    a1.enter("y", "value", "5")
    a1.select("dsf", "name")
    a1.paste(text.replace("\n", "\r\n"))
    assert (a1.result, len(a1.symbols), a1.row("Phi_R").expanded) == (START, 24, 9.6)


def test_a_pasted_column_loses_no_number_to_a_result_line(a1):
    a1.select("gamma", "value")
    a1.paste("0.0001\n0.2\n0.003\n")
    assert [a1.row(symbol).value for symbol in ("gamma", "dt", "dsf_R")] == [0.0001, 0.2, 0.003]
    assert "went round" in a1.message
    a1.select("gamma", "value")
    a1.paste("0.0002\n0.3\n\n0.004\n")
    assert [a1.row(symbol).value for symbol in ("gamma", "dt", "dsf_R")] == [0.0002, 0.3, 0.004]


def test_a_plain_list_from_a_pasted_range(user):
    user.pick("blank")
    user.select(None, "name")
    user.paste("=lamp\ta\t\t\t3\nmeter\tb\t\t\t4\n")
    user.enter("y", "value", "100")
    assert user.result == "y = 100 ± 10"
    user.select(None, "name")
    user.type("distance\td\t\t\t6\t\t\t\t2\n")
    assert (user.result, user.place) == ("y = 100 ± 26", ("", "name"))
    user.select("a", "name")
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "'=lamp\n"


def test_one_cell_fills_a_range(a1):
    a1.select("y", "dof")
    a1.press("Shift+Down")
    a1.paste("4\r\n")
    a1.select("y_A", "dof")
    a1.press("Ctrl+D")
    assert [a1.row(symbol).dof for symbol in ("y", "y_R", "y_A", "y_AR")] == [4, 4, 4, 9]


def test_insert_duplicate_move_and_delete(a1):
    before = a1.budget
    a1.select("dt", "name")
    a1.press("Ctrl+Shift+D")
    assert a1.symbols[:5] == ["dsf", "gamma", "dt", "dt_2", "corS"]
    a1.select("gamma", "name")
    a1.press("Ctrl++")
    a1.type("drift\tq\n")
    assert a1.symbols[:3] == ["dsf", "q", "gamma"]
    assert "q (drift): No equation uses this row" in a1.problems
    a1.select("y_R", "value")
    a1.press("Alt+Shift+Up", "Alt+Shift+Up")
    assert (a1.symbols[10:13], a1.place) == (["y_R", "Phi_R", "y"], ("y_R", "value"))
    a1.press("Alt+Shift+Up")
    assert "stays in the block" in a1.message
    a1.press("Ctrl+-")
    assert "y_R has no row" in a1.problems
    a1.press(*["Ctrl+Z"] * 7)
    assert a1.budget == before


def test_largest_first_and_the_chart(a1):
    a1.press("Ctrl+L", "Ctrl+2")
    assert a1.symbols[:3] == [line.symbol for line in a1.editor.chart.bars[:3]] == ["y", "Phi_R", "dsf"]
    a1.enter("y", "u", "0.00001")
    assert (a1.row("y").u, a1.symbols[0], a1.place) == (0.00001, "Phi_R", ("Phi_R", "u"))


def test_renaming_a_symbol_renames_it_in_the_model(a1):
    a1.enter("y", "symbol", "signal")
    assert "Phi_R * signal/y_R" in a1.editor.model.toPlainText()
    a1.enter("signal", "symbol", "y_R")
    assert ("already in use" in a1.message, a1.result) == (True, START)


def test_a_result_comes_in_the_unit_that_is_typed(a1):
    a1.enter("Phi", "unit", "klm")
    assert a1.result == "Φ = (7.012 ± 0.052) klm"


def test_a_typed_u_replaces_the_certificate_and_says_so(a1):
    a1.enter("Phi_R", "u", "20")
    assert (a1.row("Phi_R").u, a1.row("Phi_R").expanded, a1.cell("Phi_R", "u").text) == (20, None, "20")
    assert "replaced the certificate" in a1.message
    a1.enter("F", "u", "0.002")
    assert a1.message == ""


def test_a_round_trip_through_a_spreadsheet_keeps_marks_and_calculations(a1):
    a1.enter("dt", "value", "=10/60")
    a1.enter("y", "u", "1%")
    before = a1.budget
    a1.press("Ctrl+A", "Ctrl+C")
    text = QApplication.clipboard().text()
    assert "\t0.166666666666667\t" in text
    assert "\t4.579\t0.04579\t" in text
    a1.select("dsf", "name")
    a1.paste(text)
    assert a1.budget == before


def test_columns_shrink_again(a1):
    width = a1.table.columnWidth(3)
    a1.enter("y", "value", "123456.7890123")
    assert a1.table.columnWidth(3) > width
    a1.press("Ctrl+Z")
    assert a1.table.columnWidth(3) == width


def test_an_unfinished_side_equation_does_not_hide_the_result(a1):
    a1.click(a1.editor.model.viewport())
    a1.press("Ctrl+End")
    a1.type("\neta = Phi/W ")
    assert (a1.result, "W: The value is missing" in a1.problems) == (START, True)


def test_limits_follow_the_results_unit(a1):
    a1.window.menus.actions["limits"].trigger()
    a1.type("7100")
    a1.enter("Phi", "unit", "mlm")
    assert (a1.budget.output("Phi").lower, a1.result.endswith("Fail")) == (7_100_000, True)


def test_a_warnings_figures_have_the_users_decimal_mark(user):
    QLocale.setDefault(QLocale("de_DE"))
    user.window.document.open(budget("y = x^2", x=(1, 0.5)), None)
    assert "would be about 1,06" in user.problems
