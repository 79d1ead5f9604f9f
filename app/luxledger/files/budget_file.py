"""Reads and writes `.budget` files. Whatever a file holds is written back, understood or not."""

import datetime
import os
import re
from collections.abc import Mapping
from dataclasses import fields, replace
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from luxledger._limits import ROWS
from luxledger.budget.document import (
    Budget,
    Certificate,
    Correlation,
    Coverage,
    Effect,
    MonteCarlo,
    Output,
    Quantity,
    Spectrum,
    Table,
)
from luxledger.budget.problems import BudgetError
from luxledger.files.comments import Comments, find_comments
from luxledger.files.disk import marked_encoding, read_bytes, write_atomically
from luxledger.files.safeguards import (
    at_line,
    parse,
    refuse_to_replace_newer,
    sealed,
    stated_format,
    unsealed,
)
from luxledger.files.spectrum_keys import BLOCKS, block_from, block_text, with_files
from luxledger.spectral.numbers import Numbers

FORMAT = 1
T = TypeVar("T", bound=Table)
_EFFECT = "spectrum.effect"
_A_LINE = 8
_SINGLE: dict[str, type[Table]] = {
    "coverage": Coverage,
    "certificate": Certificate,
    "monte_carlo": MonteCarlo,
}
_LISTS: dict[str, tuple[str, type[Table]]] = {
    "result": ("outputs", Output),
    "quantity": ("quantities", Quantity),
    "spectrum": ("spectra", Spectrum),
    "correlation": ("correlations", Correlation),
}


def load(path: str | os.PathLike[str]) -> Budget:
    """Read a budget file. Raises BudgetError if it cannot be read; other faults are left to `evaluate`."""
    return loads(_decode(read_bytes(Path(path)), os.fspath(path)), os.fspath(path), Path(path).parent)


def save(budget: Budget, path: str | os.PathLike[str]) -> None:
    """Write a budget file, whole or not at all. Raises BudgetError if it cannot be written."""
    refuse_to_replace_newer(Path(path), FORMAT)
    write_atomically(Path(path), sealed(dumps(budget)).encode("utf-8", "replace"))


def loads(text: str, where: str = "budget", folder: Path | None = None) -> Budget:
    """`folder` is where the files of its spectra lie."""
    text = re.sub(r"\r\n?", "\n", text)
    if (stated := stated_format(text)) > FORMAT:  # First, because its syntax may be newer too.
        raise _newer(f"{stated:g}", where)
    text = unsealed(text, where)
    data = parse(text, where)
    version = data.pop("format", None)
    if version is None and not data.keys() & {"model", "quantity", "result"}:
        raise BudgetError("file", where, "This file holds no budget. Start one from a template.")
    if version is not None and (type(version) not in (int, float) or not version >= 1):
        where = at_line(text, where, "format")
        raise BudgetError("invalid-value", where, f"The format is “{version}”. Write format = {FORMAT}.")
    if version is not None and version > FORMAT:
        raise _newer(version, where)
    comments = find_comments(text, [*_SINGLE, *_LISTS, _EFFECT])
    parts: dict[str, Any] = {}
    for name, kind in _SINGLE.items():
        keys = data.pop(name, {})
        if not isinstance(keys, dict):
            where = at_line(text, where, rf"{name}\b")
            raise BudgetError("invalid-value", where, f"“{name}” must be a table. Head it [{name}].")
        parts[name] = _table(kind, keys, comments.get((name, 0), {}))
    listed = {name: _rows(data, name, text, where) for name in _LISTS}
    effects, number = [_rows(keys, _EFFECT, text, where) for keys in listed["spectrum"]], count()
    for name, (attribute, kind) in _LISTS.items():
        parts[attribute] = tuple(
            _table(kind, row, comments.get((name, n), {})) for n, row in enumerate(listed[name])
        )
    parts["spectra"] = tuple(
        replace(
            with_files(spectrum, folder),
            effects=tuple(_table(Effect, row, comments.get((_EFFECT, next(number)), {})) for row in rows),
        )
        for spectrum, rows in zip(parts["spectra"], effects, strict=True)
    )
    return _table(Budget, data, comments.get(("", 0), {}), **parts)


def _rows(keys: dict[str, Any], heading: str, text: str, where: str) -> list[dict[str, Any]]:
    """Take a list of tables out of the keys."""
    rows = keys.pop(name := heading.rpartition(".")[2], [])
    rows = [rows] if isinstance(rows, dict) else rows
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        where = at_line(text, where, rf"{name}\b")
        raise BudgetError("invalid-value", where, f"Each “{name}” must be a table. Head it [[{heading}]].")
    if name != "correlation" and len(rows) > ROWS.most:
        raise BudgetError("limit", where, ROWS.refusal)
    return rows


def dumps(budget: Budget) -> str:
    sections = [_section("", budget, {"format": FORMAT})]
    for name in _SINGLE:
        table = getattr(budget, name)
        if table != type(table)() or table.comments:
            sections.append(_section(f"[{name}]", table, {}))
    for name, (attribute, _) in _LISTS.items():
        for table in getattr(budget, attribute):
            sections.append(_section(f"[[{name}]]", table, {}))
            sections += [_section(f"[[{_EFFECT}]]", effect, {}) for effect in getattr(table, "effects", ())]
    for key, value in budget.extra.items():
        sections += _unknown_tables(_key(key), value) if _is_nested(value) else []
    return "\n\n".join(sections) + "\n"


