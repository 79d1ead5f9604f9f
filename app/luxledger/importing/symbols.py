"""Makes valid, distinct symbols out of what a sheet calls its quantities."""

import re
import unicodedata
from itertools import count

from luxledger.model.functions import BUILT_IN
from luxledger.model.lexer import is_symbol
from luxledger.model.notation import symbol_parts

_LOWERED = re.compile("[₀-₉ᵢ-ᵪₐ-ₜⱼ]+")


def as_symbol(text: str) -> str:
    """Return `S_θ` for `S(θ)`; nothing where there is no letter to begin with."""
    text = _LOWERED.sub(lambda found: "_" + unicodedata.normalize("NFKC", found[0]), text.strip())
    if not is_symbol(text):
        text = "_".join(
            re.findall(r"[\w∆]+", unicodedata.normalize("NFKC", text.replace("'", "p").replace("′", "p")))
        )
    return text if is_symbol(text) else ""


def spelling(symbol: str) -> str:
    """Return one form for Phi_R, Φ_R and ΦR."""
    return "".join(symbol_parts(symbol)).replace("∆", "Δ")


class Symbols:
    def __init__(self) -> None:
        self.taken: set[str] = set()

    def new(self, wanted: str) -> str:
        base = as_symbol(wanted)
        candidates = (f"{base}_{n}" for n in count(2)) if base else (f"x{n}" for n in count(1))
        if not base or base in self.taken or base in BUILT_IN:
            base = next(symbol for symbol in candidates if symbol not in self.taken)
        self.taken.add(base)
        return base
