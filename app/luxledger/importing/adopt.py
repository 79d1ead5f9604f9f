"""Imports a spreadsheet: finds its table and model, decides what its columns mean, and audits it."""

import math
from dataclasses import dataclass, field, replace

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError, Problem
from luxledger.engine.evaluate import evaluate
from luxledger.engine.findings import Findings, listing
from luxledger.engine.results import Evaluation
from luxledger.files.sheets.book import Address, Book, Value
from luxledger.files.sheets.embedded import unpack
from luxledger.files.sheets.formula import FormulaError
from luxledger.importing.audit import Difference, describe
from luxledger.importing.cells import Question, Reader
from luxledger.importing.contents import Contents, read_contents, take_totals_of, with_value_as_size
from luxledger.importing.own import with_edits
from luxledger.importing.readings import Trial, best_reading
from luxledger.importing.recover import Model, from_formulas, from_text
from luxledger.importing.symbols import Symbols
from luxledger.importing.table import Choices, Table, View, find_tables
from luxledger.importing.tracer import Tracer
from luxledger.importing.words import SIZES, is_deviation, role_of


@dataclass
class Adoption:
    """What came of a sheet. Without an evaluation, `refusal` says why."""

    book: Book
    table: Table | None = None
    kinds: dict[int, str] = field(default_factory=dict)
    evaluation: Evaluation | None = None
    rows: list[Difference] = field(default_factory=list)
    totals: dict[str, Difference] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    refusal: BudgetError | None = None
    reader: Reader | None = None

    def shown(self, address: Address) -> Value:
        """Return what Excel would show in a cell."""
        try:
            return self.reader.calculator.value(address) if self.reader else self.book.cell(address).value
        except (FormulaError, BudgetError):
            return "#VALUE!"


def adopt(book: Book, choices: Choices | None = None) -> Adoption:
    """Never raises for what a sheet holds: a refusal still has the table, for the user to correct."""
    choices = choices or Choices()
    adoption, findings = Adoption(book), Findings(Budget())
    try:
        own = None if choices.box or choices.roles or choices.transposed else unpack(book)
        if own:
            adoption.evaluation, adoption.totals = with_edits(book, *own, findings)
        else:
            _adopt(adoption, choices, findings)
    except BudgetError as error:
        adoption.refusal = error
    for remark in book.remarks:
        findings.at(book.name, "note", "file", remark)
    adoption.problems = findings.sorted()
    return adoption


def _adopt(adoption: Adoption, choices: Choices, findings: Findings) -> None:
    book = adoption.book
    tables = find_tables(book, choices)
    adoption.table = table = tables[0] if tables else None
    if table is None or not table.has_uncertainties:
        message = (
            "No table with a column of uncertainties was found. Say which columns hold what, under "
            "headings such as Quantity, Value and Standard uncertainty."
        )
        raise (
            Question(book.name, message, "--sheet NAME, --range A3:K29 or --column F=u")
            if table
            else BudgetError("file", book.name, "It has no sheets.")
        )
    if others := [other.view.sheet.name for other in tables[1:] if other.score]:
        findings.at(
            book.name,
            "warning",
            "other-sheets",
            f"Sheet “{table.view.sheet.name}” was read. There is also a budget in {listing(others)}.",
        )
    reader = adoption.reader = Reader(book, table.view.sheet.name, choices.decimal)
    contents = read_contents(table, reader)
    if not choices.roles and (corrected := with_value_as_size(table, contents)):
        adoption.table = table = corrected
        contents = read_contents(table, reader)
    adoption.kinds = contents.kinds
    if not any(line.has("u", "size", "contribution", "relative") for line in contents.lines):
        causes = (reader.failure(cell) for line in contents.lines for cell in line.cells.values())
        raise Question(
            book.name,
            next(filter(None, causes), "No row below the heading has an uncertainty. Check the columns."),
            "--range or --column",
        )
    # Of formulas that follow on from each other, the result is the one that the sheet's figures fit.
    attempts = [_attempt(table, reader, cell, choices) for cell in Tracer(reader, contents).result_cells()]
    attempts = attempts or [_attempt(table, reader, None, choices)]
    best, remarks = min(attempts, key=lambda attempt: attempt[0].misfit)
    findings.extend(remarks.sorted())
    adoption.rows, adoption.totals = best.rows, best.totals
    findings.extend(best.assembly.findings.sorted())
    _report_left_out(table, reader, contents, best, findings)
    budget = best.assembly.budget
    source = book.name if book.separator else f"{book.name}, sheet {table.view.sheet.name}"
    notes = "\n\n".join(
        filter(
            None,
            [
                f"Imported from {source}.",
                "\n".join(f"Cell {d.address.a1}: {describe(d)}" for d in (*best.rows, *best.totals.values())),
                budget.notes,
            ],
        )
    )
    adoption.evaluation = evaluate(replace(budget, notes=notes))


