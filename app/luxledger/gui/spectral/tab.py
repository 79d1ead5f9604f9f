"""The Spectral integrals tab: spectra, their effects and their results, with no equation to type."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QSplitter,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget import spectrum_edits as edits
from luxledger.budget.derived import derived_from, underive
from luxledger.budget.document import Part
from luxledger.budget.edits import confirm_rows
from luxledger.budget.effect_presets import PRESETS, Preset
from luxledger.budget.spectra import origin_of
from luxledger.gui.document import Document
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.panel.effect_form import EffectForm
from luxledger.gui.panel.spectrum_forms import SpectrumForm
from luxledger.gui.spectral.commands import SpectrumCommands
from luxledger.gui.spectral.effect_table import EffectTable
from luxledger.gui.spectral.menus import fill_corrections, fill_exports
from luxledger.gui.spectral.tick_list import TickList
from luxledger.gui.spectral.views import Views
from luxledger.gui.theme import tooltip
from luxledger.gui.widgets import column_of, plain_label, push_button, scrolling
from luxledger.model.notation import plain_symbol

_WELCOME = (
    "Drop a spectrometer's file here, or load or paste a spectrum. Then tick the results that you want, such as "
    "illuminance, x, y and CCT, and add the sources of uncertainty.\n\nAny table of wavelengths and values will do, "
    "as text or as a workbook. Several files at once are taken as repeated scans."
)
_LEGEND = (
    "Each cell is a contribution to u, shaded by its share. In italics: it largely cancels or averages out."
)


class SpectralTab(QWidget):
    budget_wanted = Signal(str)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document = document
        self.commands = SpectrumCommands(self, document, runner)
        self.choice, self.ticks, self.views = QComboBox(), TickList(document), Views(document, runner)
        self.table, self.effect, self.spectrum = EffectTable(), EffectForm(document), SpectrumForm(document)
        self._title, self._hint = plain_label(bold=True), plain_label()
        self.add_menu, self.correct_menu, self.export_menu = QMenu(self), QMenu(self), QMenu(self)
        self.add = push_button("&Add an effect", self.add_menu)
        self.remove = push_button("Remove", self._remove)
        self._needs_values = [
            push_button("C&orrect", self.correct_menu),
            push_button("E&xport", self.export_menu),
        ]
        self._needs_values.append(push_button("Another band…", self.commands.add_band))
        self.add_menu.setToolTipsVisible(True)
        for preset in PRESETS:
            action = self.add_menu.addAction(preset.effect.name.capitalize(), partial(self._add, preset))
            action.setToolTip(tooltip(preset.help))
        self.correct_menu.aboutToShow.connect(
            lambda: fill_corrections(self.correct_menu, self.commands, document)
        )
        fill_exports(self.export_menu, self.commands)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._welcome())
        self._pages.addWidget(self._work())
        self.ticks.after = self.remove
        self.setTabOrder(self.remove, self._needs_values[2])
        self.choice.activated.connect(lambda: self.choose(self.choice.currentData()))
        self.commands.chosen.connect(self.choose)
        self.table.moved.connect(self._show_selection)
        self.table.delete_wanted.connect(
            lambda: self._remove() if isinstance(self.table.term, Part) else None
        )
        self.views.outdated.connect(self._show_selection)
        self.views.budget_wanted.connect(self.budget_wanted)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.commands.paste)
        document.changed.connect(self._refresh)
        document.opened.connect(self._opened)
        self._opened()

    def _welcome(self) -> QWidget:
        text, buttons = plain_label(_WELCOME, scale=1.15), QHBoxLayout()
        text.setFixedWidth(75 * self.fontMetrics().averageCharWidth())
        text.setMinimumHeight(text.heightForWidth(text.width()))
        buttons.addWidget(push_button("&Load a spectrum…", self.commands.browse))
        buttons.addWidget(push_button("&Paste a spectrum", self.commands.paste))
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.addStretch(2)
        layout.addWidget(column_of(text, buttons), 0, Qt.AlignmentFlag.AlignCenter)
        layout.addStretch(3)
        return page

    def _work(self) -> QWidget:
        line, bar = self.fontMetrics().height(), QHBoxLayout()
        self.choice.setAccessibleName("Spectrum")
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.setMinimumContentsLength(40)
        bar.addWidget(plain_label("Spectrum", bold=True, wrap=False))
        bar.addWidget(self.choice)
        for button in (
            push_button("&Load…", self.commands.browse),
            push_button("&Paste", self.commands.paste),
            *self._needs_values[:2],
        ):
            bar.addWidget(button)
        bar.addStretch()
        bar.addWidget(self.add)
        bar.addWidget(self.remove)
        ticks = column_of(plain_label("Results", bold=True), self.ticks, self._needs_values[2], stretch=True)
        middle = QSplitter(Qt.Orientation.Vertical)
        middle.addWidget(self.views)
        middle.addWidget(column_of(self.table, plain_label(_LEGEND, scale=0.9)))
        middle.setSizes([1000 * 19, 1000 * 13])
        side = column_of(self._title, self._hint, self.effect, self.spectrum, stretch=True)
        side.setContentsMargins(4, 0, 6, 0)
        columns = QSplitter()
        for place, widget in enumerate((scrolling(ticks), middle, scrolling(side))):
            columns.addWidget(widget)
            columns.setStretchFactor(place, place % 2)
        columns.setSizes([13 * line, 20 * line, 22 * line])
        for splitter in (middle, columns):
            splitter.setChildrenCollapsible(False)
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 6, 0, 2)
        layout.addLayout(bar)
        layout.addWidget(columns, 1)
        return page

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def finish_typing(self) -> None:
        """Its fields change the budget at every key."""

    def _opened(self) -> None:
        evaluation = self._document.evaluation
        self.choose(next((name for name in evaluation.budget.reported if name in evaluation.spectra), ""))

    def choose(self, symbol: str) -> None:
        self.commands.symbol = symbol
        self.table.choose(None)
        self._refresh()

    def show_part(self, part: Part | None) -> None:
        if part:
            self.choose(self._document.budget.term_symbol(part))
            self.table.choose(part)
            if part.effect >= 0:
                self._begin_size()

    def _begin_size(self) -> None:
        self.effect.begin_typing("table" if self.effect.text("varies") else "size")

    def confirm(self) -> None:
        place, term = self.commands.place, self.table.term
        if isinstance(term, int):
            self._document.edit("keep as our own", lambda budget: confirm_rows(budget, [term]))
        elif part := term or (None if place is None else Part(place)):
            self._document.edit("keep as our own", lambda budget: edits.confirm_part(budget, part))

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        evaluation, commands = self._document.evaluation, self.commands
        budget = evaluation.budget
        names = {spectrum.symbol: spectrum.name for spectrum in budget.spectra}
        names |= {
            s: f"{budget.output(s).name} (computed)".strip() for s in evaluation.spectra if s not in names
        }
        self._pages.setCurrentIndex(bool(names))
        if not names:
            return
        # A computed spectrum stays chosen while a half-typed entry keeps it from being computed.
        if commands.symbol not in names and commands.symbol in {output.symbol for output in budget.outputs}:
            names[commands.symbol] = "(cannot be computed)"
        commands.symbol = commands.symbol if commands.symbol in names else next(iter(names))
        self.choice.clear()
        for symbol, name in names.items():
            self.choice.addItem(f"{plain_symbol(symbol)}   {name}", symbol)
        self.choice.setCurrentIndex(list(names).index(commands.symbol))
        for button in self._needs_values:
            button.setEnabled(commands.symbol in evaluation.spectra)
        self.ticks.show_for(commands.symbol)
        self.table.show_evaluation(evaluation)
        self._show_selection()

    def _show_selection(self) -> None:
        budget, term, place = self._document.evaluation.budget, self.table.term, self.commands.place
        if not self.isVisible() or not self._pages.currentIndex():
            return
        part = term if isinstance(term, Part) else None
        self.effect.setVisible(part is not None)
        self.spectrum.setVisible(term is None and place is not None)
        source = derived_from(budget, self.commands.symbol)
        self.remove.setText(f"Remove the {'effect' if part else 'correction' if source else 'spectrum'}")
        self.remove.setEnabled(part is not None or (term is None and (place is not None or bool(source))))
        self.add.setEnabled(self._owner() is not None)
        if part:
            self.effect.show_effect(part)
            title, hint = f"Effect on {plain_symbol(budget.term_symbol(part))}", budget.effect(part).hint
        elif isinstance(term, int):
            title, hint = (
                f"Row {plain_symbol(budget.term_symbol(term))}",
                "This is one number. Change it on the Budget tab.",
            )
        else:
            title = f"Spectrum {plain_symbol(self.commands.symbol)}"
            hint = "It is computed by its equation on the Budget tab, and has the effects of the spectra in that."
            if place is not None:
                self.spectrum.show_spectrum(Part(place))
                hint = budget.spectra[place].hint
        self._title.setText(title)
        self._hint.setText(hint)
        self._hint.setVisible(bool(hint))
        self.views.draw(self.commands.symbol, self.ticks.weightings, part, self.table.result)

    def _owner(self) -> int | None:
        """Return the place of the measured spectrum that a new effect goes to."""
        return origin_of(self._document.budget, self.commands.symbol)

    def _add(self, preset: Preset) -> None:
        if (place := self._owner()) is None:
            return
        spectrum = self._document.budget.spectra[place]
        effect = preset.effect_for(
            self._document.evaluation.given.measured.get(spectrum.symbol), spectrum.unit
        )
        self._document.edit("add effect", lambda budget: edits.add_effect(budget, place, effect))
        self.table.choose(Part(place, len(spectrum.effects)))
        self._begin_size()

    def _remove(self) -> None:
        term, place = self.table.term, self.commands.place
        if isinstance(term, Part):
            self._document.edit("remove effect", lambda budget: edits.delete_parts(budget, [term]))
        elif place is not None:
            self._document.edit("remove spectrum", lambda budget: edits.delete_parts(budget, [Part(place)]))
            self._document.said.emit(
                "The spectrum is removed, with its own results. Ctrl+Z brings it back.", False
            )
        elif source := derived_from(self._document.budget, symbol := self.commands.symbol):
            self._document.edit("remove correction", lambda budget: underive(budget, symbol))
            self.choose(source)
