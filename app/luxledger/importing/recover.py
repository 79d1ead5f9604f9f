"""Recovers a sheet's model: from the result cell's formula, or from equations written as text."""

import contextlib
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from luxledger._limits import CELL_CHAIN, EQUATIONS, ROWS
from luxledger.budget.document import Output, Quantity
from luxledger.budget.progress import checkpoint
from luxledger.engine.findings import Findings
from luxledger.files.sheets.book import Address
from luxledger.files.sheets.formula import Area, Formula, FormulaError, parse_formula, parts_of, past
from luxledger.importing.cells import Reader
from luxledger.importing.lines import Line
from luxledger.importing.symbols import Symbols, as_symbol, spelling
from luxledger.importing.tracer import Tracer
from luxledger.importing.translate import Translator
from luxledger.importing.words import total_of
from luxledger.model.functions import CONSTANTS
from luxledger.model.parser import parse_model


@dataclass
class Model:
    equations: dict[str, str]
    """By left side. The last is the result."""
    computed: dict[Line, str]
    """The lines that are an equation's result, or repeat one, with its symbol."""
    outputs: dict[str, Output] = field(default_factory=dict)
    constants: list[Quantity] = field(default_factory=list)
    """Cells outside the table that the model uses."""
    cell: Address | None = None
    """The result's, if the model came from its formula."""

    @property
    def result(self) -> str:
        return next(reversed(self.equations))


class _Needed(Exception):
    """A formula cannot be written until that of another cell has been."""

    def __init__(self, cell: Address) -> None:
        self.cell = cell


class _Recovery:
    def __init__(
        self, reader: Reader, tracer: Tracer, lines: list[Line], symbols: Symbols, findings: Findings
    ) -> None:
        self._reader, self._tracer, self._lines, self._symbols, self._findings = (
            reader,
            tracer,
            lines,
            symbols,
            findings,
        )
        self._named: dict[Address, str] = {}
        self._open: list[Address] = []
        self.model = Model({}, {})
        self._translator = Translator(reader.book, self.name, self._constant, self._rounded)

    def recover(self, result: Address) -> str:
        """Write the equations behind a cell, without recursion from cell to cell, and return its symbol."""
        self._open = [result]
        while self._open:
            checkpoint()
            try:
                self._write(self._open[-1])
            except _Needed as needed:
                self._open.append(needed.cell)
        return self._named[result]

    def _write(self, cell: Address) -> None:
        try:
            self._named[cell] = self._new(cell)
        except FormulaError as error:
            error.address = error.address or cell
            raise
        self._open.pop()
        if len(self.model.equations) > EQUATIONS.most:
            raise FormulaError(past(EQUATIONS))
        if len(self.model.constants) > ROWS.most:
            raise FormulaError(past(ROWS))

    def name(self, cell: Address) -> str:
        """Return a cell's symbol. Raises _Needed where its equation is still to be written."""
        if cell not in self._named:
            if cell in self._open:
                raise FormulaError("refers to itself in a circle")
            if len(self._open) >= CELL_CHAIN.most:
                raise FormulaError(past(CELL_CHAIN))
            line = self._tracer.values.get(cell)
            if self._reader.is_formula(cell) or (line and self._twin(line)):
                raise _Needed(cell)
            self._open.append(cell)
            self._write(cell)
        return self._named[cell]

    def _new(self, cell: Address) -> str:
        line, copied = self._tracer.values.get(cell), self._tracer.copied(cell)
        twin = line and self._twin(line)
        if line and not twin and not self._tracer.lines_behind(cell):
            return line.symbol
        if (twin or copied) and (len(self._open) > 1 or not line):
            symbol = self.name(twin or copied or cell)
        elif self._tracer.lines_behind(cell):
            expression = self._translator.text(self._reader.calculator.formula(cell))
            symbol, name = (
                (line.symbol, line.text("name"))
                if line
                else self._label(cell, "y" if len(self._open) == 1 else "")
            )
            self.model.equations[symbol] = expression
            self.model.outputs[symbol] = Output(
                symbol=symbol, name=name, unit=line.text("unit") if line else "", intermediate=True
            )
        else:
            return self._outside(cell)
        if line:
            self.model.computed[line] = symbol
        return symbol

    def _twin(self, line: Line) -> Address | None:
        """CALiPER lists each correction factor twice, and some sheets type its value again."""
        if self._reader.is_formula(line.cells["value"]) or not line.text("symbol"):
            return None
        cells = (
            other.cells.get("value") for other in self._lines if other.text("symbol") == line.text("symbol")
        )
        return next((cell for cell in cells if cell and self._tracer.lines_behind(cell)), None)

    def _outside(self, cell: Address) -> str:
        amount = self._reader.amount(cell)
        if amount is None:
            if text := self._reader.text(cell):
                self._reader.calculator.value(cell)  # Raises, with its cause, if it is a formula that fails.
                raise FormulaError(f"needs a number, and finds “{text}”")
            self._findings.at(
                self._reader.where(cell),
                "warning",
                "suspect-cell",
                "The model uses this cell, which is empty and counts as 0.",
            )
        symbol, name = self._label(cell, "")
        value = amount.number / (100 if amount.unit == "%" else 1) if amount else 0
        self.model.constants.append(
            Quantity(symbol=symbol, name=name, value=value, source=self._reader.where(cell))
        )
        return symbol

    def _label(self, cell: Address, otherwise: str) -> tuple[str, str]:
        """Return a symbol and a name for a cell outside the table, from its defined name or the words beside it."""
        book = self._reader.book
        beside = [book.cell(cell._replace(column=cell.column - n)) for n in (1, 2, 3) if n <= cell.column]
        words = [c.value.strip(" =:") for c in beside if isinstance(c.value, str) and not c.formula]
        wanted = [
            word for word in words if as_symbol(word) == word and len(word) <= 8 and total_of(word) != "value"
        ]
        for (scope, name), text in book.names.items():
            with contextlib.suppress(FormulaError):
                if getattr(parse_formula(text, book, scope or cell.sheet), "single", None) == cell:
                    wanted.insert(0, name)
        return self._symbols.new([*wanted, otherwise or f"cell_{cell.a1}"][0]), max(
            words, key=len, default=""
        )

    def _constant(self, formula: Formula) -> float | None:
        cells = [
            cell
            for part in parts_of(formula)
            if isinstance(part, Area)
            for cell in part.filled(self._reader.book)
        ]
        if any(cell in self._tracer.values or self._tracer.lines_behind(cell) for cell in cells):
            return None
        value = self._reader.calculator.evaluate(formula)
        return float(value) if isinstance(value, float | bool) else None

    def _rounded(self) -> None:
        message = "Its formula rounds. The model does not, since a rounded value has no sensitivity."
        self._findings.at(self._reader.where(self._open[-1]), "note", "rounding-dropped", message)