def _attempt(table: Table, reader: Reader, cell: Address | None, choices: Choices) -> tuple[Trial, Findings]:
    """Read the sheet with one cell, or none, as its result."""
    contents, findings = read_contents(table, reader), Findings(Budget())
    if cell and cell.sheet != reader.sheet:
        take_totals_of(View(reader.book.sheets[cell.sheet], None, False), reader, contents)
    model = _model(reader, table, contents, cell, findings)
    return best_reading(table, reader, contents, model, choices, findings), findings


def _model(
    reader: Reader, table: Table, contents: Contents, cell: Address | None, findings: Findings
) -> Model | None:
    symbols, tracer = Symbols(), Tracer(reader, contents)
    # Given symbols come first, and among those the computed lines, so that a repeated one is the copy.
    for line in sorted(
        contents.lines,
        key=lambda line: (
            not line.text("symbol"),
            bool("value" in line.cells and tracer.copied(line.cells["value"])),
        ),
    ):
        short = (
            line.text("name")
            if table.column("symbol") is None and len(line.text("name")) <= 8 and " " not in line.text("name")
            else ""
        )
        line.texts = {"symbol": short, **line.texts} if short else line.texts
        line.symbol = symbols.new(line.text("symbol"))
    if cell:
        try:
            return from_formulas(reader, tracer, contents.lines, cell, symbols, findings)
        except FormulaError as error:
            where, cause = (
                reader.where(error.address or cell),
                f"Its formula {error}, so the model cannot be recovered.",
            )
            if not any(line.has("sensitivity", "contribution") for line in contents.lines):
                raise BudgetError(
                    "untranslatable", where, f"{cause} Rewrite it, or add a column of sensitivities."
                ) from None
            findings.at(
                where,
                "warning",
                "untranslatable",
                f"{cause} The sheet's own sensitivities are used, unchecked.",
            )
            if amount := reader.amount(cell):
                contents.totals.amounts.setdefault("value", amount)
    own = {address for line in contents.lines for role, address in line.cells.items() if role != "name"}
    sheet = table.view.sheet
    texts = [
        c.value
        for at, c in sorted(sheet.cells.items())
        if isinstance(c.value, str) and not c.formula and (sheet.name, *at) not in own
    ]
    return (
        from_text(texts, contents.lines, findings)
        if any(line.has("value") for line in contents.lines)
        else None
    )


def _report_left_out(
    table: Table, reader: Reader, contents: Contents, best: Trial, findings: Findings
) -> None:
    view = table.view
    if unused := [view.row_label(row) for row, kind in contents.kinds.items() if kind == "unused"]:
        findings.at(
            listing(unused),
            "warning",
            "left-out",
            "This has figures, but is no input of the table. Its text is in the budget's notes. If it is "
            "a budget, pick its range.",
        )
    if contents.by_figures:
        taken = listing([f"“{line.text('name')}”" for line in contents.by_figures])
        findings.at(
            taken,
            "warning",
            "assumed",
            "This is taken for a total, because its figure follows from the rows above. If it is an input, add it.",
        )
    if table.column("n") is not None and is_deviation(table.title("u")):
        findings.at(
            table.title("u"),
            "warning",
            "assumed",
            "The standard deviations are taken as they stand, not divided by √n. Check those rows.",
        )
    columns = {
        column for line in contents.lines for column in view.rows[line.row] if not table.roles.get(column)
    }
    uncertain = any(
        role_of(title := table.titles.get(c, "")) in ("u", *SIZES) and not is_deviation(title)
        for c in columns
    )
    if names := [
        f"{view.column_label(c)} “{table.titles[c]}”" if c in table.titles else view.column_label(c)
        for c in sorted(columns)
    ]:
        findings.at(
            listing(names),
            "warning" if uncertain else "note",
            "left-out",
            "This is no column of the budget, and is not used.",
        )
    if "remark" in contents.kinds.values() and contents.remarks:
        findings.at(
            reader.book.name, "note", "left-out", "The sheet's other text is kept in the budget's notes."
        )
    used = {cell for line in contents.lines for cell in line.cells.values()}
    for cell, cause in list(reader.calculator.trusted.items())[:8]:
        findings.at(
            reader.where(cell),
            "note",
            "stored-value",
            f"Its formula {cause}, so the value stored in the file is taken.",
        )
    for cell in sorted(used):
        stored, computed = (
            reader.book.cell(cell).value,
            reader.amount(cell) if reader.is_formula(cell) else None,
        )
        if (
            computed
            and isinstance(stored, float)
            and not math.isclose(
                stored * (100 if computed.unit == "%" else 1), computed.number, rel_tol=1e-4, abs_tol=1e-12
            )
        ):
            findings.at(
                reader.where(cell),
                "warning",
                "stale-value",
                f"The file shows {stored:.6g} here, but the formula gives {computed.number:.6g}, which is "
                "taken. The sheet may not have been recalculated.",
            )
            break
    for difference in (*best.rows, *best.totals.values()):
        findings.at(reader.where(difference.address), "warning", "audit", describe(difference))
