"""Checks a budget's spectra and their effects, and gives each effect the structure of its correlation."""

import contextlib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from luxledger._limits import BASIS_ORDER, NEIGHBOURS
from luxledger.budget.document import Budget, Effect, Part
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, KEYS_OF, Sized, kind_of, size_effect
from luxledger.budget.spectra import Measured, listed, measure
from luxledger.budget.uncertainty import KeyFault, number
from luxledger.engine.checks import check_symbol, stray_keys
from luxledger.engine.findings import Findings
from luxledger.spectral import structures
from luxledger.spectral.basis import BASES, WEIGHTINGS, cached_basis
from luxledger.spectral.grid import Grid, covers, is_even, span_text, union
from luxledger.spectral.stray_light import is_distribution
from luxledger.spectral.structures import Structure
from luxledger.spectral.supplied import supplied


class Impossible(KeyFault):
    """No errors can have these correlations."""


@dataclass(frozen=True)
class Acting:
    """A usable effect."""

    symbol: str
    """Of its spectrum."""
    grid: Grid
    kind: str
    sized: Sized
    structure: Structure
    cause: str
    """Effects with the same cause have the same errors."""
    ends: tuple[float, float] = (-np.inf, np.inf)
    """Of its basis functions."""

    @property
    def estimates(self) -> int:
        """An effect has one estimate of its size, and so one χ². Readings have one at each wavelength."""
        return len(self.grid) if self.kind == "readings" else 1


@dataclass(frozen=True)
class Spectra:
    measured: Mapping[str, Measured]
    """By symbol, those whose values are usable."""
    effects: Mapping[Part, Acting]
    faulty: frozenset[str]
    """Nothing may be computed from these, because an effect of theirs would be missing."""


def check_spectra(budget: Budget, findings: Findings) -> Spectra:
    measured, sized, counts = {}, {}, Counter(budget.symbols)
    for place, spectrum in enumerate(budget.spectra):
        for severity, code, message in spectrum.reading:
            findings.at_part(Part(place), "value", severity, code, message)
        try:
            if not spectrum.symbol:
                raise KeyFault("symbol", "A spectrum needs a symbol, such as E. Type one.")
            check_symbol(spectrum.symbol, counts[spectrum.symbol], True)
            if not _keys_usable(budget, Part(place), findings) or any(
                s == "error" for s, _, _ in spectrum.reading
            ):
                continue
            found = measured[spectrum.symbol] = measure(spectrum)
        except KeyFault as fault:
            findings.at_part(Part(place), fault.key, "error", "invalid-value", str(fault))
            continue
        _remark_on_spectrum(budget, place, found, findings)
        for part in budget.effects_of(place):
            try:
                if _keys_usable(budget, part, findings):
                    sized[part] = size_effect(budget.effect(part), found, spectrum.unit)
                    _remark_on_effect(budget.effect(part), part, sized[part], found.grid, findings)
            except KeyFault as fault:
                findings.at_part(part, fault.key, "error", "invalid-value", str(fault))
    families: dict[str, list[Part]] = {}
    for part in sized:
        shared = budget.effect(part).shared.strip()
        alone = f"{budget.label(part)} {part.effect}"
        families.setdefault(f"shared {shared}" if shared else alone, []).append(part)
    effects: dict[Part, Acting] = {}
    for cause, parts in families.items():
        try:
            effects |= _acting(budget, cause, {part: sized[part] for part in parts}, measured, findings)
        except KeyFault as fault:
            code = "invalid-correlation" if isinstance(fault, Impossible) else "invalid-value"
            findings.at_part(parts[-1], fault.key, "error", code, str(fault))
    faulty = {
        spectrum.symbol
        for place, spectrum in enumerate(budget.spectra)
        if spectrum.symbol not in measured or not effects.keys() >= set(budget.effects_of(place))
    }
    return Spectra(measured, dict(sorted(effects.items())), frozenset(faulty))


def _keys_usable(budget: Budget, part: Part, findings: Findings) -> bool:
    stray = list(stray_keys(budget.part(part)))
    for key, severity, code, message in stray:
        findings.at_part(part, key, severity, code, message)
    return all(severity != "error" for _, severity, _, _ in stray)


def _remark_on_spectrum(budget: Budget, place: int, measured: Measured, findings: Findings) -> None:
    def say(severity: str, code: str, message: str) -> None:
        findings.at_part(Part(place), "value", severity, code, message)

    spectrum, steps = budget.spectra[place], np.diff(measured.grid.array)
    kinds = [FROM_FILE if effect.u == FROM_FILE else kind_of(effect) for effect in spectrum.effects]
    if not is_even(measured.grid):
        say(
            "note",
            "uneven-steps",
            f"Its steps go from {steps.min():.3g} to {steps.max():.3g} nm, and count as they are.",
        )
    if 0 < measured.grid.array[0] < measured.grid.array[-1] < 30:
        say(
            "warning",
            "suspect-entry",
            f"It covers {span_text(measured.grid)}. If these are µm, state them in nm.",
        )
    for what, data, count in (
        ("the uncertainties of its file", measured.u, kinds.count(FROM_FILE)),
        ("the scatter of its scans", measured.scans, sum(map(kinds.count, FROM_SCANS))),
    ):
        if data is not None and not count:
            say("note", "unused", f"No effect takes in {what}. Add one, if that should count.")
        if data is not None and count > 1:
            say(
                "warning",
                "suspect-entry",
                f"{count} effects take in {what}, which so counts {count} times. Keep one.",
            )
    if measured.stray_light is not None:
        taken = (
            "the distribution D, and (I + D)⁻¹ corrects"
            if is_distribution(measured.stray_light)
            else "the correction itself"
        )
        say("note", "stray-light", f"By its diagonal, the stray-light matrix is {taken}.")


