"""Evaluates an expression on a batch of points, as a flat list of NumPy calls on a stack.

NumPy's floating-point warnings are off in here because leaving the domain is expected: it gives NaN
or infinity, which `check` explains and every caller of `run` tests for.
"""

import math
import operator
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from luxledger.model.functions import function_for
from luxledger.model.operations import Operation, tangent_of
from luxledger.model.tree import (
    Apply,
    Call,
    Chain,
    Fault,
    ModelError,
    Negate,
    Node,
    Number,
    Power,
    Span,
    Symbol,
)
from luxledger.spectral.jacobian import Tangent

Array = NDArray[np.float64]
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ROUNDING = sys.float_info.epsilon / 2
_LOAD, _PUSH, _UNARY, _BINARY, _APPLY, _GUARD = range(6)


class _Step(NamedTuple):
    kind: int
    what: Any
    span: Span
    takes: int = 0
    """How many values it takes from the stack."""


class Program:
    def __init__(self, node: Node) -> None:
        self.tree = node
        self._steps = tuple(_steps(node))

    def run(self, values: Mapping[str, Any], *, one_branch: bool = False) -> Any:
        """Return the expression at every point.

        With `one_branch`, a point that lies across a pole or a cut from the first point gives NaN.
        A difference taken across one is finite and means nothing.
        """
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for kind, what, _, takes in self._steps:
                if kind == _LOAD:
                    stack.append(values[what])
                elif kind == _BINARY:
                    right = stack.pop()
                    stack[-1] = what(stack[-1], right)
                elif kind == _PUSH:
                    stack.append(what)
                elif kind == _UNARY:
                    stack[-1] = what(stack[-1])
                elif kind == _APPLY:
                    stack.append(what(*_taken(stack, takes)))
                elif one_branch and isinstance(stack[-1], np.ndarray) and stack[-1].ndim:
                    crossed = what(stack[-1])
                    if np.count_nonzero(crossed):
                        stack[-1] = np.where(crossed, np.nan, stack[-1])
        return stack[0]

    def tangent(self, values: Mapping[str, Any], tangents: Mapping[str, Tangent]) -> Tangent:
        """Return, at one point, how the expression changes with each measured spectrum."""
        stack: list[tuple[Any, Tangent]] = []
        with np.errstate(all="ignore"):
            for kind, what, _, takes in self._steps:
                if kind in (_LOAD, _PUSH):
                    stack.append((values[what], tangents.get(what, {})) if kind == _LOAD else (what, {}))
                elif kind != _GUARD:
                    operands = _taken(stack, takes)
                    point = [value for value, _ in operands]
                    result = what(*point)
                    stack.append((result, tangent_of(what, point, [moved for _, moved in operands], result)))
        return stack[0][1]

    def check(
        self, values: Mapping[str, tuple[Any, Any]], cautions: list[Fault] | None = None
    ) -> tuple[Any, Any]:
        """Evaluate at one point, with a running bound on the rounding error (Higham 2002, section 3.3).

        Takes and returns (value, bound). Raises ModelError at the first part that is not finite.
        """
        stack: list[tuple[Any, Any]] = []
        with np.errstate(all="ignore"):
            for kind, what, span, takes in self._steps:
                if kind == _GUARD:
                    continue
                operands: list[tuple[Any, float]] = []
                if kind in (_LOAD, _PUSH):
                    value, bound = values[what] if kind == _LOAD else (what, 0.0)
                    value = value if isinstance(value, np.ndarray) else np.float64(value)
                else:
                    operands = _taken(stack, takes)
                    value, bound = _with_bound(what, operands)
                if not (math.isfinite(value) if isinstance(value, float) else np.isfinite(value).all()):
                    raise _failure(what, [x for x, _ in operands], value, span)
                if (
                    kind == _APPLY
                    and cautions is not None
                    and (said := what.caution([x for x, _ in operands]))
                ):
                    cautions.append(Fault(said[0], said[1], span, "warning"))
                stack.append((value, bound))
        value, bound = stack[0]
        return (value, bound) if np.ndim(value) else (float(value), float(bound))


