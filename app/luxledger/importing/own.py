"""Takes back a workbook that Luxledger wrote, with the edits made to its input cells."""

import math
from dataclasses import replace

from luxledger.budget import edits
from luxledger.budget.correlation_edits import set_coefficient
from luxledger.budget.document import Budget, Entry, Part
from luxledger.budget.entries import Locale, as_text
from luxledger.budget.spectrum_edits import change_part, enter_size
from luxledger.budget.uncertainty import distribution_named
from luxledger.engine.evaluate import evaluate
from luxledger.engine.findings import Findings, listing
from luxledger.engine.results import Evaluation
from luxledger.files.sheets.book import Address, Book
from luxledger.files.sheets.embedded import Link, link_name
from luxledger.files.sheets.formula import Area, FormulaError, parse_formula
from luxledger.importing.audit import Difference
from luxledger.importing.audit_totals import audit_totals
from luxledger.importing.cells import Reader
from luxledger.importing.words import means_infinite

_TEXTS = ("name", "unit", "type", "distribution", "group", "source")
_TOTALS = {"total value": "value", "total u": "u", "total U": "U"}


def with_edits(
    book: Book, budget: Budget, links: list[Link], findings: Findings
) -> tuple[Evaluation, dict[str, Difference]]:
    """Return the budget, and where a live workbook's own totals differ from it."""
    reader = Reader(book, next(iter(book.sheets)))
    areas = [_area(book, place) for place in range(len(links))]
    changed, totals, lost, moves = [], {}, [], set()
    for link, area in zip(links, areas, strict=True):
        label = f"{budget.label(link.owner)} ({link.key})" if isinstance(link.owner, int) else link.key
        if area is None:
            lost.append(label)
            continue
        cell = Address(area.sheet, *area.box[:2])
        moves.add((area.sheet, cell.row - link.row) if link.key != "readings" else ("", 0))
        if link.key in _TOTALS:
            if link.owner == budget.reported[0] and (amount := reader.amount(cell)):
                totals[_TOTALS[link.key]] = amount
            continue
        try:
            after = (
                _readings(budget, link, area, reader)
                if link.key == "readings"
                else _edited(budget, link, cell, reader)
            )
        except edits.Refused as refusal:
            findings.at(reader.where(cell), "warning", "edit-not-taken", f"This edit is not taken. {refusal}")
            continue
        changed += [label] * (after != budget)
        budget = after
    if changed:
        findings.at(
            book.name, "note", "edited", f"Edits made in the workbook are taken over: {listing(changed, 12)}."
        )
    if lost:
        findings.at(
            book.name,
            "warning",
            "edit-not-taken",
            f"Cells have been deleted, and keep their old figures: {listing(lost)}. Delete rows in "
            "Luxledger.",
        )
    elif len(moves) > len({sheet for sheet, _ in moves}):
        findings.at(
            book.name,
            "warning",
            "edit-not-taken",
            "Rows have been inserted or moved in the workbook. New rows are not read: add them in Luxledger.",
        )
    evaluation = evaluate(budget)
    differences = audit_totals(evaluation.results[budget.reported[0]], totals, 0.0) if evaluation.ok else {}
    for difference in differences.values():
        message = (
            f"The workbook's {difference.what} is {difference.sheet:.6g}, but its inputs give "
            f"{difference.computed:.6g}. Changed formulas are not taken over."
        )
        findings.at(reader.where(difference.address), "warning", "audit", message)
    return evaluation, differences


def _area(book: Book, place: int) -> Area | None:
    try:
        found = parse_formula(book.names.get(("", link_name(place)), ""), book, next(iter(book.sheets)))
    except FormulaError:
        return None
    return found if isinstance(found, Area) else None


def _readings(budget: Budget, link: Link, area: Area, reader: Reader) -> Budget:
    assert isinstance(link.owner, int)
    new = tuple(
        amount.number if (amount := reader.amount(cell)) else reader.text(cell)
        for cell in area.filled(reader.book)
    )
    old = [float(x) for x in str(link.written).split()]
    same = len(new) == len(old) and all(_same(a, b) for a, b in zip(new, old, strict=True))
    return budget if same else edits.change_row(budget, link.owner, readings=new)


def _same(now: object, written: object) -> bool:
    if isinstance(now, float) and isinstance(written, int | float):
        return math.isclose(now, written, rel_tol=1e-13)  # LibreOffice keeps fifteen digits.
    return (now or "") == (written or "")


def _edited(budget: Budget, link: Link, address: Address, reader: Reader) -> Budget:
    owner, key, cell = link.owner, link.key, reader.book.cell(address)
    if cell.formula if link.written == "=" else not cell.formula and _same(cell.value, link.written):
        return budget
    amount, text = reader.amount(address), reader.text(address)
    entry: Entry = text or None
    if key in _TEXTS:
        entry = distribution_named(text) if key == "distribution" else text
    elif amount:
        entry = (
            f"{as_text(amount.number, Locale())} {amount.unit}"
            if amount.unit in ("%", "ppm")
            else amount.number
        )
    elif key == "dof" and means_infinite(text):
        entry = None
    if isinstance(owner, str) and owner:
        return edits.change_output(budget, owner, **{key: entry})
    if isinstance(owner, str):
        return replace(
            budget, coverage=budget.coverage.changed(**{"k": None, "probability": None, key: entry})
        )
    if not isinstance(owner, int) and not owner[0]:
        part = Part(int(owner[1]), int(owner[2]))
        return enter_size(budget, part, entry) if key == "u" else change_part(budget, part, name=entry)
    if not isinstance(owner, int):
        return set_coefficient(budget, owner, entry)
    row = budget.quantities[owner]
    if row.readings is not None and key in ("value", "dof"):
        raise edits.Refused("The row's value and degrees of freedom come from its readings.")
    if key == "size":
        if row.way == "readings" and row.pooled_s is None:
            raise edits.Refused("The standard deviation comes from the row's readings.")
        return edits.change_row(
            budget, owner, **{"pooled_s" if row.way == "readings" else row.way or "u": entry}
        )
    if key == "divisor":
        if row.way != "expanded":
            raise edits.Refused("The divisor follows from the distribution. Change that in Luxledger.")
        return edits.change_row(budget, owner, k=entry, probability=None)
    return (
        edits.restate(budget, owner, u=entry)
        if key == "u"
        else edits.change_row(budget, owner, **{key: entry})
    )
