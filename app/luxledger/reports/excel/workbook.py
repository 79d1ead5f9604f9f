"""A workbook whose sheets are written from top to bottom, and printed one page wide."""

import io
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from luxledger.budget.document import Budget
from luxledger.files.sheets.book import Address, Book, Cell, column_name, quoted
from luxledger.files.sheets.calculator import Calculator
from luxledger.files.sheets.embedded import Link, link_name, pack
from luxledger.files.sheets.formula import FormulaError
from luxledger.model.notation import Run
from luxledger.reports.blocks import CAUTION, INK, RULE, TINT, Content, plain_text
from luxledger.reports.formats import Figure, significant

Look = dict[str, Any]
_LINED = {"bottom": 1, "bottom_color": RULE}
LOOKS: dict[str, Look] = {
    "laboratory": {"bold": True, "font_size": 16, "font_color": INK},
    "title": {"bold": True, "font_size": 13},
    "heading": {"bold": True, "font_size": 11, "font_color": INK, "bottom": 1, "bottom_color": INK},
    "statement": {"bold": True, "font_size": 13, "bg_color": TINT},
    "small": {"font_size": 9, "font_color": "#444444"},
    "caution": {"font_color": CAUTION},
    "body": {},
    "plain": {},
    "bold": {"bold": True},
    "head": {"bold": True, "font_color": "#FFFFFF", "bg_color": INK},
    "lined": _LINED,
    "input": {**_LINED, "font_color": "#0000FF", "bg_color": "#FFFDE7"},
    "fixed": {**_LINED, "font_color": CAUTION, "bg_color": "#FDE9D9", "italic": True},
    "sub-model": {**_LINED, "bg_color": TINT, "italic": True},
    "result": {"bold": True, "bg_color": TINT, "top": 1, "bottom": 1},
}
_FONT_SIZE = 10
_LONGEST_TEXT, LONGEST_FORMULA = 32767, 8192


@dataclass(frozen=True)
class Formula:
    text: str
    digits: int = 4
    """Significant ones; 0 leaves it to Excel."""
    percent: int | None = None
    """The decimals, where it is shown in per cent."""
    must_give: tuple[float, float] | None = None
    """A value and a tolerance. If the formula would miss it, the value is written in its place, and marked."""


