"""Finds the comments of a TOML file, which tomllib drops, so that saving can put them back."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

Comments = dict[str, tuple[str, str]]
"""By key, the comment lines above it and the comment after it. The empty key is the table's heading."""

_PIECE = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|\#[^\n]*|[\[\]{}\n]|[^"'\#\[\]{}\n]+''',
    re.DOTALL,
)


def find_comments(text: str, tables: Collection[str]) -> dict[tuple[str, int], Comments]:
    """Return the comments of valid TOML by table name and number; the top of the file is ("", 0).

    Comments in other than the given `tables` are kept with the top of the file.
    """
    found: dict[tuple[str, int], Comments] = defaultdict(dict)
    seen: Counter[str] = Counter()
    table: tuple[str, int] | None = ("", 0)
    waiting: list[str] = []
    homeless: list[str] = []
    statement, after, depth = "", "", 0
    for piece in _PIECE.findall(text + "\n") if "#" in text else ():
        if piece.startswith("#"):
            if statement.strip() and not depth:
                after = piece.rstrip()
            else:
                waiting.append(piece.rstrip())
        elif piece != "\n" or depth:
            statement += piece
            depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        elif statement := statement.strip():
            key = statement.partition("=")[0].strip(" \t\"'")
            if statement.startswith("["):
                name, key = statement.strip("[] \t\"'"), ""
                table = (name, seen[name]) if name in tables else None
                seen[name] += 1
            if table is None:
                homeless += filter(None, [*waiting, after])
            elif waiting or after:
                found[table][key] = ("\n".join(waiting), after)
            statement, after, waiting = "", "", []
    if homeless or waiting:
        found["", 0][""] = ("\n".join(homeless + waiting), "")
    return found
