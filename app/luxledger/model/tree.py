"""The parsed form of an equation. Evaluation, unit checks and typesetting all walk this tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

Span = tuple[int, int]
"""Start and end, as character offsets in the whole model text."""


@dataclass(frozen=True)
class Number:
    span: Span
    value: float


@dataclass(frozen=True)
class Symbol:
    span: Span
    name: str


@dataclass(frozen=True)
class Negate:
    span: Span
    operand: "Node"


@dataclass(frozen=True)
class Chain:
    """A sum or a product, left to right. It is flat so that 1000 terms are not 1000 levels deep."""

    span: Span
    operators: tuple[str, ...]
    """The operator before each operand; the first is `+` for a sum and `*` for a product."""
    operands: tuple["Node", ...]

    @property
    def is_sum(self) -> bool:
        return self.operators[0] == "+"


@dataclass(frozen=True)
class Power:
    span: Span
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Call:
    span: Span
    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Apply:
    """One of `model.operations`. It is never parsed: compiling puts it in place of a call on spectra."""

    span: Span
    operation: Any
    arguments: tuple["Node", ...]


Node = Number | Symbol | Negate | Chain | Power | Call | Apply


@dataclass(frozen=True)
class Fault:
    """Something to say about a place in the model."""

    code: str
    message: str
    span: Span
    severity: str = "error"


class ModelError(Exception):
    """Stops the work on one equation."""

    def __init__(self, code: str, message: str, span: Span, failing: Any = None) -> None:
        super().__init__(message)
        self.failing = failing
        """In a spectrum, which of its values are at fault."""
        self.fault = Fault(code, message, span)


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Negate():
            return (node.operand,)
        case Chain():
            return node.operands
        case Power():
            return node.base, node.exponent
        case Call() | Apply():
            return node.arguments
    return ()


def with_children(node: Node, parts: Sequence[Node]) -> Node:
    match node:
        case Negate():
            return Negate(node.span, parts[0])
        case Chain():
            return replace(node, operands=tuple(parts))
        case Power():
            return Power(node.span, parts[0], parts[1])
        case Call() | Apply():
            return replace(node, arguments=tuple(parts))
    return node


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and everything below it, in reading order."""
    yield node
    for child in children(node):
        yield from walk(child)


def symbols(node: Node) -> set[str]:
    return {part.name for part in walk(node) if isinstance(part, Symbol)}
