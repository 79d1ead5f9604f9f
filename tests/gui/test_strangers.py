"""A stranger's text stays text wherever it goes, and makes nothing be fetched.

The addresses have a scheme that does not exist, or name a file of the test, and the network is mocked.
"""

import csv
import re
import shutil
import socket
import subprocess
import urllib.request
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices, QTextDocument
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtWidgets import (
    QApplication,
    QGraphicsTextItem,
    QGraphicsView,
    QLabel,
    QTableView,
    QTabWidget,
    QTextEdit,
    QWidget,
)

from luxledger import BudgetError, evaluate, save
from luxledger.budget.document import Budget, Certificate, Correlation, MonteCarlo, Output, Quantity
from luxledger.budget.entries import Locale
from luxledger.cli.main import main
from luxledger.files import templates
from luxledger.files.sheets.read import read_book
from luxledger.reports.excel.plain_table import save_table
from sheets import BENCH, adopted, ods, rewritten, write
from technician import button

MARKUP = '<img src="mock://stranger/a.png"><a href="mock://stranger">x</a>'
TEXTS = [
    MARKUP,
    '=HYPERLINK("mock://stranger")',
    "+1+1",
    "@SUM(1)",
    "\t=1+1",
    "{=1+1}",
    "mock://stranger",
    "<r><t>a</t></r></si><x><r></r>",
    'a"&T(1)&"',
]


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    calls = []

    def refuse(*arguments, **_):
        calls.append(arguments)
        raise OSError("There is no network in this test.")

    for owner, name in (
        (socket.socket, "connect"),
        (socket.socket, "sendto"),
        (socket, "getaddrinfo"),
        (urllib.request.OpenerDirector, "open"),
        (QDesktopServices, "openUrl"),
    ):
        monkeypatch.setattr(owner, name, refuse)
    yield
    assert not calls


def everywhere(text, model):
    """A budget with the text in every key that takes one. In a plain list, that includes the symbols."""
    words = dict.fromkeys(("name", "unit", "group", "source", "remarks", "hint"), text)
    first = "a" if model else text
    return Budget(
        title=text,
        description=text,
        notes=text,
        model=f"y = a*b  # {text}" * model,
        units="labels",
        certificate=Certificate(
            **dict.fromkeys(("laboratory", "address", "number", "customer", "item"), text)
        ),
        monte_carlo=MonteCarlo(trials=1000, certificate=True),
        outputs=(
            Output(symbol="y" if model else f"y{text}", name=text, unit=text, value=5, upper=9, hint=text),
        ),
        quantities=(
            Quantity(symbol=first, value=2, u=0.1, **words),
            Quantity(symbol="b", value=3, u=1, **words),
        ),
        correlations=(Correlation(between=(first, "b"), r=0.5),),
    )


def rich_texts(top):
    """Yield all that Qt will take for markup."""
    for widget in [top, *top.findChildren(QWidget)]:
        guessed = [widget.toolTip()]
        if isinstance(widget, QLabel) and widget.textFormat() != Qt.TextFormat.PlainText:
            yield widget.text()
        if isinstance(widget, QTextEdit):
            yield widget.toHtml()
        if isinstance(widget, QGraphicsView):
            yield from (item.toHtml() for item in widget.items() if isinstance(item, QGraphicsTextItem))
            guessed += [item.toolTip() for item in widget.items()]
        if isinstance(widget, QTableView) and (model := widget.model()):
            cells = (model.index(r, c) for r in range(model.rowCount()) for c in range(model.columnCount()))
            guessed += [cell.data(Qt.ItemDataRole.ToolTipRole) or "" for cell in cells]
        yield from filter(GuiQt.mightBeRichText, guessed)


def is_only_text(html):
    document = QTextDocument()
    document.setHtml(html)
    return not any(f.isImageFormat() or f.toCharFormat().isAnchor() for f in document.allFormats())


def look(top):
    """Fail on a picture or a link, and return whether the text is shown as it was typed."""
    texts = list(rich_texts(top))
    assert [text for text in texts if not is_only_text(text)] == []
    return any("&lt;img" in text for text in texts)


@pytest.mark.parametrize("model", [True, False])
def test_the_window_shows_markup_as_text(user, tmp_path, qtbot, model):
    assert not is_only_text(MARKUP)
    save(everywhere(MARKUP, model), tmp_path / "a.budget")
    templates.save_template(everywhere(MARKUP, model), MARKUP)
    user.window.files.open_file(tmp_path / "a.budget")
    for row in user.table.sheet.rows:
        user.table.go_to(row.key)
        assert look(user.window)
    tab = user.open_tab("Covariance")
    for view in range(tab.view.count()):
        user.choose(tab.view, tab.view.itemData(view))
        look(user.window)
    user.click(user.open_tab("Monte Carlo").run)
    qtbot.waitUntil(lambda: user.editor.runner.current is not None, timeout=60_000)
    assert look(user.editor.tabs.currentWidget())
    with user.answering(lambda dialog: (look(dialog), dialog.reject())):
        user.press("Ctrl+E")
    user.window.menus.actions["word"].trigger()
    assert is_only_text(html := QApplication.clipboard().mimeData().html())
    assert "&lt;img" in html
    user.press("Ctrl+N")
    assert look(user.window.gallery)


