"""The manual under F1, and Help → Validate."""

import subprocess
import time

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QDesktopServices, QImage, QKeySequence, QPalette
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QProgressDialog

from luxledger.budget.progress import checkpoint
from luxledger.engine import coverage
from luxledger.gui.job import Job
from luxledger.gui.manual.pages import manual, read_page, search
from luxledger.gui.manual.window import ManualWindow
from luxledger.gui.theme import colours
from luxledger.validation import run
from luxledger.validation.examples import examples
from technician import button, typing, waiting

FILLER = "".join(f"Paragraph {n} says nothing.\n\n" for n in range(80))
PAGES = {
    "README.md": "[not here](docs/alpha.md)\n\n## Manual\n\n| [Z](docs/zeta.md) |\n| [A](docs/alpha.md) |",
    "docs/zeta.md": "# Zeta\n\n[onward](alpha.md#größe-k--2) [web](https://example.invalid/) [code](../x.py)\n\n"
    f"![wide](wide.png)\n\n{FILLER}[upward](#zeta)\n\n{FILLER}",
    "docs/alpha.md": f"# Alpha\n\n{FILLER}## Größe, `k` = 2\n\n{FILLER}A rare goniometer.\n\n{FILLER}## Goniometer\n",
    "docs/extra.md": "No heading, and `<table>`.\n\n```\n# no heading\n```\n\n## Twice\n\n## Twice\n",
}


@pytest.fixture
def pages(tmp_path):
    (tmp_path / "docs").mkdir()
    for name, text in PAGES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    picture = QImage(3000, 300, QImage.Format.Format_RGB32)
    picture.fill(QColor("red"))
    picture.save(str(tmp_path / "docs/wide.png"))
    return manual(tmp_path / "docs")


@pytest.fixture
def window(pages, qtbot):
    window = ManualWindow(pages)
    qtbot.addWidget(window)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    return window


def press(window, keys):
    combination = QKeySequence(keys)[0]
    QTest.keyClick(window.focusWidget(), combination.key(), combination.keyboardModifiers())
    QApplication.processEvents()


def place_of(view, words):
    cursor = view.document().find(words)
    cursor.setPosition(cursor.selectionStart() + 1)
    return view.cursorRect(cursor).center()


def click(view, words):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place_of(view, words))
    QApplication.processEvents()


def top_line(view):
    return view.cursorForPosition(QPoint(30, 8)).block().text()


def test_every_link_and_picture_of_the_manual_leads_somewhere():
    pages = manual()
    assert len(pages) > 5
    for page in pages:
        assert all(not QImage(str(page.target(name)[0])).isNull() for name in page.pictures), page.path
        for path, anchor in (page.target(link) for link in page.links if "://" not in link):
            assert path.exists(), (page.path.name, path)
            assert not anchor or anchor in [s.anchor for s in read_page(path).sections], (
                page.path.name,
                anchor,
            )


def test_the_readme_gives_the_order_and_no_page_is_lost(pages):
    assert [page.title for page in pages] == ["Zeta", "Alpha", "Twice"]
    assert [section.anchor for section in pages[2].sections] == ["", "twice", "twice-1"]
    assert "&lt;table&gt;" in pages[2].html


def test_search_needs_every_word_and_puts_headings_first(pages):
    assert [hit.section.heading for hit in search(pages, "GONIO")] == ["Goniometer", "Größe, k = 2"]
    assert ["rare goniometer" in hit.excerpt for hit in search(pages, "goniometer rare")] == [True]
    assert search(pages, " ") == search(pages, "(.*") == []


def test_f1_opens_the_one_manual(user):
    user.press("F1")
    first = user.window.menus.help.manual
    assert first.isVisible()
    assert first.contents.topLevelItemCount() == len(manual())
    first.close()
    user.click(user.window.message)
    user.press("F1")
    assert user.window.menus.help.manual is first
    assert first.close()


def test_a_link_to_a_heading_and_back_and_forward(window):
    click(window.view, "onward")
    assert (top_line(window.view), window.contents.currentItem().text(0)) == ("Größe, k = 2",) * 2
    press(window, QKeySequence.StandardKey.Back)
    assert (window.view.page.title, window.back.isEnabled()) == ("Zeta", False)
    press(window, QKeySequence.StandardKey.Forward)
    assert top_line(window.view) == "Größe, k = 2"


