"""Works the window as a person does: by keys and clicks, reading what is on screen."""

from contextlib import contextmanager

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QProgressDialog, QPushButton

from luxledger.gui.sheet.cells import KEYS


class Technician:
    def __init__(self, window):
        self.window = window
        self.editor = window.editor
        self.table = window.editor.table
        self.panel = window.editor.row_panel.uncertainty

    @property
    def budget(self):
        return self.window.document.budget

    @property
    def result(self):
        return self.editor.result_bar.statement.accessibleName()

    @property
    def problems(self):
        return "\n".join(self.editor.problems.item(n).text() for n in range(self.editor.problems.count()))

    @property
    def message(self):
        return self.window.message.text()

    @property
    def place(self):
        index = self.table.currentIndex()
        return self.table.sheet.rows[index.row()].line.symbol, KEYS[index.column()]

    @property
    def symbols(self):
        return [row.line.symbol for row in self.table.sheet.rows if not row.is_new]

    def _index(self, symbol, column):
        place = next(
            n
            for n, row in enumerate(self.table.sheet.rows)
            if (row.is_new if symbol is None else row.line.symbol == symbol)
        )
        return self.table.sheet.index(place, KEYS.index(column))

    def cell(self, symbol, column):
        index = self._index(symbol, column)
        return self.table.sheet.rows[index.row()].cells[index.column()]

    def row(self, symbol):
        return next(row for row in self.budget.quantities if row.symbol == symbol)

    def pick(self, name):
        self.click(self.window.gallery.widget().findChild(QPushButton, name))

    def open_tab(self, name):
        tabs = self.editor.tabs
        place = next(n for n in range(tabs.count()) if tabs.tabText(n) == name)
        self.click(tabs.tabBar(), tabs.tabBar().tabRect(place).center())
        QTest.qWait(10)
        return getattr(tabs.currentWidget(), "page", None)

    def click(self, widget, position=None):
        self._return_to_window()
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or widget.rect().center())
        QApplication.processEvents()

    def select(self, symbol, column):
        """Click a cell. The symbol None is the empty line for a new row."""
        index = self._index(symbol, column)
        self.table.scrollTo(index)
        self.click(self.table.viewport(), self.table.visualRect(index).center())

    def _target(self):
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
        return top.focusWidget() or top

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._target(), combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def type(self, text):
        for letter in text:
            if letter in "\n\t":
                self.press("Return" if letter == "\n" else "Tab")
            elif letter.isascii():
                QTest.keyClick(self._target(), letter)
            else:
                QApplication.sendEvent(
                    self._target(), QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, letter)
                )

    def enter(self, symbol, column, text):
        self.select(symbol, column)
        self.type(text + "\n")

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(300, 300), *how))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(300, 300), *how))
        QApplication.processEvents()

    def pick_from(self, menu, *texts):
        """Click a line of a menu, and of its sub-menus."""
        for text in texts:
            menu.popup(self.window.mapToGlobal(QPoint(200, 100)))
            action = next(
                action for action in menu.actions() if action.text().replace("&", "").startswith(text)
            )
            if action.menu():
                menu.close()
                menu = action.menu()
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
        self._return_to_window()

    def choose(self, combo, value):
        combo.setFocus()
        self.press("Space")
        view = combo.view()
        view.setCurrentIndex(view.model().index(combo.findData(value), 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        self._return_to_window()

    def _return_to_window(self):
        self.window.activateWindow()
        QApplication.processEvents()

    @contextmanager
    def answering(self, *answers):
        """Give each dialog that opens to the next function, and fail if they do not come out even."""
        pending, failures, timer = [a for a in answers if a is not waiting], [], QTimer(interval=5)

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog and not isinstance(dialog, QProgressDialog):
                try:
                    pending.pop(0)(dialog)
                    assert not dialog.isVisible(), f"“{dialog.windowTitle()}” stayed open"
                except Exception as failure:
                    failures.append(failure)
                    dialog.reject()

        timer.timeout.connect(answer)
        timer.start()
        try:
            yield
        finally:
            timer.stop()
        if failures:
            raise failures[0]
        assert not pending
        self._return_to_window()


def button(label, saying=""):
    def answer(dialog):
        assert not saying or saying in dialog.text()
        found = next(b for b in dialog.findChildren(QPushButton) if b.text().replace("&", "") == label)
        QTest.mouseClick(found, Qt.MouseButton.LeftButton)

    return answer


def typing(text):
    """Overwrite a dialog's one field, such as a file's name, and press Enter."""

    def answer(dialog):
        field = dialog.findChild(QLineEdit)
        field.setText(str(text))
        QTest.keyClick(field, Qt.Key.Key_Return)

    return answer


def waiting(dialog):
    """Stands for a progress dialog. Whether one appears depends on the machine, so each runs to its end."""
