"""The menus, the toolbar and their shortcuts."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QCursor, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMainWindow, QMenu, QPlainTextEdit, QToolBar

from luxledger.budget.model_edits import with_missing_rows
from luxledger.gui import dialogs
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.export_commands import ExportCommands
from luxledger.gui.faults import show_log
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.help_commands import HelpCommands
from luxledger.gui.sheet.commands import SheetCommands

_Keys = QKeySequence.StandardKey
_TABLE_ACTIONS = "cut copy paste clear fill insert delete duplicate up down correlate sort"
_PAGES = ("", "spectra", "correlation", "correlation", "excel")
"""The manual's page for each tab."""
_TYPING = """Type to overwrite a cell, or press F2 to change it. Enter, Tab and the arrows move on, \
Esc gives up, and Delete clears. Ranges copy and paste to and from Excel. \
F6 goes to the next part of the window.

A cell takes 0.5 or 0,5, 1.2e-3, 0.5 %, 0.3/sqrt(3), 0.05 % + 0.002, and inf for ∞.

The model has one equation a line, in any order, with + - * / ^ and round brackets. Tab completes a symbol. \
Write Phi_R for Φ with a subscript R. After # comes a comment.

Functions: sqrt exp ln log10 sin cos tan asin acos atan atan2 sinh cosh tanh abs min max, and pi. \
Those of spectra, such as integral, photometric and cct, are in the manual."""


