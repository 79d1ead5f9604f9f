"""A report as a list of blocks, which the workbook, the PDF and the clipboard each write in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from luxledger.budget.entries import Locale
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.files.sheets.embedded import Link
from luxledger.model.notation import Run
from luxledger.reports.covariance import Matrix
from luxledger.reports.formats import Figure
from luxledger.reports.layout import Line
from luxledger.reports.spectrum_plots import Curve
from luxledger.spectral.numbers import Array

Content = str | Figure | Sequence[Run] | None
INK, RULE, TINT, CAUTION = "#1F3A5F", "#B8C2CE", "#EAF0F7", "#9C2A00"
Style = Literal["laboratory", "title", "heading", "statement", "body", "bold", "small", "caution"]


@dataclass(frozen=True)
class Text:
    content: Content
    style: Style = "body"


class Column(NamedTuple):
    width: float
    """In characters of a workbook; elsewhere only the proportions count."""
    align: str = "left"
    heading: str = ""


class Cell(NamedTuple):
    content: Content
    caution: bool = False
    link: Link | None = None


@dataclass
class Grid:
    columns: Sequence[Column]
    rows: list[tuple[str, list[Cell]]] = field(default_factory=list)
    """Each with its look: `plain`, `lined`, `bold`, `sub-model` or `result`."""
    is_budget: bool = False
    list_of: str = ""
    """The spectrum whose values it lists. It is set tightly, or on a sheet of its own."""
    keep_whole: bool = False
    """It goes to the next page rather than being split."""

    def add(self, *cells: Content | Cell, look: str = "lined") -> None:
        self.rows.append((look, [cell if isinstance(cell, Cell) else Cell(cell) for cell in cells]))


@dataclass(frozen=True)
class Equations:
    model: str


@dataclass(frozen=True)
class Chart:
    lines: Sequence[Line]
    """Largest first."""


@dataclass(frozen=True, eq=False)
class Plots:
    """A spectrum with its band, its uncertainty by effect, and its correlation."""

    spectrum: SpectrumResult
    curves: Sequence[Curve]
    matrix: Matrix
    drawn: Array | None
    """Its u by Monte Carlo."""


Block = Text | Grid | Equations | Chart | Plots


@dataclass(frozen=True)
class Printout:
    """Blocks, with what it takes to put them on pages."""

    title: str
    blocks: Sequence[Block]
    footer: str
    paper: str
    locale: Locale
    logo: bytes = b""


def plain_text(content: Content) -> str:
    if content is None or isinstance(content, str | Figure):
        return str(content or "")
    return "".join("_" * (run.style == "subscript") + run.text for run in content)
