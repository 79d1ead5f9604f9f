"""Changes to spectra and their effects. Each returns something new."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from luxledger.budget.document import SIZES, Budget, Effect, Entry, Part, Spectrum
from luxledger.budget.edits import Refused, check_free, free_symbol
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, KEYS_OF, as_relative, kind_of, states_percent
from luxledger.budget.examples import confirmed
from luxledger.budget.spectra import measure
from luxledger.budget.ticks import without_equations
from luxledger.budget.uncertainty import KeyFault
from luxledger.model.lexer import rename
from luxledger.model.structure import structure_of
from luxledger.spectral.numbers import Array, Numbers


def with_data(
    spectrum: Spectrum,
    wavelength: Array,
    value: Array,
    u: Array | None = None,
    matrix: Array | None = None,
    scans: Array | None = None,
) -> Spectrum:
    return confirmed(spectrum).changed(
        file="",
        column=None,
        block=None,
        reading=(),
        wavelength=tuple(wavelength.tolist()),
        value=tuple(value.tolist()) if scans is None else None,
        u=None if u is None else tuple(u.tolist()),
        matrix=None if matrix is None else Numbers((matrix + matrix.T) / 2),
        scans=None if scans is None else Numbers(scans),
    )


def with_stray_light(spectrum: Spectrum, wavelengths: Array | None, matrix: Array) -> Spectrum:
    """Raises KeyFault where the matrix is not for this spectrum's wavelengths."""
    own = measure(replace(spectrum, stray_light=None)).stated
    if wavelengths is not None and (wavelengths[0] < wavelengths[-1]) != (own[0] < own[-1]):
        wavelengths, matrix = wavelengths[::-1], matrix[::-1, ::-1]
    if len(matrix) != len(own):
        message = f"The matrix has {len(matrix)} rows, and the spectrum {len(own)} wavelengths. They must be the same."
        raise KeyFault("stray_light", message)
    if wavelengths is not None and np.abs(wavelengths - own).max() > np.abs(np.diff(own)).min():
        raise KeyFault(
            "stray_light", "The matrix is for other wavelengths than the spectrum's. Check the file."
        )
    return spectrum.changed(stray_light=Numbers(matrix), stray_light_file="")


def put_spectrum(budget: Budget, place: int, spectrum: Spectrum) -> Budget:
    """Replace a spectrum, or after the last one add it."""
    return replace(budget, spectra=(*budget.spectra[:place], spectrum, *budget.spectra[place + 1 :]))


def is_plain_list(budget: Budget) -> bool:
    return not budget.has_model and not budget.spectra and not all(row.is_blank for row in budget.quantities)


def change_part(budget: Budget, part: Part, **keys: Any) -> Budget:
    spectrum = budget.spectra[part.spectrum]
    if part.effect < 0:
        return put_spectrum(budget, part.spectrum, spectrum.changed(**keys))
    effects = list(spectrum.effects)
    effects[part.effect] = confirmed(effects[part.effect].changed(**keys), keys)
    return put_spectrum(budget, part.spectrum, replace(spectrum, effects=tuple(effects)))


def resize_effect(budget: Budget, part: Part, **keys: Any) -> Budget:
    """State an effect's size by these keys alone."""
    return change_part(budget, part, **(dict.fromkeys((*SIZES, "k", "probability", "wavelength")) | keys))


def enter_size(budget: Budget, part: Part, entry: Entry) -> Budget:
    """Take a standard uncertainty from the table, where a bare number is in the unit that stands beside it."""
    effect, unit = budget.effect(part), budget.spectra[part.spectrum].unit
    if kind_of(effect) in (FROM_FILE, *FROM_SCANS):
        raise Refused("This comes from the spectrum's own data.")
    if states_percent(effect, unit) or effect.u == FROM_FILE:
        entry = as_relative(entry, effect, unit)
    elif entry is None and effect.way:
        entry = ""
    return resize_effect(budget, part, u=entry)


