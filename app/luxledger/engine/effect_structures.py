"""From the keys of an effect's correlation to its structure."""

from collections.abc import Sequence

import numpy as np

from luxledger._limits import BASIS_ORDER, NEIGHBOURS
from luxledger.budget.document import Effect, Part
from luxledger.budget.effects import kind_of
from luxledger.budget.spectra import Measured, listed
from luxledger.budget.uncertainty import KeyFault, number
from luxledger.engine.findings import Findings
from luxledger.spectral import structures
from luxledger.spectral.basis import BASES, WEIGHTINGS, cached_basis
from luxledger.spectral.grid import Grid
from luxledger.spectral.structures import Structure
from luxledger.spectral.supplied import supplied


class Impossible(KeyFault):
    """No errors can have these correlations."""


def basis_ends(effect: Effect, grid: Grid) -> tuple[float, float]:
    ends = grid.array[[0, -1]] if effect.range is None else listed(effect, "range")
    if len(ends) != 2 or not ends[0] + 1e-6 < ends[1]:
        raise KeyFault(
            "range", "The range is two wavelengths in nm, the lower first. Leave it empty for all."
        )
    return float(ends[0]), float(ends[1])


def stated_structure(effect: Effect, grid: Grid, ends: tuple[float, float]) -> Structure:
    match kind_of(effect):
        case "full":
            return structures.Full(len(grid))
        case "bands":
            if not len(edges := listed(effect, "edges")):
                raise KeyFault("edges", "Bands need the wavelengths at which they change. Type them, in nm.")
            return structures.bands(grid, edges.tolist())
        case "neighbours":
            return _neighbours(effect, grid)
        case "exponential":
            if not (length := number(effect, "length")) >= 1e-9:
                raise KeyFault("length", "The correlation length must be above zero. Type it in nm.")
            return structures.exponential(grid, length)
        case "basis":
            order = number(effect, "order")
            if order % 1 or order < 0:
                raise KeyFault("order", "The order is a whole number, 0 or more.")
            if order > BASIS_ORDER.most:
                raise KeyFault("order", BASIS_ORDER.refusal)
            return cached_basis(
                grid,
                _chosen(effect, "basis", BASES),
                int(order),
                _chosen(effect, "weighting", WEIGHTINGS),
                ends,
            )
    return structures.Independent(len(grid))


def _chosen(effect: Effect, key: str, choices: Sequence[str]) -> str:
    if (word := str(getattr(effect, key)).strip().lower() or choices[0]) not in choices:
        raise KeyFault(key, f"The {key} is “{word}”. Choose from: {', '.join(choices)}.")
    return word


def _neighbours(effect: Effect, grid: Grid) -> Structure:
    coefficients = listed(effect, "r")
    if not 0 < len(coefficients) <= NEIGHBOURS.most:
        missing = "Type r for the first neighbour, the second, and so on."
        raise KeyFault("r", NEIGHBOURS.refusal if len(coefficients) else missing)
    try:
        return structures.neighbours(len(grid), tuple(coefficients.tolist()))
    except np.linalg.LinAlgError:
        message = (
            "No errors can have these coefficients. With the first neighbour alone, r lies between −0.5 and 0.5; "
            "for more, let r fall off over several neighbours, or choose the exponential correlation."
        )
        raise Impossible("r", message) from None


def supplied_structure(
    effect: Effect, members: Sequence[Measured], part: Part, findings: Findings
) -> Structure:
    matrix = members[0].matrix
    assert matrix is not None
    if any(member.matrix != matrix for member in members):
        raise KeyFault(
            "shared", "Spectra with different matrices cannot share their errors. End the sharing."
        )
    found = supplied(matrix, effect.nearest)
    if found.fault == "impossible" and not effect.nearest:
        message = (
            "No errors can have the file's correlation matrix: it is not positive semidefinite. Ask for a correct "
            "one, or take the nearest valid matrix: click here for its button, or write nearest = true in the file."
        )
        raise Impossible("nearest", message)
    if found.fault:
        why = (
            "is not valid, and the nearest valid one"
            if found.fault == "impossible"
            else "is invalid only by rounding, and a valid one"
        )
        message = f"The file's matrix {why} is used. No coefficient moved by more than {found.change:.2g}."
        findings.at_part(part, "nearest", "note", "matrix-repaired", message)
    return found.structure
