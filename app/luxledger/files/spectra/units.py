"""The units of wavelengths and of values, as instruments spell them."""

import re

import numpy as np

from luxledger.files.spectra.grid import Array
from luxledger.model.lexer import FROM_SUPERSCRIPT, TO_SUPERSCRIPT

WAVELENGTH_UNITS = {
    "1/cm": r"1/cm|cm\^?\(?[-⁻−][1¹]\)?|wavenumbers?|wellenzahl",
    "nm": r"nm|nanomet(?:er|re)s?|нм",
    "µm": r"[µμu?]m|microns?|mi[ck]romet(?:er|re)s?|мкм",
    "Å": r"[ÅÅ]|[aå]ngstr(?:[oö]|oe)ms?|(?<=[\[(])A(?=[\])])",
    "m": r"m|met(?:er|re)s?",
}
_ATOM = re.compile(
    r"(?:(?P<name>[pnµmk]?(?:mol|W|J|lm|lx|cd|A|V)|photons|counts|sr|[nµmc]m|Å|m|s)"
    r"\^?(?P<power>-?[1-3])?|(?P<sign>[/()])|[-\s*·⋅×._])"
)
_SPELLINGS = (
    (r"(?i)micro|μ|[u?\ufffd](?=W|mol|J|m\b|A\b)", "µ"), (r"(?i)milli", "m"), (r"(?i)watts?|(?<![a-z]{2})w", "W"),
    (r"(?i)joules?", "J"), (r"(?i)mol(?:es?)?", "mol"), (r"(?i)\b(?:counts?|cts)\b", "counts"),
    (r"(?<=m)[?\ufffd]", "2"), (r"sq\.? ?(c?m)", r"\g<1>2"), (r"\bper\b", "/"), (r"\bsec\b", "s"),
    (r"(?i)\b(?:sr|ster)\b", "sr"), (r"(?i)\bnm\b", "nm"),
    (r"\bCM(?![A-Z])", "cm"), (r"(?<=[/( ])M(?=\^?-?2)", "m"), (r"\bU(?=W)", "µ"),
    (r"\*\*", "^"), (r"\^[({](-?\d)[)}]", r"^\1"),
    ("−", "-"), ("(?i)lux", "lx"),
)  # fmt: skip


def wavelength_unit_in(text: str) -> str:
    """Return the unit that a wavelength's heading names."""
    found = (
        unit
        for unit, spelling in WAVELENGTH_UNITS.items()
        if re.search(rf"(?<![^\W_])(?:{spelling})(?![^\W_])", text, re.IGNORECASE)
    )
    return next(found, "")


def guessed_unit(x: Array) -> str:
    """Return the unit in which these numbers are optical wavelengths, if there is one."""
    low, middle, high = (float(np.sort(x)[at]) for at in (len(x) // 20, len(x) // 2, -1 - len(x) // 20))
    if low >= 1500 and middle >= 3000 and high <= 30_000:
        return "Å"
    if low >= 100 and high <= 30_000:
        return "nm"
    if low >= 0.1 and middle <= 15 and high <= 30:
        return "µm"
    return "m" if low >= 1e-7 and high <= 3e-5 else ""


def in_nanometres(x: Array, unit: str) -> Array:
    if unit == "nm":
        return x
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        # Rounded, so that 0.555 µm is 555 nm and meets other spectra there.
        return 1e7 / x if unit == "1/cm" else np.round(x * {"µm": 1e3, "Å": 0.1, "m": 1e9}[unit], 9)


def spelled(text: str) -> str:
    """Return a value's unit so that `parse_unit` reads it rightly, or nothing if the text is no unit."""
    text = text.strip().translate(FROM_SUPERSCRIPT)
    if wrapped := re.fullmatch(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", text):
        text = (wrapped[1] or wrapped[2] or "").strip()
    if re.fullmatch(r"% ?[a-z]*|percent", text, re.IGNORECASE):
        return "%"
    if re.fullmatch(r"a\. ?u\.?|arb(\.|itrary)? ?u(\.|nits?)?", text, re.IGNORECASE):
        return "a.u."
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    atoms, at = [], int(text.startswith("1/"))
    while at < len(text):
        if not (atom := _ATOM.match(text, at)):
            return ""
        atoms.append(atom)
        at = atom.end()
    names = [atom["name"] for atom in atoms if atom["name"]]
    if not names or text.count("(") != text.count(")"):
        return ""
    if not re.search("W|J|mol|photons", names[0]):
        return text
    # Whatever follows the first slash divides: no instrument means W·nm/m² by W/m2*nm, or by W_m2_nm.
    parts: list[str] = []
    below = False
    unsigned = "/" not in text and not re.search("-[1-3]", text) and any(name[-1] == "m" for name in names)
    for atom in atoms:
        below |= atom["sign"] == "/" or (unsigned and bool(parts))
        if atom["name"]:
            power = int(atom["power"] or 1)
            raised = str(abs(power)).translate(TO_SUPERSCRIPT) if abs(power) > 1 else ""
            parts.append(("/" if below or power < 0 else "·") + atom["name"] + raised)
    return ("1" + "".join(parts)).removeprefix("1·")


def split_unit(heading: str) -> tuple[str, str]:
    """Part `E (W/m²/nm)`, `E in W m-2 nm-1` or `E / mW/m2/nm` into its name and its unit."""
    heading = heading.strip()[:200]
    if re.search(r"10 ?(?:\^|\*\*|[-⁻⁰¹²³⁴⁵⁶⁷⁸⁹])|\b1[eE][-+]?[0-9]|[x×*] ?10+\b", heading):
        return heading, ""  # A power of ten may multiply the unit or the numbers. The user must say which.
    for found in re.finditer(r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)", heading):
        # The bracket of W/(m² nm) is only a part of the unit.
        part = re.search(r"(?:W|J|mol|A|V|counts)\s*/\s*$", heading[: found.start()])
        part = part or re.match(r"\s*/\s*(?:[nµu]m|sr)", heading[found.end() :])
        lamp = found[0] in ("(A)", "(V)") and not re.match(
            r"(?i)[IU]\b|.*(?:signal|curr|strom|volt)", heading
        )
        if not part and not lamp and (unit := spelled(found[0])):
            return (heading[: found.start()] + heading[found.end() :]).strip(" /,"), unit
    for found in re.finditer(r"^|\s(?:in|en)\s|[\s,/_:]+", heading):
        rest = heading[found.end() :]
        # A lone letter is more often a name, as in “LED A”, and the nm of “E/nm” is only part of a unit.
        sure = re.search(r"%|counts|(?:W|Watts?|mol).*m|[AV] ?/|a\.u", rest, re.IGNORECASE)
        named = found[0].strip() in ("in", "en") or found[0] == " / "
        if re.search(r"\b[0-9]+$", heading[: found.start()]) and "/" not in rest and "-" not in rest:
            continue  # A setting, as in “dimmed to 50 %”.
        if (sure or named) and (unit := spelled(rest)):
            return heading[: found.start()].strip(), unit
    return heading, ""
