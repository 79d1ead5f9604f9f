"""Everything about one effect of a spectrum."""

import re
from functools import reduce
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QPushButton

from luxledger.budget import spectrum_edits as edits
from luxledger.budget.document import DISTRIBUTIONS, Budget, Part
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, KEYS_OF, kind_of
from luxledger.budget.entries import as_text, split_readings, understand
from luxledger.budget.size_entry import SizeEntry, shown_size, size_keys
from luxledger.gui.document import Document
from luxledger.gui.panel.form import Form
from luxledger.gui.theme import locale

_CORRELATIONS = {
    "none": "none: noise",
    "full": "full: one error for all",
    "bands": "one error in each band",
    "neighbours": "with its neighbours",
    "exponential": "fades with distance",
    "basis": "unknown shape",
    "file": "the file's matrix",
    "scans": "from repeated scans",
    "readings": "from readings at each wavelength",
}
_ACTS = {
    "value %": "the value, in %",
    "value": "the value, in its unit",
    "wavelength": "the wavelength, in nm",
    "wavelength %": "the wavelength, in %",
    "temperature": "lamp temperature, in K",
    "temperature %": "lamp temperature, in %",
}
_WAYS = {
    "u": "standard uncertainty",
    "expanded": "expanded U, with k",
    "half_width": "limits ±",
    FROM_FILE: "the file's u",
}
_SIZE = ("acts", "way", "varies", "size", "table")
_LISTS = ("edges", "r", "range")
_NUMBERS = ("k", "temperature", "length", "order", "dof", "beta")
_WORDS = ("name", "shared", "group", "source", "remarks", "basis", "weighting", "distribution", "spread")


class EffectForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._part = Part(0, 0)
        self.line("name", "Name")
        self.choice("acts", "Acts on", _ACTS)
        self.line("temperature", "Lamp, in K", "3000")
        self.choice("way", "Stated as", _WAYS)
        self.choice("varies", "Over wavelength", {"": "the same", "table": "a table, interpolated"})
        self.line("size", "Size")
        self.lines("table", "nm and size", 5, "380  1.2\n555  0.8").installEventFilter(self)
        self.line("k", "Coverage factor", "2")
        self.choice("correlation", "Correlation", _CORRELATIONS)
        self.line("edges", "Edges, in nm", "500; 700")
        self.line("r", "r to neighbours", "0.3; 0.1")
        self.line("length", "Length, in nm", "20")
        self.choice(
            "basis", "Basis", {"fourier": "Fourier", "legendre": "Legendre", "chebyshev": "Chebyshev"}
        )
        self.choice(
            "weighting",
            "Orders",
            {"cumulative": "all up to it, alike", "single": "that one alone", "1/f": "all, falling as 1/f"},
        )
        self.line("order", "Order")
        self.line("range", "From; to, in nm", "the whole spectrum")
        self.choice("spread", "Result rests on", {"": "the mean of the scans", "single": "one scan"})
        self.repair = QPushButton("Take the nearest valid matrix")
        self.repair.clicked.connect(self._take_nearest)
        self.form.addRow(self.repair)
        self.choice(
            "distribution", "Distribution", {"": "normal"} | {name: name for name in DISTRIBUTIONS[1:]}
        )
        self.line("beta", "Top over base, β")
        self.line("dof", "DOF", "∞")
        self.line("shared", "Shared as", "a label").setToolTip(
            "Effects with the same label have the same errors:\none wavelength scale or one amplifier for two spectra."
        )
        self.line("group", "Group", "for a subtotal")
        self.line("source", "Source", "certificate, data sheet…")
        self.lines("remarks", "Remarks", 2, "printed on the certificate")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the table of sizes, Tab after a wavelength goes on to its size, as in Excel."""
        if not isinstance(watched, QPlainTextEdit):
            return super().eventFilter(watched, event)
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key()
        if pressed == Qt.Key.Key_Tab and re.fullmatch(r"\s*\S+", watched.textCursor().block().text()):
            watched.insertPlainText("\t")
            return True
        return False

    def show_effect(self, part: Part) -> None:
        if part != self._part:
            self.document.history.end_burst()
        self._part, evaluation = part, self.document.evaluation
        effect, spectrum = evaluation.budget.effect(part), evaluation.budget.spectra[part.spectrum]
        measured, kind = evaluation.given.measured.get(spectrum.symbol), kind_of(effect)
        stated = tuple(measured.stated.tolist()) if measured else ()
        size = shown_size(effect, spectrum.unit, stated, locale())
        texts = {key: getattr(effect, key) for key in _WORDS}
        texts |= {key: as_text(getattr(effect, key), locale()) for key in _NUMBERS}
        texts |= {key: _list_text(getattr(effect, key)) for key in _LISTS}
        texts |= {"acts": size.acts, "way": size.way, "size": size.size, "table": size.table or ""}
        texts |= {"varies": "" if size.table is None else "table", "correlation": kind}
        texts |= {"basis": effect.basis or "fourier", "weighting": effect.weighting or "cumulative"}
        texts |= {
            key: "" for key, usual in (("distribution", "normal"), ("spread", "mean")) if texts[key] == usual
        }
        self.show_texts(texts)
        given = kind in (FROM_FILE, *FROM_SCANS)
        typed = not given and size.way != FROM_FILE
        visible = {
            key: key in KEYS_OF.get(kind, ())
            for keys in KEYS_OF.values()
            for key in keys
            if key in self.fields
        }
        visible |= {"acts": typed, "way": not given, "varies": typed, "k": size.way == "expanded"}
        visible |= {"size": typed and size.table is None, "table": typed and size.table is not None}
        visible |= {"temperature": effect.on == "temperature", "beta": effect.distribution == "trapezoidal"}
        visible |= {"spread": kind in FROM_SCANS, "dof": kind not in FROM_SCANS, "distribution": not given}
        for key, wanted in visible.items():
            self.reveal(self.fields[key], wanted)
        faults = (
            p for p in evaluation.problems if p.code == "invalid-correlation" and p.place.key == "nearest"
        )
        self.reveal(self.repair, any(problem.place.part == part for problem in faults))
        if isinstance(acts := self.fields["acts"], QComboBox):
            acts.setItemText(1, f"the value, in {spectrum.unit or 'its unit'}")

    def edited(self, key: str) -> None:
        part, text = self._part, self.text(key)
        if key in _SIZE:
            self.apply("change of size", self._resized)
            return
        entry: Any = text
        if key in _LISTS:
            apart = re.sub(r"–|(?<=\d{3}),(?=\d{3})", " ", text) if key != "r" else text  # 500,600 are two.
            entry = split_readings(apart, locale(), "nm") or None
        elif key in _NUMBERS:
            entry = understand(text, locale())

        def change(budget: Budget, part: Part) -> Budget:
            if key == "correlation":
                return edits.recorrelate(budget, part, text)
            return edits.change_part(
                budget, part, **{key: entry}, **({"probability": None} if key == "k" else {})
            )

        alike = key in ("correlation", "dof", "distribution") or any(key in keys for keys in KEYS_OF.values())
        self.apply(
            "change of effect",
            lambda budget: reduce(change, edits.sharing(budget, part) if alike else [part], budget),
        )

    def _resized(self, budget: Budget) -> Budget:
        part, effect = self._part, budget.effect(self._part)
        spectrum, size, table = budget.spectra[part.spectrum], self.text("size"), self.text("table")
        # The one size becomes the table's, or the table's first becomes the one.
        if self._typing == "varies":
            measured = self.document.evaluation.given.measured.get(spectrum.symbol)
            ends = measured.grid.array[[0, -1]].tolist() if measured else [380, 780]
            size = size or "".join(table.split()[1:2])
            table = table or "\n".join(f"{as_text(end, locale())}\t{size}" for end in ends)
        typed = SizeEntry(self.text("acts"), self.text("way"), size, table if self.text("varies") else None)
        keys = size_keys(typed, spectrum.unit, locale())
        keys["temperature"] = (effect.temperature or 3000) if keys["on"] == "temperature" else None
        if typed.way == "expanded":
            keys |= {"probability": effect.probability, "k": effect.k or (None if effect.probability else 2)}
        if typed.way == "half_width" and effect.distribution in ("", "normal"):
            keys["distribution"] = "rectangular"
        return edits.resize_effect(budget, part, **keys)

    def _take_nearest(self) -> None:
        self.document.edit(
            "nearest valid matrix", lambda budget: edits.change_part(budget, self._part, nearest=True)
        )


def _list_text(entry: Any) -> str:
    return "; ".join(as_text(item, locale()) for item in (entry if isinstance(entry, tuple) else (entry,)))
