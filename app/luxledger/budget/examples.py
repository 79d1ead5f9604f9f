"""Keeps track of the numbers that are still a template's own."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from luxledger.budget.document import WAYS, Budget, Effect, Output, Part, Quantity, Spectrum, Table

Row = TypeVar("Row", Quantity, Output, Spectrum, Effect)
_KEYS = ("value", *WAYS, "u_percent", "scans")


def _number(row: Table, key: str) -> Any:
    """Return what is kept as a key's example. A spectrum's many numbers are known by their sum."""
    entry = getattr(row, key, None)
    if isinstance(row, Spectrum) and key == "scans" and row.scans is not None:
        entry = tuple(row.scans.array[0].tolist())
    if isinstance(row, Spectrum) and isinstance(entry, tuple):
        total = sum(item for item in entry if isinstance(item, float))
        return float(f"{total:.12g}") if math.isfinite(total) else 0.0
    return entry


def example_keys(row: Quantity | Output | Spectrum | Effect) -> list[str]:
    """Return the keys whose number is still the example's. Changing it by any route clears the mark."""
    return [key for key in _KEYS if key in row.example and row.example[key] == _number(row, key)]


def example_columns(row: Table) -> set[str]:
    """Return which of the table's columns `value` and `u` show an example's number."""
    keys = example_keys(row) if isinstance(row, Quantity | Output | Spectrum | Effect) and row.example else []
    if keys and isinstance(row, Spectrum):
        return {"value"}
    return {"value", "u"} if "readings" in keys else {"value" if key == "value" else "u" for key in keys}


def confirmed(row: Row, keys: Iterable[str] = _KEYS) -> Row:
    """Return the row with these keys taken as the laboratory's own."""
    own = set(keys)
    return replace(row, example={key: number for key, number in row.example.items() if key not in own})


def _with_each(budget: Budget, change: Callable[[Any], Any]) -> Budget:
    """Change every row, result, spectrum and effect."""
    return replace(
        budget,
        quantities=tuple(map(change, budget.quantities)),
        outputs=tuple(map(change, budget.outputs)),
        spectra=tuple(replace(change(s), effects=tuple(map(change, s.effects))) for s in budget.spectra),
    )


def all_confirmed(budget: Budget) -> Budget:
    return _with_each(budget, confirmed)


def marked(
    budget: Budget, chosen: Callable[[Quantity | Spectrum | Effect], bool] = lambda row: True
) -> Budget:
    """Return the budget with the chosen rows' numbers, and a typed result, marked as examples."""
    return _with_each(budget, lambda row: as_example(row) if isinstance(row, Output) or chosen(row) else row)


def still_examples(budget: Budget) -> list[str]:
    """Return the labels of the rows that hold an example's number."""
    labels = [budget.label(index) for index, row in enumerate(budget.quantities) if example_keys(row)]
    parts = (
        part for place in range(len(budget.spectra)) for part in (Part(place), *budget.effects_of(place))
    )
    labels += [budget.label(part) for part in parts if example_keys(budget.part(part))]
    return labels + [output.symbol for output in budget.outputs if example_keys(output)]


def as_example(row: Row) -> Row:
    if isinstance(row, Spectrum) and not isinstance(row.value, tuple) and row.scans is None:
        return row  # One number at all wavelengths is a factor that only carries effects.
    return replace(row, example={key: n for key in _KEYS if (n := _number(row, key)) is not None})
