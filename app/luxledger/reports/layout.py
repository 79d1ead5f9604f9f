"""The one table that the window, the command line and the certificate all show.

Its columns are those of CIE TC 2-43 and CALiPER. Each sub-model is a block that ends in its own result
line. Unlike CALiPER's, every sensitivity is that of the final result, so the shares add up to 100 %.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from luxledger.budget.correlation_edits import stated_correlation
from luxledger.budget.document import Budget, Correlation, Effect, Output, Part, Quantity, Spectrum, Term
from luxledger.engine.results import Evaluation, Result
from luxledger.model.notation import plain_symbol
from luxledger.model.structure import structure_of
from luxledger.reports.effect_text import short_correlation, size_of
from luxledger.spectral.grid import span_text

COLUMNS = {
    "name": "Quantity",
    "symbol": "Symbol",
    "unit": "Unit",
    "value": "Value",
    "u": "Standard uncertainty",
    "type": "Type",
    "distribution": "Distribution",
    "dof": "DOF",
    "sensitivity": "Sensitivity",
    "contribution": "Contribution",
    "relative": "Relative contribution",
    "share": "Share",
}
_MOST_PAIRS = 30
TEXT_COLUMNS = ("name", "symbol", "unit", "type", "distribution")
Stated = Quantity | Output | Correlation | Spectrum | Effect
Key = Term | str | tuple[str, ...]
"""Names a line: an input by its row, an effect by its part, a result by its symbol, a correlation by its pair.

The row after the last is the empty line.
"""


class Line(NamedTuple):
    """A line of the table, with an attribute for each column. What cannot be computed is None."""

    kind: Literal["input", "spectrum", "effect", "sub-model", "correlation", "result"]
    row: int | None
    """An input's place among the budget's quantities."""
    block: str
    """The equation in whose block the line stands."""
    name: str = ""
    symbol: str = ""
    unit: str = ""
    value: float | None = None
    u: float | None = None
    type: str = ""
    distribution: str = ""
    dof: float | None = None
    sensitivity: float | None = None
    contribution: float | None = None
    relative: float | None = None
    share: float | None = None

    pair: tuple[str, str] | None = None
    """Of a correlation line, whose value is r. None there stands for many pairs in one line."""
    part: Part | None = None
    words: tuple[str, str] = ("", "")
    """What stands under `value` and `u` where one number will not do."""
    at: float | None = None
    """The wavelength at which a spectrum's equation is shown."""

    @property
    def title(self) -> str:
        return self.name if self.at is None else f"{self.name}, at {self.at:.6g} nm".removeprefix(", ")

    def in_words(self, column: str) -> str:
        """Return a cell that has no number."""
        if column in TEXT_COLUMNS:
            return self.title if column == "name" else str(getattr(self, column))
        return {"value": self.words[0], "u": self.words[1]}.get(column, "")

    @property
    def term(self) -> Term | None:
        return self.part if self.kind == "effect" else self.row

    @property
    def is_term(self) -> bool:
        """Its share is one of those that add up to 100 %."""
        return self.kind in ("input", "effect", "correlation")

    @property
    def key(self) -> Key:
        if self.kind == "correlation":
            return self.pair or (self.name,)
        if self.part:
            return self.part
        return self.symbol if self.row is None else self.row


def stated(budget: Budget, key: Key) -> Stated:
    if isinstance(key, Part):
        return budget.part(key)
    if isinstance(key, tuple):
        return stated_correlation(budget, key) if len(key) == 2 else Correlation(from_readings=True)
    if isinstance(key, str):
        return budget.output(key)
    return budget.quantities[key] if key < len(budget.quantities) else Quantity()


def largest_terms(lines: Iterable[Line]) -> list[Line]:
    """Return the lines that have a share, largest first."""
    terms = (line for line in lines if line.is_term and line.share)
    return sorted(terms, key=lambda line: -abs(line.share or 0))


