"""Takes a column's standard uncertainty and correlation from the columns and the matrix beside it."""

import re

import numpy as np

from luxledger.budget.problems import Problem
from luxledger.files.spectra.block import Block
from luxledger.files.spectra.grid import Array, number_in
from luxledger.files.spectra.headings import Role
from luxledger.files.spectra.runs import Rows
from luxledger.model.units import conversion

_EXPANDED = re.compile(r"(?<![^\W_])U(?![a-z]{2})|^U(?:rel|abs)|(?i:expand|erweitert|[ée]largie|\bexp\b|95)")
_CONFIDENCE = r"9[05-9](?:[.,][0-9]+)? ?%"


def uncertainty(
    block: Block, column: int, rows: Rows, problems: list[Problem]
) -> tuple[Array | None, Array | None]:
    """Return u and the correlation at these rows of the block."""
    source = _source(block, column)
    u = None if source is None else _standard(block, column, source, rows, problems)
    if block.matrix is None or column != block.preferred:
        return u, None
    matrix = block.matrix[np.ix_(rows, rows)]
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)  # Only one triangle may be filled in.
    if not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any():
        matrix = matrix + matrix.T - np.diag(np.diag(matrix))
    diagonal = np.diag(matrix)
    stated = diagonal[diagonal > 0]
    is_correlation = len(stated) > 0 and any(np.allclose(stated, one, rtol=1e-3) for one in (1, 100))
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 0))
    void = (scale == 0) | (u == 0 if u is not None and is_correlation else False)
    with np.errstate(all="ignore"):
        correlation: Array = matrix / scale[:, None] / scale
        correlation[void, :] = correlation[:, void] = 0
        faults = (
            ("a negative variance", diagonal < 0),
            ("a cell without a number", ~np.isfinite(correlation).all(axis=1)),
            ("a cell without a number", np.isnan(diagonal) & (True if u is None else u > 0)),
            ("a row that differs from its column", (np.abs(correlation - correlation.T) > 0.011).any(axis=1)),
        )
    for fault, at in faults:
        if at.any():
            message = f"The matrix has {fault}, and was left out. Correct the file."
            problems.append(
                Problem("warning", "invalid-correlation", block.where(rows[at.argmax()]), message)
            )
            return u, None
    correlation = (correlation + correlation.T) / 2
    rounded = np.abs(correlation) < 1.011  # What three significant digits can do to a full correlation.
    np.clip(correlation, -1, 1, out=correlation, where=rounded)
    np.fill_diagonal(correlation, 1)
    if is_correlation:
        return u, correlation
    if u is not None and (differs := np.abs(u - scale) > 0.06 * np.maximum(u, scale)).any():
        first = int(differs.argmax())
        message = (
            f"The uncertainty is {u[first]:.3g}, but the covariance gives {scale[first]:.3g}. The column was used, "
            "and the matrix only for the correlation. Check which is right."
        )
        problems.append(Problem("warning", "uncertainty-column", block.where(rows[first]), message))
    return scale if u is None else u, correlation


def _source(block: Block, column: int) -> int | None:
    """An uncertainty belongs to the spectrum on its left, unless its heading names another."""
    columns = block.columns
    if columns[column].role == Role.UNCERTAINTY:
        return None
    spectra = [c for c, other in enumerate(columns) if other.role <= max(Role.PLAIN, columns[column].role)]
    own = []
    for c, other in enumerate(columns):
        if other.role != Role.UNCERTAINTY or re.search(
            r"(?i)wavel|wellenl|\bwl\b|[\[(]nm[\])]", other.heading
        ):
            continue
        names = {
            s: re.split(r"\s*[\[(/]", columns[s].heading)[0] for s in range(len(columns)) if s in spectra
        }
        named = [
            s
            for s, name in names.items()
            if name and re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", other.heading)
        ]
        left = max((s for s in spectra if s < c), default=spectra[0])
        if (max(named, key=lambda s: len(names[s])) if named else left) == column:
            own.append(c)
    total = [
        c for c in own if re.search(r"(?i)combined|total|gesamt|kombiniert|\bu_?c\b", columns[c].heading)
    ]
    expanded = [c for c in own if _EXPANDED.search(columns[c].heading)]
    # Of several, an expanded one is the whole, and the others may be its parts.
    return next(iter(total or (expanded if len(own) > 2 else []) or own), None)


def _standard(block: Block, column: int, source: int, rows: Rows, problems: list[Problem]) -> Array | None:
    heading, unit, own_unit = (
        block.columns[source].heading,
        block.columns[source].unit,
        block.columns[column].unit,
    )
    stated, value = block.values[rows, source], block.values[rows, column]

    def say(severity: str, message: str, at: int | None = None) -> None:
        problems.append(Problem(severity, "uncertainty-column", block.where(at), message))

    known = stated >= 0
    if not known.all():
        say(
            "warning",
            f"“{heading}” is missing or negative at {(~known).sum()} of {len(rows)} wavelengths, and was "
            f"{'interpolated there' if known.any() else 'left out'}. Fill it in.",
            rows[known.argmin()],
        )
        if not known.any():
            return None
        x = block.x[rows]
        order = np.argsort(x[known])
        stated = np.where(known, stated, np.interp(x, x[known][order], stated[known][order]))
    k = 1.0
    if factor := re.search(
        r"(?<![^\W_])k ?=? ?([1-4](?:[.,][0-9]+)?)(?![0-9])|([1-3]) ?(?:σ|sigma)", heading
    ):
        k = number_in(factor[1] or factor[2])
    elif _EXPANDED.search(heading):
        k = block.coverage_factor or 2
        if not block.coverage_factor:
            severity = "note" if "95" in heading else "warning"
            say(
                severity,
                f"“{heading}” was taken as expanded with k = 2. If it is not, add (k=1) to the heading.",
            )
    elif block.coverage_factor and not re.search(r"(?i:std|standard|sd|sigma)|σ|^u(?![a-z]{2})", heading):
        k = block.coverage_factor
    relative = re.search(r"(?i)(?<![a-z])u?rel|rsd|\)\s*/\s*\w$", heading)
    percent = unit == "%" or re.search(r"(?i)%|percent|pct|prozent", re.sub(_CONFIDENCE, "", heading))
    scale: Array | float = 1.0
    if "ppm" in heading:
        scale, kind = np.abs(value) * 1e-6, "in ppm of the value"
    elif percent and (relative or own_unit != "%"):
        scale, kind = np.abs(value) / 100, "in % of the value"
    elif relative:
        scale, kind = np.abs(value), "as a fraction of the value"
    elif (ratio := conversion(unit, own_unit) if unit and own_unit else 1.0) is None:
        say(
            "warning", f"“{heading}” is not in a unit like {own_unit}, and was left out. Correct its heading."
        )
        return None
    else:
        scale, kind = ratio, "as absolute"
        if re.fullmatch(r"(?i)u ?\(λ\)", heading):
            say(
                "warning",
                f"“{heading}” was taken as that of the value, not of the wavelength. Check that it is.",
            )
    say("note", f"The uncertainty was read from “{heading}”, {kind}, with k = {k:g}.")
    u, peak = np.asarray(stated * scale / k), np.abs(value).argmax()
    if u[peak] > abs(value[peak]) / 2:
        say("warning", f"“{heading}” is over half of the largest value. Check that it is an uncertainty.")
    return u
