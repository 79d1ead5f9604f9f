"""Reads Excel 97 files. xlrd gives the values; the formulas are decoded here, because its own decoder drops brackets.

The tokens are those of Microsoft's [MS-XLS] specification of BIFF8.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd import formula as tables
from xlrd.compdoc import CompDoc

from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.book import Book, Cell, Value, column_name, is_percent, quoted

_FORMULA, _SHARED, _END = 0x06, 0x4BC, 0x0A
_BINARY = dict(enumerate(["+", "-", "*", "/", "^", "&", "<", "<=", "=", ">=", ">", "<>"], 3))
UNREADABLE = "UNREADABLE.FORMULA()"


def read_xls(content: bytes, book: Book) -> None:
    _refuse_circles(content)
    source = xlrd.open_workbook(
        file_contents=content, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )
    modern = source.biff_version >= 80
    for name in source.name_obj_list if modern else ():
        scope = source.sheet_names()[name.scope] if name.scope >= 0 else ""
        book.names[scope, name.name] = _decoded(source, name.raw_formula[: name.basic_formula_len], 0, 0)
    for index, title in enumerate(source.sheet_names()):
        table, sheet = source.sheet_by_index(index), book.add(title)
        formulas = dict(_formulas(source, index)) if modern else {}
        for row in range(table.nrows):
            checkpoint(row, table.nrows)
            for column, kind in enumerate(table.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    cell = table.cell(row, column)
                    shown = source.format_map.get(source.xf_list[cell.xf_index].format_key)
                    percent = is_percent(shown and shown.format_str)
                    formula = formulas.get((row, column), "")
                    book.put(sheet, row, column, Cell(_value(cell, source.datemode), formula, percent))
        sheet.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in table.merged_cells]


def _refuse_circles(content: bytes) -> None:
    """xlrd follows a damaged chain of short sectors round and round, until the memory is full."""
    container = CompDoc(content, logfile=io.StringIO())
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors run in a circle")
                seen.add(sector)
                sector = container.SSAT[sector]


def _value(cell: Any, datemode: int) -> Value:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, datemode)).removesuffix(" 00:00:00")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _formulas(source: Any, index: int) -> Iterator[tuple[tuple[int, int], str]]:
    at, code = source._sh_abs_posn[index], 0
    own, shared, last = {}, {}, (0, 0)
    while code != _END:
        code, size = struct.unpack_from("<HH", source.mem, at)
        record = source.mem[at + 4 : at + 4 + size]
        at += 4 + size
        if code == _FORMULA:
            last = struct.unpack_from("<HH", record)
            own[last] = record[22 : 22 + struct.unpack_from("<H", record, 20)[0]]
        elif code == _SHARED:
            shared[last] = record[10 : 10 + struct.unpack_from("<H", record, 8)[0]]
    for (row, column), tokens in own.items():
        if tokens[:1] == b"\x01":
            tokens = shared.get(struct.unpack_from("<HH", tokens, 1), b"")
        yield (row, column), _decoded(source, tokens, row, column)


def _decoded(source: Any, tokens: bytes, row: int, column: int) -> str:
    """Return a formula with every operation in brackets."""
    stack: list[str] = []

    def call(name: str, count: int) -> None:
        arguments = [stack.pop() for _ in range(count)][::-1]
        stack.append(f"{name or arguments.pop(0)}({','.join(arguments)})")

    def cell(at_row: int, flagged: int, relative: bool) -> str:
        r = (at_row + row * (relative and bool(flagged & 0x8000))) % 0x10000
        return f"{column_name((flagged + column * (relative and bool(flagged & 0x4000))) % 0x100)}{r + 1}"

    at = 0
    try:
        while at < len(tokens):
            token = tokens[at] if tokens[at] < 0x20 else tokens[at] & 0x1F | 0x20
            data, size = tokens[at + 1 :], tables.szdict[80][token]
            if token in _BINARY:
                right = stack.pop()
                stack[-1] = f"({stack[-1]}{_BINARY[token]}{right})"
            elif token in (0x12, 0x13, 0x14):
                stack[-1] = ("({})", "(-{})", "({}%)")[token - 0x12].format(stack[-1])
            elif token == 0x17:
                size = 3 + data[0] * (2 if data[1] & 1 else 1)
                text = data[2 : size - 1].decode("utf-16-le" if data[1] & 1 else "latin-1")
                stack.append('"' + text.replace('"', '""') + '"')
            elif token == 0x19:
                size = 4 + (2 * struct.unpack_from("<H", data, 1)[0] + 2) * (data[0] == 4)
                if data[0] == 0x10:
                    call("SUM", 1)
            elif token in (0x16, 0x1D, 0x1E, 0x1F):
                number = struct.unpack_from({0x16: "0s", 0x1D: "?", 0x1E: "<H", 0x1F: "<d"}[token], data)[0]
                stack.append("" if token == 0x16 else repr(number).upper())
            elif token == 0x21:
                call(*tables.func_defs[struct.unpack_from("<H", data)[0]][:2])
            elif token == 0x22:
                number = struct.unpack_from("<H", data, 1)[0]
                call("" if number == 255 else tables.func_defs[number][0], data[0] & 0x7F)
            elif token == 0x23:
                stack.append(source.name_obj_list[struct.unpack_from("<H", data)[0] - 1].name)
            elif token in (0x24, 0x25, 0x2C, 0x2D, 0x3A, 0x3B):
                sheet = ""
                if token > 0x30:
                    first, last = tables.get_externsheet_local_range(
                        source, struct.unpack_from("<H", data)[0]
                    )
                    if first < 0 or first != last:
                        return UNREADABLE
                    sheet, data = quoted(source.sheet_names()[first]) + "!", data[2:]
                corners = struct.unpack_from("<4H" if token & 1 else "<2H", data)
                half = len(corners) // 2
                stack.append(
                    sheet
                    + ":".join(
                        cell(corners[n], corners[half + n], token in (0x2C, 0x2D)) for n in range(half)
                    )
                )
            elif token not in (0x15, 0x29):  # Brackets, and a marker before a range.
                return UNREADABLE
            at += size
    except (KeyError, IndexError, struct.error):
        return UNREADABLE
    return stack[0] if len(stack) == 1 else UNREADABLE