def recorrelate(budget: Budget, part: Part, kind: str) -> Budget:
    """Choose another correlation. The keys of the last one go, and those that it needs get a usual value."""
    old = budget.effect(part)
    if kind == kind_of(old):
        return change_part(budget, part, correlation=kind)
    keys: dict[str, Any] = {key: getattr(Effect, key) for names in KEYS_OF.values() for key in names}
    usual: dict[str, dict[str, Any]] = {
        "neighbours": {"r": (0.3,)},
        "exponential": {"length": 20},
        "basis": {"basis": "fourier", "order": 1},
    }
    if kind in (FROM_FILE, *FROM_SCANS):
        budget = resize_effect(budget, part, dof=None, distribution="", on="")
    elif kind_of(old) == FROM_FILE:
        keys["u"] = FROM_FILE
    return change_part(budget, part, **(keys | usual.get(kind, {})), correlation=kind)


def sharing(budget: Budget, part: Part) -> list[Part]:
    """Return an effect with those that have the same errors, whose correlation must change with its own."""
    label = budget.effect(part).shared.strip()
    return (
        [other for other in budget.every_effect if budget.effect(other).shared.strip() == label]
        if label
        else [part]
    )


def adopt_basis(budget: Budget, part: Part, basis: str, weighting: str, order: int) -> Budget:
    for other in sharing(budget, part):
        budget = recorrelate(budget, other, "basis" if order else "full")
        budget = (
            change_part(budget, other, basis=basis, weighting=weighting, order=order) if order else budget
        )
    return budget


def add_effect(budget: Budget, place: int, effect: Effect, at: int | None = None) -> Budget:
    spectrum = budget.spectra[place]
    effects, names = list(spectrum.effects), {other.name for other in spectrum.effects}
    name = next(
        n for n in (effect.name, *(f"{effect.name} {k + 2}" for k in range(len(names)))) if n not in names
    )
    effects.insert(len(effects) if at is None else at, replace(effect, name=name, comments={}))
    return put_spectrum(budget, place, replace(spectrum, effects=tuple(effects)))


def duplicate_effect(budget: Budget, part: Part) -> Budget:
    return add_effect(budget, part.spectrum, budget.effect(part), part.effect + 1)


def confirm_part(budget: Budget, part: Part) -> Budget:
    return change_part(budget, part, example={})


def delete_parts(budget: Budget, parts: Collection[Part]) -> Budget:
    """A spectrum takes with it the results that come from spectra alone, unless others need them."""
    gone, needs = (
        {budget.term_symbol(part) for part in parts if part.effect < 0},
        structure_of(budget.model).needs,
    )
    rows = {row.symbol for row in budget.quantities}
    own = {name for name, used in needs.items() if used & gone and not used & rows}
    budget = without_equations(
        budget, own.difference(*(used for name, used in needs.items() if name not in own))
    )
    spectra = (
        replace(
            spectrum,
            effects=tuple(budget.effect(part) for part in budget.effects_of(place) if part not in parts),
        )
        for place, spectrum in enumerate(budget.spectra)
        if Part(place) not in parts
    )
    return replace(budget, spectra=tuple(spectra))


def swap_effects(budget: Budget, first: Part, second: Part) -> Budget:
    effects = list(budget.spectra[first.spectrum].effects)
    effects[first.effect], effects[second.effect] = effects[second.effect], effects[first.effect]
    return change_part(budget, Part(first.spectrum), effects=tuple(effects))


def rename_spectrum(budget: Budget, place: int, new: str) -> Budget:
    """Give a spectrum another symbol, in the equations too."""
    old = budget.spectra[place].symbol
    if not new:
        raise Refused("A spectrum needs a symbol.")
    if new != old:
        check_free(replace(budget, model=budget.model or "?"), new, used=True)
        if old and budget.symbols.count(old) == 1:
            budget = replace(budget, model=rename(budget.model, old, new))
    return change_part(budget, Part(place), symbol=new)


def symbol_for(budget: Budget, wanted: str) -> str:
    """Return a symbol for a new spectrum: one that the model is waiting for, or else a free one."""
    blank = any(row.is_blank and row.symbol == wanted for row in budget.quantities)
    return wanted if blank else free_symbol(budget, wanted)
