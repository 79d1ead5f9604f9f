"""Checks a budget's spectra and their effects, and gives each effect the structure of its correlation."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from luxledger.budget.document import Budget, Effect, Part
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, KEYS_OF, Sized, kind_of, size_effect
from luxledger.budget.spectra import Measured, measure
from luxledger.budget.uncertainty import KeyFault
from luxledger.engine.checks import check_symbol, stray_keys
from luxledger.engine.effect_remarks import remark_on_effect, remark_on_spectrum
from luxledger.engine.effect_structures import Impossible, basis_ends, stated_structure, supplied_structure
from luxledger.engine.findings import Findings
from luxledger.spectral import structures
from luxledger.spectral.grid import Grid, union
from luxledger.spectral.structures import Structure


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
        remark_on_spectrum(budget, place, found, findings)
        for part in budget.effects_of(place):
            try:
                if _keys_usable(budget, part, findings):
                    sized[part] = size_effect(budget.effect(part), found, spectrum.unit)
                    remark_on_effect(budget.effect(part), part, sized[part], found.grid, findings)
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
    ends = basis_ends(effect, every) if kind == "basis" else (-np.inf, np.inf)
    if kind in FROM_SCANS:
        scans = [member.scans for member in members if member.scans is not None]
        found = (
            structures.from_readings(scans) if kind == "readings" else list(map(structures.from_scans, scans))
        )
    else:
        whole = (
            supplied_structure(effect, members, parts[0], findings)
            if kind == FROM_FILE
            else stated_structure(effect, every, ends)
        )
        found = [whole if grid == every else structures.Picked(whole, every, grid) for grid in grids]
    return {
        part: Acting(symbol, grid, kind, sized[part], structure, cause, ends)
        for part, symbol, grid, structure in zip(parts, symbols, grids, found, strict=True)
    }


def _description(effect: Effect, sized: Sized) -> tuple[object, ...]:
    keys = (getattr(effect, key) for key in KEYS_OF.get(kind_of(effect), ()))
    return (kind_of(effect), sized.standard.dof, sized.standard.distribution, sized.standard.beta, *keys)
