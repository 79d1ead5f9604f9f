import pytest

from luxledger.budget import edits
from luxledger.budget.document import Budget
from luxledger.budget.examples import still_examples
from luxledger.budget.history import History
from luxledger.budget.model_edits import change_model
from support import budget, result, template


def symbols(document):
    return [row.symbol for row in document.quantities]


def test_half_typed_symbols_leave_no_rows():
    document, text = Budget(), "Phi = Phi_R * sqrt(y)"
    for end in range(len(text) + 1):
        document = change_model(document, text[:end])
    assert symbols(document) == ["Phi_R", "y"]


def test_a_filled_row_outlives_its_symbol():
    assert symbols(change_model(budget("y = a*b", a=(1, 0.1), b=(2,)), "y = a*c")) == ["a", "b", "c"]


def test_a_result_keeps_its_name_and_unit_when_its_symbol_is_retyped():
    document = template()
    renamed = change_model(document, document.model.replace("Phi =", "flux ="))
    assert (renamed.reported, renamed.output("flux").unit) == (("flux",), "lm")
    renamed = change_model(document, document.model.replace("corS =", "K =").replace("/corS\n", "/K\n"))
    assert (renamed.reported, renamed.output("K").name) == (("Phi",), "correction factor, test lamp")


def test_a_sub_model_typed_last_does_not_become_the_result():
    document = change_model(change_model(Budget(), "y = a*b"), "y = a*b\nb = c + 1")
    assert (document.reported, symbols(document)) == (("y",), ["a", "c"])


def test_renaming_follows_into_the_equations_and_refuses_to_merge():
    document = budget("y = a*b*pi", a=(2, 0.1), b=(3, 0.1))
    assert edits.rename_row(document, 0, "Φ").model == "y = Φ*b*pi"
    for taken in ("b", "y", "pi", "2x", "a b"):
        with pytest.raises(edits.Refused):
            edits.rename_row(document, 0, taken)
    renamed = edits.rename_result(template(), "corS", "K")
    assert result(renamed).u == result(template()).u
    assert renamed.output("K").intermediate


def test_reporting_a_second_result_keeps_the_first():
    document = edits.change_output(budget("z = 2*a\ny = z + a", a=(1, 0.1)), "z", intermediate=False)
    assert document.reported == ("y", "z")
    with pytest.raises(edits.Refused):
        edits.change_output(template(), "Phi", intermediate=True)


def test_restating_drops_what_belonged_to_the_old_way():
    document = budget("y = a", a={"readings": (1.0, 2.0, 3.0)})
    certificate = edits.restate(document, 0, expanded=0.4, k=2)
    assert (result(certificate).value, result(certificate).u, result(certificate).dof) == (
        2,
        0.2,
        float("inf"),
    )
    assert result(edits.restate(document, 0, u=0.5)).dof == pytest.approx(2)
    assert result(
        edits.restate(certificate, 0, half_width=0.3, distribution="triangular")
    ).u == pytest.approx(0.3 / 6**0.5)


def test_example_marks_go_with_their_numbers():
    document = template()
    assert len(still_examples(document)) == 21
    row = symbols(document).index("y")
    document = edits.with_values(document, {"y": 4.6, "J": 8.795})
    assert "y" in still_examples(document)
    assert "J" not in still_examples(document)
    assert "y" not in still_examples(edits.restate(document, row, u=0.01))


def test_a_burst_is_one_step():
    history = History(Budget())
    for title in ("a", "ab", "abc"):
        history.push("typing", history.base("title").changed(title=title), "title")
    history.push("notes", history.base().changed(notes="n"))
    history.undo()
    assert history.budget == Budget(title="abc")
    history.undo()
    assert (history.budget, history.undo_label, history.redo_label) == (Budget(), "", "typing")
    history.push("nothing", Budget())
    assert history.redo_label == "typing"
    history.push("other", Budget(title="x"))
    assert history.redo_label == ""
