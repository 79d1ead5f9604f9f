"""A workbook in which the whole calculation is ordinary formulas, each with its stored value."""

import math

from luxledger._about import __version__
from luxledger.budget.correlation_edits import is_measured
from luxledger.budget.examples import still_examples
from luxledger.budget.problems import BudgetError
from luxledger.engine.results import Result
from luxledger.files.sheets.book import column_name
from luxledger.files.sheets.embedded import Link
from luxledger.model.notation import equation_runs
from luxledger.model.tree import Apply, walk
from luxledger.reports.blocks import Content
from luxledger.reports.excel.live_inputs import (
    DOF,
    HEADINGS,
    INPUT,
    VALUE,
    U,
    coverage_factor,
    write_input,
    write_readings,
)
from luxledger.reports.excel.spelling import spell
from luxledger.reports.excel.workbook import LONGEST_FORMULA, LOOKS, Formula, Look, Page, Workbook
from luxledger.reports.formats import as_typed
from luxledger.reports.monte_carlo_text import UNDEFINED, at_scale, finding, run_text
from luxledger.reports.report import Report
from luxledger.reports.wording import unit_heading

_WIDTHS = (32, 9, 7, 11, 12, 10, 8, 11, 5, 11, 7, 11, 12, 9, 12)
_C, _PART, _TERM = "L", "M", "O"
_LINED = LOOKS["lined"]
_KEY = "Blue cells on yellow are inputs; all else is computed from them."


def live_xlsx(report: Report) -> bytes:
    system = report.evaluation.system
    parts = (part for program in (system.programs.values() if system else ()) for part in walk(program.tree))
    if report.evaluation.spectra or any(isinstance(part, Apply) for part in parts):
        message = "Excel's formulas cannot hold spectra or solve(…). Export the certificate, or the spectrum."
        raise BudgetError("not-exported", "live workbook", message)
    return _Live(report).write()


