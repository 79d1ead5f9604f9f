"""A report's blocks as HTML, for the PDF and for pasting into Word. Users' text is always escaped."""

from collections.abc import Callable, Iterable
from html import escape

from luxledger.budget.entries import Locale
from luxledger.model.notation import symbol_runs
from luxledger.reports.blocks import (
    CAUTION,
    INK,
    RULE,
    TINT,
    Block,
    Chart,
    Content,
    Equations,
    Grid,
    Plots,
    Text,
)
from luxledger.reports.formats import Figure, percentage

_STYLES = {
    "laboratory": f"font-size: 22px; font-weight: bold; color: {INK}",
    "title": "font-size: 17px; font-weight: bold; margin-top: 12px",
    "heading": f"font-size: 14px; font-weight: bold; color: {INK}; margin-top: 13px",
    "statement": "font-size: 16px; font-weight: bold; margin-top: 4px",
    "bold": "font-weight: bold",
    "small": "font-size: 10px; color: #444444",
    "caution": f"color: {CAUTION}",
    "body": "",
}
_LINE = f"border-bottom: 1px solid {RULE};"
_LOOKS = {
    "plain": "",
    "lined": _LINE,
    "bold": f"{_LINE} font-weight: bold;",
    "sub-model": f"{_LINE} background-color: {TINT}; font-style: italic;",
    "result": f"border-bottom: 1px solid #000000; background-color: {TINT}; font-weight: bold;",
}
_TABLE = (
    '<table width="100%" cellspacing="0" cellpadding="{}" style="border-collapse: collapse; margin-top: '
    '4px; margin-bottom: 8px; {}">'
)


def content_html(content: Content, locale: Locale) -> str:
    if isinstance(content, Figure):
        return escape(locale.show(str(content))).replace(" ", "&nbsp;").replace("-", "−")
    if content is None or isinstance(content, str):
        return escape(content or "").replace("\n", "<br>")
    tags = {"plain": "{}", "symbol": "<i>{}</i>", "subscript": "<sub>{}</sub>"}
    return "".join(tags[run.style].format(escape(run.text).replace("  ", "&nbsp; ")) for run in content)


def _heading(text: str) -> str:
    return "<br>".join(map(escape, text.rsplit(" ", 1)))


def grid_html(grid: Grid, locale: Locale) -> str:
    total, parts = sum(column.width for column in grid.columns), []
    # The budget's columns take what their numbers need; the names have the rest.
    widths = [
        "" if grid.is_budget else f' width="{100 * column.width / total:.0f}%"' for column in grid.columns
    ]
    if any(column.heading for column in grid.columns):
        look = f"background-color: {INK}; color: #ffffff"
        cells = (
            f'<th align="{c.align}" style="{look}"{w}>{_heading(c.heading)}</th>'
            for c, w in zip(grid.columns, widths, strict=True)
        )
        parts.append(f"<thead><tr>{''.join(cells)}</tr></thead>")
    for look, row in grid.rows:
        parts.append("<tr>")
        for place, (column, cell) in enumerate(zip(grid.columns, row, strict=True)):
            style = (
                _LOOKS[look]
                + f" color: {CAUTION};" * cell.caution
                + " font-weight: bold;" * (look == "plain" and not place)
            )
            style += " white-space: nowrap;" * isinstance(cell.content, Figure)
            parts.append(
                f'<td align="{column.align}" style="{style}"{widths[place]}>{content_html(cell.content, locale)}</td>'
            )
        parts.append("</tr>")
    return (
        _TABLE.format(1 if grid.list_of else 2, "font-size: 11px" if grid.is_budget or grid.list_of else "")
        + "".join(parts)
        + "</table>"
    )


def _chart_html(chart: Chart, locale: Locale) -> str:
    """The bars are table cells, so they are sharp in print and the labels stay text."""
    rows = []
    for line in chart.lines:
        share = line.share or 0.0
        length = max(0.3, 84 * abs(share / (chart.lines[0].share or 1)))
        bar = f'<td width="{length:.1f}%" bgcolor="{INK if share > 0 else CAUTION}"></td>'
        figure = f"<td>&nbsp;{content_html(percentage(share, 1), locale)}</td>"
        rows.append(
            f'<tr><td width="34%">{escape(line.name)}</td><td '
            f'width="8%">{content_html(symbol_runs(line.symbol), locale)}</td>'
            f'<td><table width="100%" cellspacing="0" cellpadding="0"><tr>{bar}{figure}</tr></table></td></tr>'
        )
    return _TABLE.format(1, "font-size: 10px") + "".join(rows) + "</table>"


def blocks_html(
    blocks: Iterable[Block], locale: Locale, drawn: Callable[[Equations | Plots], str]
) -> list[str]:
    """Return one piece for each section, so that a page can begin with one. `drawn` makes the pictures."""
    sections = [""]
    for block in blocks:
        if isinstance(block, Chart):
            if len(block.lines) > 1:
                sections.append(
                    f'<p style="{_STYLES["heading"]}">Largest shares of the variance</p>{_chart_html(block, locale)}'
                )
        elif isinstance(block, Text):
            if block.style == "heading":
                sections.append("")
            if block.content:
                sections[-1] += (
                    '<p style="margin-top: 3px; margin-bottom: 2px; '
                    f'{_STYLES[block.style]}">{content_html(block.content, locale)}</p>'
                )
        else:
            if isinstance(block, Grid) and block.keep_whole:
                sections.append("")
            sections[-1] += grid_html(block, locale) if isinstance(block, Grid) else drawn(block)
    return sections
