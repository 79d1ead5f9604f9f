"""A measured spectrum's provenance, and the wavelength at which a computed one's budget is shown."""

from luxledger.budget import edits
from luxledger.budget.document import Part
from luxledger.budget.entries import as_text, understand
from luxledger.budget.new_data import with_unit
from luxledger.budget.spectrum_edits import change_part
from luxledger.budget.ticks import RESPONSIVITY, SOURCE, WEIGHTING
from luxledger.gui.document import Document
from luxledger.gui.panel.form import Form
from luxledger.gui.theme import locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.effect_text import spectrum_text

KINDS = {SOURCE: "a source's spectrum", RESPONSIVITY: "a responsivity", WEIGHTING: "a weighting function"}


class SpectrumForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._part = Part(0)
        self._about = plain_label()
        self.form.addRow(self._about)
        self.line("name", "Name")
        self.line("unit", "Unit", "none: relative")
        self.choice("kind", "It is", KINDS)
        self.line("source", "Source", "file, certificate…")
        self.lines("remarks", "Remarks", 3, "printed on the certificate")

    def show_spectrum(self, part: Part) -> None:
        self._part, evaluation = part, self.document.evaluation
        spectrum = evaluation.budget.spectra[part.spectrum]
        measured = evaluation.given.measured.get(spectrum.symbol)
        self._about.setText(locale().show(f"{spectrum_text(spectrum, measured)}.") if measured else "")
        self.show_texts(
            {key: getattr(spectrum, key) for key in self.fields} | {"kind": spectrum.kind or SOURCE}
        )

    def edited(self, key: str) -> None:
        part, text = self._part, self.text(key)
        if key == "unit":
            self.apply("change of unit", lambda budget: with_unit(budget, part.spectrum, text))
        else:
            self.apply("change of spectrum", lambda budget: change_part(budget, part, **{key: text}))


class WavelengthForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._symbol = ""
        self.line("at", "Budget at, in nm").setToolTip(
            "The table shows this spectrum at its nearest wavelength."
        )

    def show_result(self, symbol: str, wavelength: float) -> None:
        self._symbol, at = symbol, self.document.budget.output(symbol).at
        self.show_texts({"at": as_text(wavelength if at is None else at, locale())})

    def edited(self, key: str) -> None:
        at = understand(self.text(key), locale(), "nm")
        self.apply("change of wavelength", lambda budget: edits.change_output(budget, self._symbol, at=at))
