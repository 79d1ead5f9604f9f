import errno
import os
import shutil
import sys
import threading
import time

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QPlainTextEdit, QProgressDialog

from luxledger import evaluate, load, save
from luxledger.budget.progress import checkpoint
from luxledger.files import drafts
from luxledger.files.drafts import Draft
from luxledger.gui import export_commands, file_commands, job
from luxledger.gui.excel import tab as excel_tab
from luxledger.gui.window import Window
from sheets import BENCH, write
from support import template
from technician import button, typing


@pytest.fixture
def path(user, tmp_path):
    """An open file with an unsaved change."""
    (tmp_path / "jobs").mkdir()
    save(template(), path := tmp_path / "jobs" / "a.budget")
    user.window.files.open_file(path)
    user.enter("y", "value", "4.75")
    return path


def autosaved(user):
    autosave = user.window.files.autosave
    for _ in range(3):
        autosave.update()
        assert not autosave._job or autosave._job.ends_within(60)
    return [drafts.read_draft(file).budget for file in drafts.draft_files()]


def test_the_copy_follows_the_work(user, path):
    assert autosaved(user) == [user.budget]
    user.press("Ctrl+Z")
    assert autosaved(user) == []
    user.select(None, "name")
    user.type("new ro")
    assert autosaved(user)[0].quantities[-1].name == "new ro"
    user.press("Escape")
    assert autosaved(user) == []
    user.press("Ctrl+Y")
    assert autosaved(user)
    user.press("Ctrl+S")
    assert drafts.draft_files() == []


def test_a_coefficient_that_is_being_typed_is_copied(a1):
    tab = a1.open_tab("Covariance")
    a1.click(tab.heatmap.viewport(), tab.heatmap.cell_box(1, 0).center())
    a1.type("0.4")
    assert [entry.r for entry in autosaved(a1)[0].correlations] == [0.4]


def test_later_discard_and_a_damaged_copy(user):
    drafts.write_draft(Draft(template(), None, ""), drafts.folder() / "first.json")
    with user.answering(button("Later")):
        user.window.begin(None)
    (drafts.folder() / "second.json").write_text('{"name')
    user.press("Ctrl+N")
    with user.answering(button("Discard", "cannot be recovered")):
        user.pick("second")
    with user.answering(button("Recover")):
        user.pick("first")
    assert autosaved(user) == [user.budget] == [template()]
    with user.answering(button("Don't save")):
        assert user.window.close()
    assert drafts.draft_files() == []


def test_recovered_work_does_not_overwrite_what_was_saved_since(user, tmp_path):
    save(template("gum-h1"), path := tmp_path / "a.budget")
    drafts.write_draft(Draft(template(), path, "of an earlier file"), drafts.folder() / "first.json")
    with user.answering(button("Recover")):
        user.window.begin(None)
    with user.answering(button("Cancel", "someone else")):
        user.press("Ctrl+S")
    assert load(path) == template("gum-h1")


