import pytest


def test_typing_a_model_makes_rows(user):
    user.pick("blank")
    user.type("I = E*dist^2")
    assert user.symbols == ["E", "dist", "I"]
    user.select("E", "unit")
    user.type("lx\t25\t0.1\nmm\t2000\t2\n")
    user.enter("I", "unit", "cd")
    assert user.result == "I = (100.00 ± 0.89) cd"
    user.click(user.editor.convert, user.editor.convert.rect().center())
    assert user.result.startswith("I = (100000000 ±")


def test_completion_marks_and_undo_in_the_model(a1):
    model, before = a1.editor.model, a1.budget
    a1.click(model.viewport())
    a1.press("Ctrl+End")
    a1.type(" * gamma_\t")
    assert model.toPlainText().endswith("* gamma_R")
    a1.type(" $")
    assert [mark.cursor.selectedText() for mark in model.extraSelections()] == ["$"]
    assert (a1.result, "model line 3" in a1.problems) == ("No result", True)
    a1.press("Ctrl+Z")
    assert (a1.budget, model.toPlainText(), model.extraSelections()) == (before, before.model.strip(), [])


def test_enter_starts_a_line_although_a_completion_is_offered(a1):
    a1.click(a1.editor.model.viewport())
    a1.press("Ctrl+End")
    a1.type("\nz = y\nw = 2")
    assert a1.budget.model.endswith("\nz = y\nw = 2")


def test_a_certificate_a_tolerance_and_a_resolution(a1):
    panel = a1.panel
    a1.select("y", "value")
    a1.choose(panel.fields["way"], "expanded")
    assert not a1.window.isWindowModified()
    a1.type("0.4 %")
    assert (a1.row("y").expanded, a1.row("y").k, a1.cell("y", "u").text, a1.cell("y", "dof").text) == (
        "0.4 %",
        2,
        "0.00916",
        "∞",
    )
    a1.type("\t95 %")
    assert (a1.row("y").k, a1.cell("y", "u").text) == (None, "0.00935")
    a1.choose(panel.fields["way"], "half_width")
    a1.type("0,06")
    a1.choose(panel.fields["distribution"], "triangular")
    assert (a1.cell("y", "u").text, a1.cell("y", "distribution").text) == ("0.0245", "triangular")
    assert "0.06 / √6" in panel.summary.text()
    a1.choose(panel.fields["way"], "resolution")
    a1.type("0.001")
    assert a1.cell("y", "u").text == "0.000289"
    a1.press(*["Ctrl+Z"] * 5)
    assert (a1.window.isWindowModified(), panel.text("way"), panel.text("u")) == (False, "u", "0.0085")


def test_pasted_readings(a1):
    a1.select("y", "value")
    a1.choose(a1.panel.fields["way"], "readings")
    a1.paste("4.57\r\n4.58\r\n4.59\r\n4.58\r\n")
    assert "n = 4,  mean = 4.58000 V\ns = 0.00816 V" in a1.panel.summary.text()
    assert [a1.cell("y", column).text for column in ("value", "u", "dof")] == ["4.58000", "0.00408", "3"]
    a1.choose(a1.panel.fields["spread"], "single")
    assert a1.cell("y", "u").text == "0.00816"
    a1.select("y_R", "value")
    a1.select("y", "value")
    assert a1.panel.text("readings") == "4.57\n4.58\n4.59\n4.58"


def test_source_and_remarks_belong_to_their_row(a1):
    fields = a1.editor.row_panel.provenance.fields
    for symbol in ("y", "R"):
        a1.select(symbol, "value")
        a1.click(fields["source"])
        a1.type(f"<b>{symbol}\tchecked")
    assert [(a1.row(s).source, a1.row(s).remarks) for s in ("y", "R")] == [
        ("<b>y", "checked"),
        ("<b>R", "checked"),
    ]


@pytest.mark.parametrize(
    ("typed", "expanded"), [("k=3", 77), ("2", 51), ("99 %", 67), ("95", 51), ("0,9", 43), ("much", 52)]
)
def test_the_choice_of_coverage(a1, typed, expanded):
    a1.editor.result_bar.coverage.setFocus()
    a1.press("Ctrl+A")
    a1.type(typed + "\n")
    assert a1.result == f"Φ = (7012 ± {expanded}) lm"


def test_a_second_reported_result_has_its_own_table(a1):
    a1.select("corS_R", "name")
    a1.editor.row_panel.reported.setFocus()
    a1.press("Space")
    a1.editor.result_bar.results.setFocus()
    a1.press("Down")
    assert (a1.result, a1.cell("gamma_R", "sensitivity").text) == ("corSR = 0.9980 ± 0.0022", "-10")
