"""What the Spectral integrals tab loads, corrects and exports."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from luxledger.budget import spectrum_edits as edits
from luxledger.budget.derived import derive
from luxledger.budget.document import Budget, Quantity
from luxledger.budget.entries import EntryError, as_text, read, split_readings, understand
from luxledger.budget.examples import as_example, confirmed, still_examples
from luxledger.budget.new_data import load_spectrum
from luxledger.budget.problems import BudgetError
from luxledger.budget.ticks import band_tick, tick_on
from luxledger.budget.uncertainty import KeyFault
from luxledger.engine.findings import listing
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.files.spectra.read import (
    SpectrumFile,
    read_matrix_file,
    read_spectrum_file,
    read_spectrum_text,
)
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.document import Document
from luxledger.gui.export_dialog import ExportDialog
from luxledger.gui.job import Cancelled, in_background
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.spectral.load_dialog import LoadDialog
from luxledger.gui.theme import locale
from luxledger.reports.export import details_for, export
from luxledger.reports.report import Report
from luxledger.reports.spectrum_file import export_spectrum, without_need_of_result


class SpectrumCommands(QObject):
    chosen = Signal(str)
    """The spectrum that should now be on screen."""

    def __init__(self, tab: QWidget, document: Document, runner: Runner) -> None:
        super().__init__(tab)
        self._tab, self._document, self._runner = tab, document, runner
        self._folder: Path | None = None
        self.symbol = ""

    @property
    def place(self) -> int | None:
        """Of the spectrum on screen, if it is a measured one."""
        return next((n for n, s in enumerate(self._document.budget.spectra) if s.symbol == self.symbol), None)

    @property
    def _spectrum(self) -> SpectrumResult:
        return self._document.evaluation.spectra[self.symbol]

    @contextlib.contextmanager
    def _or_tell(self, headline: str) -> Iterator[None]:
        try:
            yield
        except BudgetError as error:
            dialogs.show_failure(self._tab.window(), headline, error)
        except KeyFault as fault:
            dialogs.tell(self._tab.window(), headline, str(fault))
        except Cancelled:
            self._document.said.emit("Cancelled.", False)

    def _start(self) -> Path:
        return self._folder or (self._document.path.parent if self._document.path else Path.home())

    def _choose(self, title: str, several: bool) -> list[Path]:
        dialog = QFileDialog(self._tab.window(), title, str(self._start()))
        dialog.setFileMode(
            QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
        )
        paths = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
        dialog.deleteLater()
        self._folder = paths[0].parent if paths else self._folder
        return paths

    def browse(self) -> None:
        self.load(self._choose("Load a spectrum, or several files of repeated scans", several=True))

    def load(self, paths: Sequence[Path]) -> None:
        with self._or_tell("No spectrum could be read."):
            if paths:
                files = in_background(
                    self._tab.window(), "Reading…", lambda: list(map(read_spectrum_file, paths))
                )
                self.offer(files)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        if data and (paths := [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]):
            self.load(paths)
        elif not (text := QGuiApplication.clipboard().text()).strip():
            self._document.said.emit("Copy the wavelengths and the values first, as two columns.", True)
        else:
            with self._or_tell("No spectrum could be read from the clipboard."):
                self.offer([in_background(self._tab.window(), "Reading…", partial(read_spectrum_text, text))])

    def offer(self, files: Sequence[SpectrumFile]) -> None:
        dialog = LoadDialog(self._tab.window(), files, self._document.budget, self.symbol)
        if dialog.exec():
            place, before = dialog.place, self._document.budget
            load = partial(load_spectrum, place=place, loaded=dialog.spectrum(), instead_of=dialog.instead_of)
            if self._document.edit("load spectrum", load):
                self.chosen.emit(symbol := self._document.budget.spectra[place].symbol)
                if before.spectra and before.has_model and place == len(before.spectra):
                    self._document.said.emit(
                        f"The results shown are not those of {symbol}. Tick its own.", True
                    )
        dialog.deleteLater()

    def _ask(self, title: str, prompt: str, usual: float) -> float | None:
        """Return a number above zero, or None if the user gives up."""
        text = as_text(usual, locale())
        while True:
            text, accepted = QInputDialog.getText(self._tab.window(), title, prompt, text=text)
            if not accepted:
                return None
            with contextlib.suppress(EntryError):
                if 0 < (number := read(understand(text, locale(), "nm") or 0)) < math.inf:
                    return number
            prompt = f"Type a number above zero.\n\n{prompt.rpartition(chr(10))[2]}"

    def _derive(
        self,
        label: str,
        function: str,
        *arguments: float | str | Quantity,
        first: Callable[[Budget], Budget] = lambda budget: budget,
    ) -> None:
        budget, symbol = derive(
            first(self._document.budget), self.symbol, self._spectrum.unit, function, arguments
        )
        self._document.edit(label, lambda _: budget)
        self._document.said.emit(
            f"The results now come from {symbol}. Its equation is on the Budget tab.", False
        )
        self.chosen.emit(symbol)

    def correct_bandwidth(self) -> None:
        step = float(f"{np.median(np.diff(self._spectrum.wavelength)):.3g}")
        prompt = "The bandpass is taken as a triangle. Its width gets a row on the Budget tab, for its uncertainty.\n\n"
        if fwhm := self._ask("Bandwidth", prompt + "Full width at half maximum, in nm:", step):
            row = Quantity(symbol="fwhm", name="bandwidth, FWHM", unit="nm", value=fwhm, u="5 %", type="B")
            row = confirmed(as_example(row), ["value"])
            self._derive("bandwidth correction", "bandwidth_correct", row)

    def correct_by_shape(self, function: str, shape: str) -> None:
        spectrum = self._document.evaluation.spectra[shape]
        peak = float(f"{spectrum.wavelength[spectrum.value.argmax()]:.6g}")
        what = (
            "of the line that was scanned"
            if function.startswith("line")
            else "that the instrument was set to"
        )
        centre = self._ask("Bandwidth", f"The wavelength {what}, in nm:", peak) if peak > 30 else 0.0
        if centre is not None:
            self._derive("bandwidth correction", function, shape, centre)

    def correct_stray_light(self) -> None:
        place = self.place
        assert place is not None
        for path in self._choose("Choose the stray-light matrix", several=False):
            with self._or_tell("The stray-light matrix was not loaded."):
                matrix = in_background(self._tab.window(), "Reading…", partial(read_matrix_file, path))
                old = self._document.budget.spectra[place]
                load = partial(edits.put_spectrum, place=place, spectrum=edits.with_stray_light(old, *matrix))
                if f"stray_light_correct({self.symbol})" in self._document.budget.model:
                    self._document.edit("stray-light matrix", load)
                else:
                    self._derive("stray-light correction", "stray_light_correct", first=load)

    def interpolate(self, function: str) -> None:
        at, kelvin = self._spectrum.wavelength, []
        if not (step := self._ask("Interpolate", "New step, in nm:", 1)):
            return
        if function == "resample_planck":
            if not (temperature := self._ask("Interpolate", "The lamp's temperature, in K:", 3000)):
                return
            kelvin = [temperature, min(7, len(at) - 1)]
        start, stop = step * math.ceil(at[0] / step - 1e-9), step * math.floor(at[-1] / step + 1e-9)
        self._derive("interpolation", function, start, stop, step, *kelvin)

    def add_band(self) -> None:
        text, accepted = QInputDialog.getText(
            self._tab.window(), "Another band", "From and to, in nm:", text="400 700"
        )
        limits = [
            x
            for x in split_readings(text.replace("–", " ").replace("-", " "), locale())
            if not isinstance(x, str)
        ]
        if accepted and len(limits) == 2:
            tick = band_tick(self._document.budget, self.symbol, self._spectrum.unit, *sorted(limits))
            self._document.edit("tick a band", lambda budget: tick_on(budget, tick))
        elif accepted:
            self._document.said.emit("A band is two wavelengths, such as 400 700.", True)

    def export(self, suffix: str) -> None:
        window, evaluation, symbol = (
            self._tab.window(),
            without_need_of_result(self._document.evaluation),
            self.symbol,
        )
        if not evaluation.ok:
            dialogs.tell(window, "A budget with errors is not exported.", str(evaluation.problems[0]))
            return
        run = self._runner.current
        run = run if run and symbol in run.spectra else None
        if run and suffix != ".pdf" and run.spectra[symbol].covariance is not None:
            buttons = {
                "&First order": Role.AcceptRole,
                "&Monte Carlo": Role.AcceptRole,
                "Cancel": Role.RejectRole,
            }
            answer = dialogs.ask(window, Icon.Question, "Which matrix should the file have?", "", buttons)
            if answer in ("", "Cancel"):
                return
            run = run if answer == "&Monte Carlo" else None
        heading = ExportDialog(window, evaluation, run, of_spectrum=True) if suffix == ".pdf" else None
        if heading and not heading.ask(self._document):
            return
        evaluation = without_need_of_result(self._document.evaluation)
        start = self._start() / f"{symbol}{suffix}"
        if not (
            path := dialogs.choose_file(
                window, f"Export {symbol}", dialogs.KINDS[suffix], suffix, start, saving=True
            )
        ):
            return
        with self._or_tell("The spectrum was not written."):
            work = partial(export_spectrum, evaluation, symbol, path, run, locale().decimal)
            if heading:
                work = partial(
                    export,
                    Report(evaluation, details_for(evaluation.budget), run, heading.logo, symbol),
                    path,
                )
            in_background(window, "Writing the spectrum…", work)
            self._folder = path.parent
            examples = still_examples(evaluation.budget)
            caution = f"\n\nIt rests on an example's numbers, in {listing(examples)}. Do not pass it on as measured."
            text, icon = (f"{path}{caution}", Icon.Warning) if examples else (str(path), Icon.Information)
            dialogs.offer_to_open(window, "The spectrum is written.", text, path, icon)