def _decode(content: bytes, where: str) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BudgetError("file", where, "This is a workbook, not a .budget file. Import it instead.")
    try:
        text = content.decode(marked_encoding(content))
        if "\0" not in text:
            return text
        line = text.count("\n", 0, text.index("\0")) + 1
        if line > 1:  # What a power cut leaves of a file that another program was writing.
            message = "The file is damaged from here on. Use another copy of it if you have one."
            raise BudgetError("file", f"{where}, line {line}", message)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if (
            error.reason in ("unexpected end of data", "truncated data")
            and len(error.object) - error.start < 4
        ):
            message = "The file is cut short here, in the middle of a letter, or is not UTF-8 text."
            raise BudgetError("file", f"{where}, line {line}", message) from None
    # A guess at the code page could turn µ into another prefix, so there is none.
    message = "This is not UTF-8 text. In your text editor, save the file again with the encoding UTF-8."
    raise BudgetError("file", f"{where}, line {line}", message)


def _newer(version: object, where: str) -> BudgetError:
    message = f"This file has format {version}, and this Luxledger reads up to {FORMAT}. Update Luxledger."
    return BudgetError("newer-format", where, message)


def _defaults(kind: type[Table]) -> dict[str, Any]:
    """Return the plain keys of a table, in the order to write them, with their values when absent."""
    apart = {"extra", "comments", "effects", "reading"}
    if kind is Budget:
        apart |= {*_SINGLE, *(attribute for attribute, _ in _LISTS.values())}
    blank = kind()
    return {field.name: getattr(blank, field.name) for field in fields(kind) if field.name not in apart}


def _table(kind: type[T], keys: Mapping[str, Any], comments: Comments, **parts: Any) -> T:
    extra, defaults = {}, _defaults(kind)
    for key, value in keys.items():
        converted = _converted(key, value, defaults[key]) if key in defaults else None
        if converted is None and key in defaults and key in _takes_lists(kind):
            converted = (
                value
                if key == "wavelength" and isinstance(value, dict) and kind is Spectrum
                else _list(value)
            )
        if converted is None:
            extra[key] = value
        else:
            parts[key] = converted
    return kind(extra=extra, comments=comments, **parts)


def _takes_lists(kind: type[Table]) -> set[str]:
    return {field.name for field in fields(kind) if "tuple[float | str" in str(field.type)}


def _list(value: Any) -> tuple[Any, ...] | None:
    return tuple(value) if isinstance(value, list) and set(map(type, value)) <= {int, float, str} else None


def _converted(key: str, value: Any, default: Any) -> Any:
    """Return a value as the document holds it, or None if it is the wrong kind of thing."""
    plain = type(value) in (int, float, str)
    if key == "readings":
        return _list(value)
    if key in BLOCKS:
        return block_from(value)
    if key in ("between", "columns"):
        return (
            tuple(value) if isinstance(value, list) and all(isinstance(item, str) for item in value) else None
        )
    if default is None:
        return value if plain else None
    if isinstance(default, str):
        return str(value) if plain or isinstance(value, datetime.date) else None
    if isinstance(default, dict) and isinstance(value, dict):
        return {name: tuple(item) if isinstance(item, list) else item for name, item in value.items()}
    return value if type(value) is type(default) else None


def _is_nested(value: Any) -> bool:
    rows = value if isinstance(value, list) else [value]
    return bool(rows) and all(isinstance(row, dict) for row in rows)


def _unknown_tables(path: str, value: dict[str, Any] | list[dict[str, Any]]) -> list[str]:
    sections = []
    for table in value if isinstance(value, list) else [value]:
        lines = [f"{_key(key)} = {_value(item)}" for key, item in table.items() if not _is_nested(item)]
        sections.append("\n".join([f"[[{path}]]" if isinstance(value, list) else f"[{path}]", *lines]))
        for key, item in table.items():
            sections += _unknown_tables(f"{path}.{_key(key)}", item) if _is_nested(item) else []
    return sections


def _section(heading: str, table: Table, keys: dict[str, Any]) -> str:
    keys |= {
        key: value
        for key, absent in _defaults(type(table)).items()
        if (value := getattr(table, key)) != absent
    }
    keys |= {key: value for key, value in table.extra.items() if heading or not _is_nested(value)}
    spell = _wrapped if isinstance(table, Spectrum | Effect) else _value
    statements = {"": heading} if heading else {}
    statements |= {key: f"{_key(key)} = {spell(value)}" for key, value in keys.items() if key}
    lines = []
    for key, statement in statements.items():
        above, after = table.comments.get(key, ("", ""))
        lines += [above, f"{statement}  {after}".rstrip(" ")]
    if "" in keys:
        lines.append(f'"" = {_value(keys[""])}')
    lines += [part for key, parts in table.comments.items() if key not in statements for part in parts]
    return "\n".join(filter(None, lines))


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _wrapped(value: Any) -> str:
    """A spectrum's long lists go over many lines, so that they can be read and compared."""
    if isinstance(value, Numbers):
        return block_text(value)
    if not isinstance(value, tuple) or len(value) <= 2 * _A_LINE:
        return _value(value)
    lines = (_value(value[start : start + _A_LINE])[1:-1] for start in range(0, len(value), _A_LINE))
    return "[\n" + "".join(f"    {line},\n" for line in lines) + "]"


def _value(value: Any) -> str:
    """Return a value as TOML, with lists and tables on one line so that a row stays one block."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(_value(item) for item in value)}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())}}}"
    if type(value) is float:
        return repr(value)
    lines = isinstance(value, str) and "\r" not in value
    return tomli_w.dumps({"v": value}, multiline_strings=lines)[len("v = ") : -1]