def from_formulas(
    reader: Reader, tracer: Tracer, lines: list[Line], cell: Address, symbols: Symbols, findings: Findings
) -> Model:
    """Raises FormulaError, with its cell."""
    recovery = _Recovery(reader, tracer, lines, symbols, findings)
    result, model = recovery.recover(cell), recovery.model
    if result not in model.equations:  # The result only repeats one input.
        model.equations[symbols.new("y")] = result
    model.cell = cell
    return model


def from_text(texts: Iterable[str], lines: Collection[Line], findings: Findings) -> Model | None:
    """Return the equations among some texts, if they use the table's symbols and no others."""
    known = {line.text("symbol"): line.symbol for line in reversed(list(lines)) if line.text("symbol")}
    spelled = {spelling(written): symbol for written, symbol in known.items()}
    awkward = sorted((written for written in known if written != as_symbol(written)), key=len, reverse=True)
    equations: dict[str, str] = {}
    for text in re.split(r"[\n;]", "\n".join(texts)):
        found = re.search(r"(?<![^\s:=])([^\s:=]++)\s*+=([^=]++)$", text)
        if not found or not (left := as_symbol(found[1])):
            continue
        right = re.sub(r"(?<=\d),(?=\d)", ".", found[2]).translate(str.maketrans("[]{}", "()()"))
        for written in awkward:
            right = right.replace(written, known[written])
        right = re.sub(
            r"(?<![\w.])[^\W\d][^\W²³]*", lambda word: spelled.get(spelling(word[0]), word[0]), right
        )
        left = spelled.get(spelling(left), left)
        parsed = parse_model(f"{left} ={right}")
        if parsed and set(parsed[0].mentions) & set(known.values()):
            equations[left] = right.strip().rstrip(".")
    parsed = parse_model("\n".join(f"{left} = {right}" for left, right in equations.items()))
    unknown = {name for equation in parsed for name in equation.mentions} - {
        *known.values(),
        *equations,
        *CONSTANTS,
    }
    faults = [equation.fault.message for equation in parsed if equation.fault]
    if unknown or faults:
        cause = faults[0] if faults else f"It has {', '.join(sorted(unknown))}, which the table does not."
        findings.at(
            "model", "warning", "model-not-used", f"The equation written in the sheet cannot be used. {cause}"
        )
    used = {name for equation in parsed for name in equation.mentions}
    final = [left for left in equations if left not in used]
    if unknown or faults or not final:
        return None
    equations[final[-1]] = equations.pop(final[-1])
    computed = {
        line: known[line.text("symbol")] for line in lines if known.get(line.text("symbol")) in equations
    }
    outputs = {
        s: Output(symbol=s, name=line.text("name"), unit=line.text("unit"), intermediate=True)
        for line, s in computed.items()
    }
    return Model(equations, computed, outputs)
