"""The certificate as an Excel workbook."""

import io
from dataclasses import replace
from typing import Any

from luxledger._about import __version__
from luxledger.budget.document import Certificate
from luxledger.budget.examples import example_columns, still_examples
from luxledger.budget.problems import BudgetError
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation, Result
from luxledger.model.notation import Run, equation_runs, symbol_runs
from luxledger.reports.certificate_sections import (
    conformity_section,
    correlation_section,
    monte_carlo_section,
)
from luxledger.reports.formats import Figure, beside, figure, percentage, relative_decimals, significant
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, bearing_on
from luxledger.reports.page import CAUTION, HEAD, INK, LINED, SMALL, TINT, Content, Page
from luxledger.reports.wording import coverage_sentence, how_known, relative_expanded

_WIDTHS = (3.5, 30, 7, 6, 8, 10, 4.5, 10, 4.5, 9.5, 11, 11, 8)
_DETAILS = {
    "number": "Certificate number",
    "customer": "Customer",
    "item": "Item",
    "date": "Date",
    "operator": "Operator",
}
_LINES_A_PAGE = 40
_LOOKS: dict[str, dict[str, Any]] = {
    "input": LINED,
    "correlation": LINED,
    "sub-model": {**LINED, "bg_color": TINT, "italic": True},
    "result": {"bold": True, "bg_color": TINT, "top": 1, "bottom": 1},
}


def certificate_xlsx(evaluation: Evaluation, details: Certificate, simulation: Simulation | None) -> bytes:
    import xlsxwriter

    if not evaluation.ok:
        raise BudgetError(
            "not-exported", "certificate", "A budget with errors is not exported. Correct them first."
        )
    budget = evaluation.budget
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties(
            {"title": budget.title, "author": details.operator, "company": details.laboratory}
        )
        page = Page(workbook, "Certificate", _WIDTHS)
        results = [evaluation.results[symbol] for symbol in budget.reported]
        _head(page, evaluation, details)
        _statements(page, evaluation, results)
        conformity_section(page, results, simulation)
        if simulation:
            monte_carlo_section(page, results, simulation)
        if budget.has_model:
            page.heading("Model")
            for line in filter(str.strip, budget.model.split("\n")):
                page.paragraph(equation_runs(line), font_size=11)
        for result in results:
            _table(page, evaluation, result, len(results) > 1)
        correlation_section(page, evaluation)
        _basis(page, evaluation)
        page.next_row(8)
        page.paragraph(f"Calculated with Luxledger {__version__}.", **SMALL)
        page.finish(" · ".join(filter(None, [details.laboratory, details.number])))
    return content.getvalue()


def _head(page: Page, evaluation: Evaluation, details: Certificate) -> None:
    if details.laboratory:
        page.paragraph(details.laboratory, bold=True, font_size=16, font_color=INK)
    if details.address:
        page.paragraph(details.address, **SMALL)
    page.next_row(6)
    title = evaluation.budget.title
    page.paragraph(f"Uncertainty budget: {title}" if title else "Uncertainty budget", bold=True, font_size=13)
    page.next_row(4)
    for key, label in _DETAILS.items():
        if getattr(details, key) or key != "customer":
            page.put(0, 1, label, bold=True)
            page.put(2, page.last, getattr(details, key))
            page.next_row()


def _statements(page: Page, evaluation: Evaluation, results: list[Result]) -> None:
    page.heading("Results" if len(results) > 1 else "Result")
    for result in results:
        name = evaluation.budget.output(result.symbol).name
        runs = [Run(f"{name[:1].upper()}{name[1:]}:  " if name[1:2].islower() else name and f"{name}:  ")]
        runs += [*symbol_runs(result.symbol), Run(f" = {result.rounded.interval(result.unit)}")]
        if relative := relative_expanded(result):
            runs.append(Run(f"   (±{relative})"))
        page.put(0, page.last, runs, bold=True, font_size=13, bg_color=TINT)
        page.next_row(26)
        page.paragraph(coverage_sentence(result))
    if still_examples(evaluation.budget):
        page.paragraph("Numbers marked * are a template's example values, not measured ones.", **CAUTION)
    for problem in evaluation.problems:
        if problem.severity == "warning":
            page.paragraph(f"Warning: {problem}", **CAUTION)


