"""Spells an expression as an Excel formula."""

from collections.abc import Mapping

from luxledger.model.tree import Apply, Call, Chain, Negate, Node, Number, Power, Symbol


def spell(node: Node, cells: Mapping[str, str]) -> str:
    """Excel reads -x^2 as (-x)^2 and a^b^c from the left, so signs and powers are always bracketed."""

    def operand(part: Node, loose: bool = False) -> str:
        plain = isinstance(part, Symbol | Call) or (isinstance(part, Number) and part.value >= 0)
        bound = isinstance(part, Power) or (isinstance(part, Chain) and not part.is_sum)
        return spell(part, cells) if plain or (loose and bound) else f"({spell(part, cells)})"

    match node:
        case Number():
            return repr(node.value).removesuffix(".0").upper()
        case Symbol():
            return cells[node.name]
        case Negate():
            return f"-{operand(node.operand)}"
        case Chain():
            parts = (
                sign + operand(part, node.is_sum or isinstance(part, Power))
                for sign, part in zip(node.operators, node.operands, strict=True)
            )
            return "".join(parts)[1:]
        case Power():
            return f"{operand(node.base)}^{operand(node.exponent)}"
        case Apply():
            raise AssertionError("A live workbook has no spectra.")
        case Call():
            # Excel takes x first.
            arguments = node.arguments[::-1] if node.name == "atan2" else node.arguments
            return f"{node.name.upper()}({','.join(spell(part, cells) for part in arguments)})"
