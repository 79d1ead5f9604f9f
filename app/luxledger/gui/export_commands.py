"""What the File menu sends out: certificates, the live workbook, the table for Word, and a day's samples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication

from luxledger.budget.problems import BudgetError
from luxledger.files.clipboard import as_text_cell, format_range
from luxledger.files.sheets.read import read_book
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.document import Document
from luxledger.gui.editor import Editor
from luxledger.gui.export_dialog import ExportDialog
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.job import Cancelled, Job, in_background
from luxledger.gui.theme import locale
from luxledger.importing.cells import Question
from luxledger.importing.samples import Samples, read_samples
from luxledger.reports.batch import refuse_to_replace_samples, run_batch
from luxledger.reports.blocks import plain_text
from luxledger.reports.budget_table import budget_grid
from luxledger.reports.certificate import certificate_printout
from luxledger.reports.export import details_for, export
from luxledger.reports.formats import Figure
from luxledger.reports.layout import bearing_on
from luxledger.reports.markup import grid_html
from luxledger.reports.pdf.pages import paint, set_paper
from luxledger.reports.report import Report


class ExportCommands(QObject):
    def __init__(self, document: Document, editor: Editor, files: FileCommands) -> None:
        super().__init__(document)
        self._document, self._editor, self._files = document, editor, files

    def _ready(self) -> bool:
        self._editor.finish_typing()
        if not self._document.evaluation.ok:
            first = self._document.evaluation.problems[0]
            dialogs.tell(self._editor.window(), "A budget with errors is not exported.", str(first))
            self._editor.show_place(first.place)
        return self._document.evaluation.ok

    def _report(self, logo: bytes = b"") -> Report | None:
        document, simulation = self._document, None
        if document.budget.monte_carlo.certificate and not (
            simulation := self._editor.runner.wait_for_current(self._editor.window())
        ):
            return None
        try:
            return Report(document.evaluation, details_for(document.budget), simulation, logo)
        except BudgetError as error:
            dialogs.show_failure(self._editor.window(), "Nothing was exported.", error)
            return None

    def certificate(self) -> None:
        if not self._ready():
            return
        dialog = ExportDialog(self._editor.window(), self._document.evaluation, self._editor.runner.current)
        if dialog.ask(self._document) and (report := self._report(dialog.logo)):
            if dialog.outlet == "print":
                self._print(report)
            else:
                self._save(report, "certificate", f".{dialog.outlet}")

    def live_workbook(self) -> None:
        if self._ready() and (report := self._report()):
            self._save(report, "live workbook", ".xlsx")

    def _save(self, report: Report, what: str, suffix: str) -> None:
        window, live = self._editor.window(), what != "certificate"
        start = self._files.suggested(
            report.details.number or report.evaluation.budget.title, " live" * live + suffix
        )
        path = dialogs.choose_file(
            window, f"Export {what}", dialogs.KINDS[suffix], suffix, start, saving=True
        )
        while path:
            try:
                in_background(window, f"Writing the {what}…", partial(export, report, path, live=live))
            except Cancelled:
                self._document.said.emit(f"Cancelled. The {what} was not written.", False)
                return
            except BudgetError as error:
                buttons, text = (
                    {"Try again": Role.AcceptRole, "Cancel": Role.RejectRole},
                    f"{error.problem.message}\n\n{path}",
                )
                if (
                    dialogs.ask(window, Icon.Warning, f"The {what} was not written.", text, buttons)
                    != "Try again"
                ):
                    return
            else:
                self._offer(f"The {what} is written.", str(path), path)
                return

    def _offer(self, headline: str, text: str, path: Path, icon: Icon = Icon.Information) -> None:
        dialogs.offer_to_open(self._editor.window(), headline, text, path, icon)

    def _print(self, report: Report) -> None:
        from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog

        printer, window = QPrinter(QPrinter.PrinterMode.HighResolution), self._editor.window()
        try:
            printout = in_background(
                window, "Preparing the certificate…", partial(certificate_printout, report)
            )
        except Cancelled:
            return
        set_paper(printer, report.details.paper)
        preview = QPrintPreviewDialog(printer, window)
        preview.setWindowTitle("Certificate preview")
        preview.resize(window.size() * 0.9)
        preview.paintRequested.connect(lambda device: paint(printout, device))
        preview.exec()
        preview.deleteLater()

    def copy_for_word(self) -> None:
        if self._ready() and (result := self._document.result):
            lines = bearing_on(self._document.evaluation, result.symbol)
            grid = budget_grid(result, lines, self._document.budget.certificate.columns, locale())
            texts = [
                [
                    locale().show(str(c.content))
                    if isinstance(c.content, Figure)
                    else as_text_cell(plain_text(c.content))
                    for c in cells
                ]
                for _, cells in grid.rows
            ]
            data = QMimeData()
            data.setHtml(f'<meta charset="utf-8">{grid_html(grid, locale())}')
            data.setText(format_range([[column.heading for column in grid.columns], *texts]))
            QGuiApplication.clipboard().setMimeData(data)
            self._document.said.emit("The table is copied. Paste it into Word.", False)

    def batch(self) -> None:
        self._editor.finish_typing()
        window, budget = self._editor.window(), self._document.budget
        title = "Choose the sheet of samples: one a row, with columns headed by symbols"
        if not (source := self._files.choose_sheet(title)):
            return
        try:
            samples = self._samples(source)
            if samples is None:
                return
            kinds = {"Results only": "", "With Excel certificates": ".xlsx", "With PDF certificates": ".pdf"}
            buttons = dict.fromkeys(kinds, Role.AcceptRole) | {"Cancel": Role.RejectRole}
            remarks = "\n".join(problem.message for problem in samples.findings.sorted())
            suffix = kinds.get(
                dialogs.ask(
                    window,
                    Icon.Question,
                    f"There are {len(samples.rows)} samples in {source.name}.",
                    remarks,
                    buttons,
                )
            )
            start = source.with_name(f"{source.stem} results.xlsx")
            out = (
                None
                if suffix is None
                else dialogs.choose_file(
                    window, "Save the results", dialogs.KINDS[".xlsx"], ".xlsx", start, saving=True
                )
            )
            if not out:
                return
            refuse_to_replace_samples(source, out)
            folder = out.with_name(f"{out.stem} certificates") if suffix else None
            job = Job(lambda progress: run_batch(budget, samples, out, folder, suffix or "", progress))
            if not job.wait(window, f"Evaluating {len(samples.rows)} samples…"):
                self._document.said.emit("Cancelled. The workbook of results was not written.", False)
                return
            outcomes, problems = job.future.result()
        except Cancelled:
            return
        except BudgetError as error:
            dialogs.show_failure(window, "The samples were not evaluated.", error)
            return
        serious = [str(problem) for problem in problems if problem.severity != "note"]
        text = "\n".join([*serious[:5], *["…"] * (len(serious) > 5), "", str(out), str(folder or "")])
        good = sum(outcome.evaluation is not None for outcome in outcomes)
        self._offer(
            f"{good} of {len(outcomes)} samples have a result.",
            text.strip(),
            out,
            Icon.Warning if serious else Icon.Information,
        )

    def _samples(self, source: Path) -> Samples | None:
        window, budget, text = self._editor.window(), self._document.budget, f"Reading “{source.name}”…"
        book = in_background(window, text, lambda: read_book(source))
        try:
            return in_background(window, text, lambda: read_samples(book, budget))
        except Question as question:
            marks = {"Point": ".", "Comma": ","}
            buttons = {"Cancel": Role.RejectRole} | dict.fromkeys(marks, Role.AcceptRole)
            mark = marks.get(dialogs.ask(self._editor.window(), Icon.Question, str(question), "", buttons))
            if not mark:
                return None
            return in_background(window, text, lambda: read_samples(book, budget, decimal=mark))
