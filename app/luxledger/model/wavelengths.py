"""Works out the wavelengths of each part of an equation, and turns its calls on spectra into operations.

A measured spectrum has its own wavelengths. A defined function takes those of the spectrum that it meets, so an
equation made of defined functions alone is written out again wherever another one uses it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from luxledger.model.operations import Linear, Pointwise
from luxledger.model.program import Program
from luxledger.model.resolve import excerpt
from luxledger.model.solve import Solve
from luxledger.model.spectral_names import DEFINED, SIGNATURES
from luxledger.model.tree import (
    Apply,
    Call,
    Fault,
    ModelError,
    Node,
    Span,
    Symbol,
    children,
    symbols,
    with_children,
)
from luxledger.spectral.grid import SAME, STANDARD, Grid, interpolation, overlap, span_text
from luxledger.spectral.numbers import Numbers
from luxledger.spectral.planck import illuminant_a
from luxledger.spectral.weightings import Weighting, missed, too_coarse, weighting

_MOST_COPIES = 50


@dataclass(frozen=True)
class Domain:
    grid: Grid
    defined: bool = False
    """It has these wavelengths only while it meets no measured spectrum."""


@dataclass(frozen=True)
class Source:
    """What compiling needs to know of a `[[spectrum]]`."""

    symbol: str
    grid: Grid
    table: Numbers | None = None
    """The values of a user's own weighting function."""
    stray_light: Numbers | None = None


