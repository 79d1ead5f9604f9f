"""The results that can be had from a spectrum with a tick, and the equations that a tick writes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from luxledger.budget.document import Budget, Output
from luxledger.budget.edits import Refused, change_output, free_symbol
from luxledger.budget.spectra import origin_of
from luxledger.model.lexer import tokens
from luxledger.model.structure import structure_of
from luxledger.model.tree import Call, Number, Symbol
from luxledger.model.units import parse_unit

SOURCE, RESPONSIVITY, WEIGHTING = "source", "responsivity", "weighting"
_GEOMETRIES = {
    "W/m²": ("E", "illuminance", "irradiance", "lx"),
    "W": ("Phi", "luminous flux", "radiant flux", "lm"),
    "W/sr": ("I", "luminous intensity", "radiant intensity", "cd"),
    "W/(m²·sr)": ("L", "luminance", "radiance", "cd/m²"),
}
_BANDS = {"UVA": (315.0, 400.0), "UVB": (280.0, 315.0)}
_HAZARDS = {
    "erythema": ("Erythemal", "er", "erythemal"),
    "uv_hazard": ("UV hazard", "S", "UV-hazard weighted"),
    "blue_hazard": ("Blue-light hazard", "B", "blue-light weighted"),
}


class Written(NamedTuple):
    symbol: str
    """It is numbered if it is taken."""
    name: str
    expression: str
    unit: str = ""


@dataclass(frozen=True)
class Tick:
    label: str
    equations: tuple[Written, ...]
    weightings: tuple[str, ...] = ()
    """What to draw beside the spectrum."""


def _kind(budget: Budget, symbol: str, unit: str) -> str:
    """One whose kind is not stated is told by its unit, or by the first spectrum in its equation, or not at all."""
    if (place := origin_of(budget, symbol)) is None:
        return kind_by_unit(unit)
    origin = budget.spectra[place]
    return (origin.symbol == symbol and origin.kind) or kind_by_unit(unit) or origin.kind


def kind_by_unit(unit: str) -> str:
    powers = dict(parse_unit(unit).powers)
    if "m" in powers and unit.strip().rstrip(")").endswith("nm"):
        return SOURCE
    return RESPONSIVITY if "A" in powers and "W" in unit else ""


class _Naming:
    def __init__(self, budget: Budget, unit: str) -> None:
        integral = parse_unit(unit) * parse_unit("nm")
        known = next((name for name in _GEOMETRIES if parse_unit(name).powers == integral.powers), "")
        self.letter, self.luminous, self.radiant, self.luminous_unit = _GEOMETRIES.get(
            known, ("Q", "photopic quantity", "integral", "")
        )
        self.radiant_unit = known
        # Where nothing converts the numbers, or they are relative, the unit must say what they are.
        if not known or (budget.units == "labels" and not math.isclose(integral.scale, 1)):
            self.radiant_unit = f"({unit})·nm" if unit.strip() else "nm"
            self.luminous_unit = f"{self.radiant_unit}·lm/W"


def ticks_for(budget: Budget, symbol: str, units: dict[str, str]) -> list[Tick]:
    """`units` has every spectrum of the budget, measured or computed. What is ticked is always among them."""
    kinds = {name: _kind(budget, name, unit) for name, unit in units.items() if name != symbol}
    sources, photometers, tables = (
        [name for name in kinds if kinds[name] == kind] for kind in (SOURCE, RESPONSIVITY, WEIGHTING)
    )
    unit = units[symbol]
    offers = {
        SOURCE: [
            *_of_source(budget, symbol, unit, tables),
            *(_mismatch(symbol, name, name) for name in photometers),
        ],
        RESPONSIVITY: [
            *_of_responsivity(budget, symbol, unit),
            *(_mismatch(name, symbol, name) for name in sources),
        ],
        WEIGHTING: [
            replace(
                _own_weighted(name, _Naming(budget, units[name]), symbol), label=f"{name}, weighted with it"
            )
            for name in kinds
            if kinds[name] in (SOURCE, "")
        ],
    }
    kind = _kind(budget, symbol, unit)
    own = offers.pop(kind if kind in offers else SOURCE)
    others = (tick for ticks in offers.values() for tick in ticks)
    return own + [tick for tick in others if all(symbols_of(budget, tick))]


def every_written(budget: Budget, symbol: str, unit: str) -> list[Written]:
    """Return every equation of a tick whose unit comes from this spectrum's, in an order that does not."""
    tables = [spectrum.symbol for spectrum in budget.spectra if spectrum.kind == WEIGHTING]
    ticks = (*_of_source(budget, symbol, unit, tables), *_of_responsivity(budget, symbol, unit))
    return [written for tick in ticks for written in tick.equations]


