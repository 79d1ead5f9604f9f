"""Menus, tips and the keys that move between the parts of the window."""

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from support import budget, correlated


def pick_from_popup(user, text):
    menu = QApplication.activePopupWidget()
    menu.setActiveAction(next(a for a in menu.actions() if a.text().replace("&", "").startswith(text)))
    user.press("Return")
    user.click(user.window.message)


def tips(user):
    sheet = user.table.sheet
    return "\n".join(
        sheet.data(sheet.index(row, column), Qt.ItemDataRole.ToolTipRole) or ""
        for row in range(sheet.rowCount())
        for column in range(sheet.columnCount())
    )


def test_a_distribution_from_its_list(a1):
    a1.select("dsf", "distribution")
    a1.press("Alt+Down")
    pick_from_popup(a1, "triangular")
    assert (a1.cell("dsf", "distribution").text, a1.row("dsf").u) == ("triangular", 0.0012)


def test_the_context_menu_keeps_an_examples_number(a1):
    a1.select("Phi_R", "value")
    point = a1.table.visualRect(a1.table.currentIndex()).center()
    QApplication.sendEvent(
        a1.table.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point)
    )
    pick_from_popup(a1, a1.window.menus.actions["confirm"].text().replace("&", ""))
    assert (a1.cell("Phi_R", "value").example, a1.cell("y", "value").example) == (False, True)


def test_f6_visits_each_part_and_returns(a1):
    a1.select("y", "value")
    visited = []
    for _ in range(6):
        a1.press("F6")
        visited.append(a1.window.focusWidget())
    assert len(set(visited)) == 6
    assert visited[-2:] == [a1.editor.model, a1.table]


def test_cut_and_paste_moves_a_cell(a1):
    a1.select("m", "u")
    a1.press("Ctrl+X")
    a1.select("m_R", "u")
    a1.press("Ctrl+V")
    assert (a1.row("m").u, a1.row("m_R").u) == (None, 0.38)


def test_every_cell_has_a_tip_or_none(a1):
    assert "Already counted in its inputs." in tips(a1)
    faulty = correlated(budget("y = s*b + z\ns = a", a=("oops", 1), b=(1, 0.1), c=(1, 1)), bc=0.5)
    a1.window.document.edit("test", lambda _: faulty)
    assert "oops" in tips(a1)


def test_a_problem_leads_to_its_place(a1):
    problems = a1.editor.problems
    a1.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert a1.cell(*a1.place).example
    a1.window.document.edit("test", lambda _: budget("y = nought(a)", a=(1, 1)))
    a1.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    model = a1.editor.model
    assert (model.hasFocus(), model.textCursor().selectedText()) == (True, "nought(a)")
    point = model.cursorRect().center() - QPoint(12, 0)
    QApplication.sendEvent(model.viewport(), QHelpEvent(QEvent.Type.ToolTip, point, model.mapToGlobal(point)))
    assert "nought" in QToolTip.text()
    QToolTip.hideText()
