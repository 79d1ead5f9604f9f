"""Joins sets that overlap."""

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T", int, str)


def connected(links: Iterable[Iterable[T]]) -> list[list[T]]:
    """Merge the sets that share a member."""
    home: dict[T, set[T]] = {}
    for link in links:
        merged: set[T] | None = None
        for row in link:
            own = home.setdefault(row, {row})
            if merged is not None and own is not merged:
                merged |= own
                home.update(dict.fromkeys(own, merged))
            merged = merged or own
    return [sorted(members) for members in {id(members): members for members in home.values()}.values()]
