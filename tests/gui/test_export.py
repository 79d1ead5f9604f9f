"""The export dialog's logo and warnings, and what happens when a file cannot be written."""

import zipfile

import openpyxl
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QPlainTextEdit, QPushButton

from luxledger.files import settings
from support import budget
from technician import button, typing


def test_a_logo_is_shrunk_kept_and_exported(a1, tmp_path, monkeypatch):
    picture = QImage(2400, 600, QImage.Format.Format_RGB32)
    picture.fill(0x204080)
    assert picture.save(str(tmp_path / "logo.jpg"))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "logo.jpg"), ""))

    def with_logo(dialog):
        next(b for b in dialog.findChildren(QPushButton) if b.text() == "Lo&go…").click()
        a1.press("Return")

    with a1.answering(with_logo, typing(tmp_path / "out"), button("Close", "written")):
        a1.press("Ctrl+E")
    stored = zipfile.ZipFile(tmp_path / "out.xlsx").read("xl/media/image1.png")
    assert (QImage.fromData(stored).size().toTuple(), settings.logo()) == ((1200, 300), stored)


def test_warnings_are_shown_before_they_are_printed(a1, tmp_path):
    a1.window.document.edit("test", lambda _: budget("y = a^2 + b", a=(0, 1), b=(1, 0.1)))
    shown = []

    def read(dialog):
        shown.append(dialog.findChild(QPlainTextEdit).toPlainText())
        a1.press("Return")

    with a1.answering(read, typing(tmp_path / "out"), button("Close", "written")):
        a1.press("Ctrl+E")
    assert "not linear" in shown[0]
    assert "not linear" in str(list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values))


def test_a_file_that_excel_holds_can_be_tried_again(a1, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    def unlock(dialog):
        patch.undo()
        button("Try again", "not written")(dialog)

    with monkeypatch.context() as patch:
        patch.setattr("os.replace", locked)
        with a1.answering(typing(tmp_path / "out"), unlock, button("Close", "written")):
            a1.window.menus.actions["live"].trigger()
    assert [path.name for path in tmp_path.iterdir() if path.is_file()] == ["out.xlsx"]
