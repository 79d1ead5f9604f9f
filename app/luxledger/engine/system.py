"""The computable equations of a budget, as one function of a batch of input points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from luxledger.budget.document import Budget
from luxledger.budget.uncertainty import Standard
from luxledger.engine.findings import Findings
from luxledger.model.compiler import compile_model, exponent_symbols
from luxledger.model.program import Array, Program
from luxledger.model.resolve import excerpt
from luxledger.model.structure import structure_of
from luxledger.model.tree import Fault, ModelError


@dataclass(frozen=True)
class System:
    rows: Mapping[str, int]
    """The inputs: by symbol, the row of each."""
    programs: Mapping[str, Program]
    units: Mapping[str, str]
    estimates: Mapping[str, tuple[float, float]]
    """Of inputs and results, each with a bound on its rounding error."""

    def run(self, values: dict[str, Any], shifts: Mapping[str, Array], count: int) -> Array:
        """Return results × points. `shifts` are added to equations' results before others use them."""
        results = np.empty((len(self.programs), count))
        for result, (name, program) in zip(results, self.programs.items(), strict=True):
            result[:] = program.run(values, one_branch=True)
            values[name] = result + shifts[name] if name in shifts else result
        return results


def build_system(budget: Budget, inputs: Mapping[int, Standard], findings: Findings) -> System:
    text = budget.model
    structure = structure_of(text)
    rows, estimates = {}, {}
    for row, standard in inputs.items():
        symbol = budget.quantities[row].symbol
        if symbol and standard.value is not None and symbol not in structure.equations:
            rows[symbol], estimates[symbol] = row, (standard.value, 0.0)
    exponents = sorted(exponent_symbols(text) & rows.keys())
    compiled = compile_model(
        text,
        tuple((quantity.symbol, quantity.unit) for quantity in budget.quantities if quantity.symbol),
        tuple(
            (output.symbol, output.unit) for output in budget.outputs if output.symbol in structure.equations
        ),
        tuple((name, estimates[name][0]) for name in exponents if not inputs[rows[name]].u),
        budget.units != "labels",
    )
    for fault in compiled.faults:
        findings.in_model(fault)
    unusable = ({row.symbol for row in budget.quantities} | structure.equations.keys()) - rows.keys()
    programs = {}
    for name, program in compiled.programs.items():
        if not unusable.isdisjoint(structure.equations[name].mentions):
            continue
        try:
            value, noise = program.check(estimates)
        except ModelError as error:
            span = error.fault.span
            message = f"{excerpt(text, span)} {error}. Check the values of its rows."
            findings.in_model(Fault("not-finite", message, span))
            continue
        programs[name], estimates[name] = program, (value, max(noise, abs(value) * 1e-16))
        unusable.remove(name)
    return System(rows, programs, compiled.units, estimates)
