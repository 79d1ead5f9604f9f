"""Draws equations in two dimensions, from the same tree that is evaluated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath

from luxledger.budget.entries import Locale, as_text
from luxledger.model.notation import symbol_parts
from luxledger.model.parser import parse_model
from luxledger.model.tree import Apply, Call, Chain, Negate, Node, Number, Power, Symbol

_SIZE = 18.0


@dataclass(frozen=True)
class Box:
    width: float
    above: float
    below: float
    draw: Callable[[QPainter, float, float], None]
    """Takes the left end of the baseline."""


def _text(text: str, size: float, italic: bool = False) -> Box:
    font = QFont(["Cambria", "Times New Roman", "Liberation Serif", "DejaVu Serif"])
    font.setStyleHint(QFont.StyleHint.Serif)
    font.setPixelSize(max(6, round(size)))
    font.setItalic(italic)

    def draw(painter: QPainter, x: float, y: float) -> None:
        painter.setFont(font)
        painter.drawText(QPointF(x, y), text)

    return Box(
        QFontMetricsF(font).horizontalAdvance(text) + 0.06 * size * italic, 0.76 * size, 0.24 * size, draw
    )


def _row(boxes: Sequence[Box]) -> Box:
    def draw(painter: QPainter, x: float, y: float) -> None:
        for box in boxes:
            box.draw(painter, x, y)
            x += box.width

    return Box(sum(b.width for b in boxes), max(b.above for b in boxes), max(b.below for b in boxes), draw)


def _raised(box: Box, by: float) -> Box:
    return Box(box.width, box.above + by, box.below - by, lambda painter, x, y: box.draw(painter, x, y - by))


def _symbol(name: str, size: float) -> Box:
    head, tail = symbol_parts(name)
    letter = _text(head, size, italic=True)
    return _row([letter, _raised(_text(tail, 0.7 * size), -0.2 * size)]) if tail else letter


def _fraction(top: Box, bottom: Box, size: float) -> Box:
    width, axis, gap = max(top.width, bottom.width) + 0.3 * size, 0.28 * size, 0.1 * size

    def draw(painter: QPainter, x: float, y: float) -> None:
        top.draw(painter, x + (width - top.width) / 2, y - axis - gap - top.below)
        bottom.draw(painter, x + (width - bottom.width) / 2, y - axis + gap + bottom.above)
        painter.drawLine(QPointF(x + 1, y - axis), QPointF(x + width - 1, y - axis))

    return Box(width, axis + gap + top.above + top.below, gap - axis + bottom.above + bottom.below, draw)


def _fenced(inner: Box, size: float, bulge: float = 0.24) -> Box:
    """Put round brackets about a box, or straight bars where they have no bulge."""
    side = 0.36 * size

    def draw(painter: QPainter, x: float, y: float) -> None:
        top, bottom = y - inner.above, y + inner.below
        for edge, outward in ((x + 0.8 * side, -1), (x + inner.width + 1.2 * side, 1)):
            path = QPainterPath(QPointF(edge, top))
            path.quadTo(edge + outward * 1.7 * bulge * size, (top + bottom) / 2, edge, bottom)
            painter.drawPath(path)
        inner.draw(painter, x + side, y)

    return Box(inner.width + 2 * side, inner.above, inner.below, draw)


def _root(inner: Box, size: float) -> Box:
    side, above = 0.6 * size, inner.above + 0.12 * size

    def draw(painter: QPainter, x: float, y: float) -> None:
        corners = [(0, -0.2 * size), (0.2 * side, -0.3 * size), (0.5 * side, inner.below)]
        corners += [(0.9 * side, -above), (side + inner.width, -above)]
        painter.drawPolyline([QPointF(x + dx, y + dy) for dx, dy in corners])
        inner.draw(painter, x + side, y)

    return Box(side + inner.width + 2, above + 1, inner.below, draw)


def _guarded(node: Node, size: float) -> Box:
    """Typeset an operand, in brackets if it is a sum or has a sign."""
    box = typeset(node, size)
    return (
        _fenced(box, size) if isinstance(node, Negate) or (isinstance(node, Chain) and node.is_sum) else box
    )


def _product(node: Chain, size: float) -> Box:
    """Each divisor goes under the factor before it, so the fractions stand as they were written."""
    groups: list[list[Node]] = []
    for sign, operand in zip(node.operators, node.operands, strict=True):
        groups[-1].append(operand) if sign == "/" else groups.append([operand])
    if node.operators.count("/") == 1 and node.operators[-1] == "/" and len(groups) > 1:  # a*b/c
        groups = [[Chain(node.span, node.operators[:-1], node.operands[:-1]), node.operands[-1]]]
    boxes = []
    for top, *under in groups:
        if under:
            bottom = under[0] if len(under) == 1 else Chain(node.span, ("*",) * len(under), tuple(under))
            box = _fraction(typeset(top, size), typeset(bottom, size), size)
        else:
            box = _guarded(top, size)
        boxes += [_text("\u2009·\u2009", size), box]
    return _row(boxes[1:])


def typeset(node: Node, size: float) -> Box:
    match node:
        case Number():
            return _text(as_text(node.value, Locale()).replace("-", "−"), size)
        case Symbol():
            return _symbol(node.name, size)
        case Negate():
            return _row([_text("−", size), _guarded(node.operand, size)])
        case Chain() if node.is_sum:
            boxes = [typeset(node.operands[0], size)]
            for sign, operand in zip(node.operators[1:], node.operands[1:], strict=True):
                boxes += [_text(" + " if sign == "+" else " − ", size), _guarded(operand, size)]
            return _row(boxes)
        case Chain():
            return _product(node, size)
        case Power():
            base = typeset(node.base, size)
            base = base if isinstance(node.base, Number | Symbol | Call) else _fenced(base, size)
            exponent = typeset(node.exponent, 0.72 * size)
            return _row([base, _raised(exponent, base.above - 0.55 * size + exponent.below)])
        case Apply():
            raise AssertionError("Only parsed equations are typeset.")
        case Call():
            parts = [box for part in node.arguments for box in (_text(", ", size), typeset(part, size))]
            inner = _row(parts[1:])
            if node.name == "sqrt":
                return _root(inner, size)
            if node.name == "abs":
                return _fenced(inner, size, bulge=0)
            return _row([_text(node.name, size), _fenced(inner, size)])


def typeset_model(model: str) -> Box:
    """Return the equations one below the other, with the baseline at the top. A faulty one is left open."""
    lines = [
        _row(
            [
                _symbol(e.symbol, _SIZE),
                _text(" = ", _SIZE),
                typeset(e.expression, _SIZE) if e.expression else _text("…", _SIZE),
            ]
        )
        for e in parse_model(model)
        if e.symbol
    ]

    def draw(painter: QPainter, x: float, y: float) -> None:
        for line in lines:
            line.draw(painter, x, y + 4 + line.above)
            y += line.above + line.below + 4

    return Box(
        max((line.width for line in lines), default=0) + 4,
        0,
        sum(line.above + line.below + 4 for line in lines) + 4,
        draw,
    )
