"""One row of a sheet's table, by the roles of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from luxledger.files.sheets.book import Address
from luxledger.importing.cells import Amount, Reader
from luxledger.importing.table import Table
from luxledger.importing.words import DERIVED, SIZES, means_negligible, total_of

NUMERIC = ("value", "u", "size", "dof", "n", "sensitivity", "contribution", "relative", "variance")


@dataclass(eq=False)
class Line:
    row: int
    cells: Mapping[str, Address]
    """By role, the filled ones. Any role of a stated size is `size` here."""
    texts: Mapping[str, str]
    numbers: dict[str, Amount]
    group: str = ""
    symbol: str = ""
    """A valid one, once the lines are named."""

    def text(self, role: str) -> str:
        return self.texts.get(role, "")

    def has(self, *roles: str) -> bool:
        return any(role in self.numbers for role in roles)

    @property
    def is_input(self) -> bool:
        label, stated = self.text("name") or self.text("symbol"), "u" in self.cells or "size" in self.cells
        if (total := total_of(label)) and (self.text("name") or not self.has("value")):
            # An input may well be called “Expanded uncertainty of the reference lamp”.
            worked_out = self.has("size") and "divisor" in self.cells and self.has("contribution", "u")
            return stated and (
                self.has("sensitivity") or worked_out or (total == "value" and self.has("value"))
            )
        if not label:
            return self.has("u", "size") and self.has("value", "sensitivity")
        has_figure = self.has("value", "u", "size", "contribution", "relative", "sensitivity")
        return has_figure or (stated and len(self.cells) > 2) or self.text("value").startswith("#")


def read_lines(table: Table, reader: Reader, row: int) -> list[Line]:
    """Return a row as one line, or as two if it has both a Type A and a Type B uncertainty."""
    filled = table.view.rows[row]
    cells = {
        "size" if role in SIZES else role: filled[c]
        for c, role in table.roles.items()
        if c in filled and role not in ("", DERIVED)
    }
    texts = {
        role: text
        for role, cell in cells.items()
        if (text := reader.text(cell)) and (text not in "-–—" or role == "dof")
    }
    cells = {role: cell for role, cell in cells.items() if role in texts}
    kinds = [kind for kind in "AB" if f"type_{kind.lower()}" in cells]
    parts = [
        ({"u": cells[f"type_{kind.lower()}"]}, {"u": texts[f"type_{kind.lower()}"], "type": kind})
        for kind in kinds
    ]
    return [_line(reader, row, cells | more, texts | words) for more, words in parts or [({}, {})]]


def _line(reader: Reader, row: int, cells: dict[str, Address], texts: dict[str, str]) -> Line:
    numbers = {role: amount for role in NUMERIC if (amount := reader.amount(cells.get(role)))}
    numbers |= {
        role: Amount(cells[role], 0.0)
        for role in ("u", "size", "contribution")
        if means_negligible(texts.get(role, ""))
    }
    if "contribution" in numbers and not numbers["contribution"].unit:
        numbers["contribution"] = replace(numbers["contribution"], unit=texts.get("contribution_unit", ""))
    return Line(row, cells, texts, numbers)
