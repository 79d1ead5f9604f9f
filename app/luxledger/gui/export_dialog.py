"""Asks for the certificate's heading, and shows what should be looked at before it goes out."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from luxledger.budget.document import Budget
from luxledger.budget.examples import all_confirmed, still_examples
from luxledger.engine.findings import listing
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation
from luxledger.gui.theme import colours
from luxledger.gui.widgets import plain_label
from luxledger.reports.export import details_for

_LABELS = {
    "laboratory": "&Laboratory", "address": "&Address", "number": "Certificate &number",
    "customer": "C&ustomer", "item": "&Item", "date": "&Date", "operator": "&Operator",
}  # fmt: skip


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, evaluation: Evaluation, simulation: Simulation | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export certificate")
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 85)
        self._budget = evaluation.budget
        details = details_for(self._budget)
        form = QFormLayout(self)
        self.title = QLineEdit(self._budget.title)
        form.addRow("&Title", self.title)
        self.fields = {key: QLineEdit(getattr(details, key)) for key in _LABELS}
        for key, field in self.fields.items():
            form.addRow(_LABELS[key], field)
        self.fields["customer"].setPlaceholderText("optional")
        self.fields["item"].setPlaceholderText("what was measured: make, type, serial number")
        form.addRow(
            "", plain_label("Laboratory, address and operator are remembered for the next certificate.")
        )
        self.monte_carlo = QCheckBox("Also state the Monte &Carlo result")
        self.monte_carlo.setChecked(self._budget.monte_carlo.certificate)
        form.addRow(self.monte_carlo)
        if simulation and any(summary.validated is False for summary in simulation.results.values()):
            form.addRow(
                plain_label(
                    "Monte Carlo did not confirm the budget table's interval, so state its result.", bold=True
                )
            )
        self.own = QCheckBox("These numbers are right for this &measurement: remove the marks")
        if examples := still_examples(self._budget):
            count = "One row still holds" if len(examples) == 1 else f"{len(examples)} rows still hold"
            self.caution = plain_label(
                f"{count} the example's numbers: {listing(examples, 12)}. The certificate will mark them.",
                bold=True,
            )
            self.caution.setStyleSheet(f"color: {colours().example.name()}; padding-top: 8px")
            form.addRow(self.caution)
            form.addRow(self.own)
        if warnings := [str(problem) for problem in evaluation.problems if problem.severity == "warning"]:
            listed = QPlainTextEdit()
            listed.setPlainText("\n".join(warnings))
            listed.setReadOnly(True)
            listed.setTabChangesFocus(True)
            listed.setFixedHeight(6 * self.fontMetrics().lineSpacing())
            form.addRow(plain_label("These warnings will be printed on the certificate:", bold=True))
            form.addRow(listed)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        buttons.addButton("&Export…", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self.fields["number" if details.laboratory else "laboratory"].setFocus()

    def budget(self) -> Budget:
        """Return the budget with the heading as it was filled in."""
        budget = all_confirmed(self._budget) if self.own.isChecked() else self._budget
        details = budget.certificate.changed(
            **{key: field.text().strip() for key, field in self.fields.items()}
        )
        runs = budget.monte_carlo.changed(certificate=self.monte_carlo.isChecked())
        return replace(budget, title=self.title.text().strip(), certificate=details, monte_carlo=runs)
