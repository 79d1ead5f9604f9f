"""Reads a budget's `[[correlation]]` tables, and refuses those that cannot be."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from luxledger.budget.document import Budget, Correlation
from luxledger.budget.problems import Place
from luxledger.budget.sets import connected
from luxledger.budget.uncertainty import KeyFault, Standard, number, reading_values
from luxledger.engine.correlations import Correlations, Pair
from luxledger.engine.findings import Findings, listing
from luxledger.engine.matrices import culprits, is_possible, nearest_possible

REMEDY = "Correct yours, or take these on the Covariance tab."
_CODE = "invalid-correlation"


def check_correlations(
    budget: Budget, inputs: Mapping[int, Standard], findings: Findings
) -> tuple[Correlations, bool]:
    """Return the correlations, and whether results may be computed with them."""
    if not budget.correlations:
        return Correlations(), True
    rows = {quantity.symbol: row for row, quantity in enumerate(budget.quantities) if quantity.symbol}
    stated: dict[Pair, float | None] = {}
    sets, usable = [], True
    for entry in sorted(budget.correlations, key=lambda entry: entry.from_readings):
        names = sorted(dict.fromkeys(entry.between), key=lambda name: rows.get(name, len(budget.quantities)))
        pairs = list(combinations(names, 2))
        try:
            r = _checked(budget, entry, rows)
            if any(stated.get(pair) not in (None, r) for pair in pairs):
                raise KeyFault("r", "A pair among these is given two different correlations. Remove one.")
            if entry.from_readings:
                sets.append([rows[name] for name in names])
        except KeyFault as fault:
            where = f"correlation of {listing(names)}" if names else "correlation"
            findings.at(where, "error", _CODE, str(fault), Place("value", pair=pairs[0] if pairs else None))
            r, usable = None, False
        stated |= dict.fromkeys(pairs, r)
    together = [members for members in connected(sets) if all(row in inputs for row in members)]
    for members in together:
        measured = _from_readings(budget, inputs, members)
        if len(budget.quantities[members[0]].readings or ()) == 2:
            message = (
                "Two readings each always give r = 1 or −1, whatever the truth. Take more, or type the "
                "coefficient."
            )
            where = f"correlation of {listing([budget.label(row) for row in members])}"
            findings.at(where, "warning", "few-readings", message, Place("value", pair=next(iter(measured))))
        if clash := [pair for pair in measured if stated.get(pair) is not None]:
            message = (
                "Their readings were taken together, so a typed coefficient cannot hold too. Remove one."
            )
            findings.at(
                f"correlation of {listing(list(clash[0]))}",
                "error",
                _CODE,
                message,
                Place("value", pair=clash[0]),
            )
            usable = False
        stated |= measured
    by_rows = {(rows[a], rows[b]): r for (a, b), r in stated.items() if r is not None}
    found = Correlations(stated, by_rows, tuple(map(frozenset, together)))
    for row in {
        row for pair, r in by_rows.items() if r for row in pair if row in inputs and not inputs[row].u
    }:
        findings.at_row(
            row, "u", "note", "unused", "It has no uncertainty, so its correlation has no effect."
        )
    repair = _repair(budget, found, findings) if usable else {}
    return replace(found, repair=repair), usable and not repair


def _checked(budget: Budget, entry: Correlation, rows: Mapping[str, int]) -> float | None:
    """Return an entry's typed coefficient, or None if it comes from readings."""
    if len(set(entry.between)) < max(2, len(entry.between)):
        raise KeyFault("between", 'Name two or more different rows, as in between = ["a", "b"].')
    if unknown := [name for name in entry.between if name not in rows]:
        raise KeyFault("between", f"{unknown[0]} is not a row's symbol. Only inputs are correlated by hand.")
    if not entry.from_readings:
        r = number(entry, "r")
        if abs(r) > 1:
            raise KeyFault(
                "r", f"A correlation coefficient lies between −1 and 1, and this is {r:g}. Correct it."
            )
        return r
    if entry.r is not None:
        raise KeyFault("r", "It has both a typed coefficient and from_readings. Remove one.")
    counts = {name: len(budget.quantities[rows[name]].readings or ()) for name in entry.between}
    if len(set(counts.values())) > 1 or max(counts.values()) < 2:
        have = listing([f"{name} has {count}" for name, count in counts.items()])
        raise KeyFault(
            "between", f"Readings taken together need the same number each, but {have}. Paste them again."
        )
    return None


def _from_readings(budget: Budget, inputs: Mapping[int, Standard], rows: list[int]) -> dict[Pair, float]:
    """GUM eq. 14 and 17."""
    deviations = np.array(
        [np.array(reading_values(budget.quantities[row])) - (inputs[row].value or 0.0) for row in rows]
    )
    for norm in (np.inf, 2):  # First to a size whose squares cannot overflow.
        lengths = np.linalg.norm(deviations, norm, axis=1, keepdims=True)
        deviations = deviations / np.where(lengths > 0, lengths, 1)
    r = np.clip(deviations @ deviations.T, -1, 1)
    names = [budget.quantities[row].symbol for row in rows]
    return {(names[a], names[b]): float(r[a, b]) for a, b in combinations(range(len(rows)), 2)}


def _repair(budget: Budget, found: Correlations, findings: Findings) -> dict[Pair, float]:
    changes: dict[Pair, float] = {}
    for rows in found.components({row for pair in found.pairs for row in pair}):
        matrix = found.matrix(rows)
        if len(rows) < 3 or is_possible(matrix):
            continue
        fixed = np.eye(len(rows), dtype=bool)
        for members in found.together:
            inside = np.array([row in members for row in rows])
            fixed |= np.outer(inside, inside)
        nearest = nearest_possible(matrix, fixed)
        names = [budget.quantities[row].symbol for row in rows]
        places = [(a, b) for a, b in combinations(range(len(rows)), 2) if nearest[a, b] != matrix[a, b]]
        moved = {(names[a], names[b]): float(nearest[a, b]) for a, b in places}
        offer = listing([f"r({a}, {b}) = {r:g}" for (a, b), r in moved.items()])
        message = (
            f"These coefficients cannot all hold at once; a pair that is not stated counts as 0. The nearest "
            f"possible ones move by up to {np.abs(nearest - matrix).max():.2g}: {offer}. {REMEDY}"
        )
        where = f"correlation of {listing([names[place] for place in culprits(matrix)], 12)}"
        findings.at(where, "error", _CODE, message, Place("matrix"))
        changes |= moved
    return changes
