"""Sorts the rows below a heading into inputs, sections, totals and remarks, and finds the totals."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from luxledger.files.sheets.book import Address
from luxledger.importing.cells import Amount, Reader, evened
from luxledger.importing.table import Table
from luxledger.importing.words import DERIVED, SIZES, k_in, probability_in, role_of, total_of
from luxledger.model.units import unit_in

_NUMERIC = ("value", "u", "size", "dof", "n", "sensitivity", "contribution", "relative", "variance")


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


@dataclass
class Contents:
    lines: list[Line] = field(default_factory=list)
    kinds: dict[int, str] = field(default_factory=dict)
    """By row: `heading`, `input`, `section`, `total`, `remark` or `unused`."""
    totals: dict[str, Amount] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    """The words beside each total."""
    title: str = ""
    remarks: list[str] = field(default_factory=list)


def read_contents(table: Table, reader: Reader) -> Contents:
    contents, view = Contents(), table.view
    group, ended = "", False
    for row, addresses in view.rows.items():
        words = " ".join(filter(None, map(reader.text, addresses.values())))
        if row in table.heading or not words:
            contents.kinds[row] = "heading" if words else ""
            continue
        line = _line(table, reader, row) if row >= table.heading.stop else None
        if line and _repeats_heading(table, row):
            kind, ended = "heading", ended or bool(contents.lines and _closed(contents, table))
        elif line and not ended and _is_input(line):
            kind, line.group = "input", line.text("group") or group
            group = line.group if "group" in line.cells else group
            contents.lines.append(line)
        elif not (ended and line and _is_input(line)) and _take_totals(
            contents, table, reader, row, line, keep=ended
        ):
            kind, ended = (
                "total",
                ended
                or (
                    bool(contents.lines)
                    and "U" in contents.totals
                    and contents.totals["U"].address in addresses.values()
                ),
            )
        elif (
            line
            and not ended
            and len(addresses) == 1
            and len(words) < 70
            and _inputs_follow(table, reader, row)
        ):
            kind, group = "section", words.strip(":")
        elif line is None and not contents.title and len(addresses) == 1 and "=" not in words:
            kind, contents.title = "remark", words
        else:
            kind = (
                "unused"
                if line
                and (line.has("u", "size", "contribution") or "size" in line.cells or "u" in line.cells)
                and view.has_numbers(row)
                else "remark"
            )
            contents.remarks.append(words)
        contents.kinds[row] = kind
    for role in _NUMERIC:
        column = {
            place: line.numbers[role] for place, line in enumerate(contents.lines) if role in line.numbers
        }
        for place, amount in evened(column).items():
            contents.lines[place].numbers[role] = amount
    return contents


def _closed(contents: Contents, table: Table) -> bool:
    """Say whether a combined uncertainty stands below the inputs read so far."""
    total = contents.totals.get("u")
    return (
        total is not None
        and (total.address.column if table.view.transposed else total.address.row) > contents.lines[-1].row
    )


def _line(table: Table, reader: Reader, row: int) -> Line:
    filled = table.view.rows[row]
    cells = {
        "size" if role in SIZES else role: filled[c]
        for c, role in table.roles.items()
        if c in filled and role not in ("", DERIVED)
    }
    texts = {
        role: text
        for role, address in cells.items()
        if (text := reader.text(address)) and (text not in "-–—" or role == "dof")
    }
    cells = {role: address for role, address in cells.items() if role in texts}
    numbers = {role: amount for role in _NUMERIC if (amount := reader.amount(cells.get(role)))}
    return Line(row, cells, texts, numbers)


def _repeats_heading(table: Table, row: int) -> bool:
    words = table.view.words(row)
    return not table.view.has_numbers(row) and sum(map(bool, map(role_of, words.values()))) >= max(
        3, len(words) / 2
    )


def _is_input(line: Line) -> bool:
    label = line.text("name") or line.text("symbol")
    stated = "u" in line.cells or "size" in line.cells
    if total_of(label) and (line.text("name") or not line.has("value")):
        # An input may well be called “Expanded uncertainty of the reference lamp”.
        return stated and (
            line.has("sensitivity")
            or (line.has("size") and "divisor" in line.cells and line.has("contribution", "u"))
            or (line.has("value") and total_of(label) == "value")
        )
    if not label:
        return line.has("u", "size") and line.has("value", "sensitivity")
    return (
        line.has("value", "u", "size", "contribution", "relative", "sensitivity")
        or (stated and len(line.cells) > 2)
        or line.text("value").startswith("#")
    )


def _inputs_follow(table: Table, reader: Reader, row: int) -> bool:
    below = [other for other in range(row + 1, row + 4) if other in table.view.rows]
    return any(_is_input(_line(table, reader, other)) for other in below[:2])


def _take_totals(
    contents: Contents, table: Table, reader: Reader, row: int, line: Line | None, keep: bool
) -> bool:
    """Note the totals that a row labels. A later one replaces an earlier, unless `keep`."""
    cells = table.view.rows[row]
    labels = {column: kind for column, text in table.view.words(row).items() if (kind := total_of(text))}
    if line and labels.get(table.column("symbol") or -1) and table.column("name") in labels:
        del labels[table.column("symbol") or -1]
    found: dict[str, Amount] = {}
    for column, kind in labels.items():
        label = reader.text(cells[column])
        end = min((other for other in labels if other > column and labels[other] != kind), default=1 << 20)
        beside = [a for c, address in cells.items() if column < c < end and (a := reader.amount(address))]
        if line and kind in ("u", "U") and len(labels) == 1:
            beside = [
                line.numbers[role] for role in ("contribution", "u", "relative") if line.has(role)
            ] + beside
            extra = {
                "dof": line.numbers.get("dof"),
                "value": line.numbers.get("value") if line.has("contribution", "u") else None,
            }
            extra["k"] = (
                reader.amount(line.cells.get("divisor"))
                if kind == "U" and reader.amount(line.cells.get("divisor")) not in beside[:1]
                else None
            )
            found |= {name: amount for name, amount in extra.items() if amount}
        if line and kind == "k" and line.has("contribution") and line.numbers["contribution"] in beside[1:]:
            found["U"] = line.numbers["contribution"]  # CALiPER has U, unlabelled, on the line of k.
        if inline := re.search(r"[=:]\s*([-+]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*(\S*)$", label):
            beside = beside or [
                Amount(cells[column], float(_point(inline[1])), inline[2], _last_place(inline[1]))
            ]
        if not beside and len(labels) > 1:  # Labels side by side have their numbers below them.
            beside = list(filter(None, [reader.amount(table.view.rows.get(row + 1, {}).get(column))]))
        if beside and kind != "other":
            after = reader.text(
                next((cells[c + 1] for c in cells if cells[c] == beside[0].address and c + 1 in cells), None)
            )
            unit = (
                beside[0].unit
                or unit_in(label)
                or (line.text("unit") if line else "")
                or (after if re.fullmatch(r"[^\d\s=]\S{0,7}", after) and not total_of(after) else "")
            )
            found[kind] = replace(beside[0], unit=unit)
            contents.labels[kind] = label
    words, first = " ".join(table.view.words(row).values()), next(iter(cells.values()))
    if not {"U", "k"}.isdisjoint(labels.values()):
        for kind, number in (
            ("k", k_in(words)),
            (
                "p",
                probability_in(
                    " ".join(w for w in table.view.words(row).values() if w.strip("0123456789.,% "))
                ),
            ),
        ):
            if number and kind not in found and kind not in contents.totals:
                found[kind] = Amount(first, number)
    contents.totals = found | contents.totals if keep else contents.totals | found
    return bool(found) or "other" in labels.values()


def _point(digits: str) -> str:
    return re.sub(r"[.,](?=.*[.,])", "", digits.rstrip(".,")).replace(",", ".")


def _last_place(digits: str) -> float:
    return 0.5 * 10.0 ** -len(_point(digits).partition(".")[2])
