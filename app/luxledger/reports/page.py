"""A worksheet that is written from top to bottom and printed one page wide."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from luxledger.model.notation import Run
from luxledger.reports.formats import Figure

Content = str | Figure | Sequence[Run] | None
INK, RULE, TINT = "#1F3A5F", "#B8C2CE", "#EAF0F7"
LINED = {"bottom": 1, "bottom_color": RULE}
HEAD = {"bold": True, "font_color": "#FFFFFF", "bg_color": INK}
SMALL = {"font_size": 9, "font_color": "#444444"}
CAUTION = {"font_color": "#9C2A00"}
_FONT_SIZE = 10
_LONGEST_TEXT = 32767


class Page:
    def __init__(self, workbook: Any, name: str, widths: Sequence[float]) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._widths = list(widths)
        self._height = 0.0
        self._heights: list[float] = []
        self._sections = [0]
        self.sheet = workbook.add_worksheet(name)
        self.row = 0
        self.last = len(widths) - 1

    def put(self, first: int, last: int, content: Content, **style: Any) -> None:
        """Write across some columns of the present row. Text is always text, whatever it begins with."""
        if isinstance(content, Figure) and math.isinf(content.number):
            content, style = str(content), {"align": "right", **style}
        if isinstance(content, Figure):
            style = {"num_format": content.excel, "align": "right", **style}
            if first == last:  # Too narrow a column would show ####.
                self._widths[first] = max(self._widths[first], len(str(content)) + 1 + 2 * content.scientific)
        elif content:
            style = {"text_wrap": True, **style}
            self._make_room(first, last, content, style.get("font_size", _FONT_SIZE))
        form = self._format(style)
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
                first, [Run(content[0]), Run(content[1:])] if isinstance(content, str) else content, style
            )

    def _rich(self, column: int, runs: Sequence[Run], style: dict[str, Any]) -> None:
        font = {key: style[key] for key in ("bold", "italic", "font_size", "font_color") if key in style}
        looks: dict[str, dict[str, Any]] = {
            "plain": {},
            "symbol": {"italic": True},
            "subscript": {"font_script": 2},
        }
        runs = [run for run in runs if run.text]
        text = "".join(run.text for run in runs)
        if len(runs) < 2 or len(text) > _LONGEST_TEXT:
            look = looks[runs[0].style] if runs else {}
            self.sheet.write_string(self.row, column, text[:_LONGEST_TEXT], self._format(style | look))
            return
        parts = [part for run in runs for part in (self._format(font | looks[run.style]), run.text)]
        self.sheet.write_rich_string(self.row, column, *parts, self._format(style))

    def _make_room(self, first: int, last: int, content: str | Sequence[Run], size: float) -> None:
        """Excel does not fit a row to merged cells, so the height is worked out here."""
        text = content if isinstance(content, str) else "".join(run.text for run in content)
        letters = max(1, int(sum(self._widths[first : last + 1]) * 1.25 * _FONT_SIZE / size))
        lines = sum(max(1, len(textwrap.wrap(part, letters))) for part in text.split("\n"))
        self._height = max(self._height, lines * size * 1.28 + 2)

    def next_row(self, height: float = 15.0) -> None:
        self._heights.append(min(409, max(height, self._height)))
        self.sheet.set_row(self.row, self._heights[-1])
        self.row += 1
        self._height = 0.0

    def paragraph(self, content: Content, **style: Any) -> None:
        self.put(0, self.last, content, **style)
        self.next_row()

    def heading(self, content: Content) -> None:
        self._sections.append(self.row)
        self.next_row(8)
        self.paragraph(content, bold=True, font_size=11, font_color=INK, bottom=1, bottom_color=INK)

    def finish(self, footer: str) -> None:
        sheet = self.sheet
        for column, width in enumerate(self._widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4; Letter is wider, so the page fits that too.
        sheet.set_margins(left=0.6, right=0.5, top=0.55, bottom=0.75)
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(self._breaks())
        sheet.center_horizontally()
        sheet.print_area(0, 0, self.row - 1, self.last)
        # In a footer & begins a code, and a digit after the size would be read as part of it.
        plain = " ".join(footer.split())[:90].replace("&", "&&")
        sheet.set_footer(f"&L&9 {plain}&R&9 Page &P of &N", {"margin": 0.4})
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{self.row}"})

    def _breaks(self) -> list[int]:
        """Begin a page before a section that would be split but fits on one. Letter holds the fewer rows."""
        scale = min(1.0, 7.4 * 72 / sum((7 * width + 5) * 0.75 for width in self._widths))
        room, used, breaks = 9.7 * 72 / scale, 0.0, []
        for start, end in pairwise([*self._sections, self.row]):
            height = sum(self._heights[start:end])
            if used + height > room >= height and used > room / 2:
                breaks.append(start)
                used = 0.0
            used = (used + height) % room
        return breaks

    def _format(self, style: dict[str, Any]) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            plain = {"font_name": "Calibri", "font_size": _FONT_SIZE, "valign": "vcenter"}
            self._formats[key] = self._workbook.add_format(plain | style)
        return self._formats[key]