class Menus(QObject):
    gallery_wanted = Signal()
    spectrum_wanted = Signal()

    def __init__(
        self,
        window: QMainWindow,
        bar: Mapping[str, QMenu],
        document: Document,
        editor: Editor,
        files: FileCommands,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._editor = window, document, editor
        self._exports = ExportCommands(document, editor, files)
        self.help = HelpCommands(window, files)
        self._bar, self._editing = bar, False
        self._editing_actions: list[QAction] = []
        self.actions: dict[str, QAction] = {}
        self._file_menu(files)
        self._edit_menu()
        self._budget_menu()
        self._view_and_help_menus()
        toolbar = self._toolbar = window.addToolBar("Main")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        self._fill(toolbar, "new open save | undo redo | insert delete | sort | import export")
        for widget in (editor.table, editor.table.verticalHeader()):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(self._context_menu)
        document.changed.connect(self._refresh)
        document.opened.connect(self._unsort)
        editor.tabs.currentChanged.connect(lambda: self.set_editing(self._editing))

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        run: Callable[[], object],
        *keys: str | _Keys,
        always: bool = False,
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        bound = [
            QKeySequence.keyBindings(key) if isinstance(key, _Keys) else [QKeySequence(key)] for key in keys
        ]
        action.setShortcuts(list({key.toString(): key for group in bound for key in group}.values()))
        action.setIconText(text.replace("&", "").rstrip("…"))
        action.triggered.connect(lambda: run())
        if not always:
            self._editing_actions.append(action)
        return action

    def _fill(self, target: QMenu | QToolBar, names: str) -> None:
        for name in names.split():
            target.addSeparator() if name == "|" else target.addAction(self.actions[name])

    def _file_menu(self, files: FileCommands) -> None:
        menu = self._bar["File"]
        self._add(menu, "new", "&New…", self.gallery_wanted.emit, _Keys.New, always=True)
        self._add(menu, "open", "&Open…", files.browse, _Keys.Open, always=True)
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.save, _Keys.Save)
        self._add(menu, "save_as", "Save &as…", files.save_as, "Ctrl+Shift+S", "F12")
        self._add(menu, "template", "Save as &template…", files.save_as_template)
        menu.addSeparator()
        self._add(
            menu, "import", "&Import a spreadsheet…", files.browse_sheet, "Ctrl+I", always=True
        ).setIconText("Import")
        self._add(menu, "spectrum", "Load a spect&rum…", self.spectrum_wanted.emit, "Ctrl+R", always=True)
        self._add(menu, "export", "&Export certificate…", self._exports.certificate, "Ctrl+E", "Ctrl+P")
        self._add(menu, "live", "Export &live workbook…", self._exports.live_workbook)
        self._add(menu, "batch", "Evaluate a &day's samples…", self._exports.batch)
        menu.addSeparator()
        self._add(menu, "quit", "E&xit", self._window.close, "Ctrl+Q", always=True)

    def _edit_menu(self) -> None:
        menu, commands = self._bar["Edit"], self._editor.commands
        self._add(menu, "undo", "&Undo", lambda: self._after_typing(self._document.undo), _Keys.Undo)
        self._add(
            menu, "redo", "&Redo", lambda: self._after_typing(self._document.redo), "Ctrl+Y", _Keys.Redo
        )
        menu.addSeparator()
        self._add(menu, "cut", "Cu&t", lambda: self._clipboard_target().cut(), _Keys.Cut)
        self._add(menu, "copy", "&Copy", lambda: self._clipboard_target().copy(), _Keys.Copy)
        self._add(menu, "paste", "&Paste", lambda: self._clipboard_target().paste(), _Keys.Paste)
        self._add(menu, "word", "Copy the table for &Word", self._exports.copy_for_word)
        self._add(menu, "clear", "C&lear cells\tDel", commands.clear)
        self._add(menu, "fill", "&Fill down", commands.fill_down, "Ctrl+D")

    def _budget_menu(self) -> None:
        menu, commands = self._bar["Budget"], self._editor.commands
        self._add(menu, "insert", "&Insert row", commands.insert_rows, "Ctrl++", "Ctrl+=")
        self._add(menu, "delete", "&Delete row", commands.delete_rows, "Ctrl+-")
        self._add(menu, "duplicate", "Du&plicate row", commands.duplicate_rows, "Ctrl+Shift+D")
        self._add(menu, "up", "Move row &up", lambda: commands.move_rows(-1), "Alt+Shift+Up")
        self._add(menu, "down", "Move row do&wn", lambda: commands.move_rows(1), "Alt+Shift+Down")
        menu.addSeparator()
        self._add(menu, "confirm", "&Keep the example's numbers as our own", self._editor.confirm, "Ctrl+K")
        self._add(menu, "missing", "&Add rows for symbols that have none", self._add_missing_rows)
        menu.addSeparator()
        self._add(menu, "correlate", "&Correlate the selected rows", commands.correlate_rows)
        self._add(menu, "joint", "Readings taken &together…", commands.joint_readings)
        self._add(menu, "limits", "Specification &limits", self._editor.show_limits)
        menu.addSeparator()
        self._add(menu, "round", "Always &round U up", self._set_rounding).setCheckable(True)

    def _view_and_help_menus(self) -> None:
        menu, editor = self._bar["View"], self._editor
        sort = self._add(
            menu, "sort", "&Largest first", lambda: editor.sort_by_share(sort.isChecked()), "Ctrl+L"
        )
        sort.setCheckable(True)
        menu.addSeparator()
        for tab in range(editor.side.count()):
            text = editor.side.tabText(tab)
            self._add(menu, text, f"&{text}", partial(editor.show_side, tab), f"Ctrl+{tab + 1}")
        menu.addSeparator()
        for name, step, key in (("Next", 1, "Ctrl+PgDown"), ("Previous", -1, "Ctrl+PgUp")):
            self._add(menu, name, f"{name} tab", partial(self._step_tab, step), key)
        self._add(menu, "next", "Next &part of the window", editor.focus_next_part, "F6")
        self._add(
            menu, "last", "Previous part of the window", partial(editor.focus_next_part, -1), "Shift+F6"
        )
        menu = self._bar["Help"]
        typing = partial(dialogs.tell, self._window, "What you can type", _TYPING, dialogs.Icon.Information)
        self._add(menu, "manual", "&Manual", lambda: self.help.show_manual(self._page()), "F1", always=True)
        self._add(menu, "help", "&What you can type", typing, "Shift+F1", always=True)
        menu.addSeparator()
        self._add(menu, "validate", "&Validate…", self.help.validate, always=True)
        self._add(menu, "log", "&Log of faults", partial(show_log, self._window), always=True)
        self._add(menu, "about", "&About Luxledger", self.help.about, always=True)

    def set_editing(self, editing: bool) -> None:
        self._editing = editing
        self._toolbar.setVisible(editing)
        for action in self._editing_actions:
            action.setEnabled(editing)
        for name in _TABLE_ACTIONS.split():
            self.actions[name].setEnabled(editing and self._editor.tabs.currentIndex() == 0)
        self.actions["confirm"].setEnabled(editing and self._editor.tabs.currentIndex() < 2)
        self._refresh()

    def _page(self) -> str:
        return _PAGES[self._editor.tabs.currentIndex()] if self._editing else ""

    def _refresh(self) -> None:
        history = self._document.history
        for name, label in (("undo", history.undo_label), ("redo", history.redo_label)):
            self.actions[name].setEnabled(self._editing and bool(label))
            self.actions[name].setText(f"&{name.title()} {label}".rstrip())
        self.actions["round"].setChecked(self._document.budget.coverage.rounding == "up")

    def _step_tab(self, step: int) -> None:
        tabs = self._editor.tabs
        self._editor.finish_typing()
        tabs.setCurrentIndex((tabs.currentIndex() + step) % tabs.count())

    def _unsort(self) -> None:
        self.actions["sort"].setChecked(False)
        self._editor.sort_by_share(False)

    def _after_typing(self, run: Callable[[], None]) -> None:
        self._editor.finish_typing()
        run()

    def _clipboard_target(self) -> QLineEdit | QPlainTextEdit | SheetCommands:
        focus = self._window.focusWidget()
        return focus if isinstance(focus, QLineEdit | QPlainTextEdit) else self._editor.commands

    def _add_missing_rows(self) -> None:
        self._editor.finish_typing()
        if with_missing_rows(self._document.budget) == self._document.budget:
            self._document.said.emit("Every symbol in the model has its row.", False)
        self._document.edit("add rows", with_missing_rows)

    def _set_rounding(self) -> None:
        rounding = "up" if self.actions["round"].isChecked() else ""
        self._editor.finish_typing()
        self._document.edit(
            "change of rounding", lambda b: b.changed(coverage=b.coverage.changed(rounding=rounding))
        )

    def _context_menu(self) -> None:
        table = self._editor.table
        under = table.rowAt(table.viewport().mapFromGlobal(QCursor.pos()).y())
        if self.sender() is table.verticalHeader() and not table.selectionModel().rowIntersectsSelection(
            under
        ):
            table.selectRow(under)
        menu = QMenu(table)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._fill(menu, "cut copy paste clear | insert delete duplicate up down | confirm correlate")
        menu.popup(QCursor.pos())
