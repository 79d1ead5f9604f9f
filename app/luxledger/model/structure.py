"""Which equation needs which: their order, their cycles, and what reaches a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from luxledger.model.parser import Equation, parse_model


@dataclass(frozen=True)
class Structure:
    equations: Mapping[str, Equation]
    """By left side, each after those that it uses, and otherwise as written."""
    cycles: tuple[tuple[str, ...], ...]
    needs: Mapping[str, frozenset[str]]
    """Every name that an equation uses, directly or through others."""

    @property
    def final(self) -> list[str]:
        """The equations that no other one uses."""
        used = {name for equation in self.equations.values() for name in equation.mentions}
        return [name for name in self.equations if name not in used]

    def needs_apart_from(self, result: str, sub_model: str) -> set[str]:
        """Return the names that reach `result` by a way that does not lead through `sub_model`."""
        found, waiting = {sub_model}, [result]
        while waiting:
            new = set(self.equations[waiting.pop()].mentions) - found
            found |= new
            waiting += new & self.equations.keys()
        return found - {sub_model}


@lru_cache(maxsize=32)
def structure_of(text: str) -> Structure:
    written: dict[str, Equation] = {}
    for equation in parse_model(text):
        if equation.symbol:
            written.setdefault(equation.symbol, equation)
    needs: dict[str, frozenset[str]] = {}
    cycles: dict[tuple[str, ...], None] = {}
    for root in written:
        path = [] if root in needs else [root]
        while path:
            mentions = written[path[-1]].mentions
            waiting = [name for name in mentions if name in written and name not in needs]
            cycles |= {tuple(path[path.index(name) :]): None for name in waiting if name in path}
            if deeper := [name for name in waiting if name not in path]:
                path.append(deeper[0])
            else:
                needs[path.pop()] = frozenset(mentions).union(*(needs.get(name, ()) for name in mentions))
    return Structure({name: written[name] for name in needs}, tuple(cycles), needs)