def _taken(stack: list[Any], count: int) -> list[Any]:
    start = len(stack) - count
    taken, stack[start:] = stack[start:], []
    return taken


def _with_bound(compute: Callable[..., Any], operands: list[tuple[Any, Any]]) -> tuple[Any, Any]:
    point = [value for value, _ in operands]
    result = compute(*point)
    bound = abs(result) * getattr(compute, "noise", _ROUNDING)
    for index, (value, error) in enumerate(operands):
        if isinstance(error, np.ndarray) or error:
            moved = point.copy()
            moved[index] = value + 64 * error  # Enlarged, or rounding would swallow the move itself.
            change = abs(compute(*moved) - result) / 64
            if isinstance(change, np.ndarray):
                bound = bound + np.where(np.isfinite(change), change, 0.0)
            elif math.isfinite(change):
                bound += change
    return result, bound


def _failure(compute: Any, operands: list[Any], value: Any, span: Span) -> ModelError:
    failing = ~np.isfinite(value)[:, 0] if np.ndim(value) == 2 else None
    if isinstance(compute, Operation):
        return ModelError(*(compute.failure(operands) or ("not-finite", "cannot be computed")), span, failing)
    if failing is not None:
        value, *operands = (x[failing.argmax(), 0] if np.ndim(x) else x for x in (value, *operands))
    return ModelError("not-finite", _cause(compute, operands, value), span, failing)


def _cause(compute: Any, operands: list[float], value: float) -> str:
    if (compute is operator.truediv and operands[1] == 0) or (compute is np.power and operands[0] == 0):
        return "divides by zero"
    if compute is np.power and math.isnan(value):
        return f"raises a negative number, {operands[0]:.6g}, to a power that is not whole"
    if math.isnan(value) or compute in (np.log, np.log10):
        return f"is not defined at {operands[0]:.6g}"
    return "is too large to compute"


def _steps(node: Node, divisor: bool = False) -> Iterator[_Step]:
    """Yield the node in postfix order. `divisor` says that a zero of this node is a pole."""
    match node:
        case Number():
            yield _Step(_PUSH, np.float64(node.value), node.span)
            return
        case Symbol():
            yield _Step(_LOAD, node.name, node.span)
        case Negate():
            yield from _steps(node.operand, divisor)
            yield _Step(_UNARY, operator.neg, node.span, 1)
        case Chain():
            for index, (sign, operand) in enumerate(zip(node.operators, node.operands, strict=True)):
                yield from _steps(operand, sign == "/" or (divisor and sign == "*"))
                if index:
                    span = (node.operands[index - 1].span[0], operand.span[1])
                    yield _Step(_BINARY, _OPERATORS[sign], span, 2)
        case Power():
            negative = isinstance(node.exponent, Negate) or (
                isinstance(node.exponent, Number) and node.exponent.value < 0
            )
            yield from _steps(node.base, divisor or negative)
            yield from _steps(node.exponent)
            yield _Step(_BINARY, np.power, node.span, 2)
        case Call():
            yield from _call_steps(node, divisor)
        case Apply():
            for argument in node.arguments:
                yield from _steps(argument)
            yield _Step(_APPLY, node.operation, node.span, len(node.arguments))
    if divisor:
        yield _Step(_GUARD, _changes_sign, node.span)


def _call_steps(call: Call, divisor: bool) -> Iterator[_Step]:
    function = function_for(call)
    yield from _steps(call.arguments[0], divisor and call.name == "abs")
    if call.name == "tan":
        yield _Step(_GUARD, lambda angle: _changes_sign(np.cos(angle)), call.span)
    if function.arguments == 1:
        yield _Step(_UNARY, function.compute, call.span, 1)
    for argument in call.arguments[1:]:
        yield from _steps(argument)
        yield _Step(_BINARY, function.compute, call.span, 2)
    if call.name == "atan2":
        yield _Step(_GUARD, lambda angle: np.abs(angle - angle[..., :1]) > np.pi, call.span)


def _changes_sign(values: Array) -> NDArray[np.bool_]:
    if values.ndim > 1:
        return np.where(values[:, :1] > 0, values < 0, values > 0)
    return values < 0 if values[0] > 0 else values > 0
