"""Runs the model on one chunk of random inputs."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from luxledger.engine.findings import Findings, listing
from luxledger.engine.monte_carlo.joint import Joint
from luxledger.engine.monte_carlo.shapes import Shape
from luxledger.engine.results import Evaluation
from luxledger.model.program import Array

CHUNK = 32768
"""Trials a chunk. Each chunk has a seed of its own, so changing this changes every stored result."""


class Trials:
    def __init__(self, evaluation: Evaluation, symbols: Sequence[str], seed: int, findings: Findings) -> None:
        self._evaluation, self._symbols, self._seed = evaluation, symbols, seed
        budget, inputs, correlations = evaluation.budget, evaluation.inputs, evaluation.correlations
        # Every uncertain input is drawn, in the order of the symbols, so that neither the order of the rows
        # nor the choice of results changes a result.
        used = {row for result in evaluation.results.values() for row in result.rows if inputs[row].u}
        self.shapes = {row: Shape.of(inputs[row]) for row in used}
        self._sets: list[tuple[list[int], Joint | None]] = []
        components = [sorted(rows, key=budget.label) for rows in correlations.components(used)]
        for rows in sorted(components, key=lambda rows: budget.label(rows[0])):
            self._sets.append((rows, self._joint(rows, findings) if len(rows) > 1 else None))

    def _joint(self, rows: list[int], findings: Findings) -> Joint:
        correlations, label = self._evaluation.correlations, self._evaluation.budget.label
        stated = correlations.matrix(rows)
        together = [
            [place for place, row in enumerate(rows) if row in members] for members in correlations.together
        ]
        joint = Joint([self.shapes[row] for row in rows], stated, together)
        a, b = max(
            combinations(range(len(rows)), 2), key=lambda pair: abs(joint.reached[pair] - stated[pair])
        )
        if abs(joint.reached[a, b] - stated[a, b]) > 0.005:
            message = (
                f"With their distributions, {listing([label(row) for row in rows])} cannot have these "
                "correlations. For "
                f"r({label(rows[a])}, {label(rows[b])}) = {stated[a, b]:.3g}, the draws have "
                f"{joint.reached[a, b]:.3f}. If they share one cause, "
                "give that cause a row of its own in the model."
            )
            findings.at("Monte Carlo", "warning", "correlation-not-reached", message)
        return joint

    def chunk(self, number: int, count: int = CHUNK) -> Array:
        """Return results × trials. The same number always gives the same trials."""
        source = self._source(0, number)
        draws: dict[int, Any] = {}
        for rows, joint in self._sets:
            drawn = joint.draw(source, count) if joint else [self.shapes[rows[0]].draw(source, count)]
            draws.update(zip(rows, drawn, strict=True))
        return self._results(draws, count)

    def alone(self, row: int, count: int) -> Array:
        """Return results × trials with one input drawn and the others at their values."""
        shape = self.shapes[row]
        draws = shape.draw(self._source(1, 0), count).astype(np.float64)
        if shape.dof > 2:  # Given their exact spread, so that an input that acts linearly matches the table.
            draws /= draws.std() * math.sqrt(1 - 2 / shape.dof)
        return self._results({row: draws}, count)

    def _source(self, *key: int) -> np.random.BitGenerator:
        return np.random.SFC64(np.random.SeedSequence(self._seed, spawn_key=key))

    def _results(self, draws: dict[int, Any], count: int) -> Array:
        evaluation = self._evaluation
        results = np.empty((len(self._symbols), count))
        with np.errstate(all="ignore"):  # Trials that are not finite are counted afterwards.
            errors = {
                row: np.multiply(drawn, evaluation.inputs[row].u, dtype=np.float64)
                for row, drawn in draws.items()
            }
            if evaluation.system is None:
                total = evaluation.results[self._symbols[0]]
                results[0] = total.value + sum(
                    (total.rows[row].sensitivity or 0.0) * e for row, e in errors.items()
                )
                return results
            values: dict[str, Any] = {}
            for name, row in evaluation.system.rows.items():
                value = np.float64(evaluation.system.estimates[name][0])
                values[name] = np.add(errors[row], value, out=errors[row]) if row in errors else value
            for name, program in evaluation.system.programs.items():
                values[name] = program.run(values)
        for result, name in zip(results, self._symbols, strict=True):
            result[:] = values[name]
        return results
