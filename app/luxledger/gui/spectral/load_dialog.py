"""Shows how a spectrum's file is read, and lets the user choose otherwise."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QWidget,
)

from luxledger.budget.document import Budget, Spectrum
from luxledger.budget.entries import understand
from luxledger.budget.examples import example_keys
from luxledger.budget.new_data import brought, counted_twice, stranded, usual_target
from luxledger.budget.problems import BudgetError, Problem
from luxledger.budget.spectrum_edits import symbol_for, with_data
from luxledger.budget.ticks import RESPONSIVITY, SOURCE, WEIGHTING, kind_by_unit
from luxledger.engine.findings import listing
from luxledger.files.spectra.block import Block
from luxledger.files.spectra.joining import cropped, joined_scans
from luxledger.files.spectra.read import Reading, SpectrumFile
from luxledger.gui.panel.spectrum_forms import KINDS
from luxledger.gui.plots.base import Plot, line_pen
from luxledger.gui.problem_list import Problems
from luxledger.gui.theme import colours, locale
from luxledger.model.lexer import is_symbol
from luxledger.model.units import conversion

_UNITS = (
    "W/m²/nm",
    "mW/m²/nm",
    "µW/cm²/nm",
    "W/nm",
    "mW/nm",
    "W/sr/nm",
    "W/m²/sr/nm",
    "A/W",
    "A·m²/W",
    "counts",
    "",
)
_SYMBOLS = {SOURCE: "E", RESPONSIVITY: "s", WEIGHTING: "w"}
_NO_UNIT = (
    "The file does not give the unit. Choose it, or leave it empty for a relative spectrum, which has a "
    "colour but no lux."
)
_RELATIVE = re.compile(r"relativ|normali[sz]|normiert", re.IGNORECASE)
_RESPONSE = re.compile(r"respons|resphot|sensitiv|empfindl", re.IGNORECASE)


class LoadDialog(QDialog):
    def __init__(self, parent: QWidget, files: Sequence[SpectrumFile], budget: Budget, shown: str) -> None:
        """Several files are repeated scans. `shown` is the symbol of the spectrum that is on screen."""
        super().__init__(parent)
        self._files, self._budget = files, budget
        self._reading: Reading | None = None
        self.setWindowTitle(
            f"Load a spectrum – {files[0].name}" + f" and {len(files) - 1} more" * (len(files) > 1)
        )
        self.block, self.wavelength_unit, self.unit, self.kind, self.target = (QComboBox() for _ in range(5))
        self.columns, self.start, self.stop, self.symbol = (
            QListWidget(),
            QLineEdit(),
            QLineEdit(),
            QLineEdit(),
        )
        self.replaces, self._own_unit, self._offered_unit = QComboBox(), "", ""
        self.plot, self.problems = Plot("The spectrum as it is read"), Problems()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._fill()
        self._lay_out()
        self.block.currentIndexChanged.connect(self._show_block)
        self.columns.itemSelectionChanged.connect(self._read_anew)
        self.wavelength_unit.activated.connect(self._read)
        for field in (self.start, self.stop, self.symbol):
            field.textEdited.connect(self._read)
        self.unit.editTextChanged.connect(self._read)
        self.kind.activated.connect(self._name_it)
        self.target.activated.connect(self._aim)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._show_block()
        self._guess(shown)

    def _fill(self) -> None:
        file, spectra = self._files[0], self._budget.spectra
        self.block.addItems([block.title for block in file.blocks])
        self.block.setCurrentIndex(file.preferred)
        self.wavelength_unit.addItems(["nm", "µm", "Å", "m", "1/cm"])
        self.unit.setEditable(True)
        self.unit.setCompleter(None)  # type: ignore[arg-type]
        self.unit.addItems(_UNITS)
        for kind, text in KINDS.items():
            self.kind.addItem(text, kind)
        self.target.addItems([*(f"the new data of {s.symbol}  {s.name}" for s in spectra), "a new spectrum"])
        self.target.setCurrentIndex(len(spectra))
        self.columns.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.columns.setToolTip("Choose several, with Ctrl or Shift, where they are repeated scans.")
        for field, word in ((self.start, "first"), (self.stop, "last")):
            field.setPlaceholderText(word)
            field.setAccessibleName(f"The {word} wavelength to keep")

    def _lay_out(self) -> None:
        self._form, span = QFormLayout(), QHBoxLayout()
        span.addWidget(self.start)
        span.addWidget(self.stop)
        for choice in (self.block, self.target, self.replaces):
            choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choice.setMinimumContentsLength(32)
        self._form.addRow("&Block", self.block)
        self._form.addRow("&Column", self.columns)
        self._form.addRow("&Wavelengths in", self.wavelength_unit)
        self._form.addRow("Keep, in nm", span)
        self._form.addRow("&Unit of the values", self.unit)
        self._form.addRow("&Load it as", self.target)
        self._form.addRow("Its own u &replaces", self.replaces)
        self._form.addRow("&It is", self.kind)
        self._form.addRow("&Symbol", self.symbol)
        self._form.setRowVisible(self.target, bool(self._budget.spectra))
        layout, line = QGridLayout(self), self.fontMetrics().height()
        layout.addLayout(self._form, 0, 0)
        layout.addWidget(self.plot, 0, 1)
        layout.addWidget(self.problems, 1, 0, 1, 2)
        layout.addWidget(self.buttons, 2, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(0, 1)
        self.problems.setMaximumHeight(6 * line)
        self.plot.plotItem.setMouseEnabled(False, False)
        self.resize(62 * line, 33 * line)

    def _show_block(self) -> None:
        block = self._block
        self.wavelength_unit.setCurrentText(block.wavelength_unit)
        self.columns.clear()
        self.columns.addItems([f"{n}   {column.heading}" for n, column in enumerate(block.columns, 1)])
        self.columns.setCurrentRow(block.preferred)

    def _guess(self, shown: str) -> None:
        words = f"{self._files[0].name} {self._reading.heading if self._reading else ''}"
        kind = kind_by_unit(self._own_unit) or (RESPONSIVITY if _RESPONSE.search(words) else SOURCE)
        self.kind.setCurrentIndex(self.kind.findData(kind))
        self.target.setCurrentIndex(
            usual_target(self._budget, shown, self.spectrum()) if self._reading else self.place
        )
        self._aim()

    @property
    def _old(self) -> Spectrum | None:
        return self._budget.spectra[self.place] if self.place < len(self._budget.spectra) else None

    def _aim(self) -> None:
        """A file that names no unit is most likely in that of the data that it replaces."""
        if self.unit.currentText() in ("", self._offered_unit):
            relative = self._reading and _RELATIVE.search(self._reading.heading)
            self._offered_unit = self._own_unit or (self._old.unit if self._old and not relative else "")
            self.unit.setEditText(self._offered_unit)
        self._name_it()

    def _name_it(self) -> None:
        for field in (self.kind, self.symbol):
            self._form.setRowVisible(field, self.place == len(self._budget.spectra))
        if not self.symbol.isModified():
            self.symbol.setText(symbol_for(self._budget, _SYMBOLS[self.kind.currentData()]))
        self._read()

    def _read_anew(self) -> None:
        with contextlib.suppress(BudgetError):
            self._own_unit = self._taken().unit
            self._offered_unit = self.unit.currentText()
        self._aim()

    def _taken(self) -> Reading:
        columns = sorted(index.row() + 1 for index in self.columns.selectedIndexes())
        if not columns:
            raise BudgetError("file", "Column", "Choose the one that holds the spectrum.")
        block = self.block.currentIndex()
        own = self._block.wavelength_unit
        unit = "" if self.wavelength_unit.currentText() == own else self.wavelength_unit.currentText()
        readings = {
            file.name: file.take_scans(block, columns, unit)
            if len(columns) > 1
            else file.take(block, columns[0], unit)
            for file in self._files
        }
        limits = (understand(field.text(), locale(), "nm") for field in (self.start, self.stop))
        return cropped(joined_scans(readings), *limits)

    def _read(self) -> None:
        self.plot.wipe()
        try:
            reading = self._reading = self._taken()
            self._draw(reading)
            problems = [*reading.problems, *self._remarks(reading), *self._consequences()]
        except BudgetError as error:
            self._reading, problems = None, [error.problem]
        self._offer_replacement()
        self.problems.show_problems(tuple(sorted(problems, key=lambda problem: problem.severity == "note")))
        usable = all(problem.severity != "error" for problem in problems)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(usable)

    def _remarks(self, reading: Reading) -> list[Problem]:
        symbol, new = self.symbol.text().strip(), self.place == len(self._budget.spectra)
        found = []
        if new and not (is_symbol(symbol) and symbol_for(self._budget, symbol) == symbol):
            found.append(
                Problem("error", "", "Symbol", "Type one that is not in use: letters, digits and _.")
            )
        kind = self.kind.currentData() if new else self._budget.spectra[self.place].kind or SOURCE
        if not self.unit.currentText().strip() and kind == SOURCE:
            found.append(Problem("warning", "", "Unit", _NO_UNIT))
        stems = {re.sub(r"\d+", "", column.heading) for column in self._block.columns}
        if len(stems) == 1 and self.columns.count() > 2 and reading.scans is None and reading.u is None:
            message = "If the columns are repeated scans, choose them all: click the first, then the last with Shift."
            found.append(Problem("note", "", "Column", message))
        what = (
            f"{len(reading.wavelength)} wavelengths from {reading.wavelength[0]:.6g} to "
            f"{reading.wavelength[-1]:.6g} nm"
        )
        what += f", the mean of {len(reading.scans)} scans" if reading.scans is not None else ""
        what += ", with u" * (reading.u is not None) + " and its correlation matrix" * (
            reading.correlation is not None
        )
        return [*found, Problem("note", "", "Taken", locale().show(f"{what}."))]

    def _consequences(self) -> Iterator[Problem]:
        old, unit = self._old, self.unit.currentText().strip()
        if old is None:
            if self._budget.has_model and self.kind.currentData() == SOURCE and self._budget.spectra:
                message = (
                    "The results stay those of the old spectrum. For the next lamp, choose “the new data of”."
                )
                yield Problem("warning", "", "Load it as", message)
            return
        if not example_keys(old):
            yield Problem(
                "note",
                "",
                "Load it as",
                f"It takes the place of “{old.name or old.symbol}”, with the same effects and results.",
            )
        if unit and unit == old.unit and not self._own_unit:
            message = f"The file does not give it, so that of {old.symbol} is taken. Check that it is {unit}."
            yield Problem("warning", "", "Unit", message)
        if names := stranded(old, unit):
            message = f"The sizes of {listing(names)} cannot be converted to the new unit. Type them again."
            yield Problem("warning", "", "Unit", message)
        elif conversion(old.unit, unit) not in (None, 1):
            yield Problem("note", "", "Unit", f"Sizes in {old.unit} are converted to {unit}.")

    def _offer_replacement(self) -> None:
        old = self._old
        data = self.spectrum() if old and self._reading else None
        names = [e.name for e in old.effects] if old and data and brought(old.effects, data) else []
        offered = ["nothing: it is one more effect", *names]
        if offered != [self.replaces.itemText(n) for n in range(self.replaces.count())]:
            self.replaces.clear()
            self.replaces.addItems(offered)
            twice = counted_twice(old, data) if old and data and names else None
            self.replaces.setCurrentIndex(0 if twice is None else twice + 1)
        self._form.setRowVisible(self.replaces, bool(names))

    @property
    def instead_of(self) -> int | None:
        return self.replaces.currentIndex() - 1 if self.replaces.currentIndex() > 0 else None

    @property
    def _block(self) -> Block:
        return self._files[0].blocks[self.block.currentIndex()]

    def _draw(self, reading: Reading) -> None:
        for scan in reading.scans[:20] if reading.scans is not None else ():
            self.plot.trace(reading.wavelength, scan, line_pen(colours().bar))
        self.plot.trace(reading.wavelength, np.asarray(reading.value), line_pen(colours().accent))
        self.plot.caption("bottom", "wavelength in nm")
        self.plot.caption("left", self.unit.currentText())
        self.plot.plotItem.autoRange()

    @property
    def place(self) -> int:
        return self.target.currentIndex()

    def spectrum(self) -> Spectrum:
        reading, names = self._reading, [file.name for file in self._files]
        assert reading
        column = f", column {reading.heading or reading.column}" * (
            self.columns.count() > 1 and reading.scans is None
        )
        stated = Spectrum(
            symbol=self.symbol.text().strip(),
            name="" if names == ["clipboard"] else PurePath(names[0]).stem,
            unit=self.unit.currentText().strip(),
            kind=self.kind.currentData(),
            source=", ".join(names) + column,
        )
        filled = with_data(
            stated, reading.wavelength, reading.value, reading.u, reading.correlation, reading.scans
        )
        return replace(
            filled,
            reading=tuple((p.severity, p.code, str(p)) for p in reading.problems if p.severity != "note"),
        )
