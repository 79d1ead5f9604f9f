"""Runs the model on one chunk of random inputs."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from luxledger.budget.document import Part, Term
from luxledger.engine.findings import Findings, listing
from luxledger.engine.monte_carlo.joint import Joint
from luxledger.engine.monte_carlo.shapes import Shape
from luxledger.engine.monte_carlo.spectra import SpectrumDraws, shape_of
from luxledger.engine.monte_carlo.tally import Tally, add_to
from luxledger.engine.results import Evaluation
from luxledger.model.program import Array
from luxledger.model.structure import structure_of

CHUNK = 32768
"""Trials a chunk. Each chunk has a seed of its own, so changing this changes every stored result."""
_NUMBERS_A_PIECE, _PIECES = 1 << 17, 8
"""With spectra, a chunk is a few pieces that fit the processor's cache. This too decides the stored results."""


class Chunk(NamedTuple):
    values: Array
    """Results × trials."""
    tallies: dict[str, Tally]
    """Of the results that are spectra."""


class Trials:
    def __init__(
        self, evaluation: Evaluation, symbols: Sequence[str], seed: int, findings: Findings, matrices: int = 0
    ) -> None:
        """A spectrum of up to `matrices` wavelengths gets its covariance matrix."""
        self._evaluation, self._symbols, self._seed, self._matrices = evaluation, symbols, seed, matrices
        needs = structure_of(evaluation.budget.model).needs
        needed = frozenset(symbols).union(*(needs.get(symbol, ()) for symbol in symbols))
        self._system = evaluation.system and evaluation.system.only(needed)
        self.widest = self._system.widest if self._system else 1
        self._piece = CHUNK if self.widest == 1 else max(16, _NUMBERS_A_PIECE // self.widest // 8 * 8)
        self.size = min(CHUNK, _PIECES * self._piece)
        """Trials a chunk."""
        given = evaluation.given
        effects = {
            part: given.effects[part] for result in evaluation.results.values() for part in result.effects
        }
        self._spectra = SpectrumDraws(given.measured, effects)
        budget, inputs, correlations = evaluation.budget, evaluation.inputs, evaluation.correlations
        # Every uncertain input is drawn, in the order of the symbols, so that neither the order of the rows
        # nor the choice of results changes a result.
        used = {row for result in evaluation.results.values() for row in result.rows if inputs[row].u}
        self.shapes: dict[Term, Shape] = {row: Shape.of(inputs[row]) for row in sorted(used)}
        self.shapes.update((part, shape_of(effects[part])) for part in sorted(effects))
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

    def chunk(self, number: int, count: int) -> Chunk:
        """The same number always gives the same trials."""
        source = self._source(0, number)
        draws: dict[int, Any] = {}
        for rows, joint in self._sets:
            drawn = joint.draw(source, count) if joint else [self.shapes[rows[0]].draw(source, count)]
            draws.update(zip(rows, drawn, strict=True))
        return self._results(draws, self._spectra, source, count, tallied=True)

    def alone(self, term: Term, count: int) -> Array:
        """Return results × trials with one input or effect drawn, and the others at their values."""
        shape, source, given = self.shapes[term], self._source(1, 0), self._evaluation.given
        if isinstance(term, Part):
            return self._results(
                {}, SpectrumDraws(given.measured, {term: given.effects[term]}), source, count
            ).values
        draws = shape.draw(source, count).astype(np.float64)
        if shape.dof > 2:  # Given their exact spread, so that an input that acts linearly matches the table.
            draws /= draws.std() * math.sqrt(1 - 2 / shape.dof)
        return self._results({term: draws}, SpectrumDraws({}, {}), source, count).values

    def _source(self, *key: int) -> np.random.BitGenerator:
        return np.random.SFC64(np.random.SeedSequence(self._seed, spawn_key=key))

    def _results(
        self,
        draws: Mapping[int, Any],
        spectra: SpectrumDraws,
        source: np.random.BitGenerator,
        count: int,
        tallied: bool = False,
    ) -> Chunk:
        evaluation, system = self._evaluation, self._system
        chunk = Chunk(np.empty((len(self._symbols), count)), {})
        results = [evaluation.results[symbol] for symbol in self._symbols]
        with np.errstate(all="ignore"):  # Trials that are not finite are counted afterwards.
            errors = {
                row: np.multiply(x, evaluation.inputs[row].u, dtype=np.float64) for row, x in draws.items()
            }
            if system is None:
                terms = ((results[0].rows[row].sensitivity or 0.0) * e for row, e in errors.items())
                chunk.values[0] = results[0].value + sum(terms)
                return chunk
            inputs = {
                name: np.add(errors[row], system.estimates[name][0], out=errors[row])
                for name, row in system.rows.items()
                if row in errors
            }
            step = self._piece if self.widest > 1 else count
            for piece in (slice(start, min(start + step, count)) for start in range(0, count, step)):
                size = piece.stop - piece.start
                drawn = {name: values[piece] for name, values in inputs.items()}
                values = system.computed(drawn | spectra.applied(spectra.errors(source, size)))
                for trials, result in zip(chunk.values, results, strict=True):
                    trials[piece] = result.pick(whole := values[result.symbol])
                    if result.chosen and tallied:
                        centre = evaluation.spectra[result.symbol].value
                        tally = Tally.of(
                            centre, np.broadcast_to(whole, (len(centre), size)), len(centre) <= self._matrices
                        )
                        add_to(chunk.tallies, {result.symbol: tally})
        return chunk
