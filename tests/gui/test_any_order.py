"""Random edits, undo, redo, saving, reopening and recovering, against a plain list of the budgets so far."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run
from PySide6.QtWidgets import QApplication

from luxledger import evaluate, load
from luxledger.budget.model_edits import change_model
from luxledger.files import drafts
from luxledger.gui.sheet.cells import KEYS, build_rows
from luxledger.gui.theme import locale
from support import template

TEXTS = st.sampled_from(
    [
        "",
        "0",
        "2.5",
        "-1",
        "0.5 %",
        "1e308",
        "inf",
        "oops",
        "V",
        "R",
        "a",
        "mm",
        "rect",
        "A",
        '"#\\',
        "=1/3",
        "µ\nx",
    ]
)
MODELS = st.sampled_from(["", "y = a*b", "R = V/I", "x = V^2\nR = x/I + a", "R = (", "a = b\nb = a"])
CELLS = st.tuples(st.integers(0, 12), st.integers(0, len(KEYS) - 1))
COMMANDS = "insert_rows delete_rows duplicate_rows clear fill_down correlate_rows confirm_rows cut paste"


def test_any_order_of_steps(user, tmp_path):
    document, files, table = user.window.document, user.window.files, user.table
    sheet, path = table.sheet, tmp_path / "a.budget"

    class Session(RuleBasedStateMachine):
        @initialize(name=st.sampled_from(["blank", "gum-h2", "illuminance-meter"]))
        def begin(self, name):
            path.unlink(missing_ok=True)
            QApplication.clipboard().clear()
            document.open(template(name), None)
            self.states, self.at, self.saved = [document.budget], 0, document.budget

        def index(self, cell):
            return sheet.index(cell[0] % sheet.rowCount(), cell[1])

        def edited(self):
            if document.budget != self.states[self.at]:
                self.states[self.at + 1 :] = [document.budget]
                self.at += 1

        @rule(cell=CELLS, text=TEXTS)
        def type(self, cell, text):
            sheet.setData(self.index(cell), text)
            self.edited()

        @rule(cell=CELLS, text=TEXTS)
        def type_and_give_up(self, cell, text):
            table.setCurrentIndex(self.index(cell))
            table.setFocus()
            user.type(text.replace("\n", ""))
            user.press("Escape")

        @rule(text=MODELS)
        def write_model(self, text):
            document.edit("model", lambda budget: change_model(budget, text))
            self.edited()

        @rule(cell=CELLS, height=st.integers(1, 3), command=st.sampled_from(COMMANDS.split()))
        def command(self, cell, height, command):
            top = self.index(cell).row()
            table.select_lines([row.key for row in sheet.rows[top : top + height]], cell[1], cell[1] + 1)
            getattr(user.editor.commands, command)()
            self.edited()

        @rule(cell=CELLS, grid=st.lists(st.lists(TEXTS, min_size=1, max_size=3), min_size=1, max_size=3))
        def paste(self, cell, grid):
            QApplication.clipboard().setText("\n".join(map("\t".join, grid)))
            table.go_to(sheet.rows[self.index(cell).row()].key, cell[1])
            user.editor.commands.paste()
            self.edited()

        @rule(cell=CELLS, step=st.sampled_from([-1, 1]))
        def move(self, cell, step):
            table.go_to(sheet.rows[self.index(cell).row()].key, cell[1])
            user.editor.commands.move_rows(step)
            self.edited()

        @rule()
        def undo(self):
            document.undo()
            self.at = max(self.at - 1, 0)

        @rule()
        def redo(self):
            document.redo()
            self.at = min(self.at + 1, len(self.states) - 1)

        @rule()
        def save(self):
            assert files._save_to(path)
            self.saved = self.states[self.at]
            assert load(path) == self.saved

        @precondition(lambda self: path.exists() and self.states[self.at] == self.saved)
        @rule()
        def reopen(self):
            files.open_file(path)
            self.states, self.at = [self.saved], 0

        @rule()
        def autosave(self):
            for _ in range(3):
                files.autosave.update()
                assert not files.autosave._job or files.autosave._job.ends_within(60)
            copies = [drafts.read_draft(file).budget for file in drafts.draft_files()]
            assert copies == [self.states[self.at]] * (self.states[self.at] != self.saved)

        @invariant()
        def the_window_shows_the_budget(self):
            budget = self.states[self.at]
            assert document.budget == document.evaluation.budget == budget
            assert user.window.isWindowModified() == (budget != self.saved)
            can = [user.window.menus.actions[name].isEnabled() for name in ("undo", "redo")]
            assert can == [self.at > 0, self.at < len(self.states) - 1]
            fresh = build_rows(evaluate(budget), document.shown, locale(), False, [])
            shown = [[sheet.index(r, c).data() for c in range(len(KEYS))] for r in range(sheet.rowCount())]
            assert shown == [[cell.text for cell in row.cells] for row in fresh]

    with user.answering():
        run(
            Session,
            settings=settings(
                max_examples=25, stateful_step_count=30, suppress_health_check=list(HealthCheck)
            ),
        )