def test_a_full_disk(user, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with user.answering(button("Save"), button("Cancel", "disk is full")):
            assert not user.window.close()
        user.enter("y", "value", "4.8")
        autosaved(user)
        assert user.window.workspace.autosave_warning.isVisible()
    assert (load(path), user.window.isWindowModified()) == (template(), True)
    assert (autosaved(user), user.window.workspace.autosave_warning.isVisible()) == ([user.budget], False)


def test_a_vanished_folder(user, path, tmp_path):
    shutil.rmtree(path.parent)
    with user.answering(button("Save as…", "folder does not exist"), typing(tmp_path / "b")):
        user.press("Ctrl+S")
    assert (load(tmp_path / "b.budget"), user.window.isWindowModified()) == (user.budget, False)


def test_a_read_only_file(user, path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # An administrator may write whatever the mode is.
    with user.answering(button("Cancel", "read-only")):
        user.press("Ctrl+S")
    assert (load(path), user.row("y").value) == (template(), 4.75)


def test_a_file_changed_by_someone_else(user, path, tmp_path):
    before = path.stat()
    path.write_bytes(theirs := path.read_bytes().replace(b"2800", b"2900"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with user.answering(button("Cancel", "someone else")):
        user.press("Ctrl+S")
    assert (path.read_bytes(), user.window.isWindowModified()) == (theirs, True)
    with user.answering(button("Replace their changes")):
        user.press("Ctrl+S")
    user.enter("y", "value", "4.8")
    with user.answering():
        user.press("Ctrl+S")
    assert load(path) == user.budget


def test_a_later_versions_file_is_not_replaced_even_on_request(user, path):
    path.write_text("format = 2")
    with user.answering(button("Replace their changes"), button("Cancel", "later Luxledger")):
        user.press("Ctrl+S")
    assert path.read_text() == "format = 2"


def test_a_file_open_twice(user, path, qtbot):
    other = Window()
    with user.answering(button("Open a copy", "open in another")):
        other.files.open_file(path)
    assert (other.document.budget, other.document.path) == (template(), None)
    with user.answering(button("Cancel", "open in another")):
        assert not other.files._save_to(path)
    user.press("Ctrl+S", "Ctrl+N")
    user.pick("blank")
    with user.answering():
        other.files.open_file(path)
    assert other.document.path == path
    other.files.close()
    other.deleteLater()


def test_a_fault_in_the_engine_shows_no_old_result_and_reaches_the_log(a1, monkeypatch):
    def read_log(dialog):
        assert "ZeroDivisionError" in dialog.findChild(QPlainTextEdit).toPlainText()
        button("Close")(dialog)

    monkeypatch.setattr(
        "luxledger.gui.document.evaluate", lambda budget: 1 / 0 if budget.model else evaluate(budget)
    )
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: a1.window.faults.report(error))
    with a1.answering(button("Show the log", "still here"), read_log):
        a1.select("y", "value")
        a1.paste("4.75")
    assert (a1.row("y").value, "7012" in a1.result, "unexpected fault" in a1.problems) == (4.75, False, True)
    with a1.answering():  # The same fault again brings no second dialog.
        a1.paste("4.8")
    assert "Help → Log" in a1.message
    with a1.answering(read_log):
        a1.window.menus.actions["log"].trigger()


def endless(*_, **__):
    assert threading.current_thread() is not threading.main_thread()
    while True:
        checkpoint(1, 2)
        time.sleep(0.005)


@pytest.fixture
def on_progress(monkeypatch):
    """Give each progress dialog to a function, which also shows that the window's thread is free."""
    monkeypatch.setattr(job, "_WITHOUT_DIALOG", 0.01)
    timer = QTimer(interval=5)

    def connect(act):
        def look():
            if (
                isinstance(dialog := QApplication.activeModalWidget(), QProgressDialog)
                and dialog.value() == 50
            ):
                act(dialog)

        timer.timeout.connect(look)
        timer.start()

    yield connect
    timer.stop()


@pytest.mark.parametrize(
    ("module", "name", "command"),
    [
        (file_commands.templates, "open_budget", "open"),
        (file_commands, "save", "save"),
        (file_commands, "read_book", "import"),
        (excel_tab, "adopt", "import"),
        (export_commands, "export", "live"),
        (export_commands, "read_samples", "batch"),
    ],
)
def test_slow_work_can_be_cancelled(user, path, on_progress, monkeypatch, module, name, command):
    sheet, before, shown = write(path.with_name("sheet.xlsx"), BENCH), user.budget, []
    answers = {
        "open": [typing(path), button("Don't save")],
        "save": [],
        "live": [typing(path.with_name("b"))],
    }
    monkeypatch.setattr(module, name, endless)
    on_progress(lambda dialog: (shown.append(name), button("Cancel")(dialog)))
    with user.answering(*answers.get(command, [typing(sheet)])):
        user.window.menus.actions[command].trigger()
    assert shown == [name] and job.end_all(60)
    assert (user.budget, user.window.isWindowModified(), load(path)) == (before, True, template())


def test_a_cancelled_write_leaves_the_old_file(tmp_path, monkeypatch):
    save(template(), path := tmp_path / "a.budget")
    go = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: go.wait(60))
    writing = job.Job(lambda _: save(template("gum-h1"), path))
    writing.cancel()
    go.set()
    assert isinstance(writing.future.exception(60), job.Cancelled)
    assert (load(path), os.listdir(tmp_path)) == (template(), ["a.budget"])  # noqa: PTH208


def test_closing_while_a_command_waits(user, on_progress, monkeypatch, qtbot, tmp_path):
    monkeypatch.setattr(file_commands, "read_book", endless)
    on_progress(lambda _: user.window.close())
    user.window.files.import_sheet(tmp_path / "a.xlsx")
    qtbot.waitUntil(lambda: not user.window.isVisible())


def test_quick_work_shows_no_dialog(user, monkeypatch):
    monkeypatch.setattr(job, "_WITHOUT_DIALOG", 600)
    monkeypatch.setattr(job, "QProgressDialog", None)
    painted = threading.Event()
    QTimer.singleShot(0, painted.set)
    assert job.in_background(user.window, "", lambda: painted.wait(60))


@pytest.mark.parametrize(("piece", "words"), [("a+", "in an equation"), ("a\n", "equations in a model")])
def test_a_data_file_pasted_into_the_model(user, piece, words):
    user.pick("blank")
    user.paste(piece * 500_000)
    assert (words in user.message, user.budget.model) == (True, "")


def test_too_many_rows_are_refused_but_a_whole_column_is_not(user):
    user.pick("blank")
    user.select(None, "name")
    user.paste("drift\n" * 100_000)
    assert ("2000 rows in a budget" in user.message, user.budget.quantities) == (True, ())
    user.paste("drift\r\nnoise" + "\r\n" * 1_048_575)
    assert [row.name for row in user.budget.quantities] == ["drift", "noise"]
