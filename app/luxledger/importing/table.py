"""Finds a budget's table in a workbook by what its headings mean."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.book import Address, Book, Box, Sheet, column_name
from luxledger.importing.cells import LONGEST_FIGURE
from luxledger.importing.words import DERIVED, SIZES, is_deviation, role_of, total_of

_UNCERTAIN = frozenset(["u", *SIZES, "contribution", "relative", "type_a", "type_b"])
_ROWS_SEARCHED = 300
_WIDEST_HEADING = 300


@dataclass(frozen=True)
class Choices:
    """What the user has said, in place of what would be found."""

    sheet: str = ""
    box: Box | None = None
    transposed: bool | None = None
    decimal: str = ""
    roles: Mapping[int, str] = field(default_factory=dict)
    """By column; in a transposed table, by row."""


class View:
    """A sheet, or a range of it, the right way round. It keeps the sheet's own row and column numbers."""

    def __init__(self, sheet: Sheet, box: Box | None, transposed: bool) -> None:
        self.sheet, self.transposed = sheet, transposed
        self.rows: dict[int, dict[int, Address]] = {}
        self.whole_size = self._turned(
            (
                max((at[0] for at in sheet.cells), default=-1) + 1,
                max((at[1] for at in sheet.cells), default=-1) + 1,
            )
        )
        """The rows and columns of the sheet, whatever the range."""
        for row, column in sorted(sheet.cells, key=self._turned):
            checkpoint()
            if box is None or (box[0] <= row <= box[2] and box[1] <= column <= box[3]):
                down, across = self._turned((row, column))
                self.rows.setdefault(down, {})[across] = Address(sheet.name, row, column)

    def _turned(self, at: tuple[int, int]) -> tuple[int, int]:
        return (at[1], at[0]) if self.transposed else at

    def address(self, row: int, column: int) -> Address:
        return Address(self.sheet.name, *self._turned((row, column)))

    def column_label(self, column: int) -> str:
        return f"row {column + 1}" if self.transposed else f"column {column_name(column)}"

    def row_label(self, row: int) -> str:
        return f"column {column_name(row)}" if self.transposed else f"row {row + 1}"

    def words(self, row: int, *, spread: bool = False) -> dict[int, str]:
        """Return a row's typed texts. With `spread`, a merged one stands in each column that it covers."""
        cells = (
            (column, self.sheet.cells[address[1:]].value)
            for column, address in self.rows.get(row, {}).items()
        )
        words = {column: value.strip() for column, value in cells if isinstance(value, str) and value.strip()}
        for top, left, bottom, right in self.sheet.merged if spread else ():
            (first, start), (_, end) = self._turned((top, left)), self._turned((bottom, right))
            if first == row and start in words and end - start < 4:
                words |= dict.fromkeys(range(start, end + 1), words[start])
        return words

    def has_numbers(self, row: int) -> bool:
        cells = [self.sheet.cells[address[1:]] for address in self.rows.get(row, {}).values()]
        return any(
            isinstance(cell.value, float) or _looks_numeric(cell.value) or (cell.formula and not cell.value)
            for cell in cells
        )


def _looks_numeric(value: object) -> bool:
    """A number, perhaps with a short unit, but not a heading such as “1 sigma limit” or “1/h”."""
    pattern = r"[-+−±=' \u00a0]*[\d.,]*\d[\d.,eE+\-−·×^⁻⁰¹²³⁴⁵⁶⁷⁸⁹' \u00a0\u202f]*(?:[%°]?[^\W\d]{0,3})"
    text = value.strip() if isinstance(value, str) else ""
    return len(text) <= LONGEST_FIGURE and re.fullmatch(pattern, text) is not None


@dataclass(frozen=True)
class Table:
    view: View
    heading: range
    """The heading's rows. There are none in a range that the user picked without them."""
    titles: Mapping[int, str]
    roles: Mapping[int, str]
    """By column. No role stands twice."""

    def column(self, role: str) -> int | None:
        return next((column for column, found in self.roles.items() if found == role), None)

    def title(self, role: str) -> str:
        column = self.column(role)
        return "" if column is None else self.titles.get(column, "")

    @property
    def has_uncertainties(self) -> bool:
        return not _UNCERTAIN.isdisjoint(self.roles.values())

    @property
    def score(self) -> float:
        known = [role for role in self.roles.values() if role not in ("", DERIVED)]
        below = sum(self.view.has_numbers(row) for row in range(self.heading.stop, self.heading.stop + 40))
        # A column of totals, read sideways, has headings too.
        totals = (
            sum(
                total_of(title) in ("u", "k", "p")
                for column, title in self.titles.items()
                if self.roles.get(column) != DERIVED
            )
            * self.view.transposed
        )
        return (
            len(known) - 2 * totals - self.view.transposed + min(below, 20) / 25
            if below and self.has_uncertainties
            else 0
        )


def sheet_named(book: Book, name: str) -> str:
    if (found := book.sheet_named(name)) is None:
        raise BudgetError(
            "no-sheet", book.name, f"There is no sheet “{name}”. Choose from: {', '.join(book.sheets)}."
        )
    return found


def find_tables(book: Book, choices: Choices) -> list[Table]:
    """Return each sheet's likeliest table, best first. A sheet with no heading has one with no roles."""
    tables = []
    for name in [sheet_named(book, choices.sheet)] if choices.sheet else book.sheets:
        ways = (False, True) if choices.transposed is None else (choices.transposed,)
        views = [View(book.sheets[name], choices.box, transposed) for transposed in ways]
        candidates = [
            table for view in views for table in _candidates(view) if table.score > 2 - bool(choices.box)
        ]
        first = next((row for row in views[0].rows if views[0].has_numbers(row)), 0)
        titles = views[0].words(first - 1)
        bare = Table(views[0], range(first - bool(titles), first), titles, {})
        # The first of equally good tables, unless a later one is clearly better.
        best = max((table.score for table in candidates), default=0)
        tables.append(next((table for table in candidates if table.score > best - 0.9), bare))
    tables.sort(key=lambda table: -int(table.score))
    return [_corrected(tables[0], choices.roles), *tables[1:]] if tables else []


