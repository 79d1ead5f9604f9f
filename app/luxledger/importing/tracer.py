"""Follows a workbook's references, to find the cell that holds the result."""

from functools import cached_property

from luxledger.files.sheets.book import Address
from luxledger.files.sheets.formula import Area, FormulaError
from luxledger.importing.cells import Reader
from luxledger.importing.contents import Contents
from luxledger.importing.dependence import sources_among
from luxledger.importing.lines import Line


class Tracer:
    def __init__(self, reader: Reader, contents: Contents) -> None:
        self._reader, self._contents = reader, contents
        self.values = {line.cells["value"]: line for line in contents.lines if "value" in line.cells}
        self._others = {
            cell for line in contents.lines for role, cell in line.cells.items() if role != "value"
        }
        # A row whose value only repeats a cell elsewhere is that cell, wherever the model takes it from.
        for cell, line in list(self.values.items()):
            while (copied := self.copied(cell)) and copied not in self.values:
                self.values[cell := copied] = line

    def copied(self, cell: Address) -> Address | None:
        """Return the cell that this one merely repeats."""
        try:
            formula = self._reader.calculator.formula(cell) if self._reader.is_formula(cell) else None
        except FormulaError:
            return None
        return formula.single if isinstance(formula, Area) else None

    def sources(self, cell: Address) -> frozenset[Address]:
        """Return the table's cells that a cell depends on, directly or not."""
        return self._sources.get(cell, frozenset())

    @cached_property
    def _sources(self) -> dict[Address, frozenset[Address]]:
        return sources_among(self.values.keys() | self._others, self._reader.calculator)

    def lines_behind(self, cell: Address) -> set[Line]:
        return {self.values[source] for source in self.sources(cell) if source in self.values} - {
            self.values.get(cell)
        }

    def result_cells(self) -> list[Address]:
        """Return the formulas that use most of the table's values and none of its uncertainties, likeliest first."""
        book, labelled = self._reader.book, self._contents.totals.amounts.get("value")
        formulas = (
            Address(s.name, *at) for s in book.sheets.values() for at, cell in s.cells.items() if cell.formula
        )
        clean = (
            cell
            for cell in formulas
            if cell not in self._others and self.sources(cell).isdisjoint(self._others)
        )
        weighed = {cell: len(lines) for cell in clean if (lines := self.lines_behind(cell))}
        # An input that is computed from other rows, and has a sensitivity of its own, is not the result.
        cells = [
            cell for cell in weighed if cell not in self.values or not self.values[cell].has("sensitivity")
        ]
        if labelled and labelled.address in cells:
            return [labelled.address]
        in_table = [
            cell for cell in cells if cell in self.values and self.values[cell].has("u", "contribution")
        ]
        best = max(cells, key=lambda cell: (weighed[cell], cell in self.values), default=None)
        # A formula that goes on from the table's own result, with no further uncertain row, is not it.
        needed = {line for line in self.lines_behind(best) if line.has("u", "size")} if best else set()
        whole = (cell for cell in in_table if needed - {self.values[cell]} <= self.lines_behind(cell))
        rivals = sorted(
            (cell for cell in cells if needed <= self.lines_behind(cell) and not self.copied(cell)),
            key=lambda cell: -weighed[cell],
        )
        return list(
            dict.fromkeys(filter(None, [max(whole, key=lambda cell: weighed[cell], default=best), *rivals]))
        )[:4]
