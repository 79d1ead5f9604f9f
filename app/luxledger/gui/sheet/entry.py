"""What typing into a cell, or pasting a range, does to the budget. Nothing here knows Qt."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from luxledger.budget import edits, spectrum_edits
from luxledger.budget.correlation_edits import set_coefficient
from luxledger.budget.document import Budget, Effect, Output, Part, Quantity
from luxledger.budget.entries import Locale, as_text, read_as_thousands, split_readings, understand
from luxledger.budget.uncertainty import distribution_named
from luxledger.engine.findings import listing
from luxledger.files.clipboard import from_text_cell
from luxledger.gui.sheet.cells import KEYS, Row, copied_text, why_fixed
from luxledger.model.units import conversion, fifteen_digits, parse_unit
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, Key, Line, stated

_RESULTS = ("sensitivity", "contribution", "relative", "share")
"""Columns that come along when whole rows are pasted, and that nobody expects to set."""


def enter(budget: Budget, row: Row, column: str, text: str, locale: Locale, *, rename: bool = True) -> Budget:
    """Return the budget with text typed into a cell. With `rename`, the equations follow a new symbol."""
    key, text = row.key, text.strip()
    if isinstance(key, int) and key >= len(budget.quantities):
        if not text:
            return budget
        while key >= len(budget.quantities):
            budget = edits.insert_row(budget, len(budget.quantities))
    old = stated(budget, key)
    if reason := why_fixed(old, column, budget.has_model):
        raise edits.Refused(reason)
    if isinstance(key, tuple):
        r = understand(text, locale)
        return set_coefficient(budget, key, "" if r is None else r)
    if isinstance(key, Part):
        return _enter_part(budget, key, column, text, locale)
    assert isinstance(old, Quantity | Output)
    entry = text if column in TEXT_COLUMNS else understand(text, locale, old.unit)
    if isinstance(key, str):
        if column == "symbol":
            return edits.rename_result(budget, key, text)
        # A unit that was worked out stays so, and goes on following the model.
        same = column in TEXT_COLUMNS and text == getattr(row.line, column)
        keys = {column: entry}
        if column == "unit" and budget.has_model and budget.units != "labels":
            factor = conversion(row.line.unit, text) if text else parse_unit(row.line.unit).scale
            limits = {name: getattr(old, name) for name in ("lower", "upper")}
            keys |= {
                name: fifteen_digits(x * factor)
                for name, x in limits.items()
                if factor and isinstance(x, int | float)
            }
        return budget if same else edits.change_output(budget, key, **keys)
    assert isinstance(old, Quantity)
    if column == "symbol" and rename:
        return edits.rename_row(budget, key, text)
    if column == "u":
        return edits.restate(budget, key, u=entry)
    if column in ("type", "distribution"):
        entry = text.upper() if column == "type" else distribution_named(text)
    return edits.change_row(budget, key, **{column: None if column == "dof" and entry == math.inf else entry})


def _enter_part(budget: Budget, part: Part, column: str, text: str, locale: Locale) -> Budget:
    if column == "symbol":
        return spectrum_edits.rename_spectrum(budget, part.spectrum, text)
    entry = text if column in TEXT_COLUMNS else understand(text, locale, "nm")
    if column == "u":
        return spectrum_edits.enter_size(budget, part, entry)
    if column in ("type", "distribution"):
        entry = text.upper() if column == "type" else distribution_named(text)
    return spectrum_edits.change_part(budget, part, **{column: None if entry == math.inf else entry})


def replaced(before: Budget, after: Budget) -> str:
    """Return a word of caution where an edit of the table has dropped a certificate, tolerance or readings."""
    pairs = enumerate(zip(before.quantities, after.quantities, strict=False))
    lost = [before.label(row) for row, (old, new) in pairs if old.way not in ("", "u", new.way)]
    for place, (spectrum, now) in enumerate(zip(before.spectra, after.spectra, strict=False)):
        effects = enumerate(zip(spectrum.effects, now.effects, strict=False))
        lost += [
            before.label(Part(place, n)) for n, (old, new) in effects if _is_more(old) and not _is_more(new)
        ]
    return (
        f"This replaced the certificate, tolerance or readings of {listing(lost)}. Ctrl+Z brings them back."
        if lost
        else ""
    )


def _is_more(effect: Effect) -> bool:
    """Its size is more than one standard uncertainty."""
    return effect.way in ("expanded", "half_width") or isinstance(effect.size, tuple)


def understood(text: str, column: str, locale: Locale) -> str:
    """Return a word of caution where a typed number could have been read two ways."""
    if column in TEXT_COLUMNS or not read_as_thousands(text, locale):
        return ""
    number = as_text(understand(text, locale), locale)
    return f"“{text.strip()}” was read as {number}. Your computer's decimal mark is “{locale.decimal}”."


def first_caution(text: str, locale: Locale, *, together: bool) -> str:
    """Return `understood` for several numbers. Those that came `together` speak for each other."""
    words = text.split()
    agreed = locale.for_all(words) if together else locale
    return next(filter(None, (understood(word, "u", agreed) for word in words)), "")


@dataclass
class Pasted:
    budget: Budget
    keys: list[Key] = field(default_factory=list)
    """The lines that were reached."""
    remarks: list[str] = field(default_factory=list)


def paste(
    budget: Budget, rows: Sequence[Row], left: int, grid: list[list[str]], locale: Locale, *, in_step: bool
) -> Pasted:
    """Paste a range onto `rows`, which begin at its first line and run to the table's end.

    With `in_step`, the range is known to have a line for each result line. Otherwise a line that is
    not empty and does not name the result goes to the next input, so that no number is lost.
    """
    if len(grid) > 1 and _is_heading(grid[0], left):
        grid = grid[1:]
    pasted = Pasted(budget)
    numbers = [
        text
        for line in grid
        for column, text in zip(KEYS[left:], line, strict=False)
        if column not in TEXT_COLUMNS
    ]
    agreed = locale.for_all(numbers)
    waiting = [row for row in rows if not row.is_new]
    count, stepped, ignored = len(budget.quantities), 0, 0
    for line in grid:
        cells = dict(zip(KEYS[left:], map(from_text_cell, line), strict=False))
        while waiting and waiting[0].line.term is None and not _is_for_result(waiting[0], cells, in_step):
            stepped += len(waiting) > 1
            waiting.pop(0)
        if not waiting:
            waiting, count = [Row(count, Line("input", count, ""), ())], count + 1
        row = waiting.pop(0)
        pasted.keys.append(row.key)
        ignored += _paste_line(pasted, budget, row, cells, agreed) + sum(map(bool, line[len(cells) :]))
    if stepped:
        pasted.remarks.append("The pasted rows went round the computed lines. Check that they line up.")
    if ignored:
        pasted.remarks.append(
            f"Computed cells were left as they are, so {ignored} of the pasted ones had no effect."
        )
    pasted.remarks += filter(None, [replaced(budget, pasted.budget)])
    pasted.remarks += [note for text in numbers if (note := understood(text, "value", agreed))][:1]
    return pasted


def _paste_line(pasted: Pasted, before: Budget, row: Row, cells: dict[str, str], locale: Locale) -> int:
    """Return how many cells could not be set."""
    ignored = 0
    # u goes first: it replaces readings, which frees the value.
    for column, text in sorted(cells.items(), key=lambda cell: cell[0] != "u"):
        # A cell that comes back as it was copied keeps what lies behind it: its statement and its mark.
        if row.cells and text.strip() and text.strip() == copied_text(before, row, column, locale):
            continue
        try:
            if column == "symbol" and isinstance(row.key, str) and text.strip() != row.key:
                raise edits.Refused
            pasted.budget = enter(pasted.budget, row, column, text, locale, rename=False)
        except edits.Refused:
            ignored += bool(text.strip()) and column not in _RESULTS
    return ignored


def _is_heading(line: list[str], left: int) -> bool:
    pairs = list(zip(KEYS[left:], (text.strip().lower() for text in line), strict=False))
    return 2 * sum(text == COLUMNS[column].lower() for column, text in pairs) > len(pairs)


def _is_for_result(row: Row, cells: dict[str, str], in_step: bool) -> bool:
    if symbol := cells.get("symbol", "").strip():
        return symbol == row.line.symbol
    return in_step or not any(text.strip() for text in cells.values())


def are_alike(numbers: Sequence[float]) -> bool:
    return max(numbers) - min(numbers) <= 0.25 * max(map(abs, numbers))


def readings_in(text: str, rows: Sequence[Row], locale: Locale) -> tuple[float, ...]:
    """Return pasted numbers that are alike, if the rows from the chosen one down are not. Else nothing."""
    entries = split_readings(text, locale, rows[0].line.unit)
    numbers = tuple(entry for entry in entries if not isinstance(entry, str))
    if len(numbers) < max(3, len(entries)) or len(set(numbers)) < 2 or not are_alike(numbers):
        return ()
    below = [row.line for row in rows if row.line.row is not None and not row.is_new][: len(numbers)]
    values = [line.value for line in below if line.value is not None]
    several = len(below) == len(numbers) and "\n" in text.strip()
    return () if several and (len(values) < 2 or are_alike(values)) else numbers
