"""Shows a sheet with what each of its columns and rows was taken for."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QFont

from luxledger.files.sheets.book import Address, column_name
from luxledger.gui.sheet.model import Index
from luxledger.gui.theme import colours, locale, tooltip
from luxledger.importing.adopt import Adoption
from luxledger.importing.audit import describe
from luxledger.importing.words import DERIVED, ROLES
from luxledger.reports.formats import as_typed

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_ANSWERED = frozenset(
    [
        _Role.DisplayRole,
        _Role.ToolTipRole,
        _Role.BackgroundRole,
        _Role.ForegroundRole,
        _Role.FontRole,
        _Role.TextAlignmentRole,
    ]
)
_KINDS = {"heading": "heading", "section": "group", "total": "total", "remark": "note", "unused": "not used"}


class PreviewModel(QAbstractTableModel):
    def __init__(self, adoption: Adoption, parent: QObject) -> None:
        super().__init__(parent)
        assert adoption.table
        self._adoption, self._table = adoption, adoption.table
        self.view = self._table.view
        # All of the sheet is shown, so that another range can be picked, but not the way to a far stray cell.
        rows, columns = self.view.whole_size
        last_row = max((row for row, kind in adoption.kinds.items() if kind in ("input", "total")), default=0)
        self._size = min(rows, last_row + 20_000), min(columns, max(self._table.roles, default=0) + 1000)
        self._wrong = {
            difference.address: describe(difference)
            for difference in (*adoption.rows, *adoption.totals.values())
        }

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._size[0]

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._size[1]

    def index_of(self, address: Address) -> QModelIndex:
        return self.index(*(address[2:0:-1] if self.view.transposed else address[1:]))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role == _Role.ToolTipRole and across:
            return "Click to say what this column holds."
        if role != _Role.DisplayRole:
            return None
        label = column_name(section) if across != self.view.transposed else str(section + 1)
        if not across:
            return f"{label}  {_KINDS.get(self._adoption.kinds.get(section, ''), '')}".strip()
        meaning = self._table.roles.get(section, "")
        words = ("(not needed)" if meaning == DERIVED else ROLES[meaning]).split(" ", 1)
        return f"{label} ▾\n" + "\n".join(words)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _ANSWERED:
            return None
        address, kind, palette = (
            self.view.address(index.row(), index.column()),
            self._adoption.kinds.get(index.row()),
            colours(),
        )
        cell = self._adoption.book.cell(address)
        used = kind in ("heading", "total", "section") or (
            kind == "input" and self._table.roles.get(index.column(), "") not in ("", DERIVED)
        )
        if role == _Role.DisplayRole:
            value = self._adoption.shown(address)
            if isinstance(value, float):
                return locale().show(
                    f"{as_typed(100 * value, 6)} %" if cell.percent else str(as_typed(value, 7))
                )
            return " ".join(str(value or "").split())
        if role == _Role.ToolTipRole:
            return tooltip(
                "\n".join(filter(None, [self._wrong.get(address), cell.formula and f"={cell.formula[:400]}"]))
            )
        if role == _Role.BackgroundRole:
            return (
                palette.error_fill
                if address in self._wrong
                else palette.total
                if kind in ("heading", "total")
                else palette.typed
                if used
                else palette.computed
            )
        if role == _Role.ForegroundRole:
            return palette.error if address in self._wrong else palette.text if used else palette.faint
        if role == _Role.FontRole and address in self._wrong:
            font = QFont()
            font.setBold(True)
            return font
        if role == _Role.TextAlignmentRole and isinstance(self._adoption.shown(address), float):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None
