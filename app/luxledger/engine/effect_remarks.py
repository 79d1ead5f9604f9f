"""Warnings and notes on spectra and effects that are usable, but may not be what was meant."""

import contextlib
import re

import numpy as np

from luxledger.budget.document import Budget, Effect, Part
from luxledger.budget.effects import FROM_FILE, FROM_SCANS, KEYS_OF, Sized, kind_of, kinds_by_data
from luxledger.budget.spectra import Measured, listed
from luxledger.budget.uncertainty import KeyFault, doubt_about_k
from luxledger.engine.findings import Findings
from luxledger.spectral.grid import Grid, covers, is_even, span_text
from luxledger.spectral.stray_light import is_distribution


def remark_on_spectrum(budget: Budget, place: int, measured: Measured, findings: Findings) -> None:
    def say(severity: str, code: str, message: str) -> None:
        findings.at_part(Part(place), "value", severity, code, message)

    spectrum, steps = budget.spectra[place], np.diff(measured.grid.array)
    kinds = kinds_by_data(spectrum.effects)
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


def remark_on_effect(effect: Effect, part: Part, sized: Sized, grid: Grid, findings: Findings) -> None:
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
    unused += ["wavelength"] * (not isinstance(effect.size, tuple))
    for key in (key for key in unused if getattr(effect, key)):
        warn(key, f"“{key}” is not used with this correlation and this way of stating the size. Remove it.")
    if effect.way == "expanded" and (doubt := doubt_about_k(effect)):
        warn("k", doubt)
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
