import openpyxl

from technician import button, typing, waiting


def finish(user, qtbot):
    qtbot.waitUntil(lambda: not user.editor.runner.running, timeout=60_000)


def set_trials(user, tab, text):
    tab.trials.setFocus()
    user.press("Ctrl+A")
    user.type(text + "\n")


def test_run_edit_and_run_again(a1, qtbot):
    tab = a1.open_tab("Monte Carlo")
    set_trials(a1, tab, "2e5")
    a1.click(tab.run)
    finish(a1, qtbot)
    assert (a1.budget.monte_carlo.trials, a1.budget.monte_carlo.seed) == (200_000, 1)
    assert "5 % too narrow" in tab.verdict.text()
    assert "photometer signal, test lamp" in tab.figures.toPlainText()
    assert not tab.grab().isNull()
    a1.open_tab("Budget")
    a1.enter("y", "name", "signal")
    assert a1.editor.runner.current
    a1.enter("y", "distribution", "rect")
    assert a1.open_tab("Monte Carlo").verdict.text().startswith("Out of date")
    a1.press("Ctrl+Z")
    assert "too narrow" in tab.verdict.text()


def test_cancel(a1, qtbot):
    tab = a1.open_tab("Monte Carlo")
    set_trials(a1, tab, "50,000,000")
    a1.click(tab.run)
    job = a1.editor.runner._job
    assert tab.progress.isVisible()
    a1.click(tab.cancel)
    qtbot.waitUntil(job.future.done, timeout=60_000)
    assert job.future.exception() is not None
    assert (a1.editor.runner.last, tab.run.isEnabled()) == (None, True)


def test_limits_pooled_readings_and_monte_carlo_reach_the_certificate(user, tmp_path):
    user.pick("gum-h2")
    user.select("phi", "value")
    user.choose(user.panel.fields["few"], "pooled")
    user.click(user.panel.fields["pooled_s"])
    user.type("0.002\t29")
    assert (user.cell("phi", "u").text, user.cell("phi", "dof").text) == ("0.000894", "29")
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    user.window.menus.actions["limits"].trigger()
    user.type("127.6")
    assert user.result == "R = (127.73 ± 0.20) Ω, Pass"
    user.choose(user.editor.row_panel.limits.fields["rule"], "guarded")
    assert user.result.endswith("Fail")
    tab = user.open_tab("Monte Carlo")
    set_trials(user, tab, "50000")
    tab.on_certificate.setFocus()
    user.press("Space")

    with user.answering(lambda _: user.press("Return"), waiting, typing(tmp_path / "c"), button("Close")):
        user.press("Ctrl+E")
    rows = [
        [c for c in row if c is not None] for row in openpyxl.load_workbook(tmp_path / "c.xlsx").active.values
    ]
    text = "\n".join(" ".join(map(str, row)) for row in rows)
    for words in (
        "R:  Fail. The specification is at least 127.6 Ω; the probability of conformance is 93.2 %.",
        "guard band (ILAC G8, w = U). An item passes if its measured value is at least 127.80",
        "50\u202f000 trials, seed 1",
        "V and I -0.355",
        "X and Z 0.9925",
    ):
        assert words in text
