"""Damaged files name their line, and nothing that fails or is refused harms the file on disk."""

import errno
import os
import re

import pytest

from luxledger import BudgetError, load, save
from luxledger.cli import commands
from luxledger.cli.main import main
from luxledger.files import disk, log, settings
from luxledger.files.budget_file import loads
from sheets import BENCH, write
from support import budget, template

SMALL = budget("x = a\ny = x*b", a=(1.25, 0.0085, "µm"), b={"readings": (1.5, 1.6)})


def test_a_file_cut_anywhere_never_gives_a_smaller_budget(tmp_path):
    save(SMALL, path := tmp_path / "a.budget")
    whole = path.read_bytes().rstrip()
    assert load(path) == SMALL
    for length in range(whole.index(b"model"), len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(BudgetError, match="cut short") as caught:
            load(path)
        assert caught.value.problem.where.endswith(f"line {len(whole[:length].rstrip().splitlines())}")


def test_what_is_left_of_a_cut_file_opens_as_the_message_says(tmp_path):
    save(SMALL, path := tmp_path / "a.budget")
    lines = path.read_text(encoding="utf-8").rpartition("[[quantity]]")[0].splitlines()
    with pytest.raises(BudgetError) as caught:
        loads("\n".join(lines))
    del lines[int(re.search(r"delete line (\d+)", str(caught.value))[1]) - 1]
    assert loads("\n".join(lines)).quantities == SMALL.quantities[:1]


def test_rows_may_be_added_below_the_last_line(tmp_path):
    save(SMALL, path := tmp_path / "a.budget")
    assert len(loads(path.read_text(encoding="utf-8") + "[[quantity]]\nu = 1").quantities) == 3


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('format = 1\nmodel = """\ny = a\n\n[[quantity]]\nu = 1\n', 6, "from line 2"),
        ("format = 1\n[[quantity]]\nreadings = [1, 2\nu = 1\n", 4, "from line 3"),
        ("format = 1\n[[quantity]]\nu = 1\nu = 2\nk = 2", 4, "“u = 2”"),
        ("format = 1\ntitle = “lamp”\n", 2, "straight quotes"),
        ("format = 1\n[[quantity]]\nu =", 3, "cut short"),
        ("format = 1\n\ncoverage = 2\n", 3, "must be a table"),
        ("format = 1\n\n\nquantity = 2\n", 4, "must be a table"),
        ('title = ""\nformat = "one"\n', 2, "Write format = 1"),
        ("format = 1\n[[quantity]]\nu = 0.0\0\0\0\0", 3, "damaged from here"),
    ],
)
def test_a_slip_names_its_line(tmp_path, text, line, words):
    (tmp_path / "a.budget").write_text(text, encoding="utf-8")
    with pytest.raises(BudgetError, match=words) as caught:
        load(tmp_path / "a.budget")
    assert caught.value.problem.where.endswith(f"a.budget, line {line}")


@pytest.mark.parametrize(
    "content",
    [
        b"format = 2\n",
        b'title = "x"\r\n"format"=17 # later\r\n[[quantity]]\r\nu = <new syntax>',
        "format = 1.5".encode("utf-16"),
        b"format = 2\ntitle = '\xb5'",
    ],
)
def test_a_later_versions_file_is_never_replaced(tmp_path, content, capsys):
    (path := tmp_path / "a.budget").write_bytes(content)
    with pytest.raises(BudgetError, match="later Luxledger"):
        save(template(), path)
    for words in (["new", "gum-h1"], ["import", str(write(tmp_path / "a.xlsx", BENCH))]):
        assert main([*words, str(path), "--force", "--json"]) == 1
        assert '"newer-format"' in capsys.readouterr().out
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "text", ['notes = """\nformat = 2\n"""\nmodel = ""', "model = ''\n[print]\nformat = 2"]
)
def test_another_format_key_is_not_the_files(tmp_path, text):
    (path := tmp_path / "a.budget").write_text(text)
    save(load(path), path)
    assert load(path) == loads(text)


@pytest.mark.parametrize(
    ("step", "number", "words"),
    [
        ("fsync", errno.ENOSPC, "disk is full"),
        ("fsync", errno.EDQUOT, "disk is full"),
        ("fsync", errno.EIO, "The system says"),
        ("replace", errno.EROFS, "may not write"),
        ("replace", errno.ENOENT, "does not exist"),
    ],
)
def test_a_failing_disk(tmp_path, monkeypatch, step, number, words):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    (path := tmp_path / "a.budget").write_text("old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(BudgetError, match=words):
        save(SMALL, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.budget", "old")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Only POSIX has such files.")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "a.budget")
    with pytest.raises(BudgetError, match="not an ordinary file"):
        load(tmp_path / "a.budget")


def test_only_our_own_old_leftovers_are_removed(tmp_path):
    names = [".luxledger-0123abcd.tmp", ".luxledger-notes.tmp", ".luxledger-89abcdef.tmp"]
    for name in names:
        (tmp_path / name).touch()
    for name in names[:2]:
        os.utime(tmp_path / name, (0, 0))
    disk.remove_leftovers(tmp_path)
    assert {file.name for file in tmp_path.iterdir()} == set(names[1:])


def test_the_command_line_logs_a_fault(monkeypatch, capsys):
    monkeypatch.setattr(commands, "templates", lambda _: 1 / 0)
    assert main(["templates"]) == 1
    said = capsys.readouterr().err
    assert str(log.log_path()) in said and "Traceback" not in said
    assert "ZeroDivisionError" in log.read_log()


def test_the_log_stays_small_and_has_a_second_home(tmp_path, monkeypatch):
    log.log_path().write_text("x" * 2_000_000)
    assert log.write_fault(KeyError("new")).stat().st_size < 300_000
    assert "KeyError: 'new'" in log.read_log()
    monkeypatch.setattr(log, "_spare", [])
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("LUXLEDGER_HOME", str(log.log_path() / "no folder"))
    assert settings.home() not in log.write_fault(KeyError("other")).parents
    assert "other" in log.read_log()
