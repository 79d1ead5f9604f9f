"""An effect's size as its form shows it: plain numbers, with their unit chosen beside them."""

import contextlib
import re
from typing import Any, NamedTuple

from luxledger.budget.document import Effect, Entry
from luxledger.budget.effects import FROM_FILE, as_relative, states_percent
from luxledger.budget.entries import PARTS, EntryError, Locale, as_text, read, understand
from luxledger.model.units import fifteen_digits


class SizeEntry(NamedTuple):
    acts: str
    """What it is on, and then `%` if it is relative: `value %`, `wavelength`."""
    way: str
    """`u`, `expanded`, `half_width`, or `file`."""
    size: str
    table: str | None
    """Lines of a wavelength and a size, where that varies."""


def _plain(entry: Entry, effect: Effect, relative: bool, locale: Locale) -> str:
    if relative and entry in PARTS:
        return ""
    if (
        relative
        and isinstance(entry, str)
        and effect.way != "u_percent"
        and re.fullmatch(r"[-+.\de]+ ?(%|ppm)", entry)
    ):
        with contextlib.suppress(EntryError):
            entry = fifteen_digits(100 * read(entry))
    return as_text(entry, locale)


def shown_size(effect: Effect, unit: str, wavelengths: tuple[float, ...], locale: Locale) -> SizeEntry:
    """`wavelengths` are the spectrum's own, as they were stated."""
    relative, entry = states_percent(effect, unit), effect.size
    acts = (effect.on or "value") + " %" * (
        relative or (entry in (None, FROM_FILE) and effect.on in ("", "value"))
    )
    way = FROM_FILE if entry == FROM_FILE else effect.way.removesuffix("_percent") or "u"
    if not isinstance(entry, tuple):
        return SizeEntry(acts, way, "" if way == FROM_FILE else _plain(entry, effect, relative, locale), None)
    at = effect.wavelength if isinstance(effect.wavelength, tuple) else wavelengths
    lines = (
        f"{as_text(a or None, locale)}\t{_plain(x, effect, relative, locale)}".rstrip()
        for a, x in zip(at, entry, strict=False)
    )
    return SizeEntry(acts, way, "", "\n".join(lines))


def size_keys(typed: SizeEntry, unit: str, locale: Locale) -> dict[str, Any]:
    """Return the keys that state it. What is no number stays as text, for the problem list to name."""
    on = typed.acts.removesuffix(" %")
    keys: dict[str, Any] = {"on": "" if on == "value" or typed.way == FROM_FILE else on}

    def size(text: str, locale: Locale) -> Entry:
        entry = understand(text, locale)
        if on != typed.acts:
            return as_relative(entry, Effect(on=on), unit)
        return "" if entry is None else entry

    if typed.way == FROM_FILE:
        return keys | {"u": FROM_FILE}
    if typed.table is None:
        return keys | {typed.way: size(typed.size, locale)}
    lines = [
        re.split(r"(?:\s*nm)?(?:[\t;]|,\s|\s)\s*", line.strip(), maxsplit=1)
        for line in typed.table.splitlines()
        if line.strip()
    ]
    if len(lines) > 1 and not lines[0][0][:1].isdigit():  # A heading, pasted along.
        del lines[0]
    agreed = locale.for_all(word for line in lines for word in line)
    lines = lines or [[""]]  # An emptied table still has its unit.
    return keys | {
        "wavelength": tuple(understand(line[0], agreed) or 0 for line in lines),
        typed.way: tuple(size("".join(line[1:]), agreed) for line in lines),
    }
