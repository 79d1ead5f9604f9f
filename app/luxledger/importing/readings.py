"""Decides what ambiguous columns mean, by trying each reading against the sheet's own figures."""

import math
import re
from dataclasses import dataclass, field
from itertools import product

from luxledger._limits import ROWS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.engine.evaluate import evaluate
from luxledger.engine.findings import Findings
from luxledger.engine.results import Result
from luxledger.importing.assemble import Assembler, Assembly
from luxledger.importing.audit import Difference, audit_rows
from luxledger.importing.audit_totals import audit_totals
from luxledger.importing.cells import Question, Reader
from luxledger.importing.contents import Contents
from luxledger.importing.recover import Model
from luxledger.importing.statements import Reading
from luxledger.importing.table import Choices, Table
from luxledger.importing.words import SIZES, plain, shape_of

_SIZE_READINGS = {
    "size": ("standard", "U", "limit", "expanded", "width"),
    "half_width": ("U", "limit", "width"),
    "expanded": ("U", "expanded"),
}


def _readings(
    table: Table, contents: Contents, assembler: Assembler, model: Model | None, choices: Choices
) -> list[Reading]:
    """Return the ways to read the columns, likeliest first."""
    role = next((role for role in SIZES if table.column(role) is not None), "")
    open_rows = any(line.has("size") and "divisor" not in line.cells for line in contents.lines)
    sizes = _SIZE_READINGS[role] if role and open_rows else ("standard",)
    if role == "size" and re.search(r"full|2 ?a\b|total width|spanne", plain(table.title(role))):
        sizes = ("width",)
    elif role == "size" and table.column("u") is not None:
        sizes = (*sizes[1:], sizes[0])  # Beside a standard uncertainty, it is something else.
    if role == "size" and table.column("divisor") is not None:
        sizes = ("limit",)
    per_cent = (
        ("number", "relative", "fraction")
        if assembler.unit_of_parts == "%" and not model
        else ("relative", "number", "fraction")
    )
    # UKAS M3003 calls the contribution “standard uncertainty”.
    doubtful = (
        role
        and table.column("u") is not None
        and table.column("contribution") is None
        and "u" not in choices.roles.values()
    )
    return [Reading(*way) for way in product(sizes, per_cent, (False, True) if doubtful else (False,))]


@dataclass
class Trial:
    reading: Reading
    assembly: Assembly
    u: float = math.nan
    rows: list[Difference] = field(default_factory=list)
    totals: dict[str, Difference] = field(default_factory=dict)

    @property
    def misfit(self) -> float:
        return math.inf if math.isnan(self.u) else len(self.rows) + len(self.totals.keys() & {"u", "U"})


def _try(assembler: Assembler, reading: Reading) -> Trial:
    checkpoint()
    assembly = assembler.assemble(reading)
    if len(assembly.budget.quantities) > ROWS.most:  # The cells that the model uses are rows too.
        raise BudgetError("limit", "model", ROWS.refusal)
    evaluation = evaluate(assembly.budget)
    if not evaluation.ok:
        return Trial(reading, assembly)
    result = evaluation.results[assembly.budget.reported[0]]
    rows = audit_rows(evaluation, assembly.symbols, assembly.scales, reading.u_is_contribution)
    return Trial(
        reading, assembly, result.u, rows, audit_totals(result, assembly.totals, _slack(assembly, result))
    )


def _slack(assembly: Assembly, result: Result) -> float:
    """A sheet that shows rounded figures and a typed total has often summed the unrounded ones."""
    if "u" not in assembly.totals or not assembly.totals["u"].rounding:
        return 0.0
    places = {quantity.symbol: row for row, quantity in enumerate(assembly.budget.quantities)}
    slack = 0.0
    for line, symbol in assembly.symbols.items():
        typed = [
            line.numbers[role]
            for role in ("u", "contribution")
            if line.has(role) and line.numbers[role].number % 1
        ]
        coarsest = max((amount.rounding / abs(amount.number) for amount in typed), default=0.0)
        slack += result.scaled.get(places.get(symbol, -1), 0.0) ** 2 * min(coarsest, 0.01)
    return slack


def _check_decided(
    table: Table, contents: Contents, best: Trial, trials: list[Trial], findings: Findings
) -> None:
    """Ask where the sheet's own figures do not tell a standard uncertainty from a limit or a U."""
    rivals = [
        t
        for t in trials
        if t.misfit == best.misfit
        and t.reading.percent == best.reading.percent
        and t.reading.size != best.reading.size
    ]
    column = next((table.column(role) for role in SIZES if table.column(role) is not None), None)
    if column is None or not any(
        not math.isclose(rival.u, best.u, rel_tol=1e-6) and not math.isnan(best.u) for rival in rivals
    ):
        return
    where, title = table.view.column_label(column), table.titles.get(column, "")
    shapes = {shape_of(line.text("distribution")) for line in contents.lines if line.has("size")}
    if table.column("u") is not None:
        return
    if table.roles[column] != "size":
        if shapes & {"", "normal"}:
            findings.at(
                where,
                "warning",
                "assumed",
                "Nothing says how to divide it where the distribution is normal, so k = 2 is taken. "
                "Check those rows.",
            )
    elif shapes - {"", "normal"}:
        letter = where.split()[1]
        message = (
            f"“{title}” may hold standard uncertainties or limits, and the sheet has no total to tell by. "
            "Say which."
        )
        raise Question(where, message, f"--column {letter}=u or --column {letter}=half_width")
    else:
        findings.at(
            where,
            "warning",
            "assumed",
            f"“{title}” is taken as standard uncertainties; the sheet has no total to confirm that. If "
            "they are expanded ones, say so.",
        )


def best_reading(
    table: Table,
    reader: Reader,
    contents: Contents,
    model: Model | None,
    choices: Choices,
    findings: Findings,
) -> Trial:
    assembler = Assembler(table, reader, contents, model)
    trials = [_try(assembler, reading) for reading in _readings(table, contents, assembler, model, choices)]
    best = min(trials, key=lambda trial: trial.misfit)
    _check_decided(table, contents, best, trials, findings)
    return best