def test_the_spectral_tab_shows_markup_as_text(user, tmp_path):
    text = templates.template_named("led-sphere-spectral").path.read_text(encoding="utf-8")
    text = re.sub(r'(?m)^(name|unit|group|source|hint) = "(.*)"$', rf"\1 = '''{MARKUP} \2 '''", text)
    (tmp_path / "a.budget").write_text(
        text.replace("model =", 'units = "labels"\nmodel =', 1), encoding="utf-8"
    )
    user.window.files.open_file(tmp_path / "a.budget")
    assert user.window.document.evaluation.ok
    for name in ("Spectral integrals", "Covariance"):
        page = user.open_tab(name)
        for tabs in page.findChildren(QTabWidget):
            for place in range(tabs.count()):
                tabs.setCurrentIndex(place)
                look(page)
        assert look(user.window)


def test_the_excel_tab_and_messages_show_markup_as_text(user, tmp_path):
    rows = [[MARKUP], ["Component", "Standard uncertainty", MARKUP], [MARKUP, 0.1, f'="{MARKUP[:4]}"&"a"']]
    user.window.files.open_file(write(tmp_path / "a.xlsx", rows))
    assert look(user.window)
    (tmp_path / "a.budget").write_text(MARKUP)
    with user.answering(lambda dialog: (look(dialog), button("OK", "<img")(dialog))):
        user.window.files.open_file(tmp_path / "a.budget")


def exported(folder, text, model):
    """Return the cells of a certificate, a live workbook and a batch."""
    save(everywhere(text, model), path := folder / "a.budget")
    with (folder / "s.csv").open("w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(
            [["Lamp", "b", f"'{text}"], ["A", 3, text.lstrip("=")]]
        )
    outs = [folder / f"{name}.xlsx" for name in "abc"]
    for words in (
        ["export", path, outs[0]],
        ["export", path, outs[1], "--live"],
        ["batch", path, folder / "s.csv", outs[2]],
    ):
        assert main(list(map(str, words))) == 0
    for out in outs:
        with zipfile.ZipFile(out) as parts:
            assert not any(
                b"External" in parts.read(name) for name in parts.namelist() if name.endswith(".rels")
            )
    return [[c for sheet in openpyxl.load_workbook(out) for row in sheet.rows for c in row] for out in outs]


@pytest.mark.parametrize("model", [True, False])
@pytest.mark.parametrize("text", TEXTS)
def test_workbooks_keep_text_as_text(tmp_path, text, model):
    assert evaluate(everywhere(text, model)).ok

    def formulas(books):
        return [[cell.value for cell in cells if cell.data_type == "f"] for cells in books]

    books = exported(tmp_path, text, model)
    assert all(any(cell.value == text and cell.data_type == "s" for cell in cells) for cells in books)
    assert formulas(books) == formulas(exported(tmp_path, "plain", model))


@pytest.mark.parametrize("text", TEXTS[1:5])
def test_csv_keeps_text_as_text(tmp_path, text):
    save_table([["r", text], [text, -1.0]], tmp_path / "a.csv", Locale())
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["r", f"'{text}"], [f"'{text}", "-1"]]


@pytest.mark.parametrize("model", [True, False])
def test_a_pdf_keeps_text_as_text(qapp, tmp_path, monkeypatch, model):
    pages, set_html = [], QTextDocument.setHtml
    monkeypatch.setattr(QTextDocument, "setHtml", lambda d, html: (pages.append(html), set_html(d, html)))
    save(replace(everywhere(MARKUP, model), title=f"{MARKUP}."), tmp_path / "a.budget")
    assert main(["export", str(tmp_path / "a.budget"), str(tmp_path / "a.pdf")]) == 0
    assert pages and not any('<img src="mock' in html or "<a " in html for html in pages)
    assert b"/URI" not in (tmp_path / "a.pdf").read_bytes()
    if shutil.which("pdftotext"):
        assert MARKUP in subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)


@pytest.mark.parametrize(
    ("part", "root"),
    [
        ("xl/worksheets/sheet2.xml", b"<worksheet"),
        ("xl/workbook.xml", b"<workbook"),
        ("xl/styles.xml", b"<styleSheet"),
        ("content.xml", b"<office:document-content"),
    ],
)
@pytest.mark.parametrize("entity", ['SYSTEM "mock://stranger"', 'SYSTEM "{file}"', '"text"'])
def test_xml_entities_are_refused(tmp_path, part, root, entity):
    (tmp_path / "private").write_text("private")
    path = ods(tmp_path / "a.ods", []) if part == "content.xml" else write(tmp_path / "a.xlsx", BENCH)
    declared = f"<!DOCTYPE x [<!ENTITY e {entity.format(file=(tmp_path / 'private').as_uri())}>]>"
    with pytest.raises(BudgetError, match="damaged"):
        read_book(rewritten(path, part, root, [declared.encode()]))


def test_a_workbooks_links_are_not_followed(tmp_path):
    rows = [["Component", "Standard uncertainty"], ["drift", 0.3]]
    links = ['=WEBSERVICE("mock://stranger")', "='mock://stranger/[b.xlsx]S'!A1", '=IMAGE("mock://stranger")']
    book = openpyxl.load_workbook(path := write(tmp_path / "a.xlsx", [*rows, [], links]))
    book["Budget"]["A2"].hyperlink = "mock://stranger"
    book.save(path)
    assert [row.name for row in adopted(path).evaluation.budget.quantities] == ["drift"]
