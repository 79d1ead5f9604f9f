"""What keeps a budget file from being misread after damage, or overwritten by an older Luxledger."""

import codecs
import contextlib
import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from luxledger._limits import FILE_NESTING
from luxledger.budget.problems import BudgetError
from luxledger.files.disk import marked_encoding, read_bytes

# A file that is cut between two lines, or inside a number, is still valid TOML.
_END = "# End of the budget."
_PROMISE = f'# The line "{_END}" shows that this file is whole.'
_FORMAT = re.compile(r"""^[ \t]*["']?format["']?[ \t]*=[ \t]*["']?\+?([0-9]+(?:\.[0-9]+)?)""", re.MULTILINE)
_REMEDY = 'Write key = value, with a decimal point in numbers and straight quotes round text, as in "0.5 %".'
_CUT_SHORT = "Use another copy of the file if you have one."
_STATEMENT = re.compile(r"""[ \t]*(?:[\w"'.-]+[ \t]*=|\[+[A-Za-z])""")


def sealed(text: str) -> str:
    """Return a budget's text with the two comments by which `unsealed` knows that it is whole."""
    return re.sub(r"(?m)^format = .*\n", lambda line: f"{line[0]}{_PROMISE}\n", text, count=1) + f"\n{_END}\n"


def unsealed(text: str, where: str) -> str:
    """Blank the two comments, so that the lines keep their numbers. A file with neither is taken as it is."""
    promise = re.search(rf"(?m)^{re.escape(_PROMISE)}[ \t]*$", text)
    if not promise:
        return text
    ends = list(re.compile(rf"(?m)^{re.escape(_END)}[ \t]*$").finditer(text, promise.end()))
    if not ends:
        last, own = (part.count("\n") + 1 for part in (text.rstrip("\n\0 "), text[: promise.start()]))
        message = (
            f"The file is cut short here: its last line, “{_END}”, is missing. {_CUT_SHORT} To open what "
            f"is left, delete line {own} in a text editor, and then check the last row."
        )
        raise BudgetError("syntax", f"{where}, line {last}", message)
    return text[: promise.start()] + text[promise.end() : ends[-1].start()] + text[ends[-1].end() :]


def parse(text: str, where: str) -> dict[str, Any]:
    """Read TOML, or name the line at fault."""
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(text, where) from None
    except ValueError as error:
        raise _unreadable(text, where, str(error)) from None
    level: Iterable[Any] = [data]
    for _ in range(FILE_NESTING.most + 1):
        inside = (part.values() if isinstance(part, dict) else part for part in level)
        level = [item for items in inside for item in items if isinstance(item, dict | list)]
    if level:
        raise _too_deep(text, where)
    return data


def _too_deep(text: str, where: str) -> BudgetError:
    depths = [
        line.count("[") + line.count("{") + line.partition("=")[0].count(".") for line in text.split("\n")
    ]
    return BudgetError("limit", f"{where}, line {depths.index(max(depths)) + 1}", FILE_NESTING.refusal)


def _unreadable(text: str, where: str, said: str) -> BudgetError:
    lines = text.rstrip().split("\n")
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", said, re.DOTALL)
    if not found:  # Python itself refuses a whole number of thousands of digits, and does not say where.
        return BudgetError("syntax", at_line(text, where, r".*[0-9_]{4000}"), "This number is too long.")
    number = min(int(found[2] or len(lines)), len(lines))
    first = _start_of_entry(lines, number)
    begun = f" It is part of the entry from line {first}: close that one's quotes or bracket." * (
        first < number
    )
    shown = lines[number - 1].strip()[:60]
    message = (
        f"“{shown}” cannot be read ({found[1]}).{begun or ' ' + _REMEDY}"
        if found[2]
        else f"The file is cut short or unfinished at “{shown}”.{begun} {_CUT_SHORT}"
    )
    return BudgetError("syntax", f"{where}, line {number}", message)


def _start_of_entry(lines: list[str], number: int) -> int:
    """An open quote or bracket is noticed only lines later. The text before its entry is still valid."""
    starts = [n for n in range(number, 0, -1) if n == number or _STATEMENT.match(lines[n - 1])]
    for start in starts[: 1_000_000 // (1 + sum(map(len, lines)))]:
        with contextlib.suppress(ValueError):
            tomllib.loads("\n".join(lines[: start - 1]))
            return start
    return number


def at_line(text: str, where: str, pattern: str) -> str:
    """Add to a file's name the first line that begins with a pattern."""
    found = re.search(rf"""(?m)^[ \t\["']*{pattern}""", text)
    return f"{where}, line {text.count(chr(10), 0, found.start()) + 1}" if found else where


def stated_format(text: str) -> float:
    """Return a file's format, or 0, even if the rest is damaged or in a syntax of the future."""
    for found in _FORMAT.finditer(text):
        with contextlib.suppress(ValueError, RecursionError):  # Then it is a line inside a text.
            if all(type(value) is not dict for value in tomllib.loads(text[: found.start()]).values()):
                return float(found[1])
            break
    return 0


def refuse_to_replace_newer(path: Path, known: int) -> None:
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return
    content = read_bytes(path)
    text = codecs.decode(content, marked_encoding(content), "replace")
    if (version := stated_format(re.sub(r"\r\n?", "\n", text))) > known:
        message = (
            f"A later Luxledger wrote this file, in format {version:g}, so it is not replaced. Choose "
            "another name."
        )
        raise BudgetError("newer-format", str(path), message)
