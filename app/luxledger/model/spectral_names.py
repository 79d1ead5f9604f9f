"""The built-in names that concern spectra, with what each takes and the unit that it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from luxledger.model.tree import Call, ModelError
from luxledger.model.units import ONE, Unit, parse_unit
from luxledger.spectral.colour import MEASURES
from luxledger.spectral.weightings import K_M, K_M_SCOTOPIC, WEIGHTINGS

NANOMETRE, KELVIN, _EFFICACY = (parse_unit(text) for text in ("nm", "K", "lm/W"))
DEFINED = dict.fromkeys((*WEIGHTINGS, "illuminant_A"), "") | {"wavelength": "nm"}
"""Defined over wavelength, with their units."""
EFFICACIES = {"K_m": K_M, "K_m_scotopic": K_M_SCOTOPIC}


@dataclass(frozen=True)
class Signature:
    usage: str
    """The arguments, as a message shows them."""
    takes: str
    """A letter an argument: S a spectrum, n a wavelength, K a temperature, 1 a pure number, ? any quantity."""
    gives: Callable[[Sequence[Unit]], Unit] = lambda units: units[0]
    counts: tuple[int, ...] = ()
    """Other numbers of arguments that will do."""


def _luminous(units: Sequence[Unit]) -> Unit:
    return units[0] * NANOMETRE * _EFFICACY


def _pure(units: Sequence[Unit]) -> Unit:
    return ONE


_RANGE = "S, start, stop, step"
SIGNATURES = dict.fromkeys(MEASURES, Signature("S", "S", _pure)) | {
    "cct": Signature("S", "S", lambda units: KELVIN),
    "planck": Signature("T) or planck(T, n", "K1", lambda units: parse_unit("W/(m² sr nm)"), (1,)),
    "integral": Signature("S) or integral(S, 315, 400", "Snn", lambda units: units[0] * NANOMETRE, (1,)),
    "product_integral": Signature("A, B", "SS", lambda units: units[0] * units[1] * NANOMETRE),
    "photometric": Signature("S", "S", _luminous),
    "scotopic": Signature("S", "S", _luminous),
    "at": Signature("S, 555", "Sn"),
    "mismatch": Signature("test, s, calibration", "SSS", _pure),
    "f1_prime": Signature("s", "S", _pure),
    "derivative": Signature("S", "S", lambda units: units[0] / NANOMETRE),
    "shift": Signature("S, d", "Sn"),
    "resample": Signature(_RANGE, "Snnn"),
    "resample_cubic": Signature(_RANGE, "Snnn"),
    "resample_planck": Signature(f"{_RANGE}, T, degree", "SnnnK1", counts=(5,)),
    "bandwidth_correct": Signature("S, fwhm) or bandwidth_correct(S, fwhm, 3", "Sn1", counts=(2,)),
    "bandpass_correct": Signature("S, bandpass, centre", "SSn1", counts=(3,)),
    "line_spread_correct": Signature("S, line, centre", "SSn1", counts=(3,)),
    "stray_light_correct": Signature("S", "SS", counts=(1,)),
}


def signature_for(call: Call) -> Signature:
    signature = SIGNATURES[call.name]
    if len(call.arguments) not in (len(signature.takes), *signature.counts):
        raise ModelError("syntax", f"{call.name} is written {call.name}({signature.usage}).", call.span)
    return signature
