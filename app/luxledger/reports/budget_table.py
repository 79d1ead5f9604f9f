"""One result's table, totals and chart, as blocks of a report."""

from collections.abc import Collection
from dataclasses import replace

from luxledger.budget.document import Budget
from luxledger.budget.entries import Locale
from luxledger.budget.examples import example_columns
from luxledger.engine.coverage import whole_dof
from luxledger.engine.results import Evaluation, Result
from luxledger.files.sheets.embedded import Link
from luxledger.model.notation import symbol_runs
from luxledger.reports.blocks import Block, Cell, Chart, Column, Content, Grid, Text
from luxledger.reports.formats import Figure, beside, figure, percentage, relative_decimals, significant
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, Line, bearing_on, largest_terms, stated
from luxledger.reports.wording import unit_heading

_WIDTHS = dict(zip(COLUMNS, (30, 7, 6, 8, 10, 4.5, 10, 4.5, 9.5, 11, 11, 8), strict=True))
_BARS = 10


def budget_grid(result: Result, lines: list[Line], chosen: Collection[str], locale: Locale) -> Grid:
    """`chosen` has the columns to show; none means all. The quantity's name is always among them."""
    budget, keys = result.budget, [key for key in COLUMNS if key in chosen or key == "name" or not chosen]
    headings = COLUMNS | {
        "share": "Share of variance",
        "contribution": unit_heading("Contribution", result.unit),
    }
    aligns = {key: "center" if key == "type" else "left" if key in TEXT_COLUMNS else "right" for key in keys}
    grid = Grid(
        [Column(3.5, "left", "No."), *(Column(_WIDTHS[key], aligns[key], headings[key]) for key in keys)],
        is_budget=True,
    )
    decimals = relative_decimals(lines)
    for position, line in enumerate(lines, 1):
        row, cells = stated(budget, line.key), []
        for key in keys:
            content: Content = (key not in TEXT_COLUMNS and figure(row, line, key, decimals)) or (
                line.in_words(key) if key in TEXT_COLUMNS else locale.show(line.in_words(key)) or None
            )
            if example := key in example_columns(row):
                content = (
                    replace(content, starred=True)
                    if isinstance(content, Figure)
                    else content and f"{content}*"
                )
            cells.append(
                Cell(
                    symbol_runs(line.symbol) if key == "symbol" else content,
                    example,
                    _link(budget, line, key),
                )
            )
        grid.add(
            Figure(position, 0),
            *cells,
            look="lined" if line.is_term else "sub-model" if line.part else line.kind,
        )
    return grid


def _link(budget: Budget, line: Line, key: str) -> Link | None:
    """Return the key of the budget that an edit of this cell in Excel would change."""
    if line.part:
        return (
            Link(("", str(line.part.spectrum), str(line.part.effect)), key)
            if key == "name" or (key == "u" and line.kind == "effect")
            else None
        )
    if line.row is not None:
        typed = key in ("name", "unit", "value", "u", "type", "distribution", "dof") or (
            key == "sensitivity" and not budget.has_model
        )
        return Link(line.row, key) if typed else None
    if key == "value" and (line.pair or not (budget.has_model or line.is_term)):
        return Link(line.pair or line.symbol, "r" if line.pair else key)
    return None


def budget_blocks(
    evaluation: Evaluation, result: Result, chosen: Collection[str], locale: Locale
) -> list[Block]:
    lines = bearing_on(evaluation, result.symbol)
    legend = "DOF: degrees of freedom. A sensitivity is in the result's unit per unit of its row."
    if result.sub_models:
        legend += " Lines in italics are sub-models: their contributions are already counted in their inputs."
    if result.effects:
        legend += (
            " A spectrum's line has the subtotal of its effects, which follow it. Under Value, an effect says how "
            "its errors are correlated between wavelengths."
        )
    return [
        budget_grid(result, lines, chosen, locale),
        Text(legend, "small"),
        _totals(result, lines, locale),
        Chart(largest_terms(lines)[:_BARS]),
    ]


def _totals(result: Result, lines: list[Line], locale: Locale) -> Grid:
    grid = Grid(
        [
            Column(3.5),
            Column(75.5),
            Column(4.5),
            Column(9.5, "right"),
            Column(11, "right"),
            Column(11, "right"),
            Column(8, "right"),
        ],
        keep_whole=True,
    )
    decimals = relative_decimals(lines)

    def size(label: str, symbol: str, number: float, look: str = "lined") -> None:
        fraction = result.relative(number)
        relative = None if fraction is None else percentage(fraction, decimals)
        share = percentage((number / result.u) ** 2, 1) if result.u and look != "bold" else None
        grid.add(
            None, label, symbol_runs(symbol), result.unit, significant(number, 4), relative, share, look=look
        )

    def other(label: str, symbol: str, number: Figure, unit: str = "") -> None:
        grid.add(None, label, symbol_runs(symbol), unit, number, None, None)

    groups = [line.term is not None and result.budget.term(line.term).group.strip() for line in lines]
    for group, subtotal in result.subtotals.items() if result.groups else ():
        if group or subtotal:
            members = [position for position, found in enumerate(groups, 1) if found == group]
            size(f"Subtotal, {group or 'other rows'} (no. {_ranges(members)})", "", subtotal)
    across = 1 - sum((subtotal / result.u) ** 2 for subtotal in result.subtotals.values()) if result.u else 0
    if result.groups and abs(across) > 1e-9:
        grid.add(None, "Correlation between the groups", None, None, None, None, percentage(across, 1))
    other("Value", result.symbol, beside(result.value, result.u), result.unit)
    size("Combined standard uncertainty", "u", result.u)
    other(
        "Effective degrees of freedom",
        "nu_eff",
        Figure(whole_dof(result.dof), 0, scientific=result.dof >= 1e7),
    )
    other(
        f"Coverage factor ({locale.show(result.probability_text)})",
        "k",
        Figure(result.k, max(2, len(result.k_text) - 2)),
    )
    size("Expanded uncertainty", "U", result.U, "bold")
    return grid


def _ranges(numbers: list[int]) -> str:
    """Return `1–3, 7` for 1, 2, 3 and 7."""
    firsts = [n for n in numbers if n - 1 not in numbers]
    lasts = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True))