def test_back_returns_to_the_place_that_was_read(window):
    view = window.view
    view.verticalScrollBar().setValue(place_of(view, "upward").y() - 200)
    before = place_of(view, "upward").y()
    click(view, "upward")
    assert view.verticalScrollBar().value() == 0
    window.back.trigger()
    assert place_of(view, "upward").y() == pytest.approx(before, abs=30)


def test_links_out_of_the_manual_leave_the_page(window, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.host()))
    click(window.view, "web")
    click(window.view, "code")
    assert (opened, window.view.page.title) == (["example.invalid"], "Zeta")
    assert "x.py" in window.statusBar().currentMessage()


def test_the_contents_open_a_page(window):
    tree = window.contents
    QTest.mouseClick(
        tree.viewport(), Qt.MouseButton.LeftButton, pos=tree.visualItemRect(tree.topLevelItem(1)).center()
    )
    assert window.view.page.title == "Alpha"
    window.back.trigger()
    assert window.view.page.title == "Zeta"


def test_a_search_shows_the_word_and_escape_ends_it(window):
    press(window, "Ctrl+F")
    QTest.keyClicks(window.focusWidget(), "rare")
    press(window, "Return")
    assert window.view.viewport().rect().contains(place_of(window.view, "rare"))
    assert len(window.view.extraSelections()) == 1
    QTest.keyClicks(window.focusWidget(), "st")
    press(window, "Return")
    assert window.found.item(0).text().startswith("Nothing was found")
    press(window, "Esc")
    assert window.contents.isVisible()
    press(window, "Esc")
    assert not window.isVisible()


@pytest.mark.parametrize("width", [600, 1300])
def test_a_picture_fills_the_width_and_no_more(window, width):
    window.resize(width, 600)
    QTest.qWait(20)
    view = window.view
    shot = view.viewport().grab().toImage()
    red = max(
        sum(shot.pixelColor(x, y) == QColor("red") for x in range(shot.width())) for y in range(0, 250, 10)
    )
    assert shot.width() - 60 < red < shot.width() - 30
    assert view.horizontalScrollBar().maximum() == 0


def test_links_follow_a_change_to_dark(window, qapp):
    light, blue = QPalette(qapp.palette()), colours().accent
    qapp.setPalette(QPalette(QColor("#202020")))
    try:
        qapp.processEvents()
        assert (
            window.view.document().find("onward").charFormat().foreground().color()
            == colours().accent
            != blue
        )
    finally:
        qapp.setPalette(light)


@pytest.fixture
def validate(user, monkeypatch):
    monkeypatch.setattr(run, "examples", lambda: examples()[:2])
    return user.window.menus.actions["validate"].trigger


def test_validate_saves_a_report(user, validate, tmp_path):
    answers = (
        button("Save the report…", "Passed: all 17"),
        typing(tmp_path / "v"),
        button("Close", "is written"),
    )
    with user.answering(waiting, *answers):
        validate()
    assert b"Passed: all 17" in subprocess.check_output(["pdftotext", tmp_path / "v.pdf", "-"])


def test_validate_names_what_fails(user, validate, monkeypatch):
    monkeypatch.setattr(coverage, "student_t", lambda probability, dof: 2.0)
    with user.answering(waiting, button("Close", "coverage factor for 99 % is 2.0000, where 2.92")):
        validate()


def test_a_finished_progress_bar_has_no_timer_left_to_show_it_again(user):
    assert Job(lambda progress: progress(0, 9) or time.sleep(1)).wait(user.window, "")
    assert not any(timer.isActive() for timer in user.window.findChild(QProgressDialog).findChildren(QTimer))


def test_a_cancelled_validation_says_nothing(user, validate, monkeypatch):
    def endless(budget):
        while True:
            checkpoint()
            time.sleep(0.01)

    def cancel():
        if dialog := QApplication.activeModalWidget():
            button("Cancel")(dialog)

    monkeypatch.setattr(run, "examples", lambda: examples()[:1])
    monkeypatch.setattr(run, "evaluate", endless)
    timer = QTimer(interval=20)
    timer.timeout.connect(cancel)
    timer.start()
    with user.answering():
        validate()
    timer.stop()
