"""Finds a table's headings, and tells from them what each column holds."""

import re
from collections.abc import Sequence
from enum import IntEnum

from luxledger.files.spectra.grid import Grid
from luxledger.files.spectra.units import WAVELENGTH_UNITS, spelled, split_unit


class Role(IntEnum):
    """In the order of preference."""

    PROCESSED = 0
    PLAIN = 1
    RAW = 2
    AUXILIARY = 3
    UNCERTAINTY = 4
    AXIS = 5


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})", re.IGNORECASE)


_WAVELENGTH = re.compile(
    r"\W*(?:wave|w\.? ?length|wl(?![a-z])|wvl|wlen|lamb?da|λ|wellenl|wellenz|longueur|long(?:\.|itud) ?d|"
    r"lunghezza|comprimento|golflengte|våglängd|bølgel|aallonpituus|długość|vlnová|hullámh|dalga|длина|"
    rf"波長|波长|파장|(?:x\W+)?(?:{'|'.join(WAVELENGTH_UNITS[u] for u in ('nm', 'µm', 'Å', '1/cm'))})\W*$)",
    re.IGNORECASE,
)
_NO_WAVELENGTH = _words(r"(?:pi?xel|px|index|idx|nr|no|id|channel|kanal|time|zeit|cct|temp\w*|angle|year)\b")
_PROCESSED = _words(
    r"processed|(?:ir)?radian[cz]|calibrated|corrected|korrigiert|mean\b|average|mittel|moyenne|transmi|"
    r"refle[ckx]t|reflexion|absor[bp]|bestrahl|strahldichte|[ée]clairement|responsivity|result"
)
_DARK = _words(r"dark|dunkel|background|bkg|noir|obscur|oscur|buio|baseline")
_AUXILIARY = _words(r"calibration|cal\b|gain\b|temp(?:erature|\b)|time\b|flag|status|saturat|factor\b")
_RAW = _words(r"raw|roh|brut|scope|uncorrected|uncalibrated|unprocessed")
_REFERENCE = _words(r"r[eé]f(?:[eé]ren|\b)")
_UNCERTAINTY = re.compile(
    r"(?<![^\W_])(?:std(?![\s_]*lamp)|stdev|st\.? ?dev|s\.?d\b|sigma|σ|unc(?![a-z])|uncert|incert|onzeker|"
    r"(?:mess|standard)?unsicherh|standard[ _]?(?:dev|err|abw)|[ée]cart.type|err(?:or)?\b|fehler|rsd\b)|"
    r"^(?:(?:rel|exp|abs)\w*\.? ?)?u(?:$|[\s_(\[/%,]|rel|abs|c\b|95)|^±",
    re.IGNORECASE,
)
_OCEAN = {"P": Role.PROCESSED, "S": Role.RAW, "D": Role.AUXILIARY, "R": Role.AUXILIARY}


def names_wavelength(heading: str) -> bool:
    other = re.search(r"(?i)range|step|start|end\b|interval|uncert|error|calib|offset|λ\)", heading)
    return bool(_WAVELENGTH.match(heading)) and not other


def names_other_axis(heading: str) -> bool:
    return bool(_NO_WAVELENGTH.match(heading.lstrip("#% ")))


def title_role(title: str) -> Role:
    """Tell what a column, a sheet or a block holds from its name alone."""
    if _RAW.search(title) and not re.search(r"(?i)\bcorrected", title):
        return Role.RAW
    if re.search(r"(?i)\b(?:processed|corrected|subtracted)|korrigiert", title):
        return Role.PROCESSED
    if _DARK.search(title) or _AUXILIARY.search(title):
        return Role.AUXILIARY
    return Role.PROCESSED if _PROCESSED.search(title) else Role.PLAIN


