"""The matrices that the Covariance tab shows, and the coverage ellipse of two results."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

import numpy as np

from luxledger._limits import MATRIX
from luxledger.budget.document import Term
from luxledger.engine import pulls
from luxledger.engine.results import Evaluation
from luxledger.engine.spectrum_results import SpectrumResult, correlation_of
from luxledger.model.notation import plain_symbol
from luxledger.model.program import Array
from luxledger.reports.layout import blocks
from luxledger.reports.wording import unit_heading

ELLIPSE_PROBABILITY = 0.95
SHARE = "share in %"


@dataclass(frozen=True)
class Matrix:
    title: str
    labels: tuple[str, ...]
    values: Array
    quantity: str
    """What an entry is: r, covariance, or share in %."""
    units: tuple[str, ...] = ()
    """Of each row, where the entries have units."""
    positions: Array | None = None
    """Where the rows lie on a numeric axis, such as wavelength. Without them the labels are shown."""

    @property
    def limit(self) -> float:
        """The end of a colour scale that is centred on zero."""
        sizes = np.abs(self.values[np.isfinite(self.values)])
        return 1.0 if self.quantity == "r" else float(sizes.max(initial=0)) or 1.0

    def table(self) -> list[list[str | float]]:
        heads = [
            unit_heading(label, unit)
            for label, unit in zip(self.labels, self.units or [""] * len(self.labels), strict=True)
        ]
        body = zip(heads, self.values.tolist(), strict=True)
        return [
            [self.quantity, *heads],
            *([head, *(x if math.isfinite(x) else "" for x in row)] for head, row in body),
        ]


def input_matrix(evaluation: Evaluation, covariance: bool) -> Matrix:
    """Of the rows that have an uncertainty. It is given even where it is impossible, to be corrected."""
    rows = [
        row for row in _in_table_order(evaluation) if row in evaluation.inputs and evaluation.inputs[row].u
    ]
    labels = tuple(evaluation.budget.label(row) for row in rows)
    r = evaluation.correlations.matrix(rows)
    for (a, b), stated in evaluation.correlations.stated.items():
        if stated is None and a in labels and b in labels:
            r[labels.index(a), labels.index(b)] = r[labels.index(b), labels.index(a)] = math.nan
    units = tuple(evaluation.budget.quantities[row].unit for row in rows)
    return _scaled("inputs", labels, r, [evaluation.inputs[row].u for row in rows], units, covariance)


def result_matrix(evaluation: Evaluation, covariance: bool) -> Matrix:
    results = [result for result in evaluation.scalars.values() if result.u]
    labels = tuple(result.symbol for result in results)
    r = np.array([[evaluation.correlation(a, b) for b in labels] for a in labels]).reshape(
        len(labels), len(labels)
    )
    return _scaled("results", labels, r, [x.u for x in results], tuple(x.unit for x in results), covariance)


def share_matrix(evaluation: Evaluation, symbol: str) -> Matrix:
    """Each pair's part of a result's variance. A pair has two cells, and all cells add up to 100 %."""
    result = evaluation.results.get(symbol)
    scaled = {row: part for row, part in result.scaled.items() if evaluation.inputs[row].u} if result else {}
    rows = [row for row in _in_table_order(evaluation) if row in scaled]
    parts = np.array([scaled[row] for row in rows])
    shares = 100 * np.outer(parts, parts) * evaluation.correlations.matrix(rows) + 0.0
    effects = list(result.effects) if result and result.u else []
    shares = np.pad(shares, (0, len(effects)))
    for a, b in product(range(len(effects)), repeat=2):
        assert result
        pair = ([result.effects[effects[n]]] for n in (a, b))
        shares[len(rows) + a, len(rows) + b] = 100 * pulls.covariance(*pair) / result.u / result.u
    labels = (*map(evaluation.budget.label, rows), *map(evaluation.budget.label, effects))
    return Matrix(f"Shares of the variance of {plain_symbol(symbol)}", labels, shares, SHARE)


def spectrum_matrix(spectrum: SpectrumResult, matrix: Array, covariance: bool, of: str = "") -> Matrix:
    """`matrix` is a covariance of the spectrum, at every `thinning(spectrum)` wavelengths. `of` says which."""
    at = spectrum.wavelength[:: thinning(spectrum)]
    title = f"{'Covariance' if covariance else 'Correlation'} of {plain_symbol(spectrum.symbol)}{of}"
    title += f", at one wavelength in {thinning(spectrum)}" * (thinning(spectrum) > 1)
    labels = tuple(f"{wavelength:.6g} nm" for wavelength in at.tolist())
    if covariance:
        return Matrix(title, labels, matrix, "covariance", (spectrum.unit,) * len(at), at)
    return Matrix(title, labels, correlation_of(matrix), "r", positions=at)


def thinning(spectrum: SpectrumResult) -> int:
    return math.ceil(len(spectrum.grid) / MATRIX.most)


def _in_table_order(evaluation: Evaluation) -> list[int]:
    members = blocks(evaluation.budget, evaluation.budget.reported[0]).values()
    return [row for rows in members for row in rows if isinstance(row, int)]


def _scaled(
    of: str, labels: tuple[str, ...], r: Array, u: list[float], units: tuple[str, ...], covariance: bool
) -> Matrix:
    if not covariance:
        return Matrix(f"Correlation of the {of}", labels, r, "r")
    with np.errstate(over="ignore", invalid="ignore"):  # A cell that is not finite is shown empty.
        return Matrix(f"Covariance of the {of}", labels, r * np.outer(u, u), "covariance", units)


def ellipse_factor(dof: float) -> float:
    """Return k for a 95 % region of two results: 2.45, or Hotelling's larger one for few readings."""
    if dof > 1e6:
        return math.sqrt(-2 * math.log(1 - ELLIPSE_PROBABILITY))
    return math.sqrt(dof * ((1 - ELLIPSE_PROBABILITY) ** (-2 / (dof - 1)) - 1)) if dof >= 2 else math.inf


def ellipse(
    evaluation: Evaluation, first: str, second: str, k: float, only: Collection[Term] = ()
) -> tuple[Array, Array]:
    """Return the outline of the coverage region (JCGM 102, 6.5), in all or of some terms. For r = ±1 it is a line."""
    a, b = evaluation.results[first], evaluation.results[second]
    u, r = (a.u, b.u), evaluation.correlation(first, second)
    if only:
        u = a.combined(a.terms.keys() & only), b.combined(b.terms.keys() & only)
        r = max(-1.0, min(1.0, a.covariance(b, only) / u[0] / u[1])) if all(u) else 0.0
    angle = np.linspace(0, 2 * math.pi, 361)
    return a.value + k * u[0] * np.cos(angle), b.value + k * u[1] * np.cos(angle - math.acos(r))
