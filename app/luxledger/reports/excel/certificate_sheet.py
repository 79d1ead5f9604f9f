"""The certificate as a workbook."""

import io
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

from luxledger.budget.entries import Locale
from luxledger.model.notation import Run, equation_runs, symbol_runs
from luxledger.reports.blocks import Column, Equations, Grid, Plots, Text
from luxledger.reports.certificate import certificate_blocks
from luxledger.reports.excel.workbook import LOOKS, Page, Workbook
from luxledger.reports.pdf.system_check import complaint
from luxledger.reports.report import Report

_FEWEST_COLUMNS = 9
_ROWS_A_PAGE = 40
_WIDTH = 123


def certificate_xlsx(report: Report) -> bytes:
    budget, blocks = report.evaluation.budget, certificate_blocks(report)
    tables = [block for block in blocks if isinstance(block, Grid) and block.is_budget]
    # The budget's columns are the sheet's. Where few are chosen, the names spread over several.
    number, name, *rest = (column.width for column in tables[0].columns)
    pieces = max(1, _FEWEST_COLUMNS - 1 - len(rest))
    name = max(name, 0.75 * _WIDTH - number - sum(rest))
    workbook = Workbook(budget.title)
    page = Page(workbook, "Certificate", [number, *[name / pieces] * pieces, *rest])
    own_spans = [(0, 0), (1, pieces), *((n, n) for n in range(pieces + 1, len(page.widths)))]
    _logo(page, report.logo)
    lists: list[Grid] = []
    for block in blocks:
        if isinstance(block, Text) and block.content:
            page.paragraph(block.content, block.style)
        elif isinstance(block, Equations):
            for line in filter(str.strip, block.model.split("\n")):
                page.paragraph(equation_runs(line))
        elif isinstance(block, Plots):
            _plots(page, block, report.locale)
        elif isinstance(block, Grid) and block.list_of:
            lists.append(block)
            page.paragraph(f"They are on the sheet “Values {len(lists)}”.")
        elif isinstance(block, Grid):
            if block.is_budget and len(tables) == 1 and len(block.rows) > _ROWS_A_PAGE:
                page.sheet.repeat_rows(page.row + 1)
            _grid(page, block, own_spans if block.is_budget else _spans(block.columns, page.widths))
    page.finish(report.footer, report.details.paper)
    for place, grid in enumerate(lists, 1):  # Beside the budget, their long numbers would widen its columns.
        page = Page(workbook, f"Values {place}", [column.width for column in grid.columns])
        page.paragraph([Run("Values of "), *symbol_runs(grid.list_of)], "title")
        page.sheet.repeat_rows(page.row + 1)
        _grid(page, grid, [(n, n) for n in range(len(grid.columns))])
        page.finish(report.footer, report.details.paper)
    return workbook.close(budget)


def _logo(page: Page, png: bytes) -> None:
    if png.startswith(b"\x89PNG") and len(png) > 24:
        width, height = struct.unpack_from(">II", png, 16)
        scale = min(56 / height, 300 / width)
        page.sheet.insert_image(
            0,
            0,
            "logo.png",
            {"image_data": io.BytesIO(png), "x_scale": scale, "y_scale": scale, "description": "Logo"},
        )
        page.next_row(0.75 * scale * height + 6)


def _plots(page: Page, plots: Plots, locale: Locale) -> None:
    if message := complaint("offscreen"):
        page.paragraph(f"The plots are left out. {message}", "small")
        return
    from luxledger.reports.pdf.figures import HEIGHT, WIDTH, plots_png

    scale = sum(7 * width + 5 for width in page.widths) / WIDTH
    picture = {
        "image_data": io.BytesIO(plots_png(plots, locale)),
        "description": plots.matrix.title,
        "y_offset": 4,
    }
    page.sheet.insert_image(page.row, 0, "plots.png", picture | {"x_scale": scale / 2, "y_scale": scale / 2})
    for _ in range(2):  # One row cannot be high enough.
        page.next_row(0.75 * scale * HEIGHT / 2 + 4)


def _spans(columns: Sequence[Column], widths: Sequence[float]) -> list[tuple[int, int]]:
    """Give each of a table's columns the run of the sheet's columns that is nearest its own place."""
    edges, total, starts = [0.0, *accumulate(widths)], sum(column.width for column in columns), [0]
    for place, wanted in enumerate(accumulate(column.width for column in columns[:-1]), 1):
        free = range(starts[-1] + 1, len(widths) - (len(columns) - place) + 1)
        starts.append(min((abs(edges[n] / edges[-1] - wanted / total), n) for n in free)[1])
    return [(start, end - 1) for start, end in pairwise([*starts, len(widths)])]


def _grid(page: Page, grid: Grid, spans: list[tuple[int, int]]) -> None:
    page.next_row(4)
    if any(column.heading for column in grid.columns):
        for span, column in zip(spans, grid.columns, strict=True):
            page.put(span, column.heading, LOOKS["head"] | {"align": column.align})
        page.next_row()
    for look, cells in grid.rows:
        for span, column, cell in zip(spans, grid.columns, cells, strict=True):
            text = cell.content if isinstance(cell.content, str) and span[0] == span[1] else ""
            if column.align == "right":
                page.widen(span[0], 0.85 * len(text) + 1)
            elif text and " " not in text:  # A unit, which must not be broken.
                page.widen(span[0], min(len(text) + 0.5, 15))
            bold = LOOKS["bold"] if look == "plain" and not span[0] else {}
            page.put(
                span,
                cell.content,
                LOOKS[look] | bold | (LOOKS["caution"] if cell.caution else {}) | {"align": column.align},
                cell.link,
            )
        page.next_row()
