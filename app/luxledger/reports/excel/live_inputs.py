"""The live workbook's inputs: each row from what was stated to its standard uncertainty."""

import re

from luxledger.budget.document import Entry, Quantity
from luxledger.budget.entries import PARTS, calculation, is_relative, read
from luxledger.budget.examples import example_columns
from luxledger.budget.uncertainty import Standard, coverage_of, reading_values
from luxledger.engine.results import Evaluation
from luxledger.files.sheets.book import Address, column_name
from luxledger.files.sheets.embedded import Link
from luxledger.reports.excel.spelling import spell
from luxledger.reports.excel.workbook import LOOKS, Formula, Page, Workbook
from luxledger.reports.formats import Figure, as_typed
from luxledger.reports.wording import unit_heading

HEADINGS = (
    "Quantity",
    "Symbol",
    "Unit",
    "Value",
    "Stated as",
    "Stated size",
    "Divisor",
    "Standard uncertainty",
    "Type",
    "Distribution",
    "DOF",
)
VALUE, SIZE, DIVISOR, U, DOF = "D", "F", "G", "H", "K"
_WAYS = {
    "u": "u",
    "expanded": "U",
    "half_width": "limit ±",
    "resolution": "resolution",
    "readings": "s of readings",
}
_ROOTS = {"rectangular": "SQRT(3)", "triangular": "SQRT(6)", "u-shaped": "SQRT(2)"}
_SPARE_READINGS = 20
INPUT = LOOKS["input"] | {"num_format": "General"}


def coverage_factor(probability: str, dof: str) -> str:
    """Student's t. TINV itself truncates; the nudge keeps 5.9999999 from being 5."""
    normal = f"NORMSINV((1+{probability})/2)"
    student = f"TINV(1-{probability},{dof}+MIN({dof}/10000000,0.0001))"
    return f"IF(ISNUMBER({dof}),IF({dof}<1000000,{student},{normal}),{normal})"


def write_readings(workbook: Workbook, evaluation: Evaluation) -> tuple[Page | None, dict[int, str]]:
    """Return the sheet of readings, if there are any, and each row's range on it."""
    quantities = evaluation.budget.quantities
    series = {row: reading_values(quantities[row]) for row in evaluation.inputs if quantities[row].readings}
    if not series:
        return None, {}
    page, length = (
        Page(workbook, "Readings", [14] * len(series)),
        max(map(len, series.values())) + _SPARE_READINGS,
    )
    ranges = {}
    for column, (row, values) in enumerate(series.items()):
        page.put(
            column,
            unit_heading(evaluation.budget.label(row), quantities[row].unit),
            LOOKS["head"] | {"align": "right"},
        )
        workbook.link(
            Link(row, "readings", " ".join(map(repr, values))), Address(page.name, 1, column), length
        )
        ranges[row] = f"Readings!${column_name(column)}$2:${column_name(column)}${length + 1}"
    page.next_row()
    for place in range(length):
        for column, values in enumerate(series.values()):
            page.put(column, as_typed(values[place]) if place < len(values) else None, INPUT)
        page.next_row()
    return page, ranges


def write_input(
    page: Page, row: int, quantity: Quantity, standard: Standard, readings: str, whole: str
) -> None:
    """`readings` is the row's range, if it has one. `whole` is what % refers to in a row without a value."""
    n, way, lined = page.row + 1, quantity.way, LOOKS["lined"]
    marks = example_columns(quantity)
    typed = {
        column: INPUT
        | ({"italic": True, "font_color": LOOKS["caution"]["font_color"]} if column in marks else {})
        for column in ("value", "u")
    }
    page.put(0, quantity.name, lined, Link(row, "name"))
    page.put(1, quantity.symbol, lined | {"italic": True})
    page.put(2, quantity.unit, lined)
    value = (
        Formula(f"AVERAGE({readings})", 7)
        if readings
        else None
        if standard.value is None
        else as_typed(standard.value)
    )
    page.put(3, value, lined if readings else typed["value"], Link(row, "value"))
    page.put(4, _WAYS.get(way, "exact"), lined | {"align": "right"})
    of = f"ABS({whole if standard.value is None else f'{VALUE}{n}'})"
    entry: Entry = quantity.pooled_s if way == "readings" else getattr(quantity, way) if way else None
    scale = ""
    if way == "readings" and entry is None:
        page.put(5, Formula(f"STDEV({readings})"), lined, Link(row, "size"))
    elif not is_relative(entry, quantity.unit):
        page.put(5, as_typed(standard.stated) if way else None, typed["u"], Link(row, "size"))
    elif (
        re.fullmatch(r"[^%+]*(%|ppm)", str(entry).strip())
        and str(entry).count("ppm") + str(entry).count("%") == 1
    ):
        fraction = read(entry or 0)
        page.put(
            5,
            Figure(
                fraction,
                as_typed(100 * fraction, 6).decimals + 4 * as_typed(100 * fraction, 6).scientific,
                percent=True,
            ),
            {k: v for k, v in typed["u"].items() if k != "num_format"},
            Link(row, "size"),
        )
        scale = f"*{of}"
    else:
        names = {
            "percent" if part == "%" else part: "1" if part == quantity.unit.strip() else f"({of}*{size})"
            for part, size in PARTS.items()
        }
        page.put(
            5,
            Formula(spell(calculation(str(entry))[0].tree, names | {"pi": "PI()", "π": "PI()"})),
            lined,
            Link(row, "size"),
        )
    divisor = _divisor(quantity, standard, readings, n)
    page.put(
        6,
        divisor,
        INPUT if way == "expanded" and isinstance(divisor, Figure) else lined,
        Link(row, "divisor"),
    )
    page.put(7, Formula(f"{SIZE}{n}{scale}/{DIVISOR}{n}", 3), lined, Link(row, "u"))
    page.put(8, standard.type, lined | {"align": "center"}, Link(row, "type"))
    page.put(9, standard.distribution, lined, Link(row, "distribution"))
    counted = readings and quantity.pooled_s is None and not quantity.enlarge
    dof = Formula(f"COUNT({readings})-1", 0) if counted else as_typed(standard.dof)
    page.put(10, dof, lined if readings else INPUT, Link(row, "dof"))


def _divisor(quantity: Quantity, standard: Standard, readings: str, n: int) -> Formula | Figure:
    way, text = quantity.way, ""
    if way == "expanded" and (probability := coverage_of(quantity)[1]):
        text = coverage_factor(repr(probability), f"{DOF}{n}")
    elif way == "half_width":
        text = _ROOTS.get(standard.distribution, f"SQRT(6/(1+{standard.beta!r}^2))")
    elif way == "resolution":
        text = "SQRT(12)"
    elif way == "readings":
        text = "1" if quantity.spread == "single" else f"SQRT(COUNT({readings}))"
        dof = f"(COUNT({readings})-1)" if quantity.pooled_s is None else repr(read(quantity.pooled_dof or 0))
        text += f"*SQRT(1-2/{dof})" * quantity.enlarge
    return (
        Formula(text, must_give=(standard.divisor, 1e-5 * standard.divisor))
        if text
        else as_typed(standard.divisor)
    )
