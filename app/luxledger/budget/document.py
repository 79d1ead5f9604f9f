"""The budget as its author stated it. It is immutable, and may be half-typed or wrong.

Attribute names are the keys of the budget file.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from luxledger.model.parser import parse_model

Entry = float | str | None
"""A number; text such as `0.5 %`, `0.3/sqrt(3)` or a slip of the finger; or nothing."""

DEFAULT_PROBABILITY = 0.9545
WAYS = ("u", "expanded", "half_width", "resolution", "readings")
"""The keys that state an uncertainty. A row has at most one."""
UNCERTAINTY_KEYS = (*WAYS, "k", "probability", "beta", "spread", "pooled_s", "pooled_dof", "enlarge")
DISTRIBUTIONS = ("normal", "rectangular", "triangular", "u-shaped", "trapezoidal")


@dataclass(frozen=True, kw_only=True)
class Table:
    """One table of the file."""

    extra: Mapping[str, Any] = field(default_factory=dict)
    """Keys that are unknown, or hold the wrong kind of thing. They are saved as they came."""
    comments: Mapping[str, tuple[str, str]] = field(default_factory=dict, compare=False)
    """By key, the file's comment lines above it and the comment after it. The empty key is the heading."""

    def changed(self, **keys: Any) -> Self:
        extra = {key: value for key, value in self.extra.items() if key not in keys}
        return replace(self, extra=extra, **keys)


@dataclass(frozen=True, kw_only=True)
class Quantity(Table):
    symbol: str = ""
    name: str = ""
    unit: str = ""
    value: Entry = None
    u: Entry = None
    expanded: Entry = None
    k: Entry = None
    probability: Entry = None
    half_width: Entry = None
    resolution: Entry = None
    readings: tuple[float | str, ...] | None = None
    spread: str = ""
    pooled_s: Entry = None
    """The standard deviation of single readings in an earlier, longer series."""
    pooled_dof: Entry = None
    enlarge: bool = False
    """Allow for few readings by √((n − 1)/(n − 3)), in place of Student's t."""
    distribution: str = ""
    beta: Entry = None
    dof: Entry = None
    sensitivity: Entry = None
    type: str = ""
    group: str = ""
    source: str = ""
    remarks: str = ""
    hint: str = ""
    """Where a technician gets this number."""
    example: Mapping[str, Any] = field(default_factory=dict)
    """The template's own numbers, by key. A key that still equals its example is marked."""

    @cached_property
    def way(self) -> str:
        """The key that states the uncertainty; empty for a constant."""
        return next((way for way in WAYS if getattr(self, way) is not None), "")

    @property
    def is_blank(self) -> bool:
        """Nothing has been typed into this row, except perhaps its symbol."""
        return self.value is None and not self.name and self == Quantity(symbol=self.symbol)


@dataclass(frozen=True, kw_only=True)
class Output(Table):
    """A `[[result]]`: what the author says about an equation's left side, or about a plain list's total."""

    symbol: str = ""
    name: str = ""
    unit: str = ""
    value: Entry = None
    intermediate: bool = False
    lower: Entry = None
    upper: Entry = None
    guard_band: Entry = None
    hint: str = ""
    example: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Correlation(Table):
    between: tuple[str, ...] = ()
    r: Entry = None
    from_readings: bool = False


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(Table):
    trials: Entry = None
    seed: Entry = None
    certificate: bool = False


@dataclass(frozen=True, kw_only=True)
class Coverage(Table):
    probability: Entry = None
    k: Entry = None
    rounding: str = ""


@dataclass(frozen=True, kw_only=True)
class Certificate(Table):
    laboratory: str = ""
    address: str = ""
    number: str = ""
    customer: str = ""
    item: str = ""
    date: str = ""
    operator: str = ""
    columns: tuple[str, ...] = ()
    """Those of the table to print; none means all."""
    decimal: str = ""
    paper: str = ""


@dataclass(frozen=True, kw_only=True)
class Budget(Table):
    title: str = ""
    description: str = ""
    notes: str = ""
    model: str = ""
    units: str = ""
    coverage: Coverage = field(default_factory=Coverage)
    certificate: Certificate = field(default_factory=Certificate)
    monte_carlo: MonteCarlo = field(default_factory=MonteCarlo)
    outputs: tuple[Output, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    correlations: tuple[Correlation, ...] = ()

    @cached_property
    def has_model(self) -> bool:
        return bool(parse_model(self.model))

    @cached_property
    def reported(self) -> tuple[str, ...]:
        """The symbols of the reported results. The first is the measurand."""
        if not self.has_model:
            return (self.outputs[0].symbol or "y",) if self.outputs else ("y",)
        named = [output.symbol for output in self.outputs if not output.intermediate]
        if named:
            return tuple(dict.fromkeys(named))
        hidden = {output.symbol for output in self.outputs}
        written = [equation.symbol for equation in parse_model(self.model)]
        return (next((name for name in reversed(written) if name not in hidden), written[-1]),)

    def output(self, symbol: str) -> Output:
        if self.outputs and not self.has_model:
            return self.outputs[0]
        found = (output for output in self.outputs if output.symbol == symbol)
        return next(found, None) or Output(symbol=symbol, intermediate=symbol not in self.reported)

    def label(self, row: int) -> str:
        """Return what messages and JSON call a row."""
        quantity = self.quantities[row]
        return quantity.symbol or quantity.name or f"row {row + 1}"