def _remark_on_effect(effect: Effect, part: Part, sized: Sized, grid: Grid, findings: Findings) -> None:
    def warn(key: str, message: str) -> None:
        findings.at_part(part, key, "warning", "suspect-entry", message)

    kind = kind_of(effect)
    if not effect.way and kind not in (FROM_FILE, *FROM_SCANS):
        warn("u", "It has no size, so it adds nothing. Type its standard uncertainty.")
    if not effect.correlation.strip():
        warn(
            "correlation",
            "It has no correlation, so it counts as noise and averages out. Choose its correlation.",
        )
    unused = [key for other, keys in KEYS_OF.items() for key in keys if other != kind]
    unused += ["temperature"] * (effect.on != "temperature")
    unused += ["k", "probability"] * (effect.way != "expanded")
    unused += ["wavelength"] * (not effect.way or not isinstance(getattr(effect, effect.way), tuple))
    for key in (key for key in unused if getattr(effect, key)):
        warn(key, f"“{key}” is not used with this correlation and this way of stating the size. Remove it.")
    if kind == "bands" and isinstance(effect.edges, tuple | int | float):
        with contextlib.suppress(KeyFault):  # Then it has an error of its own.
            if len(edges := listed(effect, "edges")) and not covers(grid, edges).any():
                warn(
                    "edges",
                    f"No edge lies within {span_text(grid)}, so it is all one band. The edges are in nm.",
                )
    if sized.acts == "multiplied" and re.search(r"\b(dark|dunkel)", effect.name, re.IGNORECASE):
        message = (
            "A size in % is of the value at each wavelength, not of the peak. State a dark signal in "
            "the spectrum's unit."
        )
        findings.at_part(part, "u", "note", "suspect-entry", message)
    if sized.acts == "multiplied" and np.abs(sized.size).max() > 1:
        warn("u", "Its standard uncertainty is over 100 % of the value. Check the size.")


def _acting(
    budget: Budget,
    cause: str,
    sized: Mapping[Part, Sized],
    measured: Mapping[str, Measured],
    findings: Findings,
) -> dict[Part, Acting]:
    parts = list(sized)
    symbols = [budget.spectra[part.spectrum].symbol for part in parts]
    effect, members = budget.effect(parts[0]), [measured[symbol] for symbol in symbols]
    kind, grids = kind_of(effect), [member.grid for member in members]
    if len({_description(budget.effect(part), sized[part]) for part in parts}) > 1:
        message = (
            f"It shares its errors with {budget.label(parts[0])}, so both need the same correlation, distribution "
            "and degrees of freedom. Make them alike, or end the sharing."
        )
        raise KeyFault("shared", message)
    if effect.shared.strip() and len(parts) == 1:
        message = (
            f"No other effect is shared as “{effect.shared}”, so it counts as independent. Check the label."
        )
        findings.at_part(parts[0], "shared", "note", "shared-alone", message)
    if len(set(grids)) > 1 and kind in ("neighbours", "readings", FROM_FILE):
        raise KeyFault("shared", f"To share this correlation, it needs the wavelengths of {symbols[0]}.")
    every = grids[0] if len(set(grids)) == 1 else union(grids)
    ends = _ends(effect, every) if kind == "basis" else (-np.inf, np.inf)
    if kind in FROM_SCANS:
        scans = [member.scans for member in members if member.scans is not None]
        found = (
            structures.from_readings(scans) if kind == "readings" else list(map(structures.from_scans, scans))
        )
    else:
        whole = (
            _supplied(effect, members, parts[0], findings)
            if kind == FROM_FILE
            else _structure(effect, every, ends)
        )
        found = [whole if grid == every else structures.Picked(whole, every, grid) for grid in grids]
    return {
        part: Acting(symbol, grid, kind, sized[part], structure, cause, ends)
        for part, symbol, grid, structure in zip(parts, symbols, grids, found, strict=True)
    }


def _description(effect: Effect, sized: Sized) -> tuple[object, ...]:
    keys = (getattr(effect, key) for key in KEYS_OF.get(kind_of(effect), ()))
    return (kind_of(effect), sized.standard.dof, sized.standard.distribution, sized.standard.beta, *keys)


def _ends(effect: Effect, grid: Grid) -> tuple[float, float]:
    ends = grid.array[[0, -1]] if effect.range is None else listed(effect, "range")
    if len(ends) != 2 or not ends[0] + 1e-6 < ends[1]:
        raise KeyFault(
            "range", "The range is two wavelengths in nm, the lower first. Leave it empty for all."
        )
    return float(ends[0]), float(ends[1])


def _structure(effect: Effect, grid: Grid, ends: tuple[float, float]) -> Structure:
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


def _supplied(effect: Effect, members: Sequence[Measured], part: Part, findings: Findings) -> Structure:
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
