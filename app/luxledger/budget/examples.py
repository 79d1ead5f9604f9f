"""Keeps track of the numbers that are still a template's own."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from luxledger.budget.document import WAYS, Budget, Output, Quantity, Table

Row = TypeVar("Row", Quantity, Output)
_KEYS = ("value", *WAYS)


def example_keys(row: Quantity | Output) -> list[str]:
    """Return the keys whose number is still the example's. Changing it by any route clears the mark."""
    return [key for key in _KEYS if key in row.example and row.example[key] == getattr(row, key, None)]


def example_columns(row: Table) -> set[str]:
    """Return which of the table's columns `value` and `u` show an example's number."""
    keys = example_keys(row) if isinstance(row, Quantity | Output) and row.example else []
    return {"value", "u"} if "readings" in keys else {"value" if key == "value" else "u" for key in keys}


def confirmed(row: Row, keys: Iterable[str] = _KEYS) -> Row:
    """Return the row with these keys taken as the laboratory's own."""
    own = set(keys)
    return replace(row, example={key: number for key, number in row.example.items() if key not in own})


def all_confirmed(budget: Budget) -> Budget:
    quantities = tuple(confirmed(row) for row in budget.quantities)
    return replace(budget, quantities=quantities, outputs=tuple(confirmed(row) for row in budget.outputs))


def marked(budget: Budget, chosen: Callable[[Quantity], bool] = lambda row: True) -> Budget:
    """Return the budget with the chosen rows' numbers, and a typed result, marked as examples."""
    quantities = tuple(_marked(row) if chosen(row) else row for row in budget.quantities)
    return replace(budget, quantities=quantities, outputs=tuple(_marked(row) for row in budget.outputs))


def still_examples(budget: Budget) -> list[str]:
    """Return the labels of the rows that hold an example's number."""
    labels = [budget.label(index) for index, row in enumerate(budget.quantities) if example_keys(row)]
    return labels + [output.symbol for output in budget.outputs if example_keys(output)]


def _marked(row: Row) -> Row:
    return replace(row, example={key: n for key in _KEYS if (n := getattr(row, key, None)) is not None})
