"""Everything that can be said about a budget before its model is computed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields
from difflib import get_close_matches

from luxledger.budget.document import Budget, Effect, Part, Quantity, Spectrum, Table
from luxledger.budget.entries import PARTS, is_relative
from luxledger.budget.examples import still_examples
from luxledger.budget.problems import Place
from luxledger.budget.uncertainty import KeyFault, Standard, cautions, doubt_about_k, standardise
from luxledger.engine.coverage import Rule
from luxledger.engine.findings import Findings, listing
from luxledger.engine.monte_carlo.plan import Plan
from luxledger.model.lexer import is_symbol
from luxledger.model.parser import parse_model
from luxledger.model.structure import structure_of

_WRONG_KIND = "“{}” holds the wrong kind of entry, such as a list or true where a number or text belongs."


def check_settings(budget: Budget, findings: Findings) -> Rule | None:
    """Return the coverage rule, or None where a fault spoils every result."""
    usable = True
    tables: list[tuple[str, Table]] = [("budget", budget), ("coverage", budget.coverage)]
    tables += [("certificate", budget.certificate), *((f"result {o.symbol}", o) for o in budget.outputs)]
    tables += [
        ("Monte Carlo", budget.monte_carlo),
        *(("correlation", entry) for entry in budget.correlations),
    ]
    for where, table in tables:
        for _, severity, code, message in stray_keys(table):
            findings.at(where, severity, code, message)
            usable = usable and severity != "error"
    if budget.units not in ("", "convert", "labels"):
        findings.at(
            "units", "error", "invalid-value", f"“{budget.units}” is not known. Write convert or labels."
        )
        usable = False
    if examples := still_examples(budget):
        message = f"The example's numbers are still in {listing(examples)}. Type your own over them."
        where = "example" if budget.spectra else "template"  # An added effect has an example too.
        findings.at(where, "note", "example-values", message, Place("example"))
    try:
        Plan.of(budget.monte_carlo)
    except KeyFault as fault:
        findings.at("Monte Carlo", "error", "invalid-value", str(fault), Place("monte_carlo"))
    try:
        rule = Rule.of(budget.coverage)
    except KeyFault as fault:
        findings.at("coverage", "error", "invalid-value", str(fault), Place("coverage"))
        return None
    if doubt := doubt_about_k(budget.coverage):
        findings.at("coverage", "warning", "suspect-entry", doubt, Place("coverage"))
    return rule if usable else None


def check_rows(budget: Budget, findings: Findings, total: float | None) -> dict[int, Standard]:
    """Return the usable rows. `total` is the typed result of a budget without a model."""
    has_model = budget.has_model
    mentioned = {name for equation in parse_model(budget.model) for name in equation.mentions}
    counts = Counter(budget.symbols)
    usable = {}
    for row, quantity in enumerate(budget.quantities):
        if _is_spare(quantity):
            continue
        stray = list(stray_keys(quantity)) if quantity.extra else []
        for key, severity, code, message in stray:
            findings.at_row(row, key, severity, code, message)
        try:
            check_symbol(quantity.symbol, counts[quantity.symbol], has_model)
            if any(severity == "error" for _, severity, _, _ in stray):
                continue
            if (
                total is None
                and not has_model
                and quantity.way
                and is_relative(getattr(quantity, quantity.way), quantity.unit)
            ):
                continue  # It may be relative to the result, which has its own error.
            whole = None if has_model else _whole(budget, row, total, findings)
            usable[row] = standardise(quantity, needs_value=quantity.symbol in mentioned, whole=whole)
        except KeyFault as fault:
            findings.at_row(row, fault.key, "error", "invalid-value", str(fault))
            continue
        if quantity.type and not quantity.way:
            findings.at_row(
                row, "u", "note", "no-uncertainty", "It has a type but no uncertainty, so it counts as exact."
            )
        for key, message in cautions(quantity, usable[row]):
            findings.at_row(row, key, "warning", "suspect-entry", message)
    return usable


def _is_spare(quantity: Quantity) -> bool:
    """An empty row is harmless, as in a spreadsheet."""
    return not quantity.symbol and quantity.is_blank


def check_use(budget: Budget, findings: Findings) -> None:
    """Find rows and results that the model and the report do not meet on."""
    structure = structure_of(budget.model)
    equations = parse_model(budget.model)
    mentioned = {name for equation in equations for name in equation.mentions}
    reaching = set().union(*(structure.needs.get(name, ()) for name in budget.reported))
    whole = not any(equation.fault for equation in equations)
    for row, quantity in enumerate(budget.quantities):
        if quantity.sensitivity is not None:
            message = "The typed sensitivity is not used: the model gives it. Delete it."
            findings.at_row(row, "sensitivity", "warning", "suspect-entry", message)
        if quantity.symbol in reaching or quantity.symbol in structure.equations or _is_spare(quantity):
            continue
        if quantity.symbol not in mentioned:
            message = (
                "No equation uses this row, so it adds nothing. Put its symbol in the model, or delete it."
            )
            findings.at_row(row, "symbol", "warning" if quantity.way else "note", "unused", message)
        elif whole and reaching:
            message = "This row is only in an equation that no reported result uses."
            findings.at_row(row, "symbol", "note", "unused", message)
    for place, spectrum in enumerate(budget.spectra):
        if spectrum.symbol not in reaching and spectrum.symbol not in structure.equations and whole:
            severity = "warning" if spectrum.effects and spectrum.symbol not in mentioned else "note"
            message = (
                "No reported result uses this spectrum. Tick a result for it on the Spectral integrals tab."
            )
            findings.at_part(Part(place), "symbol", severity, "unused", message)
    for symbol, count in Counter(output.symbol for output in budget.outputs).items():
        output = budget.output(symbol)
        if count > 1:
            findings.at_result(symbol, "symbol", "error", "invalid-value", "It is listed twice. Remove one.")
        if symbol not in structure.equations and (whole or not output.intermediate):
            message = f"No equation gives this result. Write one that begins “{symbol} =”."
            findings.at_result(
                symbol, "symbol", "note" if output.intermediate else "error", "unknown-symbol", message
            )
        if output.value is not None:
            findings.at_result(
                symbol, "value", "note", "suspect-entry", "Its equation replaces the typed value."
            )
    if all(output.intermediate for output in budget.outputs) and whole and budget.reported[0] in mentioned:
        message = (
            "It is reported because it comes last, yet another equation uses it. Name the one to report."
        )
        findings.at_result(budget.reported[0], "symbol", "note", "default-result", message)


def check_symbol(symbol: str, count: int, has_model: bool) -> None:
    if symbol and count > 1:
        raise KeyFault("symbol", f"{count} rows have the symbol {symbol}. Give each its own.")
    if symbol and has_model and not is_symbol(symbol):
        raise KeyFault("symbol", f"“{symbol}” cannot be a symbol. Use letters, digits and _, a letter first.")


def _whole(budget: Budget, row: int, total: float | None, findings: Findings) -> float | None:
    """In a plain list, a row with no value and no unit of its own states its % of the result."""
    quantity = budget.quantities[row]
    unit = budget.output("").unit.strip()
    if quantity.value is not None or quantity.unit.strip() not in ("", unit) or unit in PARTS:
        return None
    if total and quantity.way and is_relative(getattr(quantity, quantity.way), quantity.unit):
        findings.at("budget", "note", "relative-to-result", "In a row without a value, % is of the result.")
    return total or None


def stray_keys(table: Table) -> Iterator[tuple[str, str, str, str]]:
    """Yield key, severity, code and message for each key that is kept but not understood."""
    known = {field.name for field in fields(table)} - {
        "extra",
        "comments",
        "outputs",
        "quantities",
        "correlations",
        "spectra",
        "effects",
        "reading",
    }
    known |= {"result", "quantity", "correlation", "spectrum"} if isinstance(table, Budget) else set()
    known |= {"effect"} if isinstance(table, Spectrum) else set()
    for key, value in table.extra.items():
        if key in known:
            yield key, "error", "invalid-value", _WRONG_KIND.format(key) + " Type it again."
            continue
        near = get_close_matches(key.lower(), known, 1, 0.75)
        # A number in a row that has no uncertainty may well have been meant as one.
        missed = isinstance(table, Quantity) and not table.way and type(value) in (int, float)
        missed = missed or isinstance(table, Spectrum | Effect)  # Such as an effect's key, above its heading.
        # TOML puts a key into the table above it, wherever its author meant it to go.
        misplaced = not isinstance(table, Budget) and key in ("model", "units")
        misplaced = misplaced or (isinstance(table, Budget) and key in ("k", "probability", "rounding"))
        remedy = (
            f" Did you mean “{near[0]}”?" if near else " It belongs in another table." if misplaced else ""
        )
        severity = "warning" if near or missed or misplaced else "note"
        yield key, severity, "unknown-key", f"The key “{key}” is kept, but has no effect here.{remedy}"
