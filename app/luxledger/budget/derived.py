"""Corrected and interpolated spectra without typing: each is an equation, which the ticked results then use."""

from collections.abc import Iterable
from dataclasses import replace

from luxledger.budget.document import Budget, Quantity
from luxledger.budget.edits import delete_rows, free_symbol
from luxledger.budget.ticks import Written, with_equation, without_equations
from luxledger.model.lexer import rename
from luxledger.model.structure import structure_of
from luxledger.model.tree import Call, Symbol

_STEMS = {"bandwidth": "bw", "bandpass": "bw", "line": "bw", "stray": "sl", "resample": "int"}
_DONE = {"bw": "corrected for bandwidth", "sl": "corrected for stray light", "int": "interpolated"}


def derive(
    budget: Budget, symbol: str, unit: str, function: str, arguments: Iterable[float | str | Quantity] = ()
) -> tuple[Budget, str]:
    """Return the budget with `function(symbol, arguments…)` in the spectrum's place, and the new symbol.

    An argument that is a row is added to the table, where it can have an uncertainty.
    """
    words, users = [symbol], structure_of(budget.model).equations.values()
    lines = {budget.model.count("\n", 0, e.span[0]) for e in users if symbol in e.mentions}
    for argument in arguments:
        if isinstance(argument, Quantity):
            row = replace(argument, symbol=free_symbol(budget, argument.symbol))
            budget, argument = replace(budget, quantities=(*budget.quantities, row)), row.symbol
        words.append(argument if isinstance(argument, str) else f"{argument:.10g}")
    stem = _STEMS[function.partition("_")[0]]
    names = {spectrum.symbol: spectrum.name for spectrum in budget.spectra}
    name = ", ".join(filter(None, [names.get(symbol) or budget.output(symbol).name, _DONE[stem]]))
    written = Written(f"{symbol}_{stem}", name, f"{function}({', '.join(words)})", unit)
    budget, new = with_equation(budget, written, intermediate=bool(lines) and symbol not in budget.reported)
    model = (
        rename(line, symbol, new) if n in lines else line for n, line in enumerate(budget.model.split("\n"))
    )
    return replace(budget, model="\n".join(model)), new


def derived_from(budget: Budget, symbol: str) -> str:
    """Return the spectrum of which this one is a correction or an interpolation, or nothing."""
    equation = structure_of(budget.model).equations.get(symbol)
    match equation and equation.expression:
        case Call(name=function, arguments=(Symbol(name=source), *_)) if function.partition("_")[0] in _STEMS:
            return source
    return ""


def family_of(budget: Budget, symbol: str) -> list[str]:
    """Return a spectrum, and all that are derived from it."""
    family, sources = [symbol], {s: derived_from(budget, s) for s in structure_of(budget.model).equations}
    for member in family:
        family += [name for name, source in sources.items() if source == member and name not in family]
    return family


def underive(budget: Budget, symbol: str) -> Budget:
    """Take a correction out again, with the rows that only it used."""
    source, own = derived_from(budget, symbol), structure_of(budget.model).equations[symbol].mentions
    budget = without_equations(budget, {symbol})
    budget = replace(budget, model=rename(budget.model, symbol, source))
    used = {name for equation in structure_of(budget.model).equations.values() for name in equation.mentions}
    return delete_rows(
        budget, [n for n, row in enumerate(budget.quantities) if row.symbol in set(own) - used]
    )
