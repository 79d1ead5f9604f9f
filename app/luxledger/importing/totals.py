"""Finds a sheet's own result, u, degrees of freedom, k and U, by the words beside or above them."""

import math
import re
from dataclasses import dataclass, field, replace

from luxledger.importing.cells import Amount, Reader
from luxledger.importing.lines import Line
from luxledger.importing.table import View
from luxledger.importing.words import k_in, probability_in, total_of
from luxledger.model.units import unit_in


@dataclass
class Totals:
    amounts: dict[str, Amount] = field(default_factory=dict)
    """By `value`, `u`, `dof`, `k`, `p` and `U`."""
    value_label: str = ""
    rows_used: set[int] = field(default_factory=set)
    """Rows that hold the figures for labels in the row above."""

    def take(
        self,
        view: View,
        reader: Reader,
        row: int,
        line: Line | None = None,
        *,
        start: int = 0,
        keep: bool = False,
    ) -> bool:
        """Note the totals that a row labels from column `start` on, and return whether it has any.

        `line` is the row as the table reads it. A later total replaces an earlier one, unless `keep`.
        """
        words = {column: text for column, text in view.words(row).items() if column >= start}
        labels = {column: kind for column, text in words.items() if (kind := total_of(text))}
        if line and "symbol" in line.cells and total_of(line.text("name")):
            labels = {column: kind for column, kind in labels.items() if words[column] != line.text("symbol")}
        found: dict[str, Amount] = {}
        if len(set(labels.values())) > 1 and not view.has_numbers(row) and view.has_numbers(row + 1):
            found = _below(view, reader, row, words, labels)
            self.rows_used |= {row + 1} if found else set()
        for column, kind in labels.items() if not found else ():
            found |= _beside(view, reader, row, column, labels, line)
            self.value_label = words[column] if kind == "value" else self.value_label
        if not {"U", "k"}.isdisjoint(labels.values()):
            prose, cell = (
                " ".join(word for word in words.values() if word.strip("0123456789.,% ")),
                view.rows[row][min(labels)],
            )
            stated = {"k": k_in(prose), "p": probability_in(prose)}
            found = {
                kind: Amount(cell, x) for kind, x in stated.items() if x and kind not in self.amounts
            } | found
        self.amounts = found | self.amounts if keep else self.amounts | found
        return bool(found) or "other" in labels.values()

    def take_unlabelled(self, lines: list[Line]) -> list[Line]:
        """Return the last lines that are totals by their figures: the root sum of squares above, or k times it."""
        for place in range(max(2, len(lines) - 2), len(lines)):
            total = (
                self.amounts["u"].number if "u" in self.amounts else math.hypot(*map(_part, lines[:place]))
            )
            taken = {kind: line for line in lines[place:] if (kind := _kind_by_figure(line, total))}
            if total and len(taken) == len(lines) - place and (taken.keys() | self.amounts.keys()) >= {"u"}:
                for kind, line in taken.items():
                    self.amounts.setdefault(kind, next(iter(line.numbers.values())))
                    if k := k_in(line.text("name")):
                        self.amounts.setdefault("k", Amount(line.cells["name"], k))
                return lines[place:]
        return []


def _part(line: Line) -> float:
    figures = {role: amount.number for role, amount in line.numbers.items()}
    return figures.get("contribution") or figures.get("u", figures.get("size", 0.0)) * figures.get(
        "sensitivity", 1.0
    )


def _kind_by_figure(line: Line, total: float) -> str:
    if len(line.numbers) != 1 or line.has("value", "sensitivity") or "divisor" in line.cells:
        return ""
    amount = next(iter(line.numbers.values()))
    factors = {1.0: "u"} | dict.fromkeys([k_in(line.text("name")) or 2.0, 1.96], "U")
    near = (
        kind
        for k, kind in factors.items()
        if abs(amount.number - k * total) <= min(amount.rounding, 0.02 * k * total) + 0.004 * k * total
    )
    return next(near, "")


def _below(
    view: View, reader: Reader, row: int, words: dict[int, str], labels: dict[int, str]
) -> dict[str, Amount]:
    under = {column: amount for column in words if (amount := reader.amount(view.rows[row + 1].get(column)))}
    found = {kind: under[column] for column, kind in labels.items() if column in under and kind != "other"}
    plain = [amount for column, amount in under.items() if column not in labels]
    return ({"value": plain[0]} if plain and "value" in labels.values() else {}) | found


def _beside(
    view: View, reader: Reader, row: int, column: int, labels: dict[int, str], line: Line | None
) -> dict[str, Amount]:
    cells, kind = view.rows[row], labels[column]
    label = reader.text(cells[column])
    inline = re.search(r"[=:]\s*([-+]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*([^\s)]*)$", label)
    if inline and (kind not in ("u", "U") or not k_in(label[max(inline.start() - 2, 0) :])):
        digits = re.sub(r"[.,](?=.*[.,])", "", inline[1].rstrip(".,")).replace(",", ".")
        return {
            kind: Amount(
                cells[column], float(digits), inline[2], 0.5 * 10.0 ** -len(digits.partition(".")[2])
            )
        }
    ends = [
        other
        for other in labels
        if other > column and labels[other] != kind and not k_in(reader.text(cells[other]))
    ]
    amounts = [
        a for c, cell in cells.items() if column < c < min(ends, default=c + 1) and (a := reader.amount(cell))
    ]
    found = {}
    if line and kind in ("u", "U") and not ends:
        amounts = [
            line.numbers[role] for role in ("contribution", "u", "relative") if line.has(role)
        ] + amounts
        divisor = reader.amount(line.cells.get("divisor")) if kind == "U" else None
        others = {
            "dof": line.numbers.get("dof"),
            "value": line.numbers.get("value") if line.has("contribution", "u") else None,
            "k": divisor,
        }
        found = {name: amount for name, amount in others.items() if amount and amount not in amounts[:1]}
    if line and kind == "k" and line.numbers.get("contribution") in amounts[1:]:
        found["U"] = line.numbers["contribution"]  # CALiPER has U, unlabelled, on the line of k.
    if amounts and kind != "other":
        after = reader.text(
            next((cells.get(c + 1) for c, cell in cells.items() if cell == amounts[0].address), None)
        )
        after = after if re.fullmatch(r"[^\d\s=]\S{0,7}", after) and not total_of(after) else ""
        found[kind] = replace(
            amounts[0], unit=amounts[0].unit or unit_in(label) or (line.text("unit") if line else "") or after
        )
    return found
