import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

from luxledger.gui.theme import dress
from luxledger.gui.window import Window
from technician import Technician


@pytest.fixture
def user(qtbot, qapp):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QLocale.setDefault(QLocale("en_US"))
    dress(qapp)
    window = Window()
    window.resize(1366, 720)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield Technician(window)
    window.editor.finish_typing()
    window.files.close()
    window.hide()
    window.deleteLater()
    qapp.clipboard().clear()
    qtbot.wait(1)


@pytest.fixture
def a1(user):
    user.pick("caliper-sphere-incandescent")
    return user
