"""The Excel tab: previews a laboratory's own sheet, lets its reading be corrected, and lists its mistakes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QSplitter,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget.problems import BudgetError
from luxledger.files.sheets.book import Address, Book, parse_box
from luxledger.files.sheets.text import read_text
from luxledger.gui import dialogs
from luxledger.gui.excel.preview import PreviewModel
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.problem_list import Problems
from luxledger.gui.theme import colours, locale
from luxledger.gui.typeset_view import TypesetView
from luxledger.gui.widgets import keep_room_when_hidden, plain_label, scrolling, show_banner
from luxledger.importing.adopt import Adoption, adopt
from luxledger.importing.table import Choices
from luxledger.importing.words import ROLES
from luxledger.model.notation import plain_symbol
from luxledger.reports.formats import significant
from luxledger.reports.wording import with_unit

_INTRODUCTION = (
    "Open a budget that you already keep in Excel, drop its file on this window, or copy its table and "
    "press Paste.\n"
    "Luxledger finds the table, recovers the model from the cells' formulas, and checks the sheet's "
    "sensitivities and totals. Your file is not changed."
)


class ExcelTab(QWidget):
    adopted = Signal(object)
    """The budget that the user wants to go on with."""

    def __init__(self, browse: Callable[[], None]) -> None:
        super().__init__()
        self.adoption: Adoption | None = None
        self._choices = Choices()
        self.open, self.paste = QPushButton("&Open a spreadsheet…"), QPushButton("&Paste")
        self.sheet, self.decimal = QComboBox(), QComboBox()
        self.sheet.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        for mark, text in (("", "as found"), (".", "point"), (",", "comma")):
            self.decimal.addItem(text, mark)
        self.range, self.transposed = (
            QCheckBox("Only the &selected cells"),
            QCheckBox("&Quantities stand in columns"),
        )
        self.use = QPushButton("&Use this budget")
        self.summary, self.preview, self.findings, self.model = (
            plain_label(scale=1.05),
            QTableView(),
            Problems(),
            TypesetView(),
        )
        self.preview.setAccessibleName("The spreadsheet")
        self.preview.horizontalHeader().setResizeContentsPrecision(40)
        self.preview.setTabKeyNavigation(False)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.preview.horizontalHeader().setHighlightSections(False)
        self.preview.horizontalHeader().setMaximumSectionSize(self.fontMetrics().averageCharWidth() * 40)
        self._options, self._body, self._model_area = (
            QWidget(),
            QSplitter(Qt.Orientation.Vertical),
            scrolling(self.model),
        )
        self._lay_out()
        self.open.clicked.connect(lambda: browse())
        self.paste.clicked.connect(self.paste_table)
        self.sheet.textActivated.connect(
            lambda name: self._choose(sheet=name, box=None, transposed=None, roles={})
        )
        self.decimal.activated.connect(lambda: self._choose(decimal=self.decimal.currentData()))
        self.transposed.clicked.connect(lambda checked: self._choose(transposed=checked, roles={}))
        self.range.clicked.connect(self._pick_range)
        self.preview.horizontalHeader().sectionClicked.connect(self._offer_roles)
        self.findings.itemClicked.connect(self._show_finding)
        self.use.clicked.connect(
            lambda: (
                self.adoption
                and self.adoption.evaluation
                and self.adopted.emit(self.adoption.evaluation.budget)
            )
        )
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste_table)
        QShortcut(
            QKeySequence("Alt+Down"), self, lambda: self._offer_roles(self.preview.currentIndex().column())
        )
        self._refresh()

    def _lay_out(self) -> None:
        options = QHBoxLayout(self._options)
        options.setContentsMargins(10, 0, 0, 0)
        for name, choice in (("Sheet", self.sheet), ("Decimal mark", self.decimal)):
            choice.setAccessibleName(name)
            options.addWidget(plain_label(name, wrap=False))
            options.addWidget(choice)
        options.addWidget(self.range)
        options.addWidget(self.transposed)
        bar, verdict, lower = QHBoxLayout(), QHBoxLayout(), QSplitter()
        for widget in (self.open, self.paste, self._options):
            bar.addWidget(widget)
        bar.addStretch()
        verdict.addWidget(self.summary, 1)
        verdict.addWidget(self.use)
        lower.addWidget(self.findings)
        lower.addWidget(self._model_area)
        lower.setSizes([3000, 2000])
        self._body.addWidget(self.preview)
        self._body.addWidget(lower)
        self._body.setSizes([3000, 1000])
        keep_room_when_hidden(self._body)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 2)
        layout.addLayout(bar)
        layout.addLayout(verdict)
        layout.addWidget(self._body, 1)

    def finish_typing(self) -> None:
        """Nothing on this tab is typed."""

    def show_book(self, book: Book) -> None:
        self._check(lambda: book, Choices())

    def paste_table(self) -> None:
        text = QGuiApplication.clipboard().text()

        def pasted() -> Book:
            read_text(text, book := Book("the clipboard"))
            return book

        self._check(pasted, Choices())

    def _choose(self, **changes: Any) -> None:
        if adoption := self.adoption:
            self._check(lambda: adoption.book, replace(self._choices, **changes))

    def _check(self, book: Callable[[], Book], choices: Choices) -> None:
        """Read and audit a sheet. If that is cancelled or refused, the tab stays as it was."""
        try:
            adoption = in_background(self.window(), "Checking the sheet…", lambda: adopt(book(), choices))
        except Cancelled:
            pass
        except BudgetError as error:
            dialogs.show_failure(self.window(), "The table cannot be read.", error)
        else:
            self.adoption, self._choices = adoption, choices
            self.sheet.clear()
            self.sheet.addItems(list(adoption.book.sheets))
            if adoption.table:  # Later corrections are to this sheet, whatever they do to its score.
                self._choices = replace(choices, sheet=adoption.table.view.sheet.name)
        self._refresh()

    def _pick_range(self, checked: bool) -> None:
        model, chosen = self.preview.model(), self.preview.selectionModel().selection()
        if not checked:
            self._choose(box=None)
        elif isinstance(model, PreviewModel) and chosen.count() and chosen.at(0).height() > 1:
            corners = (
                model.view.address(at.row(), at.column())[1:]
                for at in (chosen.at(0).topLeft(), chosen.at(0).bottomRight())
            )
            (top, left), (bottom, right) = corners
            self._choose(box=(top, left, bottom, right))
        else:
            self.range.setChecked(False)
            self.summary.setText("First drag over the table's cells below, with their headings.")

    def _offer_roles(self, column: int) -> None:
        if not self.adoption or not (table := self.adoption.table) or column < 0:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for role, text in ROLES.items():
            others = {c: r for c, r in self._choices.roles.items() if r != role or not role}
            action = menu.addAction(
                text, partial(self._choose, roles=others | {column: role}, transposed=table.view.transposed)
            )
            action.setCheckable(True)
            action.setChecked(table.roles.get(column, "") == role)
        header = self.preview.horizontalHeader()
        menu.popup(header.mapToGlobal(QPoint(header.sectionViewportPosition(column), header.height())))

    def _show_finding(self, item: QListWidgetItem) -> None:
        model, problem = self.preview.model(), self.findings.problem(item)
        if (
            isinstance(model, PreviewModel)
            and problem
            and (box := parse_box(problem.where.removeprefix("cell ")))
        ):
            self.preview.setCurrentIndex(model.index_of(Address("", *box[:2])))

    def _refresh(self) -> None:
        adoption, palette = self.adoption, colours()
        table, evaluation = (adoption.table, adoption.evaluation) if adoption else (None, None)
        self._options.setVisible(table is not None)
        self._body.setVisible(adoption is not None)
        self.preview.setVisible(table is not None)
        self.use.setVisible(evaluation is not None)
        text, fill = _INTRODUCTION, palette.total
        if adoption:
            text = str(adoption.refusal) if adoption.refusal else _summary(adoption)
            doubtful = any(problem.severity != "note" for problem in adoption.problems) or not (
                evaluation and evaluation.ok
            )
            fill = palette.warning_fill if doubtful else fill
            self.findings.show_problems(
                (
                    *(p for p in (evaluation.problems if evaluation else ()) if p.severity != "note"),
                    *adoption.problems,
                )
            )
            self.model.show_model(evaluation.budget.model if evaluation else "")
            self._model_area.setVisible(bool(evaluation and evaluation.budget.has_model))
        if adoption and table:
            old = self.preview.model()
            self.preview.setModel(PreviewModel(adoption, self))
            if old:
                old.deleteLater()
            for column in sorted({*table.titles, *table.roles, *range(min(table.view.whole_size[1], 3))})[
                :60
            ]:
                self.preview.resizeColumnToContents(column)
            self.sheet.setCurrentText(table.view.sheet.name)
            self.transposed.setChecked(table.view.transposed)
            self.range.setChecked(self._choices.box is not None)
            self.decimal.setCurrentIndex(self.decimal.findData(self._choices.decimal))
        show_banner(self.summary, text, fill)


def _summary(adoption: Adoption) -> str:
    assert adoption.evaluation
    budget = adoption.evaluation.budget
    result = adoption.evaluation.results.get(budget.reported[0])
    source = (
        "Luxledger wrote this workbook"
        if not adoption.table
        else "a model"
        if budget.has_model
        else "no model"
    )
    found = f"{adoption.book.name}: {len(budget.quantities)} inputs; {source}."
    if result is None:
        return f"{found} There is no result yet: correct the columns, or use the budget and correct it there."
    figures = (
        f"{plain_symbol(result.symbol)} = {result.rounded.interval(result.unit)}, u = "
        f"{with_unit(significant(result.u, 4), result.unit)}"
    )
    count = len(adoption.rows)
    audit = (
        f"{count} of the sheet's rows {'is' if count == 1 else 'are'} wrong, marked in red. The budget "
        "has the right figures."
        if count
        else "Its totals differ, marked in red."
        if adoption.totals
        else ""
    )
    unchecked = " Without a model, its sensitivities cannot be checked." * (
        bool(adoption.table) and not budget.has_model
    )
    return f"{found}  {locale().show(figures)}.  {audit or 'No mistake was found.'}{unchecked}"
