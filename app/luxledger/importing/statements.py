"""Turns a sheet's line into a quantity, under one reading of what its columns mean."""

import math
import re
from dataclasses import dataclass
from typing import Any

from luxledger.budget.document import Quantity
from luxledger.budget.entries import EntryError, Locale, as_text, read, understand
from luxledger.budget.uncertainty import DIVISORS
from luxledger.engine.findings import Findings
from luxledger.files.sheets.book import Address
from luxledger.importing.cells import Amount, Reader
from luxledger.importing.lines import Line
from luxledger.importing.table import Table
from luxledger.importing.words import SIZES, k_in, means_infinite, plain, probability_in, shape_of
from luxledger.model.units import conversion, fifteen_digits, unit_in


@dataclass(frozen=True)
class Reading:
    size: str
    """A stated size with no divisor is `standard`; a `limit`, which for a normal row is u; a limit or `U`
    at k = 2 for a normal row; the full `width`; or `expanded` at k = 2 in every row."""
    percent: str
    """A per cent is `relative` to the value, a `number` in the unit %, or a `fraction`."""
    u_is_contribution: bool = False


class Statements:
    def __init__(
        self, table: Table, reader: Reader, reading: Reading, findings: Findings, of_result: bool
    ) -> None:
        """With `of_result`, a per cent in a row with no value is one of the result."""
        self._table, self._reader, self._reading, self._findings, self._of_result = (
            table,
            reader,
            reading,
            findings,
            of_result,
        )
        self._size_title = next((table.title(role) for role in SIZES if table.column(role) is not None), "")
        self.scales: dict[Line, float] = {}
        """For each line, the standard uncertainty that a 1 in the sheet's u column stands for."""

    def quantity(self, line: Line, *, modelled: bool) -> Quantity:
        value, unit = self._value(line, modelled)
        shape = shape_of(line.text("distribution")) or (
            shape_of(line.text("type")) if len(line.text("type")) > 2 else ""
        )
        if line.text("distribution") and not shape and plain(line.text("distribution")) not in ("a", "b"):
            self._warn(
                line.cells["distribution"],
                f"The distribution “{line.text('distribution')}” is not known, and is taken as normal.",
            )
        kind = re.search(r"\b[AB]\b", f"{line.text('type')} {line.text('distribution')}".upper())
        keys: dict[str, Any] = {
            "symbol": line.symbol,
            "name": " ".join(line.text("name").split()),
            "unit": unit,
            "value": value,
        }
        keys |= {
            "group": line.group,
            "source": line.text("source"),
            "remarks": line.text("remarks"),
            "type": kind[0] if kind else "",
        }
        role = self._stated_role(line)
        if role and not line.has(role):
            self._explain(line, role)
            keys["u"] = line.text(role)
        elif role and line.numbers[role].number:
            keys |= self._uncertainty(line, role, shape, keys, modelled) | {"dof": self._dof(line)}
        return Quantity(**keys)

    def _stated_role(self, line: Line) -> str:
        has_u = "u" in line.cells and not self._reading.u_is_contribution
        shape = shape_of(line.text("distribution"))
        if line.has("size") and line.has("u") and shape in DIVISORS and self._reading.size != "standard":
            return "size"  # So that a u made with the wrong divisor is found.
        if "size" in line.cells and not (
            has_u and line.has("u") and (not line.has("size") or "divisor" not in line.cells)
        ):
            return "size"
        return (
            "u"
            if "u" in line.cells
            else next((role for role in ("contribution", "relative") if line.has(role)), "")
        )

    def _value(self, line: Line, modelled: bool) -> tuple[float | str | None, str]:
        unit, amount = line.text("unit").strip("[]"), line.numbers.get("value")
        if amount is None:
            if modelled and "value" in line.cells:
                self._explain(line, "value")
            return (line.text("value") or None) if modelled else None, unit
        if amount.unit == "%" and modelled and self._reader.book.cell(amount.address).percent:
            return fifteen_digits(
                amount.number / 100
            ), "" if unit == "%" else unit  # What the formulas compute with.
        return _tidy(amount.number), unit or amount.unit

    def _uncertainty(
        self, line: Line, role: str, shape: str, row: dict[str, Any], modelled: bool
    ) -> dict[str, Any]:
        amount = line.numbers[role]
        size, relative, changes = self._size(line, role, amount, row, modelled)
        divisor = self._divisor(line, shape) if role == "size" else 1.0
        if (
            role in ("contribution", "relative")
            and line.has("sensitivity")
            and line.numbers["sensitivity"].number
        ):
            size /= abs(line.numbers["sensitivity"].number)
        whole = (
            abs(row["value"] or 0) / (100 if relative == "%" else 1e6)
            if relative and not isinstance(row["value"], str)
            else 1.0
        )
        self.scales[line] = whole * size / abs(amount.number)

        def stated(number: float, over: str = "") -> float | str:
            text = as_text(_tidy(number), Locale())
            return f"{text}{f' {relative}' if relative else ''}{over}" if relative or over else _tidy(number)

        if isinstance(divisor, str):
            return {"expanded": stated(size), "k": divisor, **changes}
        if shape in DIVISORS and math.isclose(divisor, DIVISORS[shape], rel_tol=1e-9):
            return {"half_width": stated(size), "distribution": shape, **changes}
        if shape in DIVISORS and math.isclose(divisor, 2 * DIVISORS[shape], rel_tol=1e-9):
            return {"half_width": stated(size / 2), "distribution": shape, **changes}
        if (
            shape not in DIVISORS
            and divisor != 1
            and not any(math.isclose(divisor, d, rel_tol=0.003) for d in (3**0.5, 6**0.5, 12**0.5))
        ):
            return {"expanded": stated(size), "k": _tidy(divisor), **changes}
        if shape in DIVISORS and not any(
            math.isclose(divisor, usual, rel_tol=0.02) for usual in (1, DIVISORS[shape], 2 * DIVISORS[shape])
        ):
            message = (
                f"A {shape} distribution has the divisor {DIVISORS[shape]:.3f}, but the sheet has "
                f"{divisor:.4g}. The sheet's is kept: check it."
            )
            self._warn(line.cells.get("divisor", amount.address), message)
        square = round(divisor**2, 9)
        over = (
            ""
            if divisor == 1
            else f"/sqrt({square:g})"
            if square % 1 == 0 and divisor % 1
            else f"/{divisor:.15g}"
        )
        return {"u": stated(size, over), "distribution": shape if shape in DIVISORS else "", **changes}

    def _size(
        self, line: Line, role: str, amount: Amount, row: dict[str, Any], modelled: bool
    ) -> tuple[float, str, dict[str, Any]]:
        """Return the size; % or ppm if it is relative; and other keys that it changes."""
        title = self._size_title if role == "size" else self._table.title(role)
        size, unit = (
            abs(amount.number),
            amount.unit or line.text("size_unit") or ("%" if unit_in(title) == "%" else ""),
        )
        if not unit and re.search(r"(\b|_|\bu)rel", plain(title)):
            size, unit = 100 * size, "%"
        value = line.numbers.get("value")
        if unit in ("%", "ppm") and row["unit"] != unit:
            part = 0.01 if unit == "%" else 1e-6
            if self._reading.percent == "fraction" or (value and value.unit == unit):
                return size * part, "", {}
            if self._reading.percent == "relative" and (
                value.number if value else self._of_result and not row["unit"]
            ):
                return size, unit, {}
            if modelled:
                return (size if self._reading.percent == "number" else size * part), "", {}
        elif not unit or unit == row["unit"] or not row["unit"]:
            return size, "", {"unit": row["unit"] or unit}
        elif modelled:
            if (factor := conversion(unit, row["unit"])) is None:
                self._warn(
                    amount.address,
                    f"The uncertainty is in {unit} and the value in {row['unit']}. It is taken as typed: "
                    "check it.",
                )
            return size * (factor or 1), "", {}
        # In a plain list the sensitivity is per unit of the uncertainty, so that is the row's unit.
        if value and unit not in ("%", "ppm") and (factor := conversion(row["unit"], unit)):
            return size, "", {"unit": unit, "value": _tidy(value.number * factor)}
        said = f"Value: {line.text('value')} {row['unit']}".strip() if value else ""
        return (
            size,
            "",
            {"unit": unit, "value": None, "remarks": ". ".join(filter(None, [said, row["remarks"]]))},
        )

    def _divisor(self, line: Line, shape: str) -> float | str:
        """A divisor that is no number comes back as its text, to be shown as a fault."""
        if text := line.text("divisor"):
            root = re.sub(r"^k\s*[=:]?\s*", "", text, flags=re.IGNORECASE)
            root = re.sub(r"(?i)wurzel|racine|ra[ií]z|root|sqrt?|rt|[v?](?=\(?\d)", "√", root)
            root = re.sub(r"√\s*(?:de|of|aus)?\s*", "√", re.sub(r"(?<=\d)\s*[x×·]?\s*(?=√)", "*", root))
            try:
                amount = (
                    self._reader.amount(line.cells["divisor"]) if root == text and "√" not in text else None
                )
                divisor = (
                    amount.number
                    if amount and not amount.unit
                    else read(understand(root, Locale(".", "\0")) or "")
                )
            except EntryError:
                divisor = 0.0
            if not 1e-9 < divisor < 1e9:
                self._explain(line, "divisor")
                return text
            return 1 / divisor if divisor < 0.72 else divisor  # Some sheets multiply by 0.577.
        k = k_in(line.text("distribution")) or (k_in(self._size_title) if shape not in DIVISORS else None)
        if k or (shape not in DIVISORS and probability_in(line.text("distribution"))):
            return k or (3.0 if (probability_in(line.text("distribution")) or 0) > 0.995 else 2.0)
        how = self._reading.size
        if how == "standard" or how == "expanded":
            return 1.0 if how == "standard" else 2.0
        if shape == "trapezoidal":
            self._warn(
                line.cells["size"], "A trapezoid's β is not in the sheet, so it is taken as a rectangle."
            )
        return DIVISORS.get(shape.replace("trapezoidal", "rectangular"), 2.0 if how == "U" else 1.0) * (
            2 if how == "width" and shape in DIVISORS else 1
        )

    def _dof(self, line: Line) -> float | str | None:
        text = line.text("dof")
        if line.has("dof"):
            return _tidy(line.numbers["dof"].number)
        if not text and line.has("n") and line.numbers["n"].number > 1:
            return _tidy(line.numbers["n"].number - 1)
        if above := re.fullmatch(r"[>≥]=?\s*(\d+)", text):
            return int(above[1])
        return None if not text or means_infinite(text) else text

    def _explain(self, line: Line, role: str) -> None:
        address = line.cells[role]
        self._warn(
            address,
            self._reader.failure(address)
            or f"“{line.text(role)}” is not a number. Correct it in the budget.",
        )

    def _warn(self, address: Address, message: str) -> None:
        self._findings.at(self._reader.where(address), "warning", "suspect-cell", message)


def _tidy(number: float) -> float:
    number = fifteen_digits(number)
    return int(number) if number % 1 == 0 and abs(number) < 1e15 else number
