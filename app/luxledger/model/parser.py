"""Parses the model language. Nothing here, or anywhere, hands a model to Python."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, pairwise

from luxledger._limits import EQUATION_LENGTH, EQUATION_NESTING, EQUATIONS, Limit
from luxledger.model.lexer import FROM_SUPERSCRIPT, Token, tokens
from luxledger.model.tree import Call, Chain, Fault, ModelError, Negate, Node, Number, Power, Span, Symbol

_DECIMAL_POINT = "In equations, write decimals with a point, as in 0.5."
_REMEDIES = {
    "%": "Write 0.005 for 0.5 %, or give the number a row with the unit %.",
    "°": "Give the number a row with its unit.",
    ",": _DECIMAL_POINT,
    ")": "It has no opening bracket.",
    "=": "Write one equation a line.",
} | dict.fromkeys("[]{}", "Use round brackets.")


@dataclass(frozen=True)
class Equation:
    """One line of the model. A line with a fault keeps what can still be told about it."""

    symbol: str
    """The left side, or empty."""
    span: Span
    mentions: tuple[str, ...]
    """The names on the right side, other than those of called functions, each once."""
    expression: Node | None = None
    fault: Fault | None = None


@lru_cache(maxsize=32)
def parse_model(text: str) -> tuple[Equation, ...]:
    equations: list[Equation] = []
    start = 0
    for line in text.split("\n"):
        length = len(line.partition("#")[0].rstrip())
        if found := list(islice(tokens(text, start, start + length), EQUATION_LENGTH.most)):
            equations.append(
                _equation(found) if length <= EQUATION_LENGTH.most else _past(EQUATION_LENGTH, found)
            )
        if len(equations) > EQUATIONS.most:
            return (*equations[:-1], _past(EQUATIONS, found))
        start += len(line) + 1
    return tuple(equations)


def parse_expression(text: str) -> Node:
    return _Parser(list(tokens(text)), (0, len(text))).whole()


def line_of(text: str, span: Span) -> int:
    return text.count("\n", 0, span[0]) + 1


def _past(limit: Limit, line: list[Token]) -> Equation:
    span = (line[0].span[0], line[-1].span[1])
    return replace(_equation(line[:2]), span=span, fault=Fault("syntax", limit.refusal, span))


def _equation(line: list[Token]) -> Equation:
    span = (line[0].span[0], line[-1].span[1])
    named = len(line) > 1 and line[0].kind == "name" and line[1].text == "="
    right = line[2:] if named else line
    names = [a.text for a, b in pairwise([*right, line[0]]) if a.kind == "name" and b.text != "("]
    if named and [token.text for token in right[:2]] == ["solve", "("]:
        names = [name for name in names if name != line[0].text]  # It is the unknown, and no cycle.
    equation = Equation(line[0].text if named else "", span, tuple(dict.fromkeys(names)))
    if not named:
        message = "An equation begins with one symbol and =, as in y = a*b. Keep each on one line."
        return replace(equation, fault=Fault("syntax", message, span))
    try:
        return replace(equation, expression=_Parser(right, line[-1].span).whole())
    except ModelError as error:
        return replace(equation, fault=error.fault)


class _Parser:
    """Recursive descent: sum, product, sign, power, atom."""

    def __init__(self, line: list[Token], end: Span) -> None:
        self._tokens = [*line, Token("end", "", end)]
        self._at = 0
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def whole(self) -> Node:
        node = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return node

    def _sum(self) -> Node:
        return self._chain(("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain(("*", "/"), self._signed)

    def _chain(self, allowed: tuple[str, str], operand: Callable[[], Node]) -> Node:
        operators, operands = [allowed[0]], [operand()]
        while self._next.text in allowed:
            operators.append(self._take().text)
            operands.append(operand())
        if len(operands) == 1:
            return operands[0]
        return Chain((operands[0].span[0], operands[-1].span[1]), tuple(operators), tuple(operands))

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > EQUATION_NESTING.most:
            raise ModelError("syntax", EQUATION_NESTING.refusal, self._next.span)
        if self._next.text in ("+", "-", "√"):
            sign = self._take()
            node = self._signed()
            span = (sign.span[0], node.span[1])
            if sign.text != "+":
                node = Negate(span, node) if sign.text == "-" else Call(span, "sqrt", (node,))
        else:
            node = self._power()
        self._depth -= 1
        return node

    def _power(self) -> Node:
        node = self._atom()
        if self._next.kind == "superscript":
            raised = self._take()
            number = Number(raised.span, float(raised.text.translate(FROM_SUPERSCRIPT)))
            node = Power((node.span[0], raised.span[1]), node, number)
        if self._next.text == "^":
            self._take()
            exponent = self._signed()
            node = Power((node.span[0], exponent.span[1]), node, exponent)
        return node

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "number":
            return Number(self._take().span, float(token.text.replace("−", "-")))
        if token.kind == "name":
            self._take()
            if self._next.text != "(":
                return Symbol(token.span, token.text)
            opening = self._take()
            arguments = [self._sum()]
            while self._next.text == ",":
                self._take()
                arguments.append(self._sum())
            return Call((token.span[0], self._close(opening)), token.text, tuple(arguments))
        if token.text == "(":
            self._take()
            inner = self._sum()
            return replace(inner, span=(token.span[0], self._close(token)))
        if token.kind == "other":
            raise self._unexpected()
        where = "at the end" if token.kind == "end" else f"before “{token.text}”"
        raise ModelError("syntax", f"A number or a symbol is missing {where}.", token.span)

    def _close(self, opening: Token) -> int:
        if self._next.kind == "end":
            raise ModelError("syntax", "This bracket is never closed. Add a “)”.", opening.span)
        if self._next.text != ")":
            raise self._unexpected()
        return self._take().span[1]

    def _unexpected(self) -> ModelError:
        token = self._next
        if token.kind in ("name", "number") or token.text in ("(", "√"):
            message = f"An operator is missing before “{token.text}”. Write * to multiply."
        else:
            remedy = _REMEDIES.get(token.text, "Use numbers, symbols, + - * / ^ and round brackets.")
            message = f"“{token.text}” cannot stand here. {remedy}"
        return ModelError("syntax", message, token.span)
