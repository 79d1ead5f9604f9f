"""The computable equations of a budget, as one function of a batch of input points."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from luxledger.budget.document import Budget, Quantity, Spectrum
from luxledger.budget.progress import checkpoint
from luxledger.budget.uncertainty import Standard
from luxledger.engine.effects import Spectra
from luxledger.engine.findings import Findings
from luxledger.model.compiler import Compiled, compile_model, fixed_symbols
from luxledger.model.program import Array, Program
from luxledger.model.resolve import excerpt
from luxledger.model.structure import structure_of
from luxledger.model.tree import Fault, ModelError
from luxledger.model.wavelengths import Source
from luxledger.spectral.grid import Grid
from luxledger.spectral.jacobian import Jacobian, Tangent
from luxledger.spectral.numbers import Numbers

_NUMBERS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class System:
    rows: Mapping[str, int]
    """The scalar inputs: by symbol, the row of each."""
    programs: Mapping[str, Program]
    units: Mapping[str, str]
    estimates: Mapping[str, tuple[Any, Any]]
    """Of inputs and results, each with a bound on its rounding error. A spectrum's are columns."""
    grids: Mapping[str, Grid] = field(default_factory=dict)
    """Of the inputs and results that are spectra."""
    widest: int = 1
    """The most wavelengths that any part of an equation has."""

    @cached_property
    def places(self) -> dict[str, slice]:
        """Where each result is among those that `run` returns: a spectrum has a place for each wavelength."""
        ends = list(accumulate((len(self.grids.get(name, "1")) for name in self.programs), initial=0))
        return {
            name: slice(start, end) for name, start, end in zip(self.programs, ends, ends[1:], strict=False)
        }

    @cached_property
    def _inputs(self) -> dict[str, Any]:
        inputs = ((name, value) for name, (value, _) in self.estimates.items() if name not in self.programs)
        return {name: value if name in self.grids else np.float64(value) for name, value in inputs}

    def only(self, names: frozenset[str]) -> "System":
        return replace(
            self, programs={name: program for name, program in self.programs.items() if name in names}
        )

    def run(
        self,
        values: Mapping[str, Array],
        shifts: Mapping[str, Array],
        count: int,
        wanted: slice = slice(None),
    ) -> Array:
        """Return the wanted results × points, with other inputs at their estimates.

        `shifts` are added to equations' results before others use them.
        """
        size = max(place.stop for place in self.places.values())
        if count > (most := max(16, _NUMBERS_AT_ONCE // self.widest)):
            results = np.empty((len(range(size)[wanted]), count))
            # Each piece begins with the first point, as a program expects.
            for start in range(0, count, most - 1):
                checkpoint()
                some = np.r_[0, start : min(start + most - 1, count)]
                pieces = ({name: x[some] for name, x in given.items()} for given in (values, shifts))
                results[:, some] = self.run(next(pieces), next(pieces), len(some), wanted)
            return results
        known, results = self._inputs | dict(values), np.empty((size, count))
        for name, program in self.programs.items():
            result = results[self.places[name]] = program.run(known, one_branch=True)
            known[name] = result + shifts[name] if name in shifts else result
        return results[wanted]

    def computed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return every input and result, for points that have nothing to do with each other."""
        known = self._inputs | dict(values)
        for name, program in self.programs.items():
            known[name] = program.run(known)
        return known

    def tangents(self, spectra: frozenset[str]) -> dict[str, Tangent]:
        """Return how each result, and each of these measured spectra, changes with them."""
        tangents: dict[str, Tangent] = {
            name: {name: Jacobian.identity(len(self.grids[name]))} for name in spectra
        }
        values = (
            {name: np.asarray(value)[()] for name, (value, _) in self.estimates.items()} if spectra else {}
        )
        for name, program in self.programs.items():
            tangents[name] = program.tangent(values, tangents) if spectra else {}
        return tangents


def build_system(
    budget: Budget, inputs: Mapping[int, Standard], spectra: Spectra, findings: Findings
) -> System:
    text = budget.model
    structure = structure_of(text)
    rows: dict[str, int] = {}
    estimates: dict[str, tuple[Any, Any]] = {}
    for row, standard in inputs.items():
        symbol = budget.quantities[row].symbol
        if symbol and standard.value is not None and symbol not in structure.equations:
            rows[symbol], estimates[symbol] = row, (standard.value, 0.0)
    exact = [name for name in sorted(fixed_symbols(text) & rows.keys()) if not inputs[rows[name]].u]
    compiled = _compiled(budget, spectra, tuple((name, estimates[name][0]) for name in exact), estimates)
    grids = {}
    for symbol in sorted(spectra.measured.keys() - spectra.faulty - structure.equations.keys()):
        column = spectra.measured[symbol].value[:, None]
        grids[symbol], estimates[symbol] = spectra.measured[symbol].grid, (column, 1e-16 * np.abs(column))
    for fault in compiled.faults:
        findings.in_model(fault)
    unusable = (set(budget.symbols) | structure.equations.keys()) - estimates.keys()
    programs = {}
    for name, program in compiled.programs.items():
        if not unusable.isdisjoint(structure.equations[name].mentions):
            continue
        cautions: list[Fault] = []
        try:
            value, noise = program.check(estimates, cautions)
        except ModelError as error:
            findings.in_model(_explained(error, text, compiled))
            continue
        for caution in cautions:
            findings.in_model(replace(caution, message=f"{excerpt(text, caution.span)} {caution.message}."))
        programs[name], estimates[name] = program, (value, np.maximum(noise, abs(value) * 1e-16))
        unusable.remove(name)
    grids |= {name: grid for name, grid in compiled.grids.items() if name in programs}
    widest = max((count for _, count in compiled.part_grids), default=1)
    return System(rows, programs, compiled.units, estimates, grids, max(widest, *map(len, grids.values()), 1))


def _compiled(
    budget: Budget,
    spectra: Spectra,
    exact: tuple[tuple[str, float], ...],
    scalars: Mapping[str, tuple[Any, Any]],
) -> Compiled:
    sources = tuple(
        Source(
            s.symbol, found.grid, Numbers(found.value) if s.kind == "weighting" else None, found.stray_light
        )
        for s in budget.spectra
        if (found := spectra.measured.get(s.symbol))
    )
    equations = structure_of(budget.model).equations
    rows: list[Quantity | Spectrum] = [*budget.quantities, *budget.spectra]
    zeros = [name for name, (value, _) in scalars.items() if not value]
    zeros += [name for name, found in spectra.measured.items() if not found.value.any()]
    return compile_model(
        budget.model,
        tuple((row.symbol, row.unit) for row in rows if row.symbol),
        tuple((output.symbol, output.unit) for output in budget.outputs if output.symbol in equations),
        exact,
        budget.units != "labels",
        sources,
        frozenset(s.symbol for s in budget.spectra if s.symbol not in spectra.measured),
        frozenset(zeros if "shift" in budget.model else ()),
    )


def _explained(error: ModelError, text: str, compiled: Compiled) -> Fault:
    fault, where, remedy = error.fault, "", " Check the values of its rows."
    some = error.failing is not None and not error.failing.all()
    if some and (grid := compiled.grid_at(fault.span, len(error.failing))):
        at = grid.array[error.failing]
        where = f" at {at[0]:.6g} nm" + f" and {len(at) - 1} more wavelengths up to {at[-1]:.6g} nm" * (
            len(at) > 1
        )
        remedy = " Check the values there, or leave them out with resample(…)."
    return replace(
        fault, message=f"{excerpt(text, fault.span)} {error}{where}.{remedy * (fault.code == 'not-finite')}"
    )
