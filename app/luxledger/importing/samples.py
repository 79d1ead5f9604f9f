"""Reads a day's samples: one a row, under columns that are named after the budget's symbols."""

import re
from dataclasses import dataclass, field

from luxledger._limits import SAMPLES
from luxledger.budget import edits
from luxledger.budget.document import Budget
from luxledger.budget.entries import Locale, as_text
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.budget.uncertainty import NAMES
from luxledger.engine.evaluate import evaluate
from luxledger.engine.findings import Findings, listing
from luxledger.files.sheets.book import Address, Book
from luxledger.importing.cells import Reader
from luxledger.importing.symbols import as_symbol, spelling
from luxledger.importing.table import View, sheet_named
from luxledger.model.units import conversion, fifteen_digits, unit_in

_DETAILS = {
    "number": r"(certificate|cert\.?)( no\.?| number)?",
    "customer": "customer",
    "item": "item",
    "date": "date",
    "operator": "operator",
}


@dataclass(frozen=True)
class _Column:
    symbol: str
    key: str
    """`value` or `u`."""
    unit: str
    """The row's."""
    factor: float
    is_relative: bool


@dataclass
class Sample:
    where: str
    name: str
    cells: list[str | float]
    """The row as it stands in the sheet."""
    budget: Budget | None = None
    fault: str = ""


@dataclass
class Samples:
    headings: list[str]
    findings: Findings
    rows: list[Sample] = field(default_factory=list)


def read_samples(book: Book, budget: Budget, sheet: str = "", decimal: str = "") -> Samples:
    units = {row.symbol: row.unit for row in budget.quantities if row.symbol}
    units |= {} if budget.has_model else {budget.reported[0]: budget.output("").unit}
    views = [
        View(book.sheets[name], None, False)
        for name in ([sheet_named(book, sheet)] if sheet else book.sheets)
    ]
    candidates = [(view, row) for view in views for row in list(view.rows)[:50]]
    view, top = max(
        candidates,
        key=lambda at: sum(bool(_target(word, units)) for word in at[0].words(at[1]).values()),
        default=(None, 0),
    )
    headings = view.words(top) if view else {}
    if not view or not any(_target(word, units) for word in headings.values()):
        raise BudgetError(
            "no-table",
            book.name,
            "No column is headed by one of the budget's symbols: "
            f"{listing(list(units) or ['it has none'], 30)}.",
        )
    below = view.words(top + 1)
    if (
        below
        and not view.has_numbers(top + 1)
        and all(len(word) < 12 for word in below.values())
        and view.has_numbers(top + 2)
    ):
        # A line of units under the headings, unless it is a sample whose figures are all missing or wrong.
        targets = {place: target for place in below if (target := _target(headings.get(place, ""), units))}
        if targets and all(conversion(below[p].strip("[]()"), units[t[0]]) for p, t in targets.items()):
            headings |= {place: f"{headings[place]} [{below[place].strip('[]()')}]" for place in targets}
            top += 1
    columns = {
        place: found
        for place, word in headings.items()
        if (found := _column(word, units, view.column_label(place)))
    }
    reader, findings = Reader(book, view.sheet.name, decimal), Findings(budget)
    places = sorted({place for row, cells in view.rows.items() if row >= top for place in cells})
    others = [place for place in places if place not in columns]
    samples = Samples([headings.get(place, "") for place in places], findings)
    if others:
        named = listing([f"“{headings.get(place) or view.column_label(place)}”" for place in others])
        findings.at(
            book.name,
            "note",
            "left-out",
            f"These columns name no symbol, and are only carried along: {named}.",
        )
    if near := [
        headings[p]
        for p in others
        if p in headings
        and re.sub(r"_?\d*(\W.*)?$", "", headings[p]).casefold() in {s.casefold() for s in units}
    ]:
        findings.at(
            book.name,
            "warning",
            "left-out",
            f"{listing(near)} is not used, though it is close to a symbol. The budget's own value stands.",
        )
    base = _prepared(budget, list(columns.values()), findings)
    rows = [row for row in view.rows if row > top]
    if len(rows) > SAMPLES.most:
        raise BudgetError("limit", book.name, SAMPLES.refusal)
    for done, row in enumerate(rows):
        checkpoint(done, len(rows))
        cells = {place: view.address(row, place) for place in places}
        texts = {place: reader.text(cell) for place, cell in cells.items()}
        if not any(texts.values()):
            continue
        values = [
            value if isinstance(value := book.cell(cell).value, float) else texts[place]
            for place, cell in cells.items()
        ]
        sample = Sample(
            view.row_label(row),
            (texts[others[0]] if others else "") or view.row_label(row),
            values,
        )
        try:
            details = {
                key: texts[p]
                for key, pattern in _DETAILS.items()
                for p in others
                if re.fullmatch(pattern, headings.get(p, "").lower()) and texts[p]
            }
            filled = _filled(
                base, [(column, _entry(reader, cells[place], column)) for place, column in columns.items()]
            )
            sample.budget = filled.changed(
                certificate=filled.certificate.changed(**{"item": sample.name, "number": ""} | details)
            )
            for place in columns:
                if (amount := reader.amount(cells[place])) and not amount.unit:
                    values[places.index(place)] = amount.number
        except BudgetError as error:
            if error.problem.code in ("ambiguous", "limit"):
                raise
            sample.fault = str(error)
        samples.rows.append(sample)
    if not samples.rows:
        raise BudgetError("no-table", book.name, "There are no samples below the headings.")
    return samples


