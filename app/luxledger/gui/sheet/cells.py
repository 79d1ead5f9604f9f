"""What each cell of the table shows. Nothing here knows Qt."""

from typing import NamedTuple

from luxledger.budget.correlation_edits import FROM_READINGS
from luxledger.budget.document import (
    SIZES,
    UNCERTAINTY_KEYS,
    Budget,
    Correlation,
    Effect,
    Entry,
    Output,
    Quantity,
    Spectrum,
)
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, kind_of
from luxledger.budget.entries import Locale, as_text
from luxledger.budget.examples import example_columns
from luxledger.budget.problems import Place, Problem
from luxledger.engine.results import Evaluation
from luxledger.reports.formats import figure, relative_decimals
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, Key, Line, Stated, lay_out, stated

_BLANK = Quantity()
KEYS = tuple(COLUMNS)
_OWN = KEYS.index("sensitivity")
"""The columns before this one show the row itself, and do not change with other rows."""
_WEIGHTS = ("contribution", "relative", "share")


class Cell(NamedTuple):
    text: str = ""
    editable: bool = False
    example: bool = False
    severity: str = ""
    is_number: bool = False
    bar: float = 0.0
    """The share, as a fraction of the largest one."""


class Row(NamedTuple):
    key: Key
    line: Line
    cells: tuple[Cell, ...]
    indented: bool = False
    is_new: bool = False
    origin: object = None
    """What the cells were made from, besides the line."""


def key_of(place: Place) -> Key | None:
    return place.pair or place.part or (place.result if place.row is None else place.row)


def column_of(place: Place) -> str:
    if place.part and place.key not in COLUMNS:
        return "u" if place.key in (*SIZES, "k", "wavelength") and place.part.effect >= 0 else "value"
    return "u" if place.key in UNCERTAINTY_KEYS else place.key if place.key in COLUMNS else "name"


def problems_by_cell(evaluation: Evaluation) -> dict[Key | None, dict[str, list[Problem]]]:
    found: dict[Key | None, dict[str, list[Problem]]] = {}
    for problem in evaluation.problems:
        place = problem.place
        columns = found.setdefault(key_of(place), {})
        columns.setdefault(column_of(place), []).append(problem)
    return found


def why_fixed(row: Stated, column: str, has_model: bool) -> str:
    """Return why a cell cannot be typed into, or nothing if it can."""
    if isinstance(row, Correlation):
        if not row.between:
            return "This line sums the cross terms of many pairs. They are on the Covariance tab."
        return (
            FROM_READINGS
            if row.from_readings
            else ""
            if column == "value"
            else "Type the coefficient under Value."
        )
    if isinstance(row, Effect):
        if column in ("u", "dof", "distribution") and kind_of(row) in (FROM_FILE, *FROM_SCANS):
            return "This comes from the spectrum's own data."
        typed = column in ("name", "u", "type", "distribution", "dof")
        return "" if typed else "Choose the effect's unit and its correlation in the panel on the right."
    if column in ("name", "symbol", "unit"):
        return ""
    if isinstance(row, Spectrum):
        return "A spectrum's values and effects are on the Spectral integrals tab."
    if isinstance(row, Output):
        typed = column == "value" and (not has_model or row.value is not None)
        return "" if typed else "This line is computed from the rows above it."
    if column in _WEIGHTS:
        return "This is computed from the row's uncertainty and its sensitivity."
    if column == "sensitivity" and has_model and row.sensitivity is None:
        return "The sensitivity is computed from the model, so it cannot be mistyped."
    if column in ("value", "dof") and row.readings is not None and getattr(row, column) is None:
        return "This comes from the row's readings. Change them in the panel on the right."
    return ""


def build_rows(
    evaluation: Evaluation, shown: str, locale: Locale, largest_first: bool, old: list[Row]
) -> list[Row]:
    """Return the table's rows. Cells of `old` are used again where nothing behind them has changed."""
    budget = evaluation.budget
    has_model = budget.has_model
    lines = lay_out(evaluation, shown, largest_first=largest_first)
    decimals = relative_decimals(lines)
    problems = problems_by_cell(evaluation)
    largest = max((abs(line.share or 0) for line in lines if line.is_term), default=0) or 1
    earlier = {row.key: row for row in old}
    rows = []
    for line in lines:
        key = line.key
        row = stated(budget, key)
        faults = problems.get(key, {})
        origin = (
            row,
            faults,
            has_model,
            locale,
            line[: Line._fields.index("sensitivity")],
            line.words,
            line.at,
        )
        before = earlier.get(key)
        kept = before.cells[:_OWN] if before and before.origin == origin else ()
        cells = list(kept)
        for column in KEYS[len(kept) :]:
            number = None if column in TEXT_COLUMNS else figure(row, line, column, decimals)
            text = locale.show(str(number)) if number else _as_stated(row, line, column, locale)
            if column in _WEIGHTS:
                bar = round((line.share or 0.0) / largest, 3) if column == "share" else 0.0
                cells.append(Cell(text, False, False, "", True, bar))
            else:
                example = column in ("value", "u") and column in example_columns(row)
                severity = faults[column][0].severity if column in faults else ""
                is_number = number is not None or isinstance(_entry(row, column), int | float)
                cells.append(Cell(text, not why_fixed(row, column, has_model), example, severity, is_number))
        indented = (
            line.kind == "effect" or (line.kind == "input" and line.block != shown)
        ) and not largest_first
        rows.append(Row(key, line, tuple(cells), indented, origin=origin))
    count = len(budget.quantities)
    empty = tuple(Cell(editable=not why_fixed(_BLANK, column, has_model)) for column in KEYS)
    rows.insert(-1, Row(count, Line("input", count, shown), empty, is_new=True))
    return rows


def edit_text(budget: Budget, row: Row, column: str, locale: Locale) -> str:
    """Return a cell as F2 gives it: as it was typed, if it was."""
    entry = None if column in TEXT_COLUMNS else _entry(stated(budget, row.key), column)
    return copied_text(budget, row, column, locale) if entry is None else as_text(entry, locale)


def copied_text(budget: Budget, row: Row, column: str, locale: Locale) -> str:
    """Return a cell for a spreadsheet: the number that it shows, with all its digits."""
    if column in TEXT_COLUMNS:
        return str(getattr(row.line, column))
    entry, number = _entry(stated(budget, row.key), column), getattr(row.line, column)
    if number is None and row.line.part:
        return locale.show(row.line.in_words(column))
    if number is None or entry == number:
        return as_text(entry, locale)
    if column in ("relative", "share"):
        return as_text(float(f"{100 * number:.6g}"), locale) + "%"
    return as_text(float(f"{number:.15g}" if column == "value" else f"{number:.8g}"), locale)


def _entry(row: Stated, column: str) -> Entry:
    if isinstance(row, Spectrum) or isinstance(getattr(row, column, None), tuple):
        return None
    return getattr(row, "r" if isinstance(row, Correlation) and column == "value" else column, None)


def _as_stated(row: Stated, line: Line, column: str, locale: Locale) -> str:
    """Return a cell that has no computed number: text, or whatever was typed into a faulty row."""
    if column in TEXT_COLUMNS:
        return " ".join(line.in_words(column).split())
    if line.part and (words := line.in_words(column)) and (words != "?" or _entry(row, column) in (None, "")):
        return locale.show(words)
    if column == "u" and isinstance(row, Quantity) and row.way not in ("", "u"):
        return "?"
    return as_text(_entry(row, column), locale)
