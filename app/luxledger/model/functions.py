"""The built-in names of the model language."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Literal

import numpy as np

from luxledger.model.spectral_names import DEFINED, EFFICACIES, SIGNATURES
from luxledger.model.tree import Call, ModelError


@dataclass(frozen=True)
class Function:
    compute: Callable[..., Any]
    takes: Literal["number", "angle", "alike"]
    """Pure numbers, an angle, or arguments in any one unit."""
    gives: Literal["number", "angle", "same", "root"]
    arguments: int = 1
    more: bool = False
    """Further arguments are folded in two at a time."""


FUNCTIONS = {
    "sqrt": Function(np.sqrt, "alike", "root"),
    "exp": Function(np.exp, "number", "number"),
    "ln": Function(np.log, "number", "number"),
    "log10": Function(np.log10, "number", "number"),
    "sin": Function(np.sin, "angle", "number"),
    "cos": Function(np.cos, "angle", "number"),
    "tan": Function(np.tan, "angle", "number"),
    "asin": Function(np.arcsin, "number", "angle"),
    "acos": Function(np.arccos, "number", "angle"),
    "atan": Function(np.arctan, "number", "angle"),
    "atan2": Function(np.arctan2, "alike", "angle", 2),
    "sinh": Function(np.sinh, "number", "number"),
    "cosh": Function(np.cosh, "number", "number"),
    "tanh": Function(np.tanh, "number", "number"),
    "abs": Function(np.abs, "alike", "same"),
    "min": Function(np.minimum, "alike", "same", 2, more=True),
    "max": Function(np.maximum, "alike", "same", 2, more=True),
}
CONSTANTS = {"pi": math.pi, "π": math.pi}
BUILT_IN = frozenset([*FUNCTIONS, *CONSTANTS, *DEFINED, *EFFICACIES])
"""Names that get no row of their own. Those of the functions of spectra do, since `shift` is a likely symbol."""
CALLABLE = (*FUNCTIONS, *SIGNATURES, "solve")


def function_for(call: Call) -> Function:
    """Look up a call's function and check its number of arguments."""
    name = call.name
    place = call.span
    if name.lower() == "log":
        raise ModelError("syntax", "Which logarithm? Write ln for the natural one, or log10.", place)
    if name not in FUNCTIONS:
        near = get_close_matches(name.lower(), CALLABLE, 1, 0.7)
        remedy = f"Did you mean {near[0]}?" if near else f"To multiply, write {name}*(…)."
        raise ModelError("unknown-symbol", f"There is no function {name}. {remedy}", place)
    function = FUNCTIONS[name]
    count = len(call.arguments)
    if count < function.arguments or (count > function.arguments and not function.more):
        wanted = "one argument. Write decimals with a point" if function.arguments == 1 else "two arguments"
        raise ModelError("syntax", f"{name} takes {wanted}{' or more' if function.more else ''}.", place)
    return function