def blocks(budget: Budget, shown: str) -> dict[str, list[Term]]:
    """Return the rows and spectra of each equation's block, with the shown result's last."""
    structure = structure_of(budget.model)
    members: dict[str, list[Term]] = {name: [] for name in structure.equations if name != shown}
    members[shown] = []
    # A row goes to the first equation that uses it, but by preference to one that leads to this result.
    leading = structure.needs.get(shown, frozenset()) | {shown}
    home: dict[str, str] = {}
    for name in sorted(structure.equations, key=lambda name: name not in leading):
        for symbol in structure.equations[name].mentions:
            home.setdefault(symbol, name)
    # A row that no equation uses yet stays where it was put: above the next row, or below its original.
    block = shown
    symbols = [quantity.symbol for quantity in budget.quantities]
    for row in reversed(range(len(symbols))):
        copied = row > 0 and symbols[row].rpartition("_")[0] == symbols[row - 1]
        block = home.get(symbols[row]) or (home.get(symbols[row - 1], block) if copied else block)
        members[block].insert(0, row)
    for place, spectrum in enumerate(budget.spectra):
        members[home.get(spectrum.symbol, shown)].append(Part(place))
    return members


def lay_out(evaluation: Evaluation, shown: str, *, largest_first: bool = False) -> list[Line]:
    lines = []
    for block, rows in blocks(evaluation.budget, shown).items():
        for row in rows:
            if isinstance(row, Part):
                lines += _spectrum_lines(evaluation, shown, row, block)
            else:
                lines.append(_input_line(evaluation, shown, row, block))
        if block == shown:
            lines += [*_correlation_lines(evaluation, shown), *_shared_lines(evaluation, shown)]
        lines.append(_result_line(evaluation, shown, block))
    if largest_first:
        lines.sort(key=lambda line: (0, -abs(line.share or 0)) if line.is_term else (1, 0))
    return lines


def bearing_on(evaluation: Evaluation, symbol: str) -> list[Line]:
    """Return only the lines that a computed result depends on."""
    result, needs = evaluation.results[symbol], structure_of(evaluation.budget.model).needs.get(symbol, ())

    def bears(line: Line) -> bool:
        if line.kind == "correlation":
            return line.share is not None
        if line.part or line.at is not None:
            return line.symbol in needs or line.kind == "result"
        return (
            line.row in result.rows if line.kind == "input" else line.symbol in (symbol, *result.sub_models)
        )

    return list(filter(bears, lay_out(evaluation, symbol)))


def _input_line(evaluation: Evaluation, shown: str, row: int, block: str) -> Line:
    quantity = evaluation.budget.quantities[row]
    head = (row, block, quantity.name, quantity.symbol, quantity.unit)
    standard = evaluation.inputs.get(row)
    if standard is None:
        return Line("input", *head, type=quantity.type, distribution=quantity.distribution)
    result = evaluation.results.get(shown)
    entry = result.rows.get(row) if result else None
    uncertain = bool(quantity.way)
    return Line(
        "input",
        *head,
        standard.value,
        standard.u if uncertain else None,
        standard.type,
        standard.distribution or quantity.distribution,
        standard.dof if uncertain or quantity.dof is not None else None,
        entry.sensitivity if entry else None,
        *_weights(result, entry.contribution if entry and uncertain else None),
    )


def _spectrum_lines(evaluation: Evaluation, shown: str, whole: Part, block: str) -> list[Line]:
    """Return the spectrum's own line, which has its effects' subtotal, and then theirs."""
    budget, result = evaluation.budget, evaluation.results.get(shown)
    spectrum, parts = budget.spectra[whole.spectrum], budget.effects_of(whole.spectrum)
    measured, terms = evaluation.given.measured.get(spectrum.symbol), result.terms if result else {}
    own = [part for part in parts if part in terms]
    head = Line("spectrum", None, block, spectrum.name, spectrum.symbol, spectrum.unit, part=whole)
    head = _weighed(head, result, result.combined(own) if result and own else None)
    lines = [head._replace(words=(span_text(measured.grid) if measured else "?", ""))]
    for part in parts:
        effect, acting = budget.effect(part), evaluation.given.effects.get(part)
        line = Line("effect", None, block, effect.name, spectrum.symbol, type=effect.type, part=part)
        line = line._replace(words=(short_correlation(effect), "?"), distribution=effect.distribution)
        if acting and measured:
            size, standard = size_of(effect, acting, measured, spectrum.unit), acting.sized.standard
            line = line._replace(
                unit=size.unit,
                u=size.low if size.low == size.high else None,
                words=(line.words[0], size.text),
                type=standard.type,
                distribution=standard.distribution,
                dof=standard.dof,
            )
        lines.append(_weighed(line, result, terms.get(part)))
    return lines


