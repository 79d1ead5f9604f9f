"""Asks how a row's uncertainty is known, and shows what that makes of it."""

from typing import Any

from luxledger.budget import edits
from luxledger.budget.document import DISTRIBUTIONS, UNCERTAINTY_KEYS, Quantity
from luxledger.budget.entries import as_text, split_readings, understand
from luxledger.budget.uncertainty import NAMES, Standard, distribution_named, reading_values
from luxledger.gui.document import Document
from luxledger.gui.panel.form import Form
from luxledger.gui.panel.readings_plot import ReadingsPlot
from luxledger.gui.sheet.entry import first_caution
from luxledger.gui.theme import locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.formats import as_typed, beside, significant
from luxledger.reports.wording import with_unit

_WAYS = {
    "": "It is exact: no uncertainty",
    "u": "As a standard uncertainty",
    "expanded": "From a certificate (U, k)",
    "half_width": "From a tolerance (± limits)",
    "resolution": "From a display's resolution",
    "readings": "From repeated readings",
}
_FIELDS = {
    "": (),
    "u": ("u",),
    "expanded": ("expanded", "k"),
    "half_width": ("half_width", "distribution", "beta"),
    "resolution": ("resolution",),
    "readings": ("readings", "spread", "few", "pooled_s", "pooled_dof"),
}
_SHAPES = (
    "rectangular: anywhere within",
    "triangular: middle likelier",
    "u-shaped: limits likelier",
    "trapezoidal",
)
_FEW = {
    "": "these readings",
    "enlarge": "these, enlarged",
    "pooled": "an earlier series",
    "pooled enlarge": "earlier, enlarged",
}
_SIZE = "a number, or 0.5 %"


