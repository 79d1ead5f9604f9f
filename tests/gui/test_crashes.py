"""Real processes that are killed, closed in mid-run, or made to fail."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest

from luxledger import load, save
from luxledger.files import drafts
from luxledger.gui.autosave import left_behind
from support import template
from technician import button


@pytest.fixture
def start():
    started = []

    def run(*words):
        script = Path(__file__).parents[1] / "doomed.py"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([sys.executable, script, *words], text=True, **pipes)
        started.append((process, watchdog := threading.Timer(120, process.kill)))
        watchdog.start()
        return process

    yield run
    for process, watchdog in started:
        watchdog.cancel()
        process.kill()
        process.communicate()


def when_ready(process):
    assert process.stdout.readline() == "ready\n", process.stderr.read()
    return process


def kill(process):
    process.kill()
    process.wait()


def test_killed_while_typing_in_an_untitled_budget(start, user):
    first, second = map(when_ready, [start("editing"), start("editing")])
    assert (len(drafts.draft_files()), left_behind()) == (2, [])
    kill(first)
    with user.answering(button("Recover", "ended before")):
        user.window.begin(None)
    assert (user.row("y").value, user.row("y_R").name) == ("oops", "half a na")
    assert (user.window.document.path, user.window.isWindowModified()) == (None, True)
    assert (len(drafts.draft_files()), left_behind()) == (2, [])
    kill(second)
    assert len(left_behind()) == 1


def test_killed_while_saving(start, user, tmp_path):
    save(template(), path := tmp_path / "a.budget")
    process = when_ready(start("saving", path))
    with user.answering(button("Cancel", "open in another")):
        user.window.files.open_file(path)
    kill(process)
    assert load(path) == template()
    with user.answering(button("Recover", str(path))):
        user.window.begin(path)
    user.press("Ctrl+S")
    assert [row.value for row in load(path).quantities if row.symbol == "y"] == [4.75]
    assert not drafts.draft_files()


def test_killed_at_any_moment_of_many_saves(start, tmp_path):
    save(template(), path := tmp_path / "a.budget")
    process = start("saving_all_the_time", path)
    while (saved := int(process.stdout.readline())) < 10:
        assert len(load(path).quantities) == len(template().quantities)
    kill(process)
    assert next(row.value for row in load(path).quantities if row.symbol == "y") >= saved


@pytest.mark.parametrize("scene", ["closing_during_a_run", "closing_with_stuck_work", "faults"])
def test_it_ends_cleanly(start, scene):
    process = start(scene)
    said, complaints = process.communicate()
    assert (process.returncode, said) == (0, "closed\n"), complaints
    assert "Traceback" not in complaints
