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
from luxledger.model.tree import Call, Chain, ModelError, Negate, Node, Number, Power, Span, Symbol

Array = NDArray[np.float64]
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ROUNDING = sys.float_info.epsilon / 2
_LOAD, _PUSH, _UNARY, _BINARY, _GUARD = range(5)


class _Step(NamedTuple):
    kind: int
    what: Any
    span: Span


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
            for kind, what, _ in self._steps:
                if kind == _LOAD:
                    stack.append(values[what])
                elif kind == _BINARY:
                    right = stack.pop()
                    stack[-1] = what(stack[-1], right)
                elif kind == _PUSH:
                    stack.append(what)
                elif kind == _UNARY:
                    stack[-1] = what(stack[-1])
                elif one_branch and np.ndim(stack[-1]):
                    crossed = what(stack[-1])
                    if crossed.any():
                        stack[-1] = np.where(crossed, np.nan, stack[-1])
        return stack[0]

    def check(self, values: Mapping[str, tuple[float, float]]) -> tuple[float, float]:
        """Evaluate at one point, with a running bound on the rounding error (Higham 2002, section 3.3).

        Takes and returns (value, bound). Raises ModelError at the first part that is not finite.
        """
        stack: list[tuple[Any, float]] = []
        with np.errstate(all="ignore"):
            for kind, what, span in self._steps:
                if kind == _GUARD:
                    continue
                operands: list[tuple[Any, float]] = []
                if kind in (_LOAD, _PUSH):
                    value, bound = values[what] if kind == _LOAD else (what, 0.0)
                    value = np.float64(value)
                else:
                    operands = stack[-1:] if kind == _UNARY else stack[-2:]
                    del stack[-len(operands) :]
                    value, bound = _with_bound(what, operands)
                if not math.isfinite(value):
                    raise ModelError("not-finite", _cause(what, [x for x, _ in operands], value), span)
                stack.append((value, bound))
        return float(stack[0][0]), float(stack[0][1])


def _with_bound(compute: Callable[..., Any], operands: list[tuple[Any, float]]) -> tuple[Any, float]:
    point = [value for value, _ in operands]
    result = compute(*point)
    bound = abs(result) * _ROUNDING
    for index, (value, error) in enumerate(operands):
        if error:
            moved = point.copy()
            moved[index] = value + 64 * error  # Enlarged, or rounding would swallow the move itself.
            change = abs(compute(*moved) - result) / 64
            bound += change if math.isfinite(change) else 0.0
    return result, bound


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
            yield _Step(_UNARY, operator.neg, node.span)
        case Chain():
            for index, (sign, operand) in enumerate(zip(node.operators, node.operands, strict=True)):
                yield from _steps(operand, sign == "/" or (divisor and sign == "*"))
                if index:
                    span = (node.operands[index - 1].span[0], operand.span[1])
                    yield _Step(_BINARY, _OPERATORS[sign], span)
        case Power():
            negative = isinstance(node.exponent, Negate) or (
                isinstance(node.exponent, Number) and node.exponent.value < 0
            )
            yield from _steps(node.base, divisor or negative)
            yield from _steps(node.exponent)
            yield _Step(_BINARY, np.power, node.span)
        case Call():
            yield from _call_steps(node, divisor)
    if divisor:
        yield _Step(_GUARD, _changes_sign, node.span)


def _call_steps(call: Call, divisor: bool) -> Iterator[_Step]:
    function = function_for(call)
    yield from _steps(call.arguments[0], divisor and call.name == "abs")
    if call.name == "tan":
        yield _Step(_GUARD, lambda angle: _changes_sign(np.cos(angle)), call.span)
    if function.arguments == 1:
        yield _Step(_UNARY, function.compute, call.span)
    for argument in call.arguments[1:]:
        yield from _steps(argument)
        yield _Step(_BINARY, function.compute, call.span)
    if call.name == "atan2":
        yield _Step(_GUARD, lambda angle: np.abs(angle - angle[0]) > np.pi, call.span)


def _changes_sign(values: Array) -> NDArray[np.bool_]:
    return values < 0 if values[0] > 0 else values > 0