def _table(page: Page, evaluation: Evaluation, result: Result, named: bool) -> None:
    budget = evaluation.budget
    page.heading([Run("Budget of "), *symbol_runs(result.symbol)] if named else "Budget")
    page.next_row(4)
    headings = COLUMNS | {"share": "Share of variance"}
    if result.unit:
        headings["contribution"] += f" ({result.unit})"
    page.put(0, 0, "No.", **HEAD)
    for column, (key, heading) in enumerate(headings.items(), 1):
        page.put(column, column, heading, align=_alignment(key), **HEAD)
    page.next_row()
    lines = bearing_on(evaluation, result.symbol)
    if len(lines) > _LINES_A_PAGE and not named:
        page.sheet.repeat_rows(page.row - 1)
    decimals = relative_decimals(lines)
    for position, line in enumerate(lines, 1):
        look = _LOOKS[line.kind]
        stated = line.stated(budget)
        marked = example_columns(stated)
        page.put(0, 0, Figure(position, 0), align="left", **look)
        for column, key in enumerate(COLUMNS, 1):
            content: Content = (
                getattr(line, key) if key in TEXT_COLUMNS else figure(stated, line, key, decimals)
            )
            caution = CAUTION if key in marked else {}
            content = replace(content, starred=True) if caution and isinstance(content, Figure) else content
            content = symbol_runs(line.symbol) if key == "symbol" else content
            page.put(column, column, content, align=_alignment(key), **(look | caution))
        page.next_row()
    legend = "DOF: degrees of freedom. A sensitivity is in the result's unit per unit of its row."
    if result.sub_models:
        legend += " Lines in italics are sub-models: their contributions are already counted in their inputs."
    page.paragraph(legend, **SMALL)
    members: dict[str, list[int]] = {}
    for position, line in enumerate(lines, 1):
        if line.row is not None:
            members.setdefault(budget.quantities[line.row].group.strip(), []).append(position)
    _totals(page, result, members, decimals)


def _alignment(key: str) -> str:
    return "center" if key == "type" else "left" if key in TEXT_COLUMNS else "right"


def _totals(page: Page, result: Result, members: dict[str, list[int]], decimals: int) -> None:
    def total(
        label: Content, symbol: str, number: Figure, unit: str = "", weights: int = 0, **look: Any
    ) -> None:
        look |= LINED
        fraction = result.relative(number.number) if weights else None
        relative = None if fraction is None else percentage(fraction, decimals)
        share = percentage((number.number / result.u) ** 2, 1) if weights > 1 and result.u else None
        page.put(1, 7, label, **look)
        page.put(8, 8, symbol_runs(symbol), **look)
        page.put(9, 9, unit, align="right", **look)
        page.put(10, 10, number, **look)
        page.put(11, 11, relative, **look)
        page.put(12, 12, share, **look)
        page.next_row()

    page.next_row(4)
    for group, subtotal in result.subtotals.items() if result.groups else ():
        if group or subtotal:
            label = f"Subtotal, {group or 'other rows'} (no. {_ranges(members[group])})"
            total(label, "", significant(subtotal, 4), result.unit, 2)
    across = 1 - sum((subtotal / result.u) ** 2 for subtotal in result.subtotals.values()) if result.u else 0
    if result.groups and abs(across) > 1e-9:
        page.put(1, 11, "Correlation between the groups", **LINED)
        page.put(12, 12, percentage(across, 1), **LINED)
        page.next_row()
    total("Value", result.symbol, beside(result.value, result.u), result.unit)
    total("Combined standard uncertainty", "u", significant(result.u, 4), result.unit, 2)
    dof = Figure(float(result.dof_text.replace("∞", "inf")), 0, scientific=result.dof >= 1e7)
    total("Effective degrees of freedom", "nu_eff", dof)
    total(
        f"Coverage factor ({result.probability_text})", "k", Figure(result.k, max(2, len(result.k_text) - 2))
    )
    total("Expanded uncertainty", "U", significant(result.U, 4), result.unit, 1, bold=True)


def _ranges(numbers: list[int]) -> str:
    """Return `1–3, 7` for 1, 2, 3 and 7."""
    firsts = [n for n in numbers if n - 1 not in numbers]
    lasts = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True))


def _basis(page: Page, evaluation: Evaluation) -> None:
    """List how each uncertainty was stated and where it comes from, which is what an assessor asks."""
    entries = []
    for row, standard in evaluation.inputs.items():
        quantity = evaluation.budget.quantities[row]
        known = how_known(quantity, standard)
        parts = [
            known and known + " *" * ("u" in example_columns(quantity)),
            quantity.source and f"Source: {quantity.source}",
            quantity.remarks,
        ]
        if any(parts) and any(row in evaluation.results[name].rows for name in evaluation.budget.reported):
            entries.append((quantity, ". ".join(part.strip().rstrip(".") for part in parts if part)))
    if entries:
        page.heading("Basis of the uncertainties")
    for quantity, text in entries:
        page.put(0, 1, quantity.name, **LINED)
        page.put(2, 2, symbol_runs(quantity.symbol), **LINED)
        page.put(3, page.last, text, **LINED)
        page.next_row()
