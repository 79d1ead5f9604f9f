"""The page on which a budget is edited: model, table, side panel, result and problems."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget.edits import change_output
from luxledger.budget.problems import Place
from luxledger.gui.document import Document
from luxledger.gui.excel.tab import ExcelTab
from luxledger.gui.model_editor import ModelEditor
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.panel.chart import Chart
from luxledger.gui.panel.notes_panel import NotesPanel
from luxledger.gui.panel.row_panel import RowPanel
from luxledger.gui.problem_list import ProblemList
from luxledger.gui.result_bar import ResultBar
from luxledger.gui.sheet.cells import KEYS, column_of, key_of
from luxledger.gui.sheet.commands import SheetCommands
from luxledger.gui.sheet.view import SheetView
from luxledger.gui.theme import styled
from luxledger.gui.typeset_view import TypesetView
from luxledger.gui.widgets import LazyPage, scrolling

if TYPE_CHECKING:
    from luxledger.gui.spectral.tab import SpectralTab


class Editor(QWidget):
    sheet_wanted = Signal()
    adopted = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.model = ModelEditor(document)
        self.typeset = TypesetView()
        self.convert = QCheckBox("Convert &units")
        self.convert.setToolTip(
            "On: mm meets m, and degrees meet cos(), correctly.\nOff: units are labels only, and numbers "
            "count as typed, as in Excel."
        )
        self.table = SheetView(document)
        self.commands = SheetCommands(self.table)
        self.row_panel = RowPanel(document)
        self.chart = Chart()
        self.notes = NotesPanel(document)
        self.side = QTabWidget()
        self.side.addTab(scrolling(self.row_panel), "Selected row")
        self.side.addTab(scrolling(self.chart), "Chart")
        self.side.addTab(self.notes, "Notes")
        self.runner = Runner(document)
        self.tabs = QTabWidget()
        self.result_bar = ResultBar(document)
        self.problems = ProblemList(document)
        self._lay_out()
        self.convert.clicked.connect(self._set_units)
        self.table.moved.connect(self._refresh_side)
        self.side.currentChanged.connect(self._refresh_side)
        self.chart.chosen.connect(self.table.go_to)
        self.problems.chosen.connect(self.show_place)
        document.changed.connect(self._refresh)
        document.opened.connect(self._opened)

    def _lay_out(self) -> None:
        line = self.fontMetrics().height()
        caption = QLabel("&Model")
        caption.setFont(styled(self.font(), bold=True))
        caption.setBuddy(self.model)
        heading = QHBoxLayout()
        heading.addWidget(caption, 1)
        heading.addWidget(self.convert)
        source = _stacked(heading, self.model)
        self.model.setMinimumHeight(3 * line)
        top = _split(Qt.Orientation.Horizontal, {source: 1000, scrolling(self.typeset): 1000}, None)
        self.side.setMinimumWidth(self.fontMetrics().averageCharWidth() * 40)
        middle = _split(Qt.Orientation.Horizontal, {self.table: 100, self.side: 20 * line}, 0)
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(_split(Qt.Orientation.Vertical, {top: 7 * line, middle: 100}, 1), "Budget")
        self._spectral = LazyPage(self._spectral_tab)
        self.tabs.addTab(self._spectral, "Spectral integrals")
        self.tabs.addTab(LazyPage(self._covariance_tab), "Covariance")
        self.tabs.addTab(LazyPage(self._monte_carlo_tab), "Monte Carlo")
        self._excel = LazyPage(self._excel_tab)
        self.tabs.addTab(self._excel, "Excel")
        self.tabs.currentChanged.connect(self._show_result)
        body = _stacked(self.tabs, self.result_bar)
        rows = _split(Qt.Orientation.Vertical, {body: 100, self.problems: self.problems.minimumHeight()}, 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 0)
        layout.addWidget(rows)

    def _spectral_tab(self) -> QWidget:
        from luxledger.gui.spectral.tab import SpectralTab

        tab = SpectralTab(self._document, self.runner)
        tab.budget_wanted.connect(self._show_budget_of)
        return tab

    @property
    def shows_spectra(self) -> bool:
        return self.isVisible() and self.tabs.currentWidget() is self._spectral

    def show_spectra(self) -> "SpectralTab":
        self.tabs.setCurrentWidget(self._spectral)
        return cast("SpectralTab", self._spectral.built())

    def _show_budget_of(self, symbol: str) -> None:
        if symbol not in self._document.budget.reported:
            self._document.edit("choice of results", lambda b: change_output(b, symbol, intermediate=False))
        self._document.show_result(symbol)
        self.show_side(0)
        self.table.go_to(symbol)

    def _covariance_tab(self) -> QWidget:
        from luxledger.gui.covariance.tab import CovarianceTab

        return CovarianceTab(self._document, self.runner, self.commands.joint_readings)

    def _monte_carlo_tab(self) -> QWidget:
        from luxledger.gui.monte_carlo.tab import MonteCarloTab

        return MonteCarloTab(self._document, self.runner)

    def _excel_tab(self) -> QWidget:
        tab = ExcelTab(self.sheet_wanted.emit)
        tab.adopted.connect(self.adopted)
        return tab

    def show_excel(self) -> ExcelTab:
        self.tabs.setCurrentWidget(self._excel)
        return cast(ExcelTab, self._excel.built())

    def _show_result(self) -> None:
        """The Excel tab shows another budget, whose result must not be mistaken for the open one's."""
        for widget in (self.result_bar, self.problems):
            widget.setVisible(self.tabs.currentWidget() is not self._excel)

    def _opened(self) -> None:
        self.tabs.setCurrentIndex(0)
        self.side.setCurrentIndex(0)

    def show_side(self, tab: int) -> None:
        self.tabs.setCurrentIndex(0)
        self.side.setCurrentIndex(tab)

    def show_limits(self) -> None:
        self.show_side(0)
        self.table.go_to(self._document.shown)
        self.row_panel.limits.fields["lower"].setFocus()

    def _refresh(self) -> None:
        budget = self._document.budget
        self.typeset.show_model(budget.model)
        self.convert.setChecked(budget.has_model and budget.units != "labels")
        self.convert.setEnabled(budget.has_model)
        self._refresh_side()

    def _refresh_side(self) -> None:
        self.row_panel.show_line(self.table.current_key)
        if self.side.currentIndex() == 1:
            self.chart.show_lines([row.line for row in self.table.sheet.rows], self.table.current_key)

    def _set_units(self, convert: bool) -> None:
        self._document.edit(
            "change of units", lambda budget: budget.changed(units="" if convert else "labels")
        )

    def finish_typing(self) -> None:
        """Take what stands in an open field, before the budget is saved, exported or closed."""
        self.table.finish_typing()
        self.result_bar.take_coverage()
        if page := getattr(self.tabs.currentWidget(), "page", None):
            page.finish_typing()

    def sort_by_share(self, largest_first: bool) -> None:
        self.table.finish_typing()
        self.table.sheet.largest_first = largest_first
        self.table.sheet.refresh()
        self.table.scrollToTop()

    def confirm(self) -> None:
        self.show_spectra().confirm() if self.shows_spectra else self.commands.confirm_rows()

    def focus_next_part(self, step: int = 1) -> None:
        parts: list[QWidget] = [
            self.table,
            self.side,
            self.result_bar,
            self.problems,
            self.tabs.tabBar(),
            self.model,
        ]
        parts = [part for part in parts if part.isVisible()]
        focus = self.window().focusWidget()
        at = next(
            (n for n, part in enumerate(parts) if (focus and part.isAncestorOf(focus)) or part is focus), -1
        )
        targets = {self.side: self.side.tabBar(), self.result_bar: self.result_bar.coverage}
        part = parts[(at + step) % len(parts)]
        targets.get(part, part).setFocus(Qt.FocusReason.TabFocusReason)

    def show_place(self, place: Place) -> None:
        key = key_of(place)
        if place.key == "results" or (place.part and self.shows_spectra):
            self.show_spectra().show_part(place.part)
            return
        if place.key != "coverage":
            self.tabs.setCurrentIndex(
                {"matrix": 2, "monte_carlo": 3}.get(place.key, 0) if not place.part else 0
            )
        if place.span:
            self.model.show_span(place.span)
        elif place.key == "coverage":
            self.result_bar.coverage.setFocus()
        elif place.key == "example":
            row = next(row for row in self.table.sheet.rows if any(cell.example for cell in row.cells))
            self.table.go_to(row.key, [cell.example for cell in row.cells].index(True))
            self.table.setFocus()
        elif key is not None:
            self.table.go_to(key, KEYS.index(column_of(place)))
            self.table.setFocus()


def _stacked(*parts: QWidget | QHBoxLayout) -> QWidget:
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part, int(not isinstance(part, ResultBar)))
        else:
            layout.addLayout(part)
    return widget


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, int], growing: int | None) -> QSplitter:
    splitter = QSplitter(orientation)
    splitter.setChildrenCollapsible(False)
    for place, widget in enumerate(sizes):
        splitter.addWidget(widget)
        splitter.setStretchFactor(place, int(growing in (None, place)))
    splitter.setSizes(list(sizes.values()))
    return splitter
