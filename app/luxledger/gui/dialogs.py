"""Messages, questions and file choosers."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from luxledger.budget.problems import BudgetError

Role = QMessageBox.ButtonRole
Icon = QMessageBox.Icon

KINDS = {".xlsx": "Excel workbooks", ".csv": "CSV tables", ".pdf": "PDF documents", ".png": "Pictures"}


def ask(parent: QWidget, icon: Icon, headline: str, text: str, buttons: dict[str, Role]) -> str:
    """Return the label of the button that was pressed. The first is the default."""
    box = QMessageBox(icon, "Luxledger", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{text}".strip())
    added = {label: box.addButton(label, role) for label, role in buttons.items()}
    box.setDefaultButton(next(iter(added.values())))
    box.exec()
    box.deleteLater()
    return next((label for label, button in added.items() if button is box.clickedButton()), "")


def tell(parent: QWidget, headline: str, text: str, icon: Icon = Icon.Warning) -> None:
    ask(parent, icon, headline, text, {"OK": Role.AcceptRole})


def offer_to_open(
    parent: QWidget, headline: str, text: str, path: Path, icon: Icon = Icon.Information
) -> None:
    buttons = {"Close": Role.RejectRole, "&Open it": Role.AcceptRole}
    wanted = ask(parent, icon, headline, text, buttons) == "&Open it"
    if wanted and not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
        tell(parent, "No program on this computer opens such a file.", f"It is saved as {path}")


def details_of(error: BudgetError) -> str:
    return f"{error.problem.message}\n\n{error.problem.where}"


def show_failure(parent: QWidget, headline: str, error: BudgetError) -> None:
    tell(parent, headline, details_of(error))


def choose_file(
    parent: QWidget, title: str, kind: str, suffix: str, start: Path, *, saving: bool
) -> Path | None:
    dialog = QFileDialog(parent, title, str(start.parent if saving else start), f"{kind} (*{suffix})")
    if saving:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        dialog.selectFile(start.name)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path and saving and path.suffix.lower() != suffix:  # Qt takes the .5 of “lamp 2.5” for a suffix.
        path = path.with_name(path.name + suffix)
        if path.exists() and not confirm_replace(parent, path.name):
            return None
    return path


def confirm_replace(parent: QWidget, name: str) -> bool:
    buttons = {"Cancel": Role.RejectRole, "Replace": Role.DestructiveRole}
    return ask(parent, Icon.Question, f"“{name}” already exists.", "Replace it?", buttons) == "Replace"