def _of_source(budget: Budget, symbol: str, unit: str, tables: list[str]) -> Iterator[Tick]:
    naming = _Naming(budget, unit)
    yield from _of_light(symbol, naming)
    yield from (band_tick(budget, symbol, unit, *limits) for limits in _bands(budget, symbol))
    whole = Written(f"{naming.letter}_e", naming.radiant, f"integral({symbol})", naming.radiant_unit)
    yield Tick("Whole spectrum", (whole,))
    yield from (_weighted(symbol, naming, table, *words) for table, words in _HAZARDS.items())
    yield from (_own_weighted(symbol, naming, table) for table in tables)


def _own_weighted(symbol: str, naming: _Naming, table: str) -> Tick:
    return _weighted(symbol, naming, table, f"Weighted with {table}", table, f"{table}-weighted")


def _of_light(s: str, naming: _Naming) -> Iterator[Tick]:
    letter, unit, observer = naming.letter, naming.luminous_unit, ("x_bar", "y_bar", "z_bar")
    yield Tick(
        naming.luminous.capitalize(),
        (Written(f"{letter}_v", naming.luminous, f"photometric({s})", unit),),
        ("V_lambda",),
    )
    scotopic = f"scotopic {naming.luminous.removeprefix('photopic ')}"
    yield Tick(
        scotopic.capitalize(), (Written(f"{letter}_sc", scotopic, f"scotopic({s})", unit),), ("V_scotopic",)
    )
    tristimulus = (
        Written(x, f"tristimulus value {x}", f"K_m*integral({s}*{x.lower()}_bar)", unit) for x in "XYZ"
    )
    yield Tick("X, Y, Z", tuple(tristimulus), observer)
    for label, names, year in (
        ("x, y", "x y", 1931),
        ("u, v", "u v", 1960),
        ("u′, v′", "u_prime v_prime", 1976),
    ):
        words = zip(names.split(), label.split(", "), strict=True)
        yield Tick(
            label,
            tuple(Written(x, f"chromaticity {w}, CIE {year}", f"cie_{x}({s})") for x, w in words),
            observer,
        )
    colour = (
        Written("T_cp", "correlated colour temperature", f"cct({s})", "K"),
        Written("D_uv", "distance from the Planckian locus", f"duv({s})"),
    )
    yield Tick("CCT and Duv", colour, observer)


def _bands(budget: Budget, symbol: str) -> list[tuple[float, float]]:
    """Return the usual bands, and any other that the model has."""
    found = list(_BANDS.values())
    for equation in structure_of(budget.model).equations.values():
        match equation.expression:
            case Call(name="integral", arguments=(Symbol(name=name), Number(value=low), Number(value=high))):
                found += [(low, high)] * (name == symbol)
    return list(dict.fromkeys(found))


def band_tick(budget: Budget, symbol: str, unit: str, low: float, high: float) -> Tick:
    naming, span = _Naming(budget, unit), f"{low:.10g}–{high:.10g} nm"
    name = next((name for name, limits in _BANDS.items() if limits == (low, high)), "")
    written = Written(
        f"{naming.letter}_{name or 'band'}",
        f"{name} {naming.radiant}" if name else f"{naming.radiant}, {span}",
        f"integral({symbol}, {low:.10g}, {high:.10g})",
        naming.radiant_unit,
    )
    return Tick(f"{name or 'Band'}, {span}", (written,))


def _weighted(s: str, naming: _Naming, table: str, label: str, subscript: str, adjective: str) -> Tick:
    name, expression = f"{adjective} {naming.radiant}", f"integral({s}*{table})"
    return Tick(
        label, (Written(f"{naming.letter}_{subscript}", name, expression, naming.radiant_unit),), (table,)
    )


