"""Asks for the certificate's heading and form, and shows what should be looked at before it goes out."""

from dataclasses import replace

from PySide6.QtCore import QBuffer, QLocale, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from luxledger.budget.document import Budget
from luxledger.budget.examples import all_confirmed, still_examples
from luxledger.engine.findings import listing
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation
from luxledger.files import settings
from luxledger.gui import dialogs
from luxledger.gui.document import Document
from luxledger.gui.theme import colours, locale
from luxledger.gui.widgets import plain_label
from luxledger.reports.export import details_for
from luxledger.reports.layout import COLUMNS
from luxledger.reports.monte_carlo_text import overrules

_LABELS = {
    "laboratory": "&Laboratory", "address": "&Address", "number": "Certificate &number",
    "customer": "C&ustomer", "item": "&Item", "date": "&Date", "operator": "&Operator",
}  # fmt: skip
_KEPT = (
    "The laboratory's details are remembered. A workbook also carries the whole budget, notes included, "
    "so that Luxledger can open it again. A PDF does not."
)
_OUTLETS = {"xlsx": "Save as &Excel…", "pdf": "Save as &PDF…", "print": "Pre&view and print…"}


class ExportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        evaluation: Evaluation,
        simulation: Simulation | None,
        *,
        of_spectrum: bool = False,
    ) -> None:
        """A spectrum's certificate is a PDF, and has the present Monte Carlo run if there is one."""
        super().__init__(parent)
        self.setWindowTitle("Export certificate")
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 105)
        self._budget, self._details = evaluation.budget, details_for(evaluation.budget)
        self.outlet, self.logo = "", settings.logo()
        self._form = form = QFormLayout(self)
        self.title = QLineEdit(self._budget.title)
        form.addRow("&Title", self.title)
        self.fields = {key: QLineEdit(getattr(self._details, key)) for key in _LABELS}
        for key, field in self.fields.items():
            form.addRow(_LABELS[key], field)
        self.fields["customer"].setPlaceholderText("optional")
        self.fields["item"].setPlaceholderText("what was measured: make, type, serial number")
        self._add_options()
        self._add_cautions(evaluation, None if of_spectrum else simulation)
        form.setRowVisible(self.monte_carlo, not of_spectrum)
        form.addRow(plain_label(_KEPT))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        for place, outlet in enumerate(["pdf"] if of_spectrum else _OUTLETS):
            button = buttons.addButton(_OUTLETS[outlet], QDialogButtonBox.ButtonRole.ActionRole)
            button.setDefault(not place)
            button.clicked.connect(lambda _=False, outlet=outlet: self._finish(outlet))
        self.fields["number" if self._details.laboratory else "laboratory"].setFocus()
        self.setMinimumHeight(form.totalHeightForWidth(self.minimumWidth()))  # Or long cautions are cut off.

    def ask(self, document: Document) -> bool:
        """Return whether the user goes on. Then the document has the heading."""
        if accepted := bool(self.exec()):
            document.edit("certificate details", self._filled_in)
            settings.remember_laboratory(document.budget.certificate)
            settings.remember_logo(self.logo)
        self.deleteLater()
        return accepted

    def _add_options(self) -> None:
        self.decimal, self.paper, self._picture = QComboBox(), QComboBox(), QLabel()
        self.decimal.addItem("decimal point", ".")
        self.decimal.addItem("decimal comma", ",")
        self.decimal.setCurrentIndex(int((self._details.decimal or locale().decimal) == ","))
        self.decimal.setToolTip(
            "For the PDF and for sentences. Excel shows a workbook's numbers in its own way."
        )
        self.paper.addItems(["A4", "Letter"])
        american = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
        self.paper.setCurrentText(self._details.paper or ("Letter" if american else "A4"))
        choose, self._remove = QPushButton("Lo&go…"), QPushButton("No logo")
        choose.clicked.connect(self._choose_logo)
        self._remove.clicked.connect(lambda: self._show_logo(b""))
        line, grid = QHBoxLayout(), QGridLayout()
        for widget in (self.paper, self.decimal, choose, self._remove, self._picture):
            line.addWidget(widget)
        line.addStretch()
        self.columns = {key: QCheckBox(heading) for key, heading in COLUMNS.items() if key != "name"}
        for place, (key, box) in enumerate(self.columns.items()):
            box.setChecked(key in self._details.columns or not self._details.columns)
            grid.addWidget(box, *divmod(place, 4))
        self._form.addRow("Page", line)
        self._form.addRow("Columns", grid)
        for button in (choose, self._remove):
            button.setAutoDefault(False)
        self._show_logo(self.logo)

    def _add_cautions(self, evaluation: Evaluation, simulation: Simulation | None) -> None:
        form = self._form
        self.monte_carlo = QCheckBox("Also state the Monte &Carlo result")
        self.monte_carlo.setChecked(self._budget.monte_carlo.certificate)
        form.addRow(self.monte_carlo)
        if simulation and any(
            overrules(evaluation.results[name], summary) for name, summary in simulation.results.items()
        ):
            form.addRow(
                plain_label(
                    "Monte Carlo did not confirm the budget table's interval, so state its result.", bold=True
                )
            )
        self.own = QCheckBox("These numbers are right for this &measurement: remove the marks")
        if examples := still_examples(self._budget):
            count = "One row still holds" if len(examples) == 1 else f"{len(examples)} rows still hold"
            self.caution = plain_label(
                f"{count} the example's numbers: {listing(examples, 6)}. The certificate will mark them.",
                bold=True,
            )
            self.caution.setStyleSheet(f"color: {colours().example.name()}")
            form.addRow(self.caution)
            form.addRow(self.own)
        if warnings := [str(problem) for problem in evaluation.problems if problem.severity == "warning"]:
            listed = QPlainTextEdit()
            listed.setPlainText("\n".join(warnings))
            listed.setReadOnly(True)
            listed.setTabChangesFocus(True)
            listed.setFixedHeight(4 * self.fontMetrics().lineSpacing())
            form.addRow(plain_label("These warnings will be printed on the certificate:", bold=True))
            form.addRow(listed)

    def _choose_logo(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, "Choose the logo", "", "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
        )
        image, buffer = QImage(name), QBuffer()
        if name and image.isNull():
            dialogs.tell(self, "This picture cannot be read.", "Save it as PNG or JPEG, and choose it again.")
        elif name:
            smaller = image.scaled(
                1200, 600, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
            image = smaller if smaller.width() < image.width() else image
            for set_density in (image.setDotsPerMeterX, image.setDotsPerMeterY):
                set_density(3780)  # 96 to the inch, which Excel sizes a picture by.
            image.save(buffer, "PNG")  # type: ignore[call-overload]
            self._show_logo(bytes(buffer.data().data()))

    def _show_logo(self, png: bytes) -> None:
        self.logo = png
        picture = QPixmap.fromImage(QImage.fromData(png))
        self._picture.setPixmap(
            picture.scaled(
                120, 26, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
            if png
            else picture
        )
        self._remove.setVisible(bool(png))

    def _finish(self, outlet: str) -> None:
        self.outlet = outlet
        self.accept()

    def _filled_in(self, budget: Budget) -> Budget:
        budget = all_confirmed(budget) if self.own.isChecked() else budget
        columns = ("name", *(key for key, box in self.columns.items() if box.isChecked()))
        details = budget.certificate.changed(
            **{key: field.text().strip() for key, field in self.fields.items()},
            columns=() if len(columns) == len(COLUMNS) else columns,
            decimal=self.decimal.currentData(),
            paper=self.paper.currentText(),
        )
        runs = budget.monte_carlo.changed(certificate=self.monte_carlo.isChecked())
        return replace(budget, title=self.title.text().strip(), certificate=details, monte_carlo=runs)
