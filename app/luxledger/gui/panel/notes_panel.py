"""The budget's title and notes."""

from luxledger.gui.document import Document
from luxledger.gui.panel.form import Form
from luxledger.gui.widgets import plain_label


class NotesPanel(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form.setContentsMargins(9, 9, 9, 9)
        self.form.addRow(plain_label("Title, for the certificate", bold=True))
        self.line("title", "").setAccessibleName("Title")
        self.form.addRow(plain_label("Notes, for the laboratory", bold=True))
        policy = (notes := self.lines("notes", "", None)).sizePolicy()
        policy.setVerticalStretch(1)
        notes.setSizePolicy(policy)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.show_texts({key: getattr(self.document.budget, key) for key in self.fields})

    def edited(self, key: str) -> None:
        self.apply(f"typing in {key.title()}", lambda budget: budget.changed(**{key: self.text(key)}))
