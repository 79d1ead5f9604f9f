import re
import subprocess
import sys

import openpyxl
import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QPushButton

from luxledger import load
from luxledger.files import templates
from luxledger.reports.pdf import system_check
from support import budget, template
from technician import button, typing
from test_docs import examples, page


def test_from_the_gallery_to_the_certificate(user, tmp_path):
    user.pick("caliper-sphere-incandescent")
    assert user.result == "Φ = (7012 ± 52) lm"
    user.select("Phi_R", "value")
    user.type("1400")
    assert user.result.startswith("Φ = (3506 ±")  # Before Enter.
    user.type("\n")
    user.paste("9.158\t0.017\r\n1.765\t0.0007\r\n")
    assert user.result == "Φ = (7012 ± 66) lm"
    user.enter("y_A", "value", "99")
    user.press("Ctrl+Z")
    assert user.result == "Φ = (7012 ± 66) lm"
    assert (user.cell("y", "value").example, user.cell("y_R", "value").example) == (False, True)

    with user.answering(typing(tmp_path / "lamp 2.5")):
        user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.press("Ctrl+N")
    user.pick("blank")
    user.press("Ctrl+N")
    user.pick("lamp 2.5")
    assert user.result == "Φ = (7012 ± 66) lm"

    def fill_in(dialog):
        assert "20 rows still hold the example's numbers" in dialog.caution.text()
        user.type("Test lab\t1 Bench Road\t2026-7\t\t=lamp\t\tOperator 1\n")

    with user.answering(fill_in, typing(tmp_path / "out"), button("Close", "written")):
        user.press("Ctrl+E")
    rows = [
        [cell for cell in row if cell is not None]
        for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    ]
    assert rows[0] == ["Test lab"]
    assert ["Item", "=lamp"] in rows
    assert next(row for row in rows if "photometer signal, test lamp" in row)[4:6] == [9.158, 0.017]
    u = (25.68227606**2 + 3 * 12.021144**2) ** 0.5  # Only the reference's relative uncertainty has doubled.
    assert next(row for row in rows if "Combined standard uncertainty" in row)[3] == pytest.approx(u)

    user.press("Ctrl+S", "Ctrl+N")
    user.pick("caliper-sphere-ssl")

    def remembered(dialog):
        assert [dialog.fields[key].text() for key in ("laboratory", "operator", "number")] == [
            "Test lab",
            "Operator 1",
            "",
        ]
        user.press("Escape")

    with user.answering(remembered):
        user.press("Ctrl+E")


def test_closing_asks_and_takes_the_half_typed_cell(a1, tmp_path):
    a1.select("y", "value")
    a1.type("oops")
    with a1.answering(button("Cancel", "Save the changes")):
        assert not a1.window.close()
    with a1.answering(button("OK", "not exported")):
        a1.press("Ctrl+E")
    with a1.answering(button("Save"), typing(tmp_path / "a")):
        assert a1.window.close()
    assert load(tmp_path / "a.budget") == a1.budget
    assert a1.row("y").value == "oops"


def test_a_template_is_never_overwritten(user):
    path = templates.template_named("gum-h1").path
    user.window.files.open_file(path)
    assert (user.window.document.path, user.budget) == (None, template("gum-h1"))
    with user.answering(typing(path.with_name("new.budget")), button("Cancel", "holds the templates")):
        user.press("Ctrl+S")
    assert not path.with_name("new.budget").exists()


def test_a_laboratorys_own_template(a1):
    a1.enter("Phi_R", "value", "1400")
    with a1.answering(typing("Our sphere")):
        a1.window.menus.actions["template"].trigger()
    a1.press("Ctrl+N")
    with a1.answering(button("Don't save")):
        a1.pick("our-sphere")
    assert (a1.cell("Phi_R", "value").text, a1.window.document.path) == ("1400", None)


def test_an_unreadable_file_leaves_the_work(a1, tmp_path):
    (tmp_path / "bad.budget").write_text("format = 9")
    with a1.answering(typing(tmp_path / "bad.budget"), button("OK", "Update Luxledger")):
        a1.press("Ctrl+O")
    assert a1.result == "Φ = (7012 ± 52) lm"


def test_every_template_opens_and_paints(user):
    for known in templates.templates():
        user.press("Ctrl+N")
        user.click(user.window.gallery.widget().findChild(QPushButton, known.name))
        for tab in "213":
            user.press(f"Ctrl+{tab}")
            assert not user.window.grab().isNull()
        assert user.budget == known.start()
        assert not user.window.isWindowModified()


def test_missing_libraries_are_named_with_their_packages(monkeypatch):
    monkeypatch.setattr(system_check.shutil, "which", lambda _: None)
    advice = system_check.install_advice(
        ["libEGL.so.1", "libxcb-cursor.so.0", "libxkbcommon-x11.so.0", "libdbus-1.so.3"]
    )
    assert advice.endswith("sudo apt-get install libegl1 libxcb-cursor0 libxkbcommon-x11-0 libdbus-1-3")


def test_the_gallery_is_up_before_numpy_is_loaded_and_an_early_click_waits_for_it():
    script = """
import sys
from PySide6.QtWidgets import QApplication, QPushButton
import luxledger.cli.main, luxledger.gui.start
from luxledger.gui.window import Window
application, window = QApplication([]), Window()
window.show()
assert "numpy" not in sys.modules
window.begin(None)
window.findChild(QPushButton, "gum-h1").click()
print(window.document.result.symbol, window.editor.isVisible())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "l True\n", done.stderr


def test_the_manuals_walk(user):
    walk = page("using.md").partition("\n## Stating")[0]
    expected, (flux, expanded) = re.findall(r"`(Φ = .*?)`", walk), re.findall(r"say `(.*?)`", walk)
    user.pick("caliper-sphere-ssl")
    shown = [user.result]
    user.select("y", "value")
    with user.answering(button("Readings", "10 numbers")):
        user.paste(*examples("using.md"))
    shown.append(user.result)
    user.enter("Phi_R", "value", flux)
    user.select("Phi_R", "value")
    user.choose(user.panel.fields["way"], "expanded")
    user.panel.begin_typing("expanded")
    user.type(expanded)
    assert [*shown, user.result] == expected


@pytest.mark.parametrize("between", ["\r\n", "\t"])
def test_readings_pasted_on_a_value_are_asked_about(user, between):
    user.pick("caliper-sphere-ssl")
    text, before = between.join(["811", "813", "815"]), user.budget
    user.select("y", "value")
    with user.answering(button("Cancel")):
        user.paste(text)
    assert user.budget == before
    with user.answering(button("Readings")):
        user.paste(text)
    assert (user.row("y").readings, user.row("y_R").value) == ((811, 813, 815), 1715)
    user.press("Ctrl+Z")
    with user.answering(button("One a cell")):
        user.paste(text)
    assert (user.row("y").value, user.row("y_R").value if "\n" in between else user.row("y").u) == (811, 813)


def test_pasted_readings_keep_an_earlier_s_and_say_when_they_are_thousands(user):
    QLocale.setDefault(QLocale("de_DE"))
    user.window.document.open(budget("y = x", x={"readings": (4, 5), "pooled_s": 3, "pooled_dof": 20}), None)
    user.select("x", "value")
    with user.answering(button("Readings")):
        user.paste("4.579\n4.581\n4.577")
    assert (user.row("x").readings, user.row("x").pooled_s) == ((4579, 4581, 4577), 3)
    assert "4579" in user.message