class _Live:
    def __init__(self, report: Report) -> None:
        self._report, self._evaluation, self._budget = report, report.evaluation, report.evaluation.budget
        self._workbook = Workbook(self._budget.title)
        self._rows = list(self._evaluation.inputs)
        self._programs = self._evaluation.system.programs if self._evaluation.system else {}
        self._symbols = self._evaluation.system.rows if self._evaluation.system else {}
        self._pairs = list(self._evaluation.correlations.pairs)
        # Every budget sheet has the same lines, so their row numbers are known before any is written.
        first = 6 + len(self._model_lines)
        self._line = {row: first + place for place, row in enumerate(self._rows)}
        self._pair_line = {pair: first + len(self._rows) + place for place, pair in enumerate(self._pairs)}
        names = self._programs or self._budget.reported
        self._result_line = {
            name: first + len(self._rows) + len(self._pairs) + place for place, name in enumerate(names)
        }

    @property
    def _model_lines(self) -> list[str]:
        return list(filter(str.strip, self._budget.model.split("\n")))

    def write(self) -> bytes:
        report, workbook = self._report, self._workbook
        pages = [
            Page(workbook, f"Budget {place}" if place > 1 else "Budget", _WIDTHS)
            for place in range(1, len(report.results) + 1)
        ]
        differences = self._differences() if self._programs else None
        readings, self._ranges = write_readings(workbook, self._evaluation)
        for page, result in zip(pages, report.results, strict=True):
            self._table(page, result, page is pages[0])
            self._totals(page, result, page is pages[0])
            self._warnings(page)
        if workbook.compute():
            pages[0].paragraph(
                "Cells in orange are fixed values from Luxledger, where Excel's formula would not give "
                "the right one. They do not follow the inputs.",
                "caution",
            )
        for page in filter(None, (*pages, differences, readings)):
            page.finish(report.footer, report.details.paper, landscape=True)
        return workbook.close(self._budget)

    def _warnings(self, page: Page) -> None:
        report = self._report
        for problem in (
            *self._evaluation.problems,
            *(report.simulation.problems if report.simulation else ()),
        ):
            if problem.severity == "warning":
                message = report.locale.show(problem.message)
                page.paragraph(f"Warning, for the inputs as exported: {problem.where}: {message}", "caution")

    def _input(self, row: int, column: str) -> str:
        return f"Budget!${column}${self._line[row]}"

    def _differences(self) -> Page:
        """Two lines for each input, with it moved up and down. Every line has the same formulas."""
        names = [*self._symbols, *self._programs]
        page = Page(self._workbook, "Differences", [16, 11, *[12] * len(names)])
        page.paragraph("Central differences", "title")
        page.paragraph(
            "Each line moves one input, the shaded one, by its standard uncertainty, and computes the "
            "model again.",
            "small",
        )
        for column, heading in enumerate(["Moved", "Step", *names]):
            page.put(column, heading, LOOKS["head"] | {"align": "right" if column else "left"})
        page.next_row()
        page.sheet.freeze_panes(3, 2)
        for moved, row in self._symbols.items():
            for sign in "+-":
                n, value, u = page.row + 1, self._input(row, VALUE), self._input(row, U)
                page.put(0, f"{moved} {sign.replace('-', '−')} step", _LINED)
                page.put(1, Formula(f"IF({u}>0,{u},IF({value}=0,1E-6,ABS({value})*1E-5))", 3), _LINED)
                cells = {name: f"{column_name(place)}{n}" for place, name in enumerate(names, 2)}
                for column, (name, other) in enumerate(self._symbols.items(), 2):
                    page.put(
                        column,
                        Formula(self._input(other, VALUE) + f"{sign}$B{n}" * (name == moved), 7),
                        LOOKS["sub-model"] if name == moved else _LINED,
                    )
                for column, (name, program) in enumerate(self._programs.items(), 2 + len(self._symbols)):
                    text = spell(program.tree, cells)
                    fixed = (
                        (self._evaluation.results[name].value, 0.0) if len(text) >= LONGEST_FORMULA else None
                    )
                    page.put(column, Formula(text, 8, must_give=fixed), _LINED | {"bold": True})
                page.next_row()
        return page

    def _sensitivity(self, result: Result, row: int) -> Formula:
        place, column = (
            list(self._symbols.values()).index(row),
            column_name(2 + len(self._symbols) + list(self._programs).index(result.symbol)),
        )
        up, c, u = 4 + 2 * place, result.rows[row].sensitivity or 0.0, self._evaluation.inputs[row].u
        text = f"(Differences!{column}{up}-Differences!{column}{up + 1})/(2*Differences!B{up})"
        return Formula(
            text,
            5,
            must_give=(
                c,
                1e-5 * abs(c) + 1e-6 * result.u / u if u else 1e-3 * abs(c) + 1e-6 * abs(result.value),
            ),
        )

    def _table(self, page: Page, result: Result, is_first: bool) -> None:
        budget, evaluation = self._budget, self._evaluation
        page.paragraph(f"Uncertainty budget of {result.symbol}: {budget.title}".strip(" :"), "title")
        marks = " Orange italics are a template's example values." * bool(still_examples(budget))
        page.paragraph(
            f"{_KEY if is_first else 'The inputs are typed on the sheet Budget.'}{marks} Written by "
            f"Luxledger {__version__}.",
            "small",
        )
        page.next_row(6)
        for line in self._model_lines:
            page.paragraph(equation_runs(line))
        page.next_row(6)
        headings = (
            *HEADINGS,
            "Sensitivity",
            unit_heading("Contribution", result.unit),
            "Share of variance",
            "Welch-Satterthwaite term",
        )
        for column, heading in enumerate(headings):
            page.put(
                column, heading, LOOKS["head"] | {"align": "left" if column in (0, 1, 2, 9) else "right"}
            )
        page.next_row(42)
        total = f"${_PART}${self._result_line[result.symbol]}"
        components = {
            rows[0]: rows
            for rows in evaluation.correlations.components([r for r in self._rows if r in result.rows])
        }
        for row in self._rows:
            n, quantity = page.row + 1, budget.quantities[row]
            if is_first:
                write_input(
                    page,
                    row,
                    quantity,
                    evaluation.inputs[row],
                    self._ranges.get(row, ""),
                    f"{VALUE}{self._result_line[result.symbol]}",
                )
            else:
                self._repeat(page, {0: quantity.name, 1: quantity.symbol, 2: quantity.unit}, (VALUE, U, DOF))
            if row not in result.rows:
                page.next_row()
                continue
            if self._programs:
                page.put(11, self._sensitivity(result, row), _LINED)
            else:
                page.put(11, as_typed(result.rows[row].sensitivity or 0.0), INPUT, Link(row, "sensitivity"))
            page.put(12, Formula(f"{_C}{n}*{U}{n}", 3), _LINED)
            page.put(13, Formula(f"IF({total}>0,({_PART}{n}/{total})^2,0)", percent=1), _LINED)
            page.put(
                14,
                Formula(self._welch_term(components[row], total), 3) if row in components else "with its set",
                _LINED | {"align": "right"},
            )
            page.next_row()
        for pair in self._pairs:
            names = [budget.label(row) for row in pair]
            self._repeat(
                page, {0: f"correlation of {names[0]} and {names[1]}", 1: "r"}, () if is_first else (VALUE,)
            )
            if is_first and is_measured(budget, names):
                page.put(
                    3,
                    Formula(f"IFERROR(CORREL({self._ranges[pair[0]]},{self._ranges[pair[1]]}),0)", 3),
                    _LINED,
                    Link(names, "r"),
                )
            elif is_first:
                page.put(3, as_typed(evaluation.correlations.pairs[pair]), INPUT, Link(names, "r"))
            page.put(13, Formula(f"IF({total}>0,{self._cross_term(pair)}/{total}^2,0)", percent=1), _LINED)
            page.next_row()
        self._result_lines(page, result, is_first)

    def _repeat(self, page: Page, texts: dict[int, str], taken: tuple[str, ...], look: str = "lined") -> None:
        """Begin a line with texts, and with figures taken from the first sheet."""
        for column in range(len(_WIDTHS)):
            if column_name(column) in taken:
                page.put(column, Formula(f"Budget!{column_name(column)}{page.row + 1}", 0), LOOKS[look])
            else:
                page.put(column, texts.get(column), LOOKS[look])

    def _cross_term(self, pair: tuple[int, int]) -> str:
        return f"2*{VALUE}{self._pair_line[pair]}*{_PART}{self._line[pair[0]]}*{_PART}{self._line[pair[1]]}"

    def _share_of(self, rows: list[int]) -> str:
        """Sum the shares of some rows, and of the correlations among them."""
        lines = [self._line[row] for row in rows]
        lines += [n for pair, n in self._pair_line.items() if set(pair) <= set(rows)]
        return "+".join(f"N{n}" for n in lines)

    def _welch_term(self, rows: list[int], total: str) -> str:
        """A correlated set is one component, with its fewest degrees of freedom."""
        dofs, parts = (",".join(f"{column}{self._line[row]}" for row in rows) for column in (DOF, _PART))
        if len(rows) == 1:
            return f"IF(AND(ISNUMBER({dofs}),{total}>0),({parts}/{total})^4/{dofs},0)"
        together = [
            row for row in rows if any(row in members for members in self._evaluation.correlations.together)
        ]
        dofs += "".join(
            f",COUNT({self._ranges[row]})-1"
            for row in together
            if self._budget.quantities[row].pooled_s is not None
        )
        return f"IF(COUNT({dofs})>0,({self._share_of(rows)})^2/MIN({dofs}),0)"

    def _result_lines(self, page: Page, result: Result, is_first: bool) -> None:
        cells = {name: f"{VALUE}{self._line[row]}" for name, row in self._symbols.items()}
        cells |= {name: f"{VALUE}{n}" for name, n in self._result_line.items()}
        lines = sorted(self._line.values()) or [page.row]
        for name in self._result_line:
            own, look = self._evaluation.results[name], "result" if name == result.symbol else "sub-model"
            self._repeat(page, {0: self._budget.output(name).name, 1: name, 2: own.unit}, (), look)
            if self._programs:
                value = Formula(
                    spell(self._programs[name].tree, cells),
                    7,
                    must_give=(own.value, 1e-9 * abs(own.value) + 1e-6 * own.u),
                )
                page.put(
                    3,
                    value,
                    LOOKS[look],
                    Link(name, "total value") if is_first and look == "result" else None,
                )
            else:
                page.put(3, as_typed(own.value), INPUT, Link(name, "value"))
            if look == "result":
                squares = f"SUMSQ({_PART}{lines[0]}:{_PART}{lines[-1]})"
                variance = (
                    f"MAX(0,{'+'.join([squares, *map(self._cross_term, self._pairs)])})"
                    if self._pairs
                    else squares
                )
                page.put(
                    12,
                    Formula(
                        f"SQRT({variance})",
                        must_give=(
                            result.u,
                            1e-4 * result.u
                            + 1e-7 * math.hypot(*(c.contribution for c in result.rows.values())),
                        ),
                    ),
                    LOOKS[look],
                )
                page.put(14, Formula(f"SUM({_TERM}{lines[0]}:{_TERM}{lines[-1]})", 3), LOOKS[look])
            page.next_row()

    def _totals(self, page: Page, result: Result, is_first: bool) -> None:
        def total(
            label: str,
            content: Formula | Content,
            unit: str = "",
            look: Look = _LINED,
            link: Link | None = None,
        ) -> str:
            page.put((0, 2), label, _LINED | {"bold": look.get("bold", False)})
            page.put(3, content, look, link if is_first else None)
            page.put(4, unit, _LINED | {"indent": 1})
            page.next_row()
            return f"{VALUE}{page.row}"

        n, unit, symbol = self._result_line[result.symbol], result.unit, result.symbol
        page.paragraph("Result", "heading")
        value = total(f"Value of {symbol}", Formula(f"{VALUE}{n}", 7), unit)
        u = total("Combined standard uncertainty", Formula(f"{_PART}{n}"), unit, link=Link(symbol, "total u"))
        dof = total("Effective degrees of freedom", Formula(f'IF({_TERM}{n}>0,1/{_TERM}{n},"∞")'))
        key = "probability" if self._budget.coverage.k is None else "k"
        typed = as_typed(getattr(result, key)) if is_first else Formula(f"Budget!{VALUE}{page.row + 1}", 0)
        k = total(
            f"Coverage {key.replace('k', 'factor')}", typed, "", INPUT if is_first else _LINED, Link("", key)
        )
        if key == "probability":
            k = total("Coverage factor", Formula(coverage_factor(k, dof)))
        expanded = total(
            "Expanded uncertainty", Formula(f"{k}*{u}"), unit, LOOKS["result"], Link(symbol, "total U")
        )
        for group in result.groups:
            rows = [row for row in result.rows if self._budget.quantities[row].group.strip() == group]
            total(
                f"Subtotal, {group}",
                Formula(
                    f"{u}*SQRT(MAX(0,{self._share_of(rows)}))",
                    must_give=(result.groups[group], 1e-4 * result.u),
                ),
                unit,
            )
        if limits := result.conformity:
            tests = []
            band = total(
                "Guard band, times U", as_typed(limits.guard_band), "", INPUT, Link(symbol, "guard_band")
            )
            for name, limit, test in (
                ("lower", limits.lower, "{}>={}+{}"),
                ("upper", limits.upper, "{}<={}-{}"),
            ):
                if math.isfinite(limit):
                    tests.append(
                        test.format(
                            value,
                            total(f"{name.title()} limit", as_typed(limit), unit, INPUT, Link(symbol, name)),
                            f"{band}*{expanded}",
                        )
                    )
            total("Decision", Formula(f'IF(AND({",".join(tests)}),"Pass","Fail")'), "", LOOKS["result"])
        if simulation := self._report.simulation:
            summary = simulation.results[symbol]
            page.paragraph(
                f"Monte Carlo, {run_text(simulation)}: fixed values from Luxledger, which do not follow "
                "the inputs",
                "heading",
            )
            for label, figure in (
                ("Mean", summary.mean),
                ("Standard uncertainty", summary.u),
                ("Interval from", summary.low),
                ("to", summary.high),
            ):
                shown = UNDEFINED if figure is None else at_scale(figure, result, summary)
                total(label, shown, "" if figure is None else unit, LOOKS["fixed"])
            look = "caution" if self._report.overruling(result) else "small"
            page.paragraph(self._report.locale.show(finding(result, summary)), look)