def _target(heading: str, units: dict[str, str]) -> tuple[str, str] | None:
    """Return the symbol and the key that a heading such as `y`, `y (V)` or `u(y)` names."""
    bare = re.sub(r"\s+(\(.*\)|in \S+|/ \S+)$|\s*\[.*\]$|/\S+$", "", heading.strip())
    numbered = re.sub(r"[ _#]*\d+$", "", bare)  # y 1, y 2 and y 3 are readings of y.
    spelled = {spelling(symbol): symbol for symbol in units}
    spelled = {
        word: symbol
        for word, symbol in spelled.items()
        if sum(spelling(other) == word for other in units) == 1
    }
    inner = re.fullmatch(r"u\s*\((.+)\)|u_(.+)", bare)
    for text, key in (
        (heading.strip(), "value"),
        (bare if "(" not in bare else "", "value"),
        (inner[1] or inner[2] if inner else "", "u"),
        (numbered if " " in bare or "#" in bare else "", "value"),
    ):
        if (
            symbol := text
            if text in units
            else spelled.get(spelling(as_symbol(text)))
            if " " not in text and "(" not in text
            else None
        ):
            return symbol, key
    return None


def _column(heading: str, units: dict[str, str], where: str) -> _Column | None:
    if not (target := _target(heading, units)):
        return None
    unit, own = (
        unit_in(re.sub(r"^([^\s/(]+(?:\(\w+\))?)/(?=\S)", r"\1 / ", heading.strip())),
        units[target[0]],
    )
    relative = target[1] == "u" and unit == "%" and own != "%"
    factor = conversion(unit, own) if unit and (own or unit == "%") and not relative else 1.0
    if factor is None:
        raise BudgetError(
            "unit-mismatch",
            where,
            f"“{heading}” is in {unit}, but the budget has {target[0]} in {own}. Correct one of them.",
        )
    return _Column(*target, own, factor, relative)


def _prepared(budget: Budget, columns: list[_Column], findings: Findings) -> Budget:
    """A row of readings that gets one value for each sample keeps the uncertainty that its readings gave."""
    inputs = evaluate(budget).inputs
    for row, quantity in enumerate(budget.quantities):
        if (
            quantity.readings
            and [(c.symbol, c.key) for c in columns].count((quantity.symbol, "value")) == 1
            and row in inputs
        ):
            if any(entry.from_readings and quantity.symbol in entry.between for entry in budget.correlations):
                raise BudgetError(
                    "invalid-value",
                    quantity.symbol,
                    "Its readings are taken together with others. Give each reading a column with this "
                    "heading.",
                )
            budget = edits.restate(
                budget,
                row,
                u=inputs[row].u,
                dof=inputs[row].dof,
                remarks=f"u is from {len(quantity.readings)} earlier readings. {quantity.remarks}".strip(),
            )
            findings.at_row(
                row,
                "u",
                "note",
                "kept-u",
                "Each sample has one value for it, so the budget's own readings give its uncertainty.",
            )
    return budget


def _entry(reader: Reader, cell: Address, column: _Column) -> float | str:
    amount = reader.amount(cell)
    if amount is None:
        text = reader.text(cell)
        raise BudgetError(
            "invalid-value",
            reader.where(cell),
            reader.failure(cell)
            or (
                f"“{text}” is not a number."
                if text
                else f"The {NAMES[column.key]} of {column.symbol} is missing."
            ),
        )
    if column.key == "u" and (column.is_relative or (amount.unit == "%" and column.unit != "%")):
        return f"{as_text(amount.number, Locale())} %"
    factor = conversion(amount.unit, column.unit) if amount.unit else column.factor
    if factor is None:
        raise BudgetError(
            "unit-mismatch",
            reader.where(cell),
            f"It is in {amount.unit}, but {column.symbol} is in {column.unit or 'no unit'}.",
        )
    return fifteen_digits(amount.number * factor)


def _filled(budget: Budget, entries: list[tuple[_Column, float | str]]) -> Budget:
    rows = {quantity.symbol: row for row, quantity in enumerate(budget.quantities)}
    values: dict[str, list[float | str]] = {}
    for column, entry in entries:
        if column.key == "value":
            values.setdefault(column.symbol, []).append(entry)
    for symbol, found in values.items():
        if len(found) == 1 or symbol not in rows:
            budget = edits.with_values(budget, {symbol: found[0]})
        elif budget.quantities[rows[symbol]].readings is None:
            budget = edits.restate(budget, rows[symbol], readings=tuple(found))
        else:
            budget = edits.change_row(budget, rows[symbol], readings=tuple(found))
    for column, entry in entries:
        if column.key == "u" and column.symbol in rows:
            budget = edits.restate(budget, rows[column.symbol], u=entry)
    return budget
