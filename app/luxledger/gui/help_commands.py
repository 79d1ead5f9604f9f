"""What the Help menu does: the manual, and the validation with its report."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from luxledger._about import __version__
from luxledger.budget.problems import BudgetError
from luxledger.gui import dialogs
from luxledger.gui.dialogs import Icon, Role
from luxledger.gui.file_commands import FileCommands
from luxledger.gui.job import Cancelled, Job, in_background
from luxledger.validation import report
from luxledger.validation.run import Validation, validate

if TYPE_CHECKING:
    from luxledger.gui.manual.window import ManualWindow

_SAVE = "&Save the report…"
_MOST_LISTED = 5
_ABOUT = """Measurement-uncertainty budgets for lighting test laboratories.

It uses Qt and Qt for Python, © The Qt Company Ltd. and others, under the GNU LGPL version 3, and the CIE's \
tables under CC BY-SA 4.0. The manual's page “Installing” says where the licences are."""


class HelpCommands(QObject):
    def __init__(self, window: QWidget, files: FileCommands) -> None:
        super().__init__(window)
        self._window, self._files = window, files
        self.manual: ManualWindow | None = None

    def show_manual(self, name: str = "") -> None:
        """Without the name of a page, the manual stays where it was."""
        from luxledger.gui.manual.pages import manual
        from luxledger.gui.manual.window import ManualWindow

        if not self.manual:
            if not (pages := manual()):
                dialogs.tell(self._window, "The manual's pages are missing.", "Install Luxledger again.")
                return
            self.manual = ManualWindow(pages)
            self._window.destroyed.connect(self.manual.deleteLater)
        for page in self.manual.pages.values():
            if page.path.stem == name and page is not self.manual.view.page:
                self.manual.go(page)
        self.manual.setWindowState(self.manual.windowState() & ~Qt.WindowState.WindowMinimized)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()

    def about(self) -> None:
        dialogs.tell(self._window, f"Luxledger {__version__}", _ABOUT, Icon.Information)

    def validate(self) -> None:
        job = Job(validate)
        if not job.wait(self._window, "Computing the published reference examples…"):
            return
        try:
            validation = job.future.result()
        except BudgetError as error:
            dialogs.show_failure(self._window, "The validation could not be run.", error)
            return
        faults = [str(problem) for problem in report.problems(validation)]
        text = "\n\n".join([*faults[:_MOST_LISTED], "The report lists every figure, and has room to sign."])
        icon = Icon.Information if validation.passed else Icon.Critical
        buttons = {_SAVE: Role.AcceptRole, "Close": Role.RejectRole}
        if dialogs.ask(self._window, icon, report.headline(validation), text, buttons) == _SAVE:
            name = f"Luxledger {__version__} validation {validation.time.date()}.pdf"
            self._save(validation, self._files.folder() / name)

    def _save(self, validation: Validation, start: Path) -> None:
        window = self._window
        while path := dialogs.choose_file(
            window, "Save the report", dialogs.KINDS[".pdf"], ".pdf", start, saving=True
        ):
            try:
                in_background(window, "Writing the report…", partial(report.write_pdf, validation, path))
            except Cancelled:
                return
            except BudgetError as error:
                dialogs.show_failure(window, "The report was not written.", error)
            else:
                dialogs.offer_to_open(window, "The report is written.", str(path), path)
                return