class UncertaintyForm(Form):
    """Choosing another way changes nothing until its size is typed, so looking around loses nothing."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._row = 0
        self._quantity: Quantity | None = None
        self.form.addRow(plain_label("How is the uncertainty known?", bold=True))
        self.choice("way", "", _WAYS).setAccessibleName("How the uncertainty is known")
        self.line("u", "u", locale().show(_SIZE))
        self.line("expanded", "U", locale().show(_SIZE))
        self.line("k", "k", "2, or a probability: 95 %")
        self.line("half_width", "Limits ±", locale().show(_SIZE))
        self.choice("distribution", "Shape", dict(zip(DISTRIBUTIONS[1:], _SHAPES, strict=True)))
        self.line("beta", "Top/base β", "0 to 1")
        self.line("resolution", "Last digit", locale().show("its step, such as 0.01"))
        self.lines("readings", "", 4, "Paste a column from Excel, or type one reading a line.")
        self.choice("spread", "Result uses", {"": "their mean: u = s/√n", "single": "one reading: u = s"})
        self.choice("few", "Take s from", _FEW).setToolTip(
            "With few readings their own s is unsure. By default Student's t allows for that.\n"
            "You can enlarge s by √((n − 1)/(n − 3)) instead, or use the s of an earlier, longer series."
        )
        self.line("pooled_s", "Earlier s", "of single readings")
        self.line("pooled_dof", "Its n − 1", "degrees of freedom")
        self._plot = ReadingsPlot()
        self.summary = plain_label()
        self.form.addRow(self._plot)
        self.form.addRow(self.summary)

    def show_row(self, row: int, quantity: Quantity) -> None:
        if not self._typing and (row, quantity) != (self._row, self._quantity):
            shape = distribution_named(quantity.distribution)
            texts = {
                key: as_text(getattr(quantity, key), locale())
                for key in ("u", "expanded", "half_width", "resolution", "beta", "pooled_s", "pooled_dof")
            }
            texts["way"], texts["k"] = quantity.way, _coverage_text(quantity)
            texts["distribution"] = shape if quantity.way == "half_width" else "rectangular"
            texts["few"] = " ".join(
                ["pooled"] * (quantity.pooled_s is not None) + ["enlarge"] * quantity.enlarge
            )
            texts["spread"] = quantity.spread.replace("mean", "")
            texts["readings"] = "\n".join(as_text(reading, locale()) for reading in quantity.readings or ())
            self.show_texts(texts)
        self._row, self._quantity = row, quantity
        way = self.text("way")
        for key, field in self.fields.items():
            wanted = key in ("way", *_FIELDS[way]) and (
                key != "beta" or self.text("distribution") == "trapezoidal"
            )
            self.reveal(field, wanted and (not key.startswith("pooled") or "pooled" in self.text("few")))
        standard = self.document.evaluation.inputs.get(row) if way == quantity.way else None
        self.reveal(self._plot, way == "readings" and standard is not None)
        if standard and way == "readings":
            self._plot.show_readings(reading_values(quantity), standard.value or 0.0, standard.stated)
        self.summary.setText(
            locale().show(_summary(quantity, standard)) if standard else self._why_not(way, quantity)
        )

    def _why_not(self, way: str, quantity: Quantity) -> str:
        if way != quantity.way:
            return f"Type the {NAMES[way]} above. Until then the row stays as it is."
        problems = self.document.evaluation.problems
        return next(
            (p.message for p in problems if p.place.row == self._row and p.place.key in UNCERTAINTY_KEYS), ""
        )

    def edited(self, key: str) -> None:
        way, row, quantity = self.text("way"), self._row, self._quantity
        assert quantity is not None
        if way and not self.text(way).strip() and (key == "way" or way != quantity.way):
            self.show_row(row, quantity)
            if key == "way":
                self.fields[way].setFocus()
            return
        keys = self._keys(way, quantity.unit)
        self.apply("change of uncertainty", lambda budget: edits.restate(budget, row, **keys))
        if caution := first_caution(self.text(key), locale(), together=key == "readings"):
            self.document.said.emit(caution, True)

    def _number(self, key: str, unit: str) -> float | str:
        """An emptied field is a fault to be shown, and does not make the row a constant."""
        entry = understand(self.text(key), locale(), unit)
        return "" if entry is None else entry

    def _keys(self, way: str, unit: str) -> dict[str, Any]:
        if way == "readings":
            pooled = ("pooled_s", "pooled_dof") if "pooled" in self.text("few") else ()
            chosen = {"spread": self.text("spread"), "enlarge": "enlarge" in self.text("few")}
            earlier = {key: self._number(key, unit) for key in pooled}
            return {way: split_readings(self.text(way), locale(), unit), **chosen, **earlier}
        if not way:
            return {}
        keys: dict[str, Any] = {way: self._number(way, unit)}
        if way == "expanded":
            coverage = understand(self.text("k"), locale())
            keys["probability" if "%" in str(coverage) else "k"] = coverage
        if way == "half_width":
            keys["distribution"] = self.text("distribution")
            keys["beta"] = (
                understand(self.text("beta"), locale()) if keys["distribution"] == "trapezoidal" else None
            )
        return keys


def _coverage_text(quantity: Quantity) -> str:
    if isinstance(quantity.probability, int | float):
        return f"{as_text(round(100 * quantity.probability, 10), locale())} %"
    return as_text(quantity.probability or quantity.k, locale()) if quantity.way == "expanded" else "2"


def _summary(quantity: Quantity, standard: Standard) -> str:
    if not quantity.way or isinstance(quantity.u, int | float):
        return ""
    u = with_unit(significant(standard.u, 3), quantity.unit)
    if standard.value and standard.u < abs(standard.value) and quantity.unit not in ("%", "°C"):
        u += f"  ({significant(100 * standard.u / abs(standard.value), 2)} %)"
    if quantity.readings:
        mean = with_unit(beside(standard.value or 0.0, standard.u), quantity.unit)
        s = with_unit(significant(standard.stated, 3), quantity.unit)
        return f"n = {len(quantity.readings)},  mean = {mean}\ns = {s}\nu = {u}"
    if quantity.way == "u":
        return f"u = {u}"
    square = round(standard.divisor * standard.divisor, 9)
    divisor = (
        f"√{square:g}" if quantity.way != "expanded" and square % 1 == 0 else as_typed(standard.divisor, 4)
    )
    return f"u = {as_typed(standard.stated, 4)} / {divisor} = {u}"
