import re
from pathlib import Path

import pytest

from luxledger.files.budget_file import loads
from support import result

ROOT = Path(__file__).parents[1]


def example(page, language):
    return re.search(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )[1]


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(example("automation.md", "python"), names)  # noqa: S102 (our own manual)
    assert names["result"].unit == "lm"


def test_the_example_file_computes():
    assert result(loads(example("file-format.md", "toml"))).value == pytest.approx(100)
