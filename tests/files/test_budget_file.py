import math
import os
import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger import BudgetError, evaluate, load, save
from luxledger.budget import edits
from luxledger.budget.document import Budget, Quantity
from luxledger.budget.examples import still_examples
from luxledger.files import settings, templates
from luxledger.files.budget_file import dumps, loads
from luxledger.files.clipboard import format_range, parse_range
from luxledger.files.safeguards import sealed
from support import codes, result, template

FORMAT_1 = Path(__file__).parent / "formats" / "1.budget"
TEXT = FORMAT_1.read_text(encoding="utf-8")


def test_format_1_opens_whole():
    found = result(load(FORMAT_1))
    d = 10 / 12**0.5
    parts = (20, 100 + 2**0.5, 100 * (1.25 / 6) ** 0.5, d, 30 / 3**0.5, 20 / 2.570582, (20 * d) ** 0.5)
    assert (found.value, found.u) == pytest.approx((5350, math.hypot(*parts)))
    assert still_examples(load(FORMAT_1)) == ["a"]
    assert load(FORMAT_1).monte_carlo.certificate


def test_format_1_opens_whole_with_spectra():
    file = FORMAT_1.with_name("1-spectra.budget")
    assert tomllib.loads(dumps(load(file))) == tomllib.loads(file.read_text(encoding="utf-8"))
    results = evaluate(load(file)).results
    # The trapezium rule's weights are 5, 10 and 5 nm.
    expected = {
        "matrix": 0.1 * (150 + 100) ** 0.5,
        "table": 5 * 0.005 + 20 * 0.01 + 5 * 0.015,
        "bands": 0.3 / 3**0.5 * math.hypot(5, 15),
        "neighbours": 0.01 * (450 + 100) ** 0.5,
        "fading": 0.1 * (150 + 200 / math.e + 50 / math.e**2) ** 0.5,
        "shift": 0.1 * 0.1 * math.hypot(5, 5),
        "shape": 0,
        "current": sum(w * 1.4388e7 / nm / 3000**2 for w, nm in ((5, 500), (20, 510), (5, 520))),
    }
    found = {name: results["y"].contributions[f"E/{name}"].contribution for name in expected}
    assert found == pytest.approx(expected, rel=2e-4, abs=1e-12)
    assert (results["z"].value, results["z"].u, results["z"].dof) == pytest.approx((40, 20, 2))
    assert (results["S"].wavelength, results["S"].value) == pytest.approx((510, 0.999), rel=1e-5)
    assert still_examples(load(file)) == ["E/table"]


def test_saving_loses_no_key_and_no_comment(tmp_path):
    save(edits.swap_rows(edits.swap_rows(load(FORMAT_1), 0, 1), 0, 1), tmp_path / "copy.budget")
    saved = (tmp_path / "copy.budget").read_text(encoding="utf-8")
    assert tomllib.loads(saved) == tomllib.loads(TEXT)
    assert sorted(re.findall("#.*", dumps(loads(saved)))) == sorted(re.findall("#.*", TEXT))
    assert sealed(dumps(loads(saved))).split() == saved.split()


def test_a_comment_moves_with_its_row():
    saved = dumps(edits.swap_rows(load(FORMAT_1), 0, 3))
    assert '# From the certificate.\n[[quantity]]\nsymbol = "a"' in saved


entries = st.none() | st.text() | st.floats(allow_nan=False) | st.integers(-(10**6), 10**6)
anything = st.recursive(
    st.text() | st.booleans() | st.integers(-9, 9) | st.dates(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)
extras = st.dictionaries(st.text(max_size=4).map("x{}".format), anything, max_size=2)
rows = st.builds(
    Quantity,
    symbol=st.text(),
    remarks=st.text(),
    value=entries,
    u=entries,
    extra=extras,
    comments=st.just({}),
)


@given(st.text(), st.lists(rows, max_size=3), extras)
def test_any_half_typed_budget_comes_back_the_same(model, quantities, extra):
    document = Budget(model=model, quantities=tuple(quantities), extra=extra, notes="# not a comment")
    saved = dumps(document)
    assert loads(saved) == document
    assert dumps(loads(saved)) == saved


@given(st.sampled_from([m.start() for m in re.finditer(r"(?m)^\w+ =", TEXT)]), st.sampled_from(
    ["true", "[]", "[[1]]", "{a = 1}", '"x"', '""', "-1", "nan", "inf", "1e308", "1e-320", "9" * 400, "12:00:00"]
))  # fmt: skip
def test_any_value_under_any_key_is_explained_and_kept(start, value):
    text = TEXT[:start] + re.sub("=.*", f"= {value}", TEXT[start:], count=1)
    try:
        document = loads(text)
    except BudgetError as error:
        assert error.problem.code in ("syntax", "invalid-value", "newer-format")
        return
    evaluation = evaluate(document)
    assert not evaluation.ok or math.isfinite(evaluation.results[evaluation.measurand].U)
    assert [p.code for p in evaluate(loads(dumps(document))).problems] == [
        p.code for p in evaluation.problems
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "a.budget"
    path.write_bytes(dumps(template("gum-h1")).replace("\n", "\r\n").encode(encoding))
    assert load(path) == template("gum-h1")


@pytest.mark.parametrize(
    ("content", "where", "words"),
    [
        ('format = 1\ntitle = "µm"'.encode("cp1252"), "line 2", "UTF-8"),
        (b"format = 1\n[[quantity]]\nvalue = 0,5", "line 3", "decimal point"),
        (b"format = 2\nwhatever = 1", "", "Update"),
        (b"", "", "no budget"),
        (b"PK\x03\x04", "", "workbook"),
        (b'format = 1\nmodel = """y', "", "cut short"),
    ],
)
def test_unreadable_files(tmp_path, content, where, words):
    (tmp_path / "a.budget").write_bytes(content)
    with pytest.raises(BudgetError, match=words) as caught:
        load(tmp_path / "a.budget")
    assert caught.value.problem.where.endswith(where)


def test_a_spectrum_without_data_is_an_error_and_is_kept():
    document = loads(TEXT + '[[spectrum]]\nsymbol = "E"\n')
    assert codes(document, "error") == ["invalid-value"]
    assert "[[spectrum]]" in dumps(document)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.budget"
    path.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BudgetError, match="disk is full"):
        save(template(), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.budget", "old")]


def test_a_laboratorys_template_marks_what_changes_with_each_job():
    own = edits.confirm_rows(load(FORMAT_1), range(6))
    templates.save_template(own, "Sphere 2 / LED")
    started = templates.template_named("sphere-2-led").start()
    assert still_examples(started) == ["b", "g"]
    assert (started.certificate.number, started.certificate.laboratory) == ("", "Test laboratory")
    assert templates.save_template(own, "Blank").name == "our-blank.budget"


def test_damaged_settings_are_no_obstacle(tmp_path):
    settings.home().mkdir()
    (settings.home() / "settings.json").write_text("{not json")
    settings.remember_file(tmp_path / "a.budget")
    assert settings.recent_files() == [tmp_path / "a.budget"]


@given(st.lists(st.lists(st.text('ab"\t\n 1', max_size=4), min_size=2, max_size=3), min_size=1, max_size=3))
def test_ranges_survive_the_clipboard(cells):
    assert parse_range(format_range(cells)) == cells


def test_ranges_from_excel():
    assert parse_range('1\t"two\r\nlines"\r\n\t5" sphere\r\n') == [["1", "two\nlines"], ["", '5" sphere']]
    assert parse_range("1\r\n\r\n3\r\n") == [["1"], [""], ["3"]]