class Placer:
    """Places the equations of one model, each after those that it uses."""

    def __init__(
        self, text: str, sources: Iterable[Source], known: Iterable[str], exact: Mapping[str, float]
    ):
        self._text, self.exact = text, exact
        self.sources = {source.symbol: source for source in sources}
        self.domains: dict[str, Domain | None] = dict.fromkeys(DEFINED, Domain(STANDARD, True))
        self.domains |= dict.fromkeys(known)
        self.domains |= {s.symbol: Domain(s.grid, s.table is not None) for s in self.sources.values()}
        self.remarks: list[Fault] = []
        self.grids: dict[tuple[Span, int], Grid] = {}
        """By a part's place and its number of values, for naming a wavelength at which it fails."""
        self.whole_range = True
        """A weighting is wanted over all its wavelengths, and not only between limits."""
        self._defined: dict[str, Node] = {}
        self._copies = 0

    def equation(self, name: str, node: Node) -> Node:
        self._copies, self.whole_range = 0, True
        if isinstance(node, Call) and node.name == "solve":
            return self._solve(name, node)
        domain = self.domains[name] = self.domain(node)
        if domain and domain.defined:
            self._defined[name] = node
        return self.on(node, domain.grid if domain else STANDARD)

    def _solve(self, name: str, call: Call) -> Node:
        expression, start = (self.scalar(part, "solve finds one number, so it") for part in call.arguments)
        others = sorted(symbols(expression) - {name})
        solver = Solve(name, Program(expression), others)
        return Apply(call.span, solver, (start, *(Symbol(call.span, other) for other in others)))

    def domain(self, node: Node) -> Domain | None:
        """None is a scalar."""
        if isinstance(node, Symbol):
            return self.domains[node.name]
        if isinstance(node, Call) and node.name in SIGNATURES:
            return self.call_domain(node)
        return self.meet([self.domain(part) for part in children(node)], node.span)

    def meet(self, domains: Iterable[Domain | None], span: Span) -> Domain | None:
        spectra = [domain for domain in dict.fromkeys(domains) if domain]
        grids = [domain.grid for domain in spectra if not domain.defined]
        if not grids:
            return next(
                (domain for domain in spectra if domain.grid is not STANDARD), next(iter(spectra), None)
            )
        if len(grids) == 1:
            return Domain(grids[0])
        shared, ranges = overlap(grids), " and ".join(dict.fromkeys(map(span_text, grids)))
        if len(shared) < 2:
            message = (
                f"In {self.quote(span)}, the spectra cover {ranges}, which do not overlap. Check their units."
            )
            raise ModelError("no-overlap", message, span)
        ends = shared.array[[0, -1]]
        cut = any(abs(grid.array[[0, -1]] - ends).max() > SAME for grid in grids)
        message = (
            f"cover {ranges}, and are cut to {span_text(shared)}" if cut else "have different wavelengths"
        )
        self.say("note", "overlap", f"The spectra {message}. Each is interpolated to the other's.", span)
        return Domain(shared)

    def on(self, node: Node, grid: Grid) -> Node:
        """Return the node at these wavelengths. A scalar stays one."""
        if domain := self.domain(node):
            self.grids[node.span, len(grid)] = grid
        if domain is None or domain.defined or domain.grid == grid:
            return self._placed(node, grid)
        return Apply(node.span, Linear(interpolation(domain.grid, grid.array)), (self.on(node, domain.grid),))

    def spectrum(self, node: Node, role: str) -> Domain:
        if domain := self.domain(node):
            return domain
        message = (
            f"{role} needs a spectrum, but {self.quote(node.span)} is one number. Load a spectrum for it."
        )
        raise ModelError("invalid-value", message, node.span)

    def scalar(self, node: Node, role: str) -> Node:
        if self.domain(node):
            message = f"{role} needs one number, but {self.quote(node.span)} is a spectrum. Use integral(…) or at(…)."
            raise ModelError("invalid-value", message, node.span)
        return self._placed(node, STANDARD)

    def constant(self, node: Node, role: str) -> float:
        if not symbols(node) <= self.exact.keys() or self.domain(node):
            message = (
                f"{role} needs an exact number for {self.quote(node.span)}: a number, or a row with no u."
            )
            raise ModelError("invalid-value", message, node.span)
        return float(Program(self._placed(node, STANDARD)).run(self.exact))

    def _placed(self, node: Node, grid: Grid) -> Node:
        if isinstance(node, Symbol):
            domain = self.domains[node.name]
            return self._defined_on(node, grid) if domain and domain.defined else node
        if isinstance(node, Call) and node.name in SIGNATURES:
            return self.call(node, grid)
        return with_children(node, [self.on(part, grid) for part in children(node)])

    def call_domain(self, call: Call) -> Domain | None:
        raise NotImplementedError

    def call(self, call: Call, grid: Grid) -> Node:
        raise NotImplementedError

    def _defined_on(self, node: Symbol, grid: Grid) -> Node:
        name, at = node.name, grid.array
        if name in self._defined:
            self._copies += 1
            if self._copies > _MOST_COPIES:
                message = (
                    f"It uses equations of defined functions over {_MOST_COPIES} times. Resample one of them."
                )
                raise ModelError("syntax", message, node.span)
            return self._placed(self._defined[name], grid)
        if (source := self.sources.get(name)) and source.table is not None:
            self.check_weighting(name, Weighting(source.grid, source.table.array), grid, node.span)
            return Apply(node.span, Linear(interpolation(source.grid, at, zero_outside=True)), (node,))
        if name in ("wavelength", "illuminant_A"):
            values = at if name == "wavelength" else illuminant_a(at)
        else:
            self.check_weighting(name, weighting(name), grid, node.span)
            values = weighting(name).on(at)
        return Apply(node.span, Pointwise(partial(values.reshape, -1, 1)), ())

    def check_weighting(self, name: str, table: Weighting, grid: Grid, span: Span) -> None:
        if self.whole_range and (part := missed(table, grid)):
            message = (
                f"The spectrum covers {span_text(grid)}, and {100 * part:.{1 if part < 0.1 else 0}f} % of {name} lies "
                f"outside that ({span_text(table.grid)} in all). The result is right only if no light falls there."
            )
            self.say("warning", "not-covered", message, span)
        if step := too_coarse(table, grid):
            message = (
                f"Steps of {step:.3g} nm are too coarse for {name}. Measure in finer steps, or if the spectrum is "
                "smooth, put it through resample_cubic(…)."
            )
            self.say("warning", "too-coarse", message, span)

    def say(self, severity: str, code: str, message: str, span: Span) -> None:
        fault = Fault(code, message, span, severity)
        if all(fault.message != other.message for other in self.remarks):
            self.remarks.append(fault)

    def quote(self, span: Span) -> str:
        return excerpt(self._text, span)
