"""Changes to rows and results. Each returns a new budget."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from luxledger.budget.document import UNCERTAINTY_KEYS, WAYS, Budget, Quantity
from luxledger.budget.examples import confirmed
from luxledger.budget.problems import BudgetError
from luxledger.model.functions import BUILT_IN
from luxledger.model.lexer import is_symbol, rename, tokens
from luxledger.model.structure import structure_of
from luxledger.model.units import fifteen_digits


class Refused(Exception):
    """An edit that would spoil the budget. The text is a sentence for the user."""


def with_values(budget: Budget, values: Mapping[str, float | str]) -> Budget:
    """Return the budget with new values for these symbols. Relative uncertainties follow them."""
    rows = {quantity.symbol: index for index, quantity in enumerate(budget.quantities)}
    for symbol, value in values.items():
        entry = value if isinstance(value, str) else float(value)
        if symbol not in rows and not budget.has_model and symbol in budget.reported:
            budget = change_output(budget, symbol, value=entry)
        elif symbol not in rows and symbol in budget.symbols:
            raise BudgetError("invalid-value", symbol, "This is a spectrum, and takes no single value.")
        elif symbol not in rows:
            raise BudgetError(
                "unknown-symbol", symbol, f"No row has this symbol. There are: {', '.join(rows)}."
            )
        elif budget.quantities[rows[symbol]].readings is not None:
            message = "Its value is the mean of its readings. Change the readings in the budget instead."
            raise BudgetError("invalid-value", symbol, message)
        else:
            budget = change_row(budget, rows[symbol], value=entry)
    return budget


def change_row(budget: Budget, row: int, **keys: Any) -> Budget:
    """Set keys of a row. A number that is set counts as the laboratory's own, even if it is the same."""
    return _spliced(budget, row, row + 1, confirmed(budget.quantities[row].changed(**keys), keys))


def restate(budget: Budget, row: int, **keys: Any) -> Budget:
    """State a row's uncertainty by these keys alone; with none it becomes a constant."""
    old = budget.quantities[row]
    way = next((way for way in WAYS if keys.get(way) is not None), "")
    new: dict[str, Any] = {key: getattr(Quantity, key) for key in UNCERTAINTY_KEYS}  # Their defaults.
    if way == "readings":
        new |= {"value": None, "dof": None, "type": "A", "distribution": ""}
    elif way != old.way and way not in ("u", ""):
        # A certificate or a tolerance does not inherit the count of some earlier readings.
        new |= {"dof": None, "type": "B", "distribution": ""}
    if old.way == "readings" and way != "readings":
        numbers = [reading for reading in old.readings or () if not isinstance(reading, str)]
        new["value"] = fifteen_digits(sum(numbers) / len(numbers)) if numbers else old.value
        if way == "u" and len(numbers) > 1:
            new["dof"] = len(numbers) - 1
    if way == "u":
        new["beta"] = old.beta
        if old.way == "resolution":
            new["distribution"] = "rectangular"
    return change_row(budget, row, **(new | keys))


def confirm_rows(budget: Budget, rows: Collection[int]) -> Budget:
    quantities = (confirmed(row) if index in rows else row for index, row in enumerate(budget.quantities))
    return replace(budget, quantities=tuple(quantities))


def change_output(budget: Budget, symbol: str, /, **keys: Any) -> Budget:
    """Set keys of a result, which gets its `[[result]]` if it had none."""
    outputs = list(budget.outputs)
    if "intermediate" in keys and all(output.intermediate for output in outputs):
        # The measurand is reported by default only while no other result is.
        outputs += [budget.output(name) for name in budget.reported if budget.output(name) not in outputs]
    old = budget.output(symbol)
    new = confirmed(old.changed(**keys), keys)
    if old in outputs:
        outputs[outputs.index(old)] = new
    else:
        outputs.append(new)
    if new.intermediate and not old.intermediate and all(output.intermediate for output in outputs):
        raise Refused("A budget reports at least one result. Report another one first.")
    return replace(budget, outputs=tuple(outputs))


def rename_row(budget: Budget, row: int, new: str) -> Budget:
    """Give a row another symbol, in the equations too."""
    old = budget.quantities[row].symbol
    if new and new != old:
        sole = bool(old) and budget.symbols.count(old) == 1
        sole = sole and old not in structure_of(budget.model).equations
        check_free(budget, new, used=sole and old in _names_in(budget.model))
        if sole:
            budget = replace(_recorrelated(budget, {old: new}), model=rename(budget.model, old, new))
    return change_row(budget, row, symbol=new)


def rename_result(budget: Budget, old: str, new: str) -> Budget:
    if new == old:
        return budget
    if not new:
        raise Refused("A result needs a symbol.")
    check_free(budget, new, used=True)
    return replace(change_output(budget, old, symbol=new), model=rename(budget.model, old, new))


def insert_row(budget: Budget, row: int) -> Budget:
    return _spliced(budget, row, row, Quantity())


def delete_rows(budget: Budget, rows: Collection[int]) -> Budget:
    kept = (quantity for index, quantity in enumerate(budget.quantities) if index not in rows)
    remaining = replace(budget, quantities=tuple(kept))
    gone = {row.symbol for row in budget.quantities} - {row.symbol for row in remaining.quantities}
    return _recorrelated(remaining, dict.fromkeys(gone, ""))


def duplicate_row(budget: Budget, row: int) -> Budget:
    """Put a copy below the row, under a symbol of its own."""
    original = budget.quantities[row]
    symbol = original.symbol and free_symbol(budget, original.symbol)
    return _spliced(budget, row + 1, row + 1, replace(original, symbol=symbol, comments={}))


def free_symbol(budget: Budget, wanted: str) -> str:
    """Return the symbol, or the first of wanted_2, wanted_3, … that nothing has or mentions."""
    taken = _taken(budget) | _names_in(budget.model)
    return next(s for n in count(1) if (s := f"{wanted}_{n}" if n > 1 else wanted) not in taken)


def swap_rows(budget: Budget, first: int, second: int) -> Budget:
    rows = list(budget.quantities)
    rows[first], rows[second] = rows[second], rows[first]
    return replace(budget, quantities=tuple(rows))


def _recorrelated(budget: Budget, renamed: Mapping[str, str]) -> Budget:
    """Let the correlations follow renamed rows, and lose those renamed to nothing."""
    entries = []
    for entry in budget.correlations:
        between = tuple(filter(None, (renamed.get(name, name) for name in entry.between)))
        if len(between) > 1 or between == entry.between:
            entries.append(replace(entry, between=between))
    return replace(budget, correlations=tuple(entries))


def _spliced(budget: Budget, start: int, end: int, row: Quantity) -> Budget:
    return replace(budget, quantities=(*budget.quantities[:start], row, *budget.quantities[end:]))


def _names_in(model: str) -> set[str]:
    return {token.text for token in tokens(model) if token.kind == "name"}


def _taken(budget: Budget) -> set[str]:
    reported = budget.reported if budget.has_model or not budget.spectra else ()
    return {*budget.symbols, *structure_of(budget.model).equations, *reported}


def check_free(budget: Budget, symbol: str, used: bool) -> None:
    """Refuse a name that would merge two quantities. `used` says that the old name is in the equations."""
    if budget.has_model and not is_symbol(symbol):
        raise Refused(f"“{symbol}” cannot be a symbol. Use letters, digits and _, with a letter first.")
    if symbol in _taken(budget) or (used and symbol in BUILT_IN and symbol in _names_in(budget.model)):
        raise Refused(f"The symbol {symbol} is already in use. Choose another.")
