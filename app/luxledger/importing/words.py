"""The usual words of a budget sheet in English, German, French, Spanish and Portuguese.

Patterns are matched against `plain` text: lower case, with no accents, and Greek ν as v.
"""

import re
import unicodedata
from functools import lru_cache

ROLES = {
    "": "(not used)",
    "name": "Quantity",
    "symbol": "Symbol",
    "unit": "Unit",
    "value": "Value",
    "u": "Standard uncertainty",
    "size": "Uncertainty as stated",
    "half_width": "Limit ± (U, if normal)",
    "expanded": "Expanded uncertainty",
    "type_a": "Type A uncertainty",
    "type_b": "Type B uncertainty",
    "size_unit": "Unit of the uncertainty",
    "contribution_unit": "Unit of the contribution",
    "divisor": "Divisor or k",
    "distribution": "Distribution",
    "type": "Type A or B",
    "dof": "Degrees of freedom",
    "n": "Number of readings",
    "sensitivity": "Sensitivity",
    "contribution": "Contribution",
    "relative": "Relative contribution",
    "variance": "Contribution squared",
    "group": "Group",
    "source": "Source",
    "remarks": "Remarks",
}
SIZES = ("size", "half_width", "expanded")
"""Roles of an uncertainty that still has to be divided."""
DERIVED = "derived"
"""A column that is understood, and holds nothing of its own: running numbers, shares, steps of a sum."""

_UNCERTAINTY = r"(uncert|\bunc\b|unsicher|incert|\bincer\b)"
_CONTRIBUTION = (
    r"contrib|beitrag|aporte|aportacion|\bu ?_?i? ?\( ?y|\bc ?_?i? ?[*·x×.]? ?u ?_?i?\b|\|c"
    r"|uncertainty component|composante d|componente de (la )?incert"
)
_SOURCE_OF = (
    rf"^(sources?|fuentes?|fontes?|causes?|origine?|quelle)\b.*{_UNCERTAINTY}|{_UNCERTAINTY}\w* ?(source"
    r"|quelle|ursache|factor)"
)
_HEADINGS = (
    (
        DERIVED,
        r"^(no|nr|n[°o]|num|lfd\.? ?nr|pos|item|#|id|i)\.?$|\^ ?4|[)i]4\b|welch|\bshare|anteil|\bindex"
        r"|indice|\brank|\bpoids|\bpeso|signific|% ?(of|de|du|do|der)\b",
    ),
    ("name", _SOURCE_OF),
    ("type_a", r"\b(type?|tipo) a\b(?!.*\bb\b)"),
    ("type_b", r"^(?!.*\ba\b).*\b(type?|tipo) b\b"),
    (
        "dof",
        r"\bd\.? ?o\.? ?f\b|\bdf\b|\bdeg\w*\.? of free|freedom|freiheit|libert|liberd|\bddl\b|^g\.?d?l\b"
        r"|^(v|nu)[ _]?(i|eff?)?\b(?! ?\()",
    ),
    ("sensitivity", r"sensi|empfindlich|^c[ _]?[ij]?$|^c ?_?i\b(?! ?[*·x×.]? ?u)|^coef"),
    (
        "variance",
        rf"({_CONTRIBUTION}|\bu ?_?i?).*(\^ ?2|\)2|squared|quadrat|carre|cuadrado|quadrado)|^u ?_?i?2"
        r"|varian[czs]|\bsquare",
    ),
    ("relative", rf"(\brel|_rel).*({_CONTRIBUTION})|({_CONTRIBUTION}).*\brel|urel ?\(y"),
    ("contribution", _CONTRIBUTION),
    (
        "divisor",
        r"divis|teiler|^div\b|coverage|erweiterungsfaktor|elargissement|cobertura|abrangencia|^k$"
        r"|^(fa[ck]teur|fa[ck]?tor)( k)?$",
    ),
    ("distribution", r"distri|verteilung|\bloi\b|\bpdf\b|\bdist\b\.?$|^shape|^probab"),
    ("expanded", rf"(expand|erweiter|elargi).*{_UNCERTAINTY}|{_UNCERTAINTY}.*(expand|elargi|\bk ?= ?\d)"),
    (
        "u",
        rf"(stand|\bstd|\bstan\b).*{_UNCERTAINTY}|{_UNCERTAINTY}.*(stand|\btype\b|tipica|estandar|padr"
        r"|\bu ?\()|^u ?_?(i|rel|r)?\b|\bu ?\( ?x|std\.? ?dev|standard ?(dev|abw)|ecart.type|desvi\w+ (tip|estan|padr)",
    ),
    ("half_width", r"half|halb|demi|semi|limit|grenz|toleran|\bbound|^a$|\bemt\b|\bmpe\b"),
    ("size", rf"{_UNCERTAINTY}|±|\+/?-|width|^range|breite|spanne"),
    ("type", r"^(typ|tipo|art\b|methode?\b|evalua|eval\b)|\ba ?(/|or|oder|ou|o) ?b\b"),
    ("symbol", r"symbol|simbolo|^sym\b|zeichen|notation|kurzel"),
    ("unit", r"^(units?|einheit|masseinheit|unite|unidad|dimension)"),
    ("n", r"^n$|number of|no\.? of|anzahl|nombre de|numero de"),
    ("value", r"value|wert|valeur|valor|estim|schatz|^mean|^nominal|^x ?_?i$|^reading"),
    ("group", r"^(group|grupp?[eo]|categor|kategor)"),
    ("remarks", r"remar|comment|comentar|bemerk|anmerk|kommentar|^not[ea]|observa|justif"),
    (
        "name",
        r"quantit|gro(ss|.)e|einfluss|grandeur|magnitud|grandeza|cantidad|compon|kompon|composante"
        r"|descri|beschreib|bezeichn|^nom|^name|param|variab|effect|influen|^input|entr[ea]|^term",
    ),
    ("source", r"source|quelle|fuente|fonte|refer|orig|herkunft|^basis"),
)
_TOTALS = (
    (
        "other",
        r"^(sub ?-?total|zwischensumme|sous.total|sum of|sum\b|summe|somme|suma|soma|quadratsumme)"
        r"|varian[czs]|^(combined|total).*\btype [ab]\b",
    ),
    (
        "U",
        rf"^(rel\w*\.? |total |overall |reported )?(expand|erw)\w*\.?( \w+)? ?\w*{_UNCERTAINTY}"
        rf"|^{_UNCERTAINTY}\w* (\w+ ){{0,3}}(expand|elargi)|^(expand|erweiter|elargi)\w*\W*($|k ?=|\d|u\b)",
    ),
    (
        "u",
        rf"^(rel\w*\.? )?(combined|comb\.|komb|gesamt|total|overall|resulting).*{_UNCERTAINTY}"
        rf"|^{_UNCERTAINTY}.*(combin|compos|total)|^(u ?_?c\b|rss\b|root.sum|(total|combin\w+|gesamt)\W*$)",
    ),
    (
        "dof",
        r"^(eff\w*\.? )?(deg\w*\.? of free|dof\b|freiheitsgr|degres? de lib|grados? (\w+ )?de lib"
        r"|graus? (\w+ )?de lib)|^(v|nu) ?_?eff?\b|^nombre de degres",
    ),
    (
        "k",
        r"^(coverage factor|erweiterungsfaktor|facteur d.elarg|factor de cob|fator de (abr|cob|exp)"
        r"|k.fa[ck]tor)|(^|[\s:,])k ?[=:]?$|^k ?[=(]",
    ),
    (
        "p",
        r"^(coverage( prob|$)|confidence|level of conf|uberdeckung|vertrauens|niveau de conf"
        r"|nivel de conf|probabili)|^p ?[=:]?$",
    ),
    (
        "value",
        r"^(measure\w* (result|value)|measurand|result\b|(mess)?ergebnis|messwert|messgro|resultat"
        r"|resultado|mesurande|mensurando|valeur mesur|valor medido|output)",
    ),
)
_SHAPES = (
    ("rectangular", r"re[ck]t|recht|retang|unif|gleichv|^r$"),
    ("triangular", r"tri(a|\b)|dreieck"),
    ("trapezoidal", r"trap"),
    ("u-shaped", r"\bu\b|arc ?s[ie]n|arco|arkus"),
    ("normal", r"norm|gau[s?]|student|^n\b|^t\b"),
)
_INFINITE = re.compile(r"[+>]?\s*(∞|¥|oo|inf.*|unendl.*|[-–—?]+|n/?a|large|gro(ss|.))")


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ν", "v").replace("υ", "v"))
    joined = re.sub(
        r"(?<=[a-z])-\s*\n\s*", "", "".join(c for c in decomposed if not unicodedata.combining(c))
    )
    return " ".join(joined.replace("groesse", "grosse").split())