def roles(headings: Sequence[str], units: Sequence[str]) -> list[Role]:
    if len(headings) > 1 and set(headings) <= _OCEAN.keys():
        return [_OCEAN[heading] for heading in headings]
    # Beside a dark signal, sample and reference are counts. Without one they are two lamps.
    counted = any(_DARK.search(heading) for heading in headings)
    found = []
    for heading, unit in zip(headings, units, strict=True):
        role = title_role(heading)
        if _UNCERTAINTY.search(heading) and unit not in ("V", "mV"):
            role = Role.UNCERTAINTY
        elif names_wavelength(heading) or names_other_axis(heading):
            role = Role.AXIS
        elif role == Role.PLAIN and _REFERENCE.search(heading) and (counted or unit == "counts"):
            role = Role.AUXILIARY
        elif role == Role.PLAIN and re.match(r".?W/", unit):
            role = Role.PROCESSED
        elif role == Role.PLAIN and (
            unit == "counts" or (counted and re.match("(?i)sample|signal", heading))
        ):
            role = Role.RAW
        found.append(role)
    return found


def headings_above(grid: Grid, first: int, axis: int, width: int) -> list[str]:
    """Return a heading for each of the first `width` columns, from the rows above the data."""
    above: list[list[str]] = []
    for row in range(first - 1, max(first - 40, -1), -1):
        cells = _spaced(grid.spaced[row], width) if grid.spaced else [grid.text(row, c) for c in range(width)]
        if (row, axis) not in grid.words and grid.text(row, axis) and not grid.across:
            break
        if any(re.search(r"[^-=_*+#\s]", cell) for cell in cells):
            above.append([cell.lstrip("#").strip() for cell in cells])
    if not above:
        return [""] * width
    named = [at for at, cells in enumerate(above[:5]) if names_wavelength(cells[axis])]
    if grid.across and not named:
        return [*above[-1][:axis], "", *above[-1][axis + 1 :]]
    if (first, axis) in grid.marks and not named:
        return [""] * width
    top = named[0] if named else 0
    if not named and not any(above[0][axis + 1 :]):  # A title or a marker, with only settings above it.
        return above[0]
    if top + 1 < len(above) and _only_units(above[top], axis) and any(above[top + 1][axis + 1 :]):
        below = above[top + 1][axis]
        top += top + 1 in named or not below or (not named and not below.endswith((":", "=")))
    if not named and above[top][axis].endswith((":", "=", ">")):
        return [""] * width
    headings = above[top]
    for cells in above[:top]:
        if _only_units(cells, axis):
            headings = [_joined(name, unit) for name, unit in zip(headings, cells, strict=True)]
    if top + 1 < len(above) and not above[top + 1][axis]:  # Names over the headings of each spectrum.
        headings = [f"{a} {b}".strip() for a, b in zip(above[top + 1], headings, strict=True)]
    return headings


def _only_units(cells: list[str], axis: int) -> bool:
    filled = [cell for cell in cells[axis:] if cell]
    return all(spelled(cell) or re.fullmatch(r"[\[(].*[\])]|[-1]", cell) for cell in filled)


def _joined(name: str, unit: str) -> str:
    return f"{name} {unit if unit[:1] in '[(' else f'[{unit}]'}".strip()


def _spaced(line: str, width: int) -> list[str]:
    """Part a line of headings at its wide gaps, or else at each space that no unit follows."""
    line = line.strip().lstrip("#%!").strip()
    wide = re.split(r"\s{2,}|\t", line)
    words = re.findall(r'"[^"]*"|[^\s\[(]*(?:\s?(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)))+|\S+', line)
    for cells in (wide, words, line.split()):
        if len(cells) == width:
            return [cell.strip('" ') for cell in cells]
    return [words[0] if words and names_wavelength(words[0]) else line] + [""] * (width - 1)


def same_heading(wanted: str, heading: str) -> int:
    """Return 2 for the same words, 1 for the same but for a unit, and 0 otherwise."""

    def bare(text: str) -> str:
        return re.sub(r"\[[^\]]*\]", "", split_unit(text)[0])

    def plain(text: str) -> str:
        return re.sub(r"[\s_]", "", text).casefold()

    if plain(wanted) == plain(heading):
        return 2
    name = plain(bare(wanted))
    return int(bool(name) and name in (plain(bare(heading)), plain(re.sub(r"\(.*\)", "", heading))))
