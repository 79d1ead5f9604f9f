"""Everything about the selected line that has no column."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QCompleter, QLineEdit, QVBoxLayout, QWidget

from luxledger.budget import edits
from luxledger.budget.document import Correlation, Part, Quantity
from luxledger.gui.document import Document
from luxledger.gui.panel.effect_form import EffectForm
from luxledger.gui.panel.form import Form
from luxledger.gui.panel.limits_form import LimitsForm
from luxledger.gui.panel.spectrum_forms import SpectrumForm, WavelengthForm
from luxledger.gui.panel.uncertainty_form import UncertaintyForm
from luxledger.gui.theme import symbol_html
from luxledger.gui.widgets import plain_label
from luxledger.reports.layout import Key, stated

_CORRELATION = (
    "r lies between −1 and 1. It is near 1 where one cause moves both rows the same way, as one voltmeter "
    "does with two voltages.\n\nThis line's share is negative where the two errors partly cancel. "
    "Delete the line to make the rows independent."
)


class _Provenance(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._row = 0
        self._groups: list[str] = []
        self.line("group", "Group", "for a subtotal")
        self.line("source", "Source", "certificate, data sheet…")
        self.lines("remarks", "Remarks", 3, "printed on the certificate")

    def show_row(self, row: int, quantity: Quantity) -> None:
        self._row = row
        self.show_texts({key: getattr(quantity, key) for key in self.fields})
        groups = sorted({other.group for other in self.document.budget.quantities} - {""})
        field = self.fields["group"]
        if groups != self._groups and not self._typing and isinstance(field, QLineEdit):
            self._groups = groups
            completer = QCompleter(groups, field)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.activated.connect(self._chosen)
            field.setCompleter(completer)

    def _chosen(self, group: str) -> None:
        self.show_texts({"group": group})
        self._changed("group")

    def edited(self, key: str) -> None:
        self.apply(
            f"typing in {key.title()}",
            lambda budget: edits.change_row(budget, self._row, **{key: self.text(key)}),
        )


class RowPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._key: Key | None = None
        self._title = plain_label(scale=1.1, bold=True)
        self._title.setTextFormat(Qt.TextFormat.RichText)
        self.hint = plain_label()
        self.uncertainty = UncertaintyForm(document)
        self.provenance = _Provenance(document)
        self.reported = QCheckBox("Report this result")
        self.reported.clicked.connect(self._report)
        self.limits = LimitsForm(document)
        self.effect, self.spectrum, self.at = (
            EffectForm(document),
            SpectrumForm(document),
            WavelengthForm(document),
        )
        layout = QVBoxLayout(self)
        layout.setSpacing(8)
        for widget in (self._title, self.hint, self.uncertainty, self.provenance, self.effect, self.spectrum):
            layout.addWidget(widget)
        for of_result in (self.reported, self.at, self.limits):
            layout.addWidget(of_result)
        layout.addStretch(1)

    def show_line(self, key: Key | None) -> None:
        budget = self._document.evaluation.budget
        if key != self._key:
            self._document.history.end_burst()
        self._key = key
        is_input = isinstance(key, int) and key < len(budget.quantities)
        row = stated(budget, len(budget.quantities) if key is None else key)
        if isinstance(row, Correlation):
            names = " and ".join(map(symbol_html, key if isinstance(key, tuple) and len(key) == 2 else ()))
            title, hint = f"Correlation of {names or 'many pairs'}", _CORRELATION
        else:
            symbol = budget.term_symbol(key) if isinstance(key, Part) else getattr(row, "symbol", "")
            title = f"{symbol_html(symbol)}&nbsp; {escape(row.name)}" if symbol else escape(row.name)
            hint = row.hint or ("" if is_input or isinstance(key, Part) else self._advice(key))
        self._show_spectral(key)
        self._title.setText(title or "New row")
        self.hint.setText(hint)
        self.hint.setVisible(bool(hint))
        self.uncertainty.setVisible(is_input)
        self.provenance.setVisible(is_input)
        self.reported.setVisible(isinstance(key, str) and budget.has_model)
        self.reported.setChecked(key in budget.reported)
        self.limits.setVisible(key in budget.reported)
        if isinstance(key, str) and key in budget.reported:
            self.limits.show_result(key)
        if is_input and isinstance(key, int):
            self.uncertainty.show_row(key, budget.quantities[key])
            self.provenance.show_row(key, budget.quantities[key])

    def _show_spectral(self, key: Key | None) -> None:
        part = key if isinstance(key, Part) else None
        result = self._document.evaluation.results.get(key) if isinstance(key, str) else None
        self.effect.setVisible(part is not None and part.effect >= 0)
        self.spectrum.setVisible(part is not None and part.effect < 0)
        self.at.setVisible(bool(result and result.chosen))
        if part:
            self.spectrum.show_spectrum(part) if part.effect < 0 else self.effect.show_effect(part)
        elif result and result.chosen:
            self.at.show_result(result.symbol, result.chosen.wavelength)

    def _advice(self, key: Key | None) -> str:
        has_model = self._document.budget.has_model
        if not isinstance(key, str):
            return (
                "Type a name into this line to add a row. A new symbol in the model gets its row by itself."
            )
        if not has_model:
            return "There is no model, so type the result's name, unit and value into this line."
        return "This line is computed from its equation. Type its name and the unit you want into the table."

    def _report(self, reported: bool) -> None:
        symbol = str(self._key)
        self._document.edit(
            "choice of results", lambda budget: edits.change_output(budget, symbol, intermediate=not reported)
        )