def _first(rules: tuple[tuple[str, str], ...], text: str) -> str:
    words = plain(text)
    return next((meaning for meaning, pattern in rules if re.search(pattern, words)), "")


def role_of(heading: str) -> str:
    if len(heading) > 90:
        return ""
    # Only the capital tells U from u, and X, the quantity, from x, its value.
    if re.match(r"U\b(?! ?_?i)", heading.strip()):
        return "expanded"
    return "symbol" if re.fullmatch(r"X ?_?[iᵢ]?", heading.strip()) else _first(_HEADINGS, heading)


def total_of(label: str) -> str:
    """Return which total a label names: u, U, k, p, dof, value, or other."""
    if re.match(r"U ?(_?\d+|_?rel|\(.*\))? ?(=|:|$)", label.strip()):
        return "U"
    total = _first(_TOTALS, label) if len(label) < 120 else ""
    return "U" if total == "u" and (k_in(label) or 1) > 1 else total


def shape_of(text: str) -> str:
    return _first(_SHAPES, text)


def means_infinite(text: str) -> bool:
    return _INFINITE.fullmatch(plain(text)) is not None


def means_negligible(text: str) -> bool:
    return re.match(r"negl|vernachl|despre|nil\b", plain(text)) is not None


def is_deviation(heading: str) -> bool:
    """A standard deviation is a standard uncertainty only where there is no other."""
    return (
        not re.search(_UNCERTAINTY, plain(heading))
        and re.search(r"dev|abw|ecart|desvi", plain(heading)) is not None
    )


def k_in(text: str) -> float | None:
    found = re.search(r"\bk ?[=:]? ?(\d+(?:[.,]\d+)?)", text, re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else None


def probability_in(text: str) -> float | None:
    found = re.search(r"\b([6-9]\d(?:[.,]\d+)?) ?%", text)
    return round(float(found[1].replace(",", ".")) / 100, 10) if found else None
