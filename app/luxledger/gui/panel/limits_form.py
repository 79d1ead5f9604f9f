"""A result's specification limits and decision rule."""

from luxledger.budget import edits
from luxledger.budget.entries import as_text, understand
from luxledger.gui.document import Document
from luxledger.gui.panel.form import Form
from luxledger.gui.sheet.entry import understood
from luxledger.gui.theme import locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.conformity_text import decision, decision_rule


class LimitsForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._symbol = ""
        self._heading = plain_label(bold=True)
        self.form.addRow(self._heading)
        self.line("lower", "Lower limit", "none")
        self.line("upper", "Upper limit", "none")
        self.choice("rule", "Acceptance", {"": "simple", "guarded": "with a guard band"})
        self.line("guard_band", "Band, times U", "usually 1")
        self.summary = plain_label()
        self.form.addRow(self.summary)

    def show_result(self, symbol: str) -> None:
        self._symbol = symbol
        output, result = self.document.budget.output(symbol), self.document.evaluation.results.get(symbol)
        texts = {key: as_text(getattr(output, key), locale()) for key in ("lower", "upper", "guard_band")}
        self.show_texts(texts | {"rule": "" if output.guard_band is None else "guarded"})
        self.reveal(self.fields["guard_band"], output.guard_band is not None)
        said = [
            say(result.conformity, result.unit)
            for say in (decision, decision_rule)
            if result and result.conformity
        ]
        self.summary.setText(locale().show("\n\n".join(said)))
        unit = result.unit if result else output.unit
        self._heading.setText(f"Specification{f' in {unit}' if unit else ''}, for a pass or fail")

    def edited(self, key: str) -> None:
        symbol, text = self._symbol, self.text(key)
        result = self.document.evaluation.results.get(symbol)
        entry = (
            (1 if text else None)
            if key == "rule"
            else understand(text, locale(), result.unit if result else "")
        )
        keys = {key.replace("rule", "guard_band"): "" if key == "guard_band" and entry is None else entry}
        self.apply("change of specification", lambda budget: edits.change_output(budget, symbol, **keys))
        if caution := understood(text, "value", locale()):
            self.document.said.emit(caution, True)
