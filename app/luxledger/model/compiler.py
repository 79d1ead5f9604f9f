"""Turns model text into programs. It runs when the text or a unit changes, not when a value does."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from luxledger.model.parser import line_of, parse_model
from luxledger.model.program import Program
from luxledger.model.resolve import Resolver
from luxledger.model.spectral_calls import SpectralCalls
from luxledger.model.structure import structure_of
from luxledger.model.tree import Call, Fault, ModelError, Node, Power, Span, symbols, walk
from luxledger.model.units import CELSIUS
from luxledger.model.wavelengths import Source
from luxledger.spectral.grid import Grid

Labels = tuple[tuple[str, str], ...]
"""Pairs of a symbol and its unit as written."""


@dataclass(frozen=True)
class Compiled:
    programs: Mapping[str, Program]
    """Of the equations that can be computed, in the order to compute them."""
    units: Mapping[str, str]
    faults: tuple[Fault, ...]
    grids: Mapping[str, Grid]
    """Of the equations that give a spectrum."""
    part_grids: Mapping[tuple[Span, int], Grid]

    def grid_at(self, span: Span, count: int) -> Grid | None:
        """Return the wavelengths of the smallest part with this many values that holds the span."""
        around = [
            key for key in self.part_grids if key[1] == count and key[0][0] <= span[0] < span[1] <= key[0][1]
        ]
        return self.part_grids[min(around, key=lambda key: key[0][1] - key[0][0])] if around else None


@lru_cache(maxsize=32)
def compile_model(
    text: str,
    inputs: Labels,
    declared: Labels,
    exact: tuple[tuple[str, float], ...],
    convert: bool,
    sources: tuple[Source, ...],
    unread: frozenset[str],
) -> Compiled:
    """Compile what can be compiled. `exact` has the constants among `fixed_symbols(text)`."""
    structure = structure_of(text)
    faults, failed = _structural_faults(text, dict(inputs))
    failed |= unread  # Spectra with a fault of their own, which must not be taken for scalars.
    labels = dict.fromkeys(structure.equations, "") | dict(declared) | dict(inputs)
    resolver = Resolver(text, labels, dict(exact), convert)
    placer = SpectralCalls(text, sources, labels, resolver.exact)
    programs, units = {}, {}
    for name, equation in structure.equations.items():
        try:
            if equation.expression is None or name in failed or failed.intersection(equation.mentions):
                failed.add(name)
                continue
            programs[name] = Program(placer.equation(name, resolver.equation(name, equation.expression)))
        except ModelError as error:
            faults.append(error.fault)
            failed.add(name)
            continue
        units[name] = resolver.terms[name].label
        if units[name] == "K" and not labels[name]:
            # °C gets no offset, so a result made of Celsius temperatures must not be called kelvin.
            used = {labels.get(other, "") for other in structure.needs[name]}
            units[name] = "°C" if used.intersection(CELSIUS) and "K" not in used else "K"
    grids = {name: domain.grid for name in programs if (domain := placer.domains[name])}
    return Compiled(programs, units, (*faults, *resolver.remarks, *placer.remarks), grids, placer.grids)


@lru_cache(maxsize=32)
def fixed_symbols(text: str) -> frozenset[str]:
    """Return the symbols on whose value a unit or a set of wavelengths can depend, as the unit of d^n does on n."""
    trees = [equation.expression for equation in parse_model(text) if equation.expression]
    parts = (part for tree in trees for node in walk(tree) for part in _fixed_parts(node))
    return frozenset(name for part in parts for name in symbols(part))


def _fixed_parts(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Call) and node.name.startswith("resample"):
        return node.arguments[1:]
    return (node.exponent,) if isinstance(node, Power) else ()


def _structural_faults(text: str, inputs: Mapping[str, str]) -> tuple[list[Fault], set[str]]:
    structure = structure_of(text)
    faults, failed = [], set()
    for equation in parse_model(text):
        name = equation.symbol
        if equation.fault:
            faults.append(equation.fault)
        if name in inputs:
            twice = "has both an equation and a row. Delete the row, or rename one of them."
        elif name and structure.equations[name] is not equation:
            line = line_of(text, structure.equations[name].span)
            twice = f"already has an equation, in line {line}. Delete or rename one of them."
        else:
            continue
        start = equation.span[0]
        faults.append(Fault("invalid-value", f"{name} {twice}", (start, start + len(name))))
        failed.add(name)
    for cycle in structure.cycles:
        message = f"{' needs '.join([*cycle, cycle[0]])}. An equation cannot depend on its own result."
        message += " Write all that depends on the unknown inside solve(…)." * ("solve(" in text)
        faults.append(Fault("cycle", message, structure.equations[cycle[0]].span))
        failed.update(cycle)
    return faults, failed