class Workbook:
    def __init__(self, title: str) -> None:
        import xlsxwriter

        self._content = io.BytesIO()
        self.file = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self.file.set_properties({"title": title})
        self.book = Book(title)
        """What has been written, for computing the formulas' stored values."""
        self.formulas: list[tuple[Page, Address, Formula, Look]] = []
        self._links: list[Link] = []
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, look: Look) -> Any:
        key = tuple(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self.file.add_format(
                {"font_name": "Calibri", "font_size": _FONT_SIZE, "valign": "vcenter"} | look
            )
        return self._formats[key]

    def link(self, link: Link, address: Address, rows: int = 1) -> None:
        cells = [f"${column_name(address.column)}${address.row + n}" for n in sorted({1, rows})]
        self.file.define_name(link_name(len(self._links)), f"={quoted(address.sheet)}!{':'.join(cells)}")
        self._links.append(link._replace(row=address.row))

    def compute(self) -> int:
        """Write the formulas with their values. Returns how many had to give way to a fixed value."""
        calculator, fixed = Calculator(self.book), set()
        for _, address, formula, _ in self.formulas:
            if formula.must_give:
                expected, tolerance = formula.must_give
                found = _value(calculator, address) if len(formula.text) < LONGEST_FORMULA else None
                if not isinstance(found, float) or abs(found - expected) > tolerance:
                    self.book.sheets[address.sheet].cells[address[1:]] = Cell(expected)
                    fixed.add(address)
                    calculator.forget_from(address)
        for page, address, formula, look in self.formulas:
            value = _value(calculator, address)
            if isinstance(value, float):
                shown = (
                    significant(value, formula.digits or 7)
                    if formula.percent is None
                    else Figure(value, formula.percent, percent=True)
                )
                look = {"num_format": shown.excel if formula.digits else "General", **look}
                page.widen(address.column, len(str(shown)) + 3 * bool(formula.digits))
            form = self.format({"align": "right"} | look | (LOOKS["fixed"] if address in fixed else {}))
            if address in fixed:
                page.sheet.write_number(*address[1:], value, form)
            else:
                page.sheet.write_formula(*address[1:], f"={formula.text}", form, value)
        return len(fixed)

    def close(self, budget: Budget | None) -> bytes:
        for name, text in pack(budget, self._links).items() if budget else ():
            self.file.set_custom_property(name, text, "text")
        self.file.close()
        return self._content.getvalue()


def _value(calculator: Calculator, address: Address) -> Any:
    try:
        return calculator.value(address)
    except FormulaError:
        return "#NUM!"


class Page:
    def __init__(self, workbook: Workbook, name: str, widths: Sequence[float]) -> None:
        self.workbook, self.name = workbook, name
        self.sheet = workbook.file.add_worksheet(name)
        self.widths = list(widths)
        self.row = 0
        self._cells = workbook.book.add(name).cells
        self._height = 0.0
        self._heights: list[float] = []
        self._sections = [0]

    def widen(self, column: int, characters: float) -> None:
        """Too narrow a column would show ####."""
        self.widths[column] = max(self.widths[column], characters)

    def put(
        self, span: int | tuple[int, int], content: Content | Formula, look: Look, link: Link | None = None
    ) -> None:
        """Write into one column of the present row, or across some. Text is always text, whatever it begins with."""
        first, last = (span, span) if isinstance(span, int) else span
        address = Address(self.name, self.row, first)
        if isinstance(content, Figure) and math.isinf(content.number):
            content, look = str(content), {"align": "right", **look}
        written: float | str = "="
        if isinstance(content, Formula):
            self._cells[self.row, first] = Cell(None, content.text)
            self.workbook.formulas.append((self, address, content, look))
        else:
            written = float(content.number) if isinstance(content, Figure) else plain_text(content)
            if written != "":
                self._cells[self.row, first] = Cell(written)
            self._write(first, last, content, look)
        if link:
            self.workbook.link(link._replace(written=written), address)

    def _write(self, first: int, last: int, content: Content, look: Look) -> None:
        if isinstance(content, Figure):
            look = {"num_format": content.excel, "align": "right", **look}
            self.widen(last, len(str(content)) + 1 + 2 * content.scientific - sum(self.widths[first:last]))
        elif content:
            look = {"text_wrap": True, **look}
            self._make_room(
                sum(self.widths[first : last + 1]), plain_text(content), look.get("font_size", _FONT_SIZE)
            )
        form = self.workbook.format(look)
        if last > first:
            self.sheet.merge_range(self.row, first, self.row, last, "", form)
        if isinstance(content, Figure):
            self.sheet.write_number(self.row, first, content.number, form)
        elif not content:
            self.sheet.write_blank(self.row, first, None, form)
        elif isinstance(content, str) and not (content.startswith("<r>") and content.endswith("</r>")):
            self.sheet.write_string(self.row, first, content[:_LONGEST_TEXT], form)
        else:
            # XlsxWriter would take a text that looks like its own markup for that, unless it comes in runs.
            self._rich(
                first, [Run(content[0]), Run(content[1:])] if isinstance(content, str) else content, look
            )

    def _rich(self, column: int, runs: Sequence[Run], look: Look) -> None:
        font = {key: look[key] for key in ("bold", "italic", "font_size", "font_color") if key in look}
        styles: dict[str, Look] = {"plain": {}, "symbol": {"italic": True}, "subscript": {"font_script": 2}}
        runs, form = [run for run in runs if run.text], self.workbook.format
        text = "".join(run.text for run in runs)
        if len(runs) < 2 or len(text) > _LONGEST_TEXT:
            self.sheet.write_string(
                self.row, column, text[:_LONGEST_TEXT], form(look | (styles[runs[0].style] if runs else {}))
            )
        else:
            parts = [part for run in runs for part in (form(font | styles[run.style]), run.text)]
            self.sheet.write_rich_string(self.row, column, *parts, form(look))

    def _make_room(self, width: float, text: str, size: float) -> None:
        """Excel does not fit a row to merged cells, so the height is worked out here."""
        letters = max(1, int(width * 1.25 * _FONT_SIZE / size))
        lines = sum(
            len(textwrap.wrap(part, letters)) if len(part) > letters else 1 for part in text.split("\n")
        )
        self._height = max(self._height, lines * size * 1.28 + 2)

    def next_row(self, height: float = 15.0) -> None:
        self._heights.append(min(409, max(height, self._height)))
        self.sheet.set_row(self.row, self._heights[-1])
        self.row += 1
        self._height = 0.0

    def paragraph(self, content: Content, style: str = "body") -> None:
        if style == "heading":
            self._sections.append(self.row)
        if style in ("heading", "title") and self.row:
            self.next_row(8)
        self.put((0, min(len(self.widths) - 1, 14)), content, LOOKS[style])
        self.next_row(26 if style == "statement" else 15)

    def finish(self, footer: str = "", paper: str = "", *, landscape: bool = False) -> None:
        sheet = self.sheet
        for column, width in enumerate(self.widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(1 if paper == "Letter" else 9)
        sheet.set_margins(left=0.6, right=0.5, top=0.55, bottom=0.75)
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        sheet.set_h_pagebreaks(self._breaks(landscape))
        sheet.center_horizontally()
        sheet.print_area(0, 0, self.row - 1, len(self.widths) - 1)
        # In a footer & begins a code, and a digit after the size would be read as part of it.
        sheet.set_footer(f"&L&9 {footer[:90].replace('&', '&&')}&R&9 Page &P of &N", {"margin": 0.4})
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{self.row}"})

    def _breaks(self, landscape: bool) -> list[int]:
        """Begin a page before a section that would be split but fits on one."""
        # Inches: of A4 and Letter, what holds fewer rows.
        wide, high = (10.6, 6.9) if landscape else (7.4, 9.7)
        scale = min(1.0, wide * 72 / sum((7 * width + 5) * 0.75 for width in self.widths))
        room, used, breaks = high * 72 / scale, 0.0, []
        for start, end in pairwise([*self._sections, self.row]):
            height = sum(self._heights[start:end])
            if used + height > room >= height and used > room / 2:
                breaks.append(start)
                used = 0.0
            used = (used + height) % room
        return breaks