def _corrected(table: Table, chosen: Mapping[int, str]) -> Table:
    kept = {column: role for column, role in table.roles.items() if role not in chosen.values()}
    return replace(table, roles=kept | dict(chosen))


def _candidates(view: View) -> Iterator[Table]:
    for row in list(view.rows)[:_ROWS_SEARCHED]:
        checkpoint()
        if not 2 <= len(view.words(row)) <= _WIDEST_HEADING or view.has_numbers(row):
            continue
        if not (known := sum(map(bool, map(role_of, view.words(row).values())))):
            continue
        last = row
        while last < row + 2 and _continues(view, last + 1):
            last += 1
        if last > row and known < 2 and 2 * len(view.words(row)) < len(view.words(last)):
            continue  # A line such as “Reference: lamp 7”, directly above the heading.
        lines = [view.words(line, spread=line < last) for line in range(row, last + 1)]
        titles = {
            c: " ".join(line[c] for line in lines if c in line)
            for c in sorted({c for line in lines for c in line})
        }
        roles = {}
        for column, title in titles.items():
            # Under a merged “Uncertainty”, a “Type” is a type.
            own = (
                role_of(lines[-1].get(column, ""))
                if column not in view.words(row) or column + 1 in lines[0].keys() - view.words(row).keys()
                else ""
            )
            roles[column] = own if own and own not in ("value", "size", "name") else role_of(title)
        yield Table(view, range(row, last + 1), titles, _settled(view, last + 1, titles, roles))


def _continues(view: View, row: int) -> bool:
    words = view.words(row)
    short = all(len(word) < 14 for word in words.values())
    return (
        not view.has_numbers(row)
        and len(words) > 1
        and (short or sum(map(bool, map(role_of, words.values()))) > 1)
    )


def _settled(view: View, first: int, titles: Mapping[int, str], found: dict[int, str]) -> dict[int, str]:
    """Decide between columns that claim the same role, by their order and by what stands in them."""

    with_numbers = [view.words(row) for row in range(first, first + 30) if view.has_numbers(row)]

    def texts(column: int) -> list[str]:
        words = (line.get(column, "") for line in with_numbers)
        return [word for word in words if word and not _looks_numeric(word)]

    roles: dict[int, str] = {}
    for column, role in found.items():
        taken = roles.values()
        if role == "u" and is_deviation(titles[column]) and list(found.values()).count("u") > 1:
            role = ""
        if role in ("type_a", "type_b") and (
            len(texts(column)) > 1 or not {"type_a", "type_b"} <= set(found.values())
        ):
            role = "type" if len(texts(column)) > 1 else "u"
        if role == "unit" and "contribution" in taken and found.get(column - 1) in ("contribution", "u"):
            role = "contribution_unit"
        if (
            view.transposed
            and total_of(titles[column]) in ("u", "U", "k", "p")
            and sum(column in view.rows[row] for row in view.rows) < 4
        ):
            role = DERIVED
        wordy = [word for word in texts(column) if not any(map(str.isdigit, word))]
        if (
            role in ("u", "contribution", "size", "divisor")
            and "name" not in taken
            and 2 * len(wordy) > len(with_numbers)
        ):
            role = found[column] = "name"  # “Contribution” or “Uncertainty” over a column of names.
        # After the sensitivity, a second uncertainty is the contribution, unless a divisor belongs to it.
        if (
            role in ("u", "size" if "divisor" not in found.values() else "u")
            and "sensitivity" in taken
            and not _UNCERTAIN.isdisjoint(taken)
        ):
            role = (
                "u"
                if role == "u" and "u" not in taken and "contribution" in found.values()
                else "contribution"
            )
        if role == "name" and role in taken and "symbol" not in found.values():
            earlier = next(other for other in roles if roles[other] == "name")
            short = min((earlier, column), key=lambda c: sum(map(len, texts(c))))
            if all(len(word) <= 10 for word in texts(short)):
                roles[earlier], role = ("symbol", "name") if short == earlier else ("name", "symbol")
        if role in taken and role != DERIVED:
            spare = {
                "unit": "size_unit",
                "contribution": "relative",
                "value": "size",
                "name": "remarks",
                "source": "remarks",
            }
            role = spare.get(role, DERIVED if role in ("relative", "variance") else "")
        if (role in taken and role != DERIVED) or (role in SIZES and not set(SIZES).isdisjoint(taken)):
            role = ""
        roles[column] = role
    by_role = {role: column for column, role in roles.items()}
    if (
        by_role.keys().isdisjoint(SIZES)
        and "value" in by_role
        and "u" not in by_role
        and by_role.keys() & {"divisor", "distribution"}
    ):
        roles[by_role["value"]] = "size"  # As in UKAS M3003, where “Value” is that of the uncertainty.
    if "name" not in by_role:
        start = min((min(view.rows[row]) for row in range(first, first + 30) if row in view.rows), default=0)
        free = [
            c
            for c in sorted({c for line in with_numbers for c in line})
            if start <= c <= max(titles)
            and roles.get(c, "") in ("", "source", "remarks", DERIVED)
            and texts(c)
        ]
        roles |= dict.fromkeys(free[:1], "name")
    return roles
