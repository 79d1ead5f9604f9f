"""The worksheet functions that uncertainty budgets use, with Excel's meaning."""

import math
import statistics
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from typing import Any

from luxledger.budget.uncertainty import student_t


def _rounded(how: str) -> Callable[..., float]:
    return lambda x, digits=0: float(
        Decimal(f"{x:.15g}").quantize(Decimal(1).scaleb(-int(digits)), how, Context(prec=400))
    )


def _special(name: str, *arguments: float) -> float:
    import scipy.special

    return float(getattr(scipy.special, name)(*arguments))


OF_NUMBERS: dict[str, Callable[..., float]] = {
    **{
        name.upper(): getattr(math, name)
        for name in [
            "sqrt",
            "exp",
            "log10",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "radians",
            "degrees",
        ]
    },
    "-": lambda x: -x,
    "%": lambda x: x / 100,
    "ABS": abs,
    "PI": lambda: math.pi,
    "LN": lambda x: math.log(x),
    "LOG": lambda x, base=10: math.log(x, base),
    "POWER": math.pow,
    "ATAN2": lambda x, y: math.atan2(y, x),
    "SIGN": lambda x: (x > 0) - (x < 0),
    "INT": math.floor,
    "ROUND": _rounded(ROUND_HALF_UP),
    "ROUNDUP": _rounded(ROUND_UP),
    **dict.fromkeys(("ROUNDDOWN", "TRUNC"), _rounded(ROUND_DOWN)),
    "FLOOR": lambda x, step=1: math.floor(x / step) * step,
    "CEILING": lambda x, step=1: math.ceil(x / step) * step,
    **dict.fromkeys(("TINV", "T.INV.2T"), lambda tails, dof: student_t(1 - tails, math.floor(dof))),
    "T.INV": lambda p, dof: _special("stdtrit", math.floor(dof), p),
    "TDIST": lambda x, dof, tails: tails * _special("stdtr", math.floor(dof), -x),
    **dict.fromkeys(("NORMSINV", "NORM.S.INV"), lambda p: _special("ndtri", p)),
    **dict.fromkeys(("NORMINV", "NORM.INV"), lambda p, mean, s: mean + s * _special("ndtri", p)),
    "NORMSDIST": lambda z: _special("ndtr", z),
    "NOT": lambda x: not x,
    "TRUE": lambda: True,
    "FALSE": lambda: False,
}
"""Applied cell by cell where an argument is a range."""

OF_LISTS: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "SUMSQ": lambda numbers: math.fsum(x * x for x in numbers),
    "PRODUCT": math.prod,
    "AVERAGE": statistics.fmean,
    "MEDIAN": statistics.median,
    **dict.fromkeys(("STDEV", "STDEV.S"), statistics.stdev),
    **dict.fromkeys(("STDEVP", "STDEV.P"), statistics.pstdev),
    **dict.fromkeys(("VAR", "VAR.S"), statistics.variance),
    "COUNT": len,
    "MIN": lambda numbers: min(numbers, default=0),
    "MAX": lambda numbers: max(numbers, default=0),
    "AND": all,
    "OR": any,
}
"""Of all the numbers among their arguments. Text and empty cells in a range are passed over."""

Grid = Sequence[Sequence[Any]]


def _columns(grids: Sequence[Grid]) -> list[tuple[Any, ...]]:
    return list(zip(*([x for row in grid for x in row] for grid in grids), strict=True))


def _correlation(*grids: Grid) -> float:
    pairs = [pair for pair in _columns(grids) if all(isinstance(x, float) for x in pair)]
    return statistics.correlation(*map(list, zip(*pairs, strict=True)))


def _look_up(key: Any, grid: Grid, column: float, nearest: Any = True) -> Any:
    def plain(x: Any) -> Any:
        return x.casefold() if isinstance(x, str) else x

    rows = [row for row in grid if type(row[0]) is type(key)]
    found = (
        [row for row in rows if plain(row[0]) <= plain(key)][-1:]
        if nearest
        else [row for row in rows if plain(row[0]) == plain(key)]
    )
    return found[0][int(column) - 1]


OF_RANGES: dict[str, Callable[..., Any]] = {
    "SUMPRODUCT": lambda *grids: math.fsum(
        math.prod(cells) for cells in _columns(grids) if all(isinstance(x, float) for x in cells)
    ),
    "CORREL": _correlation,
    "COUNTA": lambda *grids: sum(x is not None for grid in grids for row in grid for x in row),
    "VLOOKUP": _look_up,
}
