import openpyxl
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtPrintSupport import QPrintPreviewWidget
from PySide6.QtWidgets import QApplication

from sheets import BENCH, write
from technician import button, typing, waiting


def test_drop_a_sheet_see_its_mistake_and_adopt_it(a1, qtbot, tmp_path):
    before = a1.budget
    a1.drop(write(tmp_path / "a.xlsx", BENCH))
    qtbot.waitUntil(lambda: a1.editor.tabs.currentIndex() == 4)
    tab = a1.open_tab("Excel")
    assert "1 of the sheet's rows is wrong" in tab.summary.text()
    a1.click(tab.findings.viewport(), tab.findings.visualItemRect(tab.findings.item(0)).center())
    assert (tab.preview.currentIndex().data(), a1.budget) == ("50.1", before)
    a1.click(tab.use)
    assert (a1.result, a1.cell("d", "sensitivity").text, a1.window.isWindowModified()) == (
        "I = (100.20 ± 0.98) cd",
        "100.20",
        True,
    )


def test_a_question_is_answered_by_correcting_a_column_and_picking_a_range(a1):
    tab = a1.open_tab("Excel")
    a1.paste("Component\tUncertainty\tDistribution\r\na\t0,4\tnormal\r\nb\t0,3\trect\r\nc\t9\trect\r\n")
    assert ("Say which" in tab.summary.text(), tab.use.isVisible()) == (True, False)
    header = tab.preview.horizontalHeader()
    a1.click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 20, 10))
    menu = QApplication.activePopupWidget()
    menu.setActiveAction(next(action for action in menu.actions() if action.text() == "Standard uncertainty"))
    a1.press("Return")
    assert "u = 9.014" in tab.summary.text()
    a1.click(tab.preview.viewport(), tab.preview.visualRect(tab.preview.model().index(0, 0)).center())
    a1.press("Shift+Down", "Shift+Down", "Shift+Right", "Shift+Right")
    a1.click(tab.range, QPoint(8, tab.range.height() // 2))
    assert "u = 0.5000" in tab.summary.text()


def test_pdf_preview_live_workbook_and_word(a1, tmp_path):
    def choose(label):
        def answer(dialog):
            dialog.columns["distribution"].setChecked(False)
            button(label)(dialog)

        return answer

    def look(dialog):
        preview = dialog.findChild(QPrintPreviewWidget)
        preview.updatePreview()
        assert preview.pageCount() == 2
        dialog.reject()

    with a1.answering(choose("Save as PDF…"), typing(tmp_path / "a"), button("Close")):
        a1.press("Ctrl+E")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    with a1.answering(choose("Preview and print…"), look):
        a1.press("Ctrl+P")
    with a1.answering(typing(tmp_path / "a"), button("Close")):
        a1.window.menus.actions["live"].trigger()
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["Budget", "Differences"]
    a1.window.menus.actions["word"].trigger()
    html = QApplication.clipboard().mimeData().html()
    assert ("<i>Φ</i><sub>R</sub>" in html, "Distribution" in html) == (True, False)


def test_a_days_samples(a1, tmp_path):
    (tmp_path / "s.csv").write_text("Lamp,y\nA,4.579\nB,x\n")
    answers = (
        typing(tmp_path / "s.csv"),
        button("With PDF certificates", "2 samples"),
        typing(tmp_path / "r"),
        waiting,
    )
    with a1.answering(*answers, button("Close", "1 of 2 samples")):
        a1.window.menus.actions["batch"].trigger()
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").active["C2"].value == pytest.approx(7012.3342)
    assert (tmp_path / "r certificates" / "A.pdf").stat().st_size > 10_000
