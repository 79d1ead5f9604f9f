"""The budget as its author stated it. It is immutable, and may be half-typed or wrong.

Attribute names are the keys of the budget file.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from luxledger.model.parser import parse_model
from luxledger.spectral.numbers import Numbers

Entry = float | str | None
"""A number; text such as `0.5 %`, `0.3/sqrt(3)` or a slip of the finger; or nothing."""

Entries = tuple[float | str, ...] | float | str | None
"""A list of entries, or one."""

DEFAULT_PROBABILITY = 0.9545
WAYS = ("u", "expanded", "half_width", "resolution", "readings")
"""The keys that state an uncertainty. A row has at most one."""
UNCERTAINTY_KEYS = (*WAYS, "k", "probability", "beta", "spread", "pooled_s", "pooled_dof", "enlarge")
DISTRIBUTIONS = ("normal", "rectangular", "triangular", "u-shaped", "trapezoidal")
SIZES = ("u", "u_percent", "expanded", "half_width")
"""The keys that state an effect's size."""
CORRELATIONS = ("none", "full", "bands", "neighbours", "exponential", "basis", "file", "scans", "readings")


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
    at: Entry = None
    """Of a spectrum: the wavelength whose budget is shown."""
    hint: str = ""
    example: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Effect(Table):
    """A source of uncertainty in a spectrum."""

    name: str = ""
    on: str = ""
    temperature: Entry = None
    """Of the lamp, for an effect on that."""
    wavelength: Entries = None
    """Those of a list of sizes, where they are not the spectrum's own."""
    u: Entries = None
    u_percent: Entries = None
    expanded: Entries = None
    k: Entry = None
    probability: Entry = None
    half_width: Entries = None
    distribution: str = ""
    beta: Entry = None
    spread: str = ""
    dof: Entry = None
    correlation: str = ""
    edges: Entries = None
    r: Entries = None
    length: Entry = None
    basis: str = ""
    order: Entry = None
    weighting: str = ""
    range: Entries = None
    nearest: bool = False
    """Where the file's matrix is impossible, use the nearest possible one."""
    shared: str = ""
    type: str = ""
    group: str = ""
    source: str = ""
    remarks: str = ""
    hint: str = ""
    example: Mapping[str, Any] = field(default_factory=dict)

    @property
    def way(self) -> str:
        return next((way for way in SIZES if getattr(self, way) is not None), "")

    @property
    def size(self) -> Entries:
        """As it is stated, in whichever way."""
        return getattr(self, self.way) if self.way else None


@dataclass(frozen=True, kw_only=True)
class Spectrum(Table):
    symbol: str = ""
    name: str = ""
    unit: str = ""
    kind: str = ""
    """`source` and `responsivity` only choose what is offered. A `weighting` is a table like V(λ)."""
    source: str = ""
    remarks: str = ""
    hint: str = ""
    example: Mapping[str, Any] = field(default_factory=dict)
    file: str = ""
    """Loading puts the file's data in its place. It stays only where that fails."""
    column: Entry = None
    block: Entry = None
    stray_light_file: str = ""
    wavelength: Entries | Mapping[str, Any] = None
    value: Entries = None
    u: Entries = None
    scans: Numbers | None = None
    matrix: Numbers | None = None
    """Of correlation coefficients, which go with `u`."""
    stray_light: Numbers | None = None
    effects: tuple[Effect, ...] = ()
    reading: tuple[tuple[str, str, str], ...] = ()
    """Severity, code and message of what was found in reading its files. This is not saved."""


@dataclass(frozen=True, order=True)
class Part:
    """Names a spectrum by its place, or one of its effects."""

    spectrum: int
    effect: int = -1


Term = int | Part
"""A source of uncertainty: a row, or an effect."""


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
    spectra: tuple[Spectrum, ...] = ()
    correlations: tuple[Correlation, ...] = ()

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """Of the rows and the spectra."""
        return (*(row.symbol for row in self.quantities), *(spectrum.symbol for spectrum in self.spectra))

    def effects_of(self, spectrum: int) -> list[Part]:
        return [Part(spectrum, effect) for effect in range(len(self.spectra[spectrum].effects))]

    @property
    def every_effect(self) -> list[Part]:
        return [part for place in range(len(self.spectra)) for part in self.effects_of(place)]

    def effect(self, part: Part) -> Effect:
        return self.spectra[part.spectrum].effects[part.effect]

    def part(self, part: Part) -> Spectrum | Effect:
        return self.spectra[part.spectrum] if part.effect < 0 else self.effect(part)

    def term(self, term: Term) -> Quantity | Effect:
        return self.effect(term) if isinstance(term, Part) else self.quantities[term]

    def term_symbol(self, term: Term) -> str:
        return self.spectra[term.spectrum].symbol if isinstance(term, Part) else self.quantities[term].symbol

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

    def label(self, row: Term) -> str:
        """Return what messages and JSON call a row, a spectrum or an effect."""
        if isinstance(row, Part):
            spectrum = self.spectra[row.spectrum].symbol or f"spectrum {row.spectrum + 1}"
            return (
                spectrum
                if row.effect < 0
                else f"{spectrum}/{self.effect(row).name or f'effect {row.effect + 1}'}"
            )
        quantity = self.quantities[row]
        return quantity.symbol or quantity.name or f"row {row + 1}"
