"""Puts a sheet's lines and its model together as a budget."""

import math
import re
from dataclasses import dataclass, replace

from luxledger.budget.document import Budget, Output, Quantity
from luxledger.budget.entries import Locale, as_text, is_relative
from luxledger.engine.findings import Findings, listing
from luxledger.importing.cells import Amount, Reader
from luxledger.importing.contents import Contents
from luxledger.importing.coverage import stated_coverage
from luxledger.importing.lines import Line
from luxledger.importing.recover import Model
from luxledger.importing.statements import Reading, Statements
from luxledger.importing.table import Table
from luxledger.importing.words import plain, total_of
from luxledger.model.structure import structure_of
from luxledger.model.units import conversion, fifteen_digits, unit_in


@dataclass
class Assembly:
    budget: Budget
    symbols: dict[Line, str]
    """The lines that can be audited."""
    totals: dict[str, Amount]
    scales: dict[Line, float]
    findings: Findings


class Assembler:
    def __init__(self, table: Table, reader: Reader, contents: Contents, model: Model | None) -> None:
        self._table, self._reader, self._contents, self._model = table, reader, contents, model
        self._result_line = self._find_result_line()
        self.totals = dict(contents.totals.amounts)
        if line := self._result_line:
            own = {"value": "value", "dof": "dof", "u": "contribution" if line.has("contribution") else "u"}
            self.totals = {
                key: line.numbers[role] for key, role in own.items() if line.has(role)
            } | self.totals
        if model and model.cell and (amount := reader.amount(model.cell)):
            self.totals["value"] = replace(amount, unit=self.totals.get("value", amount).unit)
        parts = [line.numbers["contribution"].unit for line in contents.lines if line.has("contribution")]
        sizes = [
            line.numbers[role].unit for line in contents.lines for role in ("u", "size") if line.has(role)
        ]
        self.unit_of_parts = (
            unit_in(table.title("contribution"))
            or (parts[0] if len(set(parts)) == 1 else "")
            or (self.totals["u"].unit if "u" in self.totals else "")
        )
        if not self.unit_of_parts and not parts and "value" not in self.totals:
            titles = unit_in(table.title("u") or table.title("size") or table.title("relative"))
            self.unit_of_parts = "%" if titles == "%" or set(sizes) == {"%"} else ""

        if not self.unit_of_parts and set(sizes) == {"%", "ppm"}:
            self.unit_of_parts = "%"
        # The sheet's own figures are compared in the result's unit: mg beside a result in g.
        unit = self._output("").unit
        self.totals |= {key: _converted(self.totals[key], unit) for key in ("u", "U") if key in self.totals}
        for line in (line for line in contents.lines if line.has("contribution")):
            amount = line.numbers["contribution"]
            line.numbers["contribution"] = _converted(
                replace(amount, unit=amount.unit or unit_in(table.title("contribution")).strip("%")), unit
            )

    def _find_result_line(self) -> Line | None:
        """Return the table's line for the result itself."""
        lines, model = self._contents.lines, self._model
        if model:
            return next((line for line, symbol in model.computed.items() if symbol == model.result), None)
        several = sum(line.has("sensitivity") for line in lines) > len(lines) / 2
        for line in (lines[-1], lines[0]) if len(lines) > 1 else ():
            if line.has("value") and not line.has("sensitivity", "size"):
                others = math.hypot(
                    *(
                        o.numbers["contribution"].number
                        for o in lines
                        if o is not line and o.has("contribution")
                    )
                )
                own = line.numbers.get("contribution") or line.numbers.get("u")
                is_total = own and math.isclose(own.number, others, rel_tol=0.05)
                if (
                    is_total
                    or total_of(line.text("name")) == "value"
                    or (several and own and own.number and (line is lines[-1] or not line.has("u")))
                ):
                    return line
        return None

    def assemble(self, reading: Reading) -> Assembly:
        findings = Findings(Budget())
        in_per_cent = self.unit_of_parts == "%"
        statements = Statements(
            self._table,
            self._reader,
            reading,
            findings,
            "value" in self.totals and not in_per_cent and not self._model,
        )
        if self._model:
            budget, symbols = self._with_model(self._model, statements, findings)
        else:
            budget, symbols = self._plain_list(statements, findings)
        notes = "\n".join(self._contents.remarks)
        budget = replace(
            budget,
            title=self._contents.title,
            notes=notes,
            units="labels",
            coverage=stated_coverage(self.totals, self._reader, findings),
        )
        return Assembly(budget, symbols, self.totals, statements.scales, findings)

    def _output(self, symbol: str) -> Output:
        line, value = self._result_line, self.totals.get("value")
        unit = (line.text("unit") if line else "") or (value.unit if value else "")
        name = line.text("name") if line else ""
        return Output(
            symbol=symbol, name=name, unit=unit or ("" if self.unit_of_parts == "%" else self.unit_of_parts)
        )

    def _with_model(
        self, model: Model, statements: Statements, findings: Findings
    ) -> tuple[Budget, dict[Line, str]]:
        places = {
            symbol: line.row for line, symbol in sorted(model.computed.items(), key=lambda item: -item[0].row)
        }
        equations = dict(
            sorted(
                model.equations.items(), key=lambda item: (item[0] == model.result, places.get(item[0], -1))
            )
        )
        used = set().union(
            *structure_of("\n".join(f"{a} = {b}" for a, b in equations.items())).needs.values()
        )
        quantities, added = [], []
        for line in self._contents.lines:
            if line in model.computed:
                continue
            quantity = statements.quantity(line, modelled=line.symbol in used)
            if line.symbol not in used and quantity.way and line.has("sensitivity", "contribution"):
                # A contribution that the sheet adds to u although its result's formula does not have it.
                value = quantity.value if isinstance(quantity.value, int | float) else 0
                c = line.numbers["sensitivity"].number if line.has("sensitivity") else 1.0
                term = f"({line.symbol} - {as_text(value, Locale())})" if value else line.symbol
                equations[model.result] += f" {'-' if c < 0 else '+'} " + (
                    term if abs(c) == 1 else f"{as_text(abs(c), Locale())} * {term}"
                )
                quantity = replace(quantity, value=value)
                added.append(line.symbol)
            quantities.append(quantity)
        if added:
            message = (
                f"The sheet's result does not depend on {listing(added)}. The model adds them with the "
                "sheet's sensitivities: check it."
            )
            findings.at("model", "warning", "model-extended", message)
        own = model.outputs.get(model.result, Output())
        result = self._output(model.result)
        result = replace(
            result,
            name=result.name or own.name,
            unit=""
            if result.unit == "%" and model.cell and self._reader.book.cell(model.cell).percent
            else result.unit,
        )
        outputs = (result, *(output for symbol, output in model.outputs.items() if symbol != model.result))
        text = "".join(f"{left} = {right}\n" for left, right in equations.items())
        symbols = {
            line: model.computed.get(line, line.symbol)
            for line in self._contents.lines
            if line is not self._result_line
        }
        return Budget(model=text, outputs=outputs, quantities=(*quantities, *model.constants)), symbols

    def _plain_list(self, statements: Statements, findings: Findings) -> tuple[Budget, dict[Line, str]]:
        lines = [line for line in self._contents.lines if line is not self._result_line]
        factors, skipped = _blocks(lines)
        value = self.totals.get("value")
        taken = {line.symbol for line in lines}
        output = self._output(
            self._result_line.symbol
            if self._result_line
            else next(s for s in ("y", "Y", "result") if s not in taken)
        )
        scale = 1.0
        if value is None:
            findings.at(
                "result",
                "note",
                "no-value",
                "The sheet gives no value for the result, so it is 0. Type yours into the table's last line.",
            )
        if self.unit_of_parts == "%" and output.unit != "%":
            is_error = re.search(r"error|abweich|erreur|erro", plain(self._contents.totals.value_label))
            if value and value.number and (output.unit or not is_error):
                scale = abs(value.number) / 100
                findings.at(
                    "result",
                    "note",
                    "relative-budget",
                    "The sheet's contributions are in per cent of the result, so its sensitivities are "
                    "multiplied by a hundredth of the result.",
                )
            else:
                output = replace(output, unit="%")
        quantities = []
        for line in lines:
            if line in skipped:
                continue
            quantity = statements.quantity(line, modelled=False)
            c: float | str = line.text("sensitivity") or 1.0
            if line.has("sensitivity") and (line.has("u", "size") or line.numbers["sensitivity"].number):
                c = line.numbers["sensitivity"].number / (
                    100 if line.numbers["sensitivity"].unit == "%" and self.unit_of_parts != "%" else 1
                )
            elif (
                "sensitivity" not in line.cells
                and line.has("contribution")
                and line.has("u", "size")
                and quantity.way
            ):
                c = self._implied_sensitivity(line, quantity, findings)
            # A row whose per cent is of its own value has a sensitivity in the result's unit already.
            factor = factors.get(line, 1) * (
                1 if quantity.way and is_relative(getattr(quantity, quantity.way), quantity.unit) else scale
            )
            # A sensitivity near 1 between mg and g, or ppm and %, leaves out the units' own factor.
            between = (
                conversion(quantity.unit, output.unit)
                if quantity.unit and output.unit and scale == 1
                else None
            )
            if (
                between not in (None, 1)
                and not isinstance(c, str)
                and 0.05 <= abs(c) <= 20
                and (quantity.unit == "ppm" or "%" not in quantity.unit + output.unit)
            ):
                factor *= between or 1
                findings.at(
                    "units",
                    "note",
                    "converted",
                    f"Uncertainties in {quantity.unit} are converted to {output.unit}, in their sensitivities.",
                )
            quantities.append(
                replace(quantity, sensitivity=c if isinstance(c, str) else fifteen_digits(c * factor))
            )
        audited = {line: line.symbol for line in lines if line not in skipped and line not in factors}
        return Budget(
            outputs=(replace(output, value=value.number if value else 0),), quantities=tuple(quantities)
        ), audited

    def _implied_sensitivity(self, line: Line, quantity: Quantity, findings: Findings) -> float:
        """With a u and a contribution but no sensitivity, it is their ratio."""
        if not line.has("u") or not line.numbers["u"].number:
            return 1.0
        u, part = line.numbers["u"], line.numbers["contribution"]
        if abs(abs(part.number) - u.number) <= part.rounding + u.rounding or not isinstance(
            quantity.u, int | float
        ):
            return 1.0
        findings.at(
            "sensitivities",
            "note",
            "implied",
            "Where the sheet has no sensitivity, it is the contribution over the standard uncertainty.",
        )
        return part.number / quantity.u


def _converted(amount: Amount, unit: str) -> Amount:
    factor = conversion(amount.unit, unit) if amount.unit not in ("", "%") and unit else None
    return (
        replace(amount, number=amount.number * factor, rounding=amount.rounding * factor, unit=unit)
        if factor
        else amount
    )


def _blocks(lines: list[Line]) -> tuple[dict[Line, float], set[Line]]:
    """Find CALiPER's correction blocks in a sheet without formulas.

    A block ends in a line with a contribution but no sensitivity, whose symbol comes again as an input.
    Return that input's sensitivity for each line of a block, and the lines that only pass a block on.
    """
    factors: dict[Line, float] = {}
    skipped: set[Line] = set()
    start = 0
    for place, line in enumerate(lines):
        again = [
            other
            for other in lines[place + 1 :]
            if other.text("symbol") == line.text("symbol") and other.has("sensitivity")
        ]
        if (
            line.text("symbol")
            and line.has("value")
            and not line.has("sensitivity")
            and again
            and place > start
        ):
            factors |= dict.fromkeys(lines[start:place], again[0].numbers["sensitivity"].number)
            skipped |= {line, again[0]}
            start = place + 1
    return factors, skipped
