"""Sorts a sheet's rows into inputs, sections, totals and remarks."""

import math
from dataclasses import dataclass, field, replace

from luxledger._limits import ROWS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.importing.cells import Reader, evened
from luxledger.importing.lines import NUMERIC, Line, read_lines
from luxledger.importing.table import Table, View
from luxledger.importing.totals import Totals
from luxledger.importing.words import SIZES, role_of

_USUAL_DIVISORS = (1, 2, 3, 2**0.5, 3**0.5, 6**0.5, 12**0.5)


@dataclass
class Contents:
    lines: list[Line] = field(default_factory=list)
    kinds: dict[int, str] = field(default_factory=dict)
    """By row: `heading`, `input`, `section`, `total`, `remark` or `unused`."""
    totals: Totals = field(default_factory=Totals)
    by_figures: list[Line] = field(default_factory=list)
    """Lines taken for totals by their figures alone."""
    title: str = ""
    remarks: list[str] = field(default_factory=list)


def read_contents(table: Table, reader: Reader) -> Contents:
    sorter = _Sorter(table, reader)
    contents = sorter.contents
    for row in table.view.rows:
        contents.kinds[row] = "heading" if row in table.heading else sorter.sort(row)
        checkpoint()
        if len(contents.lines) > ROWS.most:
            raise BudgetError("limit", table.view.row_label(row), ROWS.refusal)
    if table.view.transposed:  # Its totals may still stand the usual way round, below it.
        take_totals_of(View(table.view.sheet, None, False), reader, contents)
    contents.by_figures = contents.totals.take_unlabelled(contents.lines)
    contents.lines = [line for line in contents.lines if line not in contents.by_figures]
    contents.kinds |= {line.row: "total" for line in contents.by_figures}
    for role in NUMERIC:
        column = {place: line.numbers[role] for place, line in enumerate(contents.lines) if line.has(role)}
        for place, amount in evened(column).items():
            contents.lines[place].numbers[role] = amount
    return contents


def take_totals_of(view: View, reader: Reader, contents: Contents) -> None:
    """Fill in the totals that are still missing from somewhere other than the table."""
    others = Totals()
    for row in view.rows:
        if sum(map(bool, map(reader.amount, view.rows[row].values()))) <= 2:
            others.take(view, reader, row)
    contents.totals.amounts = others.amounts | contents.totals.amounts


def with_value_as_size(table: Table, contents: Contents) -> Table | None:
    """Return a corrected table if its “Value” is that of the uncertainty, as in UKAS M3003."""
    column, lines = (
        table.column("value"),
        [line for line in contents.lines if line.has("value") and line.has("u")],
    )
    if column is None or len(lines) < 2 or not set(SIZES).isdisjoint(table.roles.values()):
        return None

    def gives_u(line: Line) -> bool:
        value, u = abs(line.numbers["value"].number), abs(line.numbers["u"].number)
        factors = {1.0, abs(line.numbers["sensitivity"].number) if line.has("sensitivity") else 1.0}
        return any(
            math.isclose(value * c / divisor, u, rel_tol=0.02) for c in factors for divisor in _USUAL_DIVISORS
        )

    fits = 3 * sum(map(gives_u, lines)) >= 2 * len(lines) and {"divisor", "distribution"} & set(
        table.roles.values()
    )
    return replace(table, roles={**table.roles, column: "size"}) if fits else None


class _Sorter:
    def __init__(self, table: Table, reader: Reader) -> None:
        self._table, self._view, self._reader = table, table.view, reader
        self.contents = Contents()
        self._group = ""
        self._combined = self._ended = False

    def sort(self, row: int) -> str:
        contents, totals, cells = self.contents, self.contents.totals, self._view.rows[row]
        words = " ".join(filter(None, map(self._reader.text, cells.values())))
        if not words or row in totals.rows_used:
            return "total" if words else ""
        if row < self._table.heading.stop:
            return (
                "total"
                if totals.take(self._view, self._reader, row)
                else self._remark(words, is_title=len(cells) == 1)
            )
        if self._repeats_heading(row) and not totals.take(self._view, self._reader, row, keep=self._ended):
            self._ended = self._ended or self._combined
            return "heading"
        lines = read_lines(self._table, self._reader, row)
        line = lines[0]
        if line.is_input and not self._ended:
            self._group = line.text("group") or self._group
            contents.lines += [replace(part, group=self._group) for part in lines]
            self._combined = False
            totals.take(self._view, self._reader, row, start=max(self._table.titles or self._table.roles) + 1)
            return "input"
        before = dict(totals.amounts)
        if not line.is_input and totals.take(self._view, self._reader, row, line, keep=self._ended):
            new = {
                kind
                for kind, amount in totals.amounts.items()
                if before.get(kind) != amount and contents.lines
            }
            self._combined, self._ended = self._combined or "u" in new, self._ended or "U" in new
            return "total"
        if not self._ended and len(cells) == 1 and len(words) < 70 and self._inputs_follow(row):
            self._group = words.strip(":")
            return "section"
        self._remark(words, is_title=False)
        return (
            "unused"
            if line.cells.keys() & {"u", "size", "contribution"} and self._view.has_numbers(row)
            else "remark"
        )

    def _remark(self, words: str, *, is_title: bool) -> str:
        if is_title and not self.contents.title and "=" not in words:
            self.contents.title = words
        else:
            self.contents.remarks.append(words)
        return "remark"

    def _repeats_heading(self, row: int) -> bool:
        words = self._view.words(row).values()
        return not self._view.has_numbers(row) and sum(map(bool, map(role_of, words))) >= max(
            3, len(words) / 2
        )

    def _inputs_follow(self, row: int) -> bool:
        below = [other for other in range(row + 1, row + 4) if other in self._view.rows]
        return any(read_lines(self._table, self._reader, other)[0].is_input for other in below[:2])