def _weighed(line: Line, result: Result | None, contribution: float | None) -> Line:
    contribution, relative, share = _weights(result, contribution)
    return line._replace(contribution=contribution, relative=relative, share=share)


def _shared_lines(evaluation: Evaluation, shown: str) -> list[Line]:
    """Return the cross term of each set of effects that have the same errors."""
    result, families = evaluation.results.get(shown), dict[str, list[Part]]()
    if not result or not result.u:
        return []
    for part in result.effects:
        families.setdefault(evaluation.budget.effect(part).shared.strip(), []).append(part)
    return [
        Line(
            "correlation",
            None,
            shown,
            f"correlation through “{label}”",
            share=(result.combined(parts) / result.u) ** 2
            - sum((result.terms[p] / result.u) ** 2 for p in parts),
        )
        for label, parts in families.items()
        if label and len(parts) > 1
    ]


def _correlation_lines(evaluation: Evaluation, shown: str) -> list[Line]:
    """Return the cross terms of GUM eq. 16, which can be negative."""
    if not evaluation.correlations.stated:
        return []
    rows = {quantity.symbol: row for row, quantity in enumerate(evaluation.budget.quantities)}
    result = evaluation.results.get(shown)
    parts = result.scaled if result else {}
    lines = []
    for (a, b), r in evaluation.correlations.stated.items():
        bears = r is not None and rows[a] in parts and rows[b] in parts
        share = 2 * (r or 0.0) * parts[rows[a]] * parts[rows[b]] if bears else None
        lines.append(
            Line(
                "correlation",
                None,
                shown,
                f"correlation of {plain_symbol(a)} and {plain_symbol(b)}",
                "r",
                value=r,
                share=share,
                pair=(a, b),
            )
        )
    if len(lines) <= _MOST_PAIRS:
        return lines
    lines.sort(key=lambda line: (line.value is not None, -abs(line.share or 0)))
    rest = lines[_MOST_PAIRS - 1 :]
    share = sum(line.share or 0 for line in rest) if parts else None
    return [
        *lines[: _MOST_PAIRS - 1],
        Line("correlation", None, shown, f"{len(rest)} smaller correlation terms", share=share),
    ]


def _result_line(evaluation: Evaluation, shown: str, symbol: str) -> Line:
    output = evaluation.budget.output(symbol)
    kind: Literal["result", "sub-model"] = "result" if symbol == shown else "sub-model"
    own, result = evaluation.results.get(symbol), evaluation.results.get(shown)
    if own is None:
        return Line(kind, None, symbol, output.name, symbol, output.unit)
    sensitivity = result.sub_models.get(symbol) if result else None
    contribution = own.u if symbol == shown else None
    if sensitivity is not None and _is_only_way(evaluation, shown, own):
        contribution = sensitivity * own.u
    weights = _weights(result, contribution)
    return Line(
        kind,
        None,
        symbol,
        output.name,
        symbol,
        own.unit,
        own.value,
        own.u,
        "",
        "",
        own.dof,
        sensitivity,
        *weights,
        at=own.wavelength,
    )


def _is_only_way(evaluation: Evaluation, shown: str, sub_model: Result) -> bool:
    """A sub-model has a contribution of its own only if its inputs reach the result by no other way."""
    others = structure_of(evaluation.budget.model).needs_apart_from(shown, sub_model.symbol)
    uncertain: list[Term] = [*(row for row in sub_model.rows if evaluation.inputs[row].u), *sub_model.effects]
    return others.isdisjoint(map(evaluation.budget.term_symbol, uncertain))


def _weights(
    result: Result | None, contribution: float | None
) -> tuple[float | None, float | None, float | None]:
    if result is None or contribution is None:
        return None, None, None
    return contribution, result.relative(contribution), (contribution / result.u) ** 2 if result.u else None
