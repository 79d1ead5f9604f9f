"""What the Budget menu does to the selected rows."""

from collections.abc import Callable
from functools import reduce
from itertools import combinations

from luxledger.budget import edits, spectrum_edits
from luxledger.budget.correlation_edits import remove_correlation, set_coefficient, set_joint_readings
from luxledger.budget.document import Budget, Effect, Part
from luxledger.gui.joint_readings import JointReadingsDialog
from luxledger.gui.sheet.cell_commands import CellCommands
from luxledger.gui.sheet.cells import KEYS


class SheetCommands(CellCommands):
    def _selected_inputs(self, required: bool = True) -> list[int]:
        rows = dict.fromkeys(row.line.row for row, _ in self._selected() if not row.is_new)
        found = [row for row in rows if row is not None]
        if required and not found:
            self._document.said.emit(
                "Select an input row first. A result line comes from its equation.", True
            )
        return found

    def _selected_parts(self) -> list[Part]:
        return list(dict.fromkeys(row.line.part for row, _ in self._selected() if row.line.part))

    def insert_rows(self) -> None:
        self._view.finish_typing()
        rows, place = self._view.sheet.rows, max(self._view.currentIndex().row(), 0)
        if part := rows[place].line.part:
            new = Part(part.spectrum, max(part.effect, 0))
            effect = Effect(name="effect", correlation="full")
            self._document.edit(
                "insert row", lambda b: spectrum_edits.add_effect(b, new.spectrum, effect, new.effect)
            )
            self._view.go_to(new, 0)
            return
        at = next(
            (row.key for row in rows[place:] if isinstance(row.key, int)),
            len(self._document.budget.quantities),
        )
        count = len({row.key for row, _ in self._selected()}) or 1
        self._each("insert row", [at] * count, edits.insert_row)
        self._view.go_to(at, 0)

    def delete_rows(self) -> None:
        selected = self._selected()
        pairs = list(dict.fromkeys(row.line.pair for row, _ in selected if row.line.pair))
        parts = self._selected_parts()
        rows = self._selected_inputs(required=not pairs and not parts)
        if rows or pairs or parts:
            place = self._view.sheet.place_of(selected[0][0].key) or 0
            self._document.edit(
                "delete row",
                lambda budget: edits.delete_rows(
                    reduce(remove_correlation, pairs, spectrum_edits.delete_parts(budget, parts)), rows
                ),
            )
            self._view.go_to(self._view.sheet.rows[min(place, len(self._view.sheet.rows) - 1)].key)

    def duplicate_rows(self) -> None:
        if effects := sorted((part for part in self._selected_parts() if part.effect >= 0), reverse=True):
            self._document.edit(
                "duplicate row", lambda budget: reduce(spectrum_edits.duplicate_effect, effects, budget)
            )
        elif rows := self._selected_inputs():
            self._each("duplicate row", sorted(rows, reverse=True), edits.duplicate_row)
            self._view.go_to(min(rows) + 1)

    def _each(self, label: str, rows: list[int], change: Callable[[Budget, int], Budget]) -> None:
        self._document.edit(label, lambda budget: reduce(change, rows, budget))

    def move_rows(self, step: int) -> None:
        """Move the selected rows up (−1) or down (+1) within their block."""
        sheet = self._view.sheet
        if parts := self._selected_parts():
            other = Part(parts[0].spectrum, parts[0].effect + step)
            if len(parts) == 1 and {parts[0], other} <= set(self._document.budget.effects_of(other.spectrum)):
                self._document.edit(
                    "move row", lambda budget: spectrum_edits.swap_effects(budget, parts[0], other)
                )
                self._view.go_to(other)
            else:
                self._document.said.emit("An effect moves by itself, and stays with its spectrum.", True)
            return
        if not (chosen := self._selected_inputs()):
            return
        columns = [KEYS.index(column) for _, column in self._selected()]
        pairs = []
        for row in chosen[::-step]:
            beside = (sheet.place_of(row) or 0) + step
            neighbour = sheet.rows[beside]
            if sheet.largest_first or beside < 0 or neighbour.line.row is None or neighbour.is_new:
                stays = "A row stays in the block of the equation that uses it."
                self._document.said.emit(
                    "Turn off “Largest first” to move rows." if sheet.largest_first else stays, True
                )
                return
            pairs.append((row, neighbour.line.row))
        self._document.edit(
            "move row", lambda budget: reduce(lambda b, pair: edits.swap_rows(b, *pair), pairs, budget)
        )
        self._view.select_lines([new for _, new in pairs[::-step]], min(columns), max(columns))

    def correlate_rows(self) -> None:
        """Give each pair of the selected rows a line for its coefficient."""
        budget = self._document.budget
        pairs = list(
            combinations((budget.quantities[row].symbol for row in sorted(self._selected_inputs(False))), 2)
        )
        if not pairs:
            self._document.said.emit(
                "Select two rows first: click one, then click the other with Ctrl held.", True
            )
            return
        new = [pair for pair in pairs if pair not in self._document.evaluation.correlations.stated]
        if self._document.edit(
            "correlate rows", lambda b: reduce(lambda b, pair: set_coefficient(b, pair, ""), new, b)
        ):
            self._view.go_to((new or pairs)[0], KEYS.index("value"))

    def joint_readings(self) -> None:
        dialog = JointReadingsDialog(self._view.window(), self._document.budget, self._selected_inputs(False))
        if dialog.exec():
            self._document.edit(
                "readings taken together", lambda budget: set_joint_readings(budget, dialog.columns())
            )
        dialog.deleteLater()

    def confirm_rows(self) -> None:
        parts = self._selected_parts()
        rows = self._selected_inputs(required=not parts)
        self._document.edit(
            "keep as our own",
            lambda b: reduce(spectrum_edits.confirm_part, parts, edits.confirm_rows(b, rows)),
        )
