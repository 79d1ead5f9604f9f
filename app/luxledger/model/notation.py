"""How symbols and equations are shown: `Phi_R` as Φ with the subscript R."""

from functools import lru_cache
from typing import Literal, NamedTuple

from luxledger.model.lexer import tokens

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
# Capitals that look like Latin letters stay spelled out.
_GREEK |= {name.title(): letter.upper() for name, letter in _GREEK.items() if letter in "γδθλξπσφψω"}
_OPERATORS = {"*": " · ", "-": "−", "+": "+", "=": " = ", ",": ", "}


class Run(NamedTuple):
    text: str
    style: Literal["plain", "symbol", "subscript"] = "plain"


@lru_cache(maxsize=4096)
def symbol_parts(symbol: str) -> tuple[str, str]:
    """Return the letter or word on the line, and the subscript."""
    if (plain := symbol.removesuffix("_prime")) not in ("", symbol):
        head, tail = symbol_parts(plain)
        return (head, f"{tail}′") if tail else (f"{head}′", "")
    head, _, tail = symbol.partition("_")
    if not head or not tail:
        return _GREEK.get(symbol, symbol), ""
    return _GREEK.get(head, head), ",".join(_GREEK.get(part, part) for part in tail.split("_"))


def plain_symbol(symbol: str) -> str:
    """Return `Φ_R`, for where there are no subscripts."""
    return "_".join(filter(None, symbol_parts(symbol)))


def symbol_runs(symbol: str) -> list[Run]:
    head, tail = symbol_parts(symbol)
    return [run for run in (Run(head, "symbol"), Run(tail, "subscript")) if run.text]


def equation_runs(line: str) -> list[Run]:
    """Return an equation on one line of rich text, for where it cannot be typeset in two dimensions."""
    runs: list[Run] = []
    after_operand = False
    for token in tokens(line):
        if token.kind == "name" and not line[token.span[1] :].lstrip().startswith("("):
            runs += symbol_runs(token.text)
        elif token.kind == "comment":
            runs.append(Run(f"    ({token.text.lstrip('# ')})"))
        else:
            text = _OPERATORS.get(token.text, token.text)
            runs.append(Run(f" {text} " if after_operand and token.text in ("+", "-") else text))
        after_operand = token.kind != "operator" or token.text == ")"
    return runs