def _of_responsivity(budget: Budget, s: str, unit: str) -> Iterator[Tick]:
    index = Written(
        "f_1_prime", "general V(λ) mismatch index", f"f1_prime({s})", "%" * (budget.units != "labels")
    )
    yield Tick("f₁′", (index,), ("V_lambda",))
    luminous = parse_unit(unit) / parse_unit("lm/W")
    named = next(
        (name for name in ("A/lx", "V/lx", "A/lm", "V/lm") if parse_unit(name).powers == luminous.powers), ""
    )
    if not named or (budget.units == "labels" and not math.isclose(luminous.scale, 1)):
        named = f"({unit})·W/lm" if unit.strip() else "W/lm"
    expression = f"integral(illuminant_A*{s})/photometric(illuminant_A)"
    yield Tick(
        "Luminous responsivity",
        (Written("s_v", "luminous responsivity, illuminant A", expression, named),),
        ("V_lambda",),
    )


def _mismatch(source: str, photometer: str, other: str) -> Tick:
    name = f"spectral mismatch factor of {photometer} for {source}"
    written = Written("F", name, f"mismatch({source}, {photometer}, illuminant_A)")
    return Tick(f"Mismatch factor with {other}", (written,), ("V_lambda", other))


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    return tuple(token.text for token in tokens(text) if token.kind != "comment")


@lru_cache(maxsize=8)  # Every tick asks at every edit.
def _right_sides(model: str) -> dict[tuple[str, ...], str]:
    equations = reversed(dict(structure_of(model).equations).items())
    return {_words(model[slice(*equation.span)])[2:]: name for name, equation in equations}


def symbol_of(budget: Budget, written: Written) -> str:
    """Return the left side that the model gives this expression, or nothing."""
    return _right_sides(budget.model).get(_words(written.expression), "")


def symbols_of(budget: Budget, tick: Tick) -> list[str]:
    return [symbol_of(budget, written) for written in tick.equations]


def with_equation(budget: Budget, written: Written, *, intermediate: bool = False) -> tuple[Budget, str]:
    """Return the budget with one more equation, and its left side."""
    symbol = free_symbol(budget, written.symbol)
    outputs = budget.outputs if budget.has_model else ()
    if budget.has_model:  # A result that was reported only by default stays so.
        outputs += tuple(
            budget.output(name) for name in budget.reported if budget.output(name) not in outputs
        )
    model = "\n".join(filter(None, [budget.model.rstrip("\n"), f"{symbol} = {written.expression}"])) + "\n"
    new = Output(symbol=symbol, name=written.name, unit=written.unit, intermediate=intermediate)
    return replace(budget, model=model, outputs=(*outputs, new)), symbol


def tick_on(budget: Budget, tick: Tick) -> Budget:
    for written, symbol in zip(tick.equations, symbols_of(budget, tick), strict=True):
        if not symbol:
            budget = with_equation(budget, written)[0]
        elif symbol not in budget.reported:
            budget = change_output(budget, symbol, intermediate=False)
    return budget


def tick_off(budget: Budget, tick: Tick) -> Budget:
    """An equation that another one uses stays, and is only no longer reported."""
    equations = structure_of(budget.model).equations
    symbols = set(filter(None, symbols_of(budget, tick)))
    used = symbols & {name for equation in equations.values() for name in equation.mentions}
    for symbol in used:
        if symbol not in budget.reported:
            raise Refused(f"Another equation uses {symbol}. Change the model on the Budget tab first.")
        budget = change_output(budget, symbol, intermediate=True)
    return without_equations(budget, symbols - used)


def without_equations(budget: Budget, symbols: set[str]) -> Budget:
    if not symbols:
        return budget
    equations = structure_of(budget.model).equations
    gone = {budget.model.count("\n", 0, equations[symbol].span[0]) for symbol in symbols}
    model = "\n".join(line for number, line in enumerate(budget.model.split("\n")) if number not in gone)
    outputs = tuple(output for output in budget.outputs if output.symbol not in symbols)
    return replace(budget, model=model if model.strip() else "", outputs=outputs)
