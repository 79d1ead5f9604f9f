"""Loading data into a budget's spectrum, so that its effects and results still mean what they did."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from luxledger.budget.derived import family_of
from luxledger.budget.document import Budget, Effect, Part, Spectrum
from luxledger.budget.edits import Refused, change_output, check_free, free_symbol, rename_result
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, kinds_by_data
from luxledger.budget.entries import EntryError, is_relative, read
from luxledger.budget.examples import as_example, confirmed, example_keys
from luxledger.budget.spectra import measure, origin_of
from luxledger.budget.spectrum_edits import change_part, is_plain_list, put_spectrum
from luxledger.budget.ticks import every_written, symbol_of
from luxledger.budget.uncertainty import KeyFault
from luxledger.model.units import conversion, fifteen_digits

_DATA = ("wavelength", "value", "u", "matrix", "scans", "source", "reading", "file", "column", "block")
_SAME_CAUSE = {
    "calibration": re.compile(r"(\w+ )?certificate|calibration", re.IGNORECASE),
    "repeatability": re.compile(r"noise|readings|repeatability", re.IGNORECASE),
}


def usual_target(budget: Budget, shown: str, loaded: Spectrum) -> int:
    """Return the place for a file. It replaces an example, or else the last measurement of the same kind."""
    origin, new = origin_of(budget, shown), len(budget.spectra)
    examples = [place for place, spectrum in enumerate(budget.spectra) if example_keys(spectrum)]
    if origin is not None and budget.spectra[origin].symbol == shown:
        examples = [origin] * (origin in examples)
    alike = [n for n, old in enumerate(budget.spectra) if loaded.unit and conversion(loaded.unit, old.unit)]
    if examples:
        return min([n for n in examples if n in alike] or examples, key=lambda place: place != origin)
    if origin is None or origin not in alike or not budget.has_model:
        return new
    try:  # A bandpass function may well have the same unit, but not the same span.
        old, now = (np.ptp(measure(spectrum).grid.array) for spectrum in (budget.spectra[origin], loaded))
    except KeyFault:
        return new
    return origin if now > old / 5 else new


def load_spectrum(budget: Budget, place: int, loaded: Spectrum, instead_of: int | None = None) -> Budget:
    """Give the spectrum at a place new data, or add one.

    Its effects stay, and the data's own uncertainty gets one, which may take the place of an old one.
    """
    if place == len(budget.spectra):
        waiting = [row for row in budget.quantities if not (row.is_blank and row.symbol == loaded.symbol)]
        budget = replace(budget, quantities=tuple(waiting))
        if is_plain_list(budget):
            raise Refused("A plain list of contributions cannot take a spectrum. Start a new budget for it.")
        check_free(replace(budget, model=budget.model or "?"), loaded.symbol, used=False)
        return put_spectrum(budget, place, replace(loaded, effects=brought((), loaded)))
    old = budget.spectra[place]
    kept = [_in_unit(effect, old.unit, loaded.unit) or as_example(effect) for effect in old.effects]
    kept = [_pinned(effect, old) for effect in kept] if old.wavelength != loaded.wavelength else kept
    effects = [effect for n, effect in enumerate(kept) if n != instead_of]
    new = confirmed(old).changed(
        **{key: getattr(loaded, key) for key in _DATA}, effects=(*effects, *brought(old.effects, loaded))
    )
    budget = with_unit(put_spectrum(budget, place, new), place, loaded.unit)
    named_after_file = old.name and old.name == PurePath(old.source.split(", ")[0]).stem
    return _renamed(budget, place, loaded.name) if named_after_file else budget


def brought(effects: tuple[Effect, ...], data: Spectrum) -> tuple[Effect, ...]:
    """Return the effects that the data's own u or scans need, beyond those that are there."""
    kinds = kinds_by_data(effects)
    new = []
    if data.u is not None and FROM_FILE not in kinds:
        # Without a matrix, a certificate's errors are far more likely to be common than to be noise.
        keys = (
            {"correlation": FROM_FILE} if data.matrix is not None else {"correlation": "full", "u": FROM_FILE}
        )
        new.append(Effect(name="calibration", type="B").changed(**keys))
    if data.scans is not None and not set(FROM_SCANS) & set(kinds):
        new.append(Effect(name="repeatability", correlation="scans", type="A"))
    return tuple(new)


def counted_twice(old: Spectrum, data: Spectrum) -> int | None:
    """Return the place of the effect that, by its name, stands for what the data brings itself."""
    patterns = [_SAME_CAUSE[effect.name] for effect in brought(old.effects, data)]
    same = (n for n, e in enumerate(old.effects) if any(p.fullmatch(e.name.strip()) for p in patterns))
    return next(same, None)


def stranded(old: Spectrum, unit: str) -> list[str]:
    """Return the names of the effects whose sizes are in the old unit, and cannot be converted."""
    return [effect.name for effect in old.effects if not _in_unit(effect, old.unit, unit)]


def _in_unit(effect: Effect, old: str, new: str) -> Effect | None:
    factor = conversion(old, new)
    if factor == 1 or effect.on not in ("", "value") or effect.way in ("", "u_percent"):
        return effect

    def converted(entry: float | str) -> float | str:
        if entry == FROM_FILE or (is_relative(entry, old) and not read(entry, 0.0, old)):
            return entry
        if factor is None or is_relative(entry, old):
            raise EntryError
        return fifteen_digits(read(entry, 1.0, old) * factor)

    size = getattr(effect, effect.way)
    try:
        size = tuple(map(converted, size)) if isinstance(size, tuple) else converted(size)
    except EntryError:
        return None
    changed = effect.changed(**{effect.way: size})
    return as_example(changed) if example_keys(effect) else changed


def _pinned(effect: Effect, old: Spectrum) -> Effect:
    """A size for each wavelength becomes a table, which is interpolated to the new ones."""
    if effect.wavelength is not None or not isinstance(effect.size, tuple):
        return effect
    try:
        measured = measure(old)
    except KeyFault:
        return effect
    return effect.changed(wavelength=tuple(measured.stated.tolist()))


def _renamed(budget: Budget, place: int, name: str) -> Budget:
    old = budget.spectra[place]
    for output in map(budget.output, family_of(budget, old.symbol)[1:]):
        if output.name.startswith(f"{old.name}, "):
            rest = output.name.removeprefix(f"{old.name}, ")
            budget = change_output(budget, output.symbol, name=", ".join(filter(None, [name, rest])))
    return change_part(budget, Part(place), name=name)


def with_unit(budget: Budget, place: int, unit: str) -> Budget:
    """Say what unit a spectrum's numbers are in. Its corrections and ticked results follow, unless they have limits."""
    old = budget.spectra[place]
    for symbol in family_of(budget, old.symbol) if unit != old.unit else ():
        if symbol != old.symbol and budget.output(symbol).unit == old.unit:
            budget = change_output(budget, symbol, unit=unit)
        pairs = zip(every_written(budget, symbol, old.unit), every_written(budget, symbol, unit), strict=True)
        for was, now in pairs:
            name = symbol_of(budget, was) if was != now else ""
            output = budget.output(name)
            if name and output.unit == was.unit and output.lower is None and output.upper is None:
                title = now.name if output.name == was.name else output.name
                budget = change_output(budget, name, unit=now.unit, name=title)
                if name == was.symbol != now.symbol:
                    budget = rename_result(budget, name, free_symbol(budget, now.symbol))
    return change_part(budget, Part(place), unit=unit)
