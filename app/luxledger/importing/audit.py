"""Compares a sheet's own figures with the computed ones, allowing for how the sheet has rounded them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from luxledger.budget.document import Budget, Quantity
from luxledger.engine.evaluate import evaluate
from luxledger.engine.results import Evaluation, Result
from luxledger.files.sheets.book import Address
from luxledger.importing.cells import Amount
from luxledger.importing.lines import Line
from luxledger.model.structure import structure_of

_CLOSE = 2e-3
"""Allowed beyond the last digit, since a sheet's typed inputs are often themselves rounded."""


@dataclass(frozen=True)
class Difference:
    symbol: str
    what: str
    address: Address
    sheet: float
    computed: float
    effect: float | None = None
    """How much larger U would be with the sheet's figure."""


def agrees(amount: Amount, computed: float, slack: float = 0.0, *, signed: bool = False) -> bool:
    apart = abs(amount.number - computed) if signed else abs(abs(amount.number) - abs(computed))
    return apart <= amount.rounding * 1.001 + (_CLOSE + slack) * abs(computed) + 1e-300


@dataclass(frozen=True)
class _Row:
    """A line, with what is computed for it against the result of its own block or of the whole budget."""

    line: Line
    symbol: str
    value: float
    u: float
    sensitivity: float
    derivative: float
    """The exact one, which a sheet may have in place of the difference over ±u."""
    result: Result
    part: float
    """Its contribution to the final result."""


Form = Callable[[_Row], float]
_SENSITIVITY_FORMS: Sequence[Form] = (
    lambda row: 1.0,
    lambda row: row.value / row.result.value if row.result.value else math.nan,  # An exponent.
    lambda row: row.value / 100,  # For each per cent of the input.
    lambda row: 100 / abs(row.result.value) if row.result.value else math.nan,  # In per cent of the result.
    lambda row: 1 / abs(row.result.value) if row.result.value else math.nan,
)
_CONTRIBUTION_FORMS = (_SENSITIVITY_FORMS[0], *_SENSITIVITY_FORMS[3:])


def audit_rows(
    evaluation: Evaluation,
    symbols: Mapping[Line, str],
    scales: Mapping[Line, float],
    roles: Mapping[str, str],
) -> list[Difference]:
    """Return each line's first real difference. `roles` says in which column each figure stands."""
    final = evaluation.results[evaluation.budget.reported[0]]
    rows = dict(_rows(evaluation, symbols))
    typed = [line.numbers["sensitivity"].number for line in rows if line.has("sensitivity")]
    signed = any(number < 0 for number in typed)  # Many sheets leave out every sign.
    found: dict[Line, Difference] = {}

    def compare(
        what: str,
        role: str,
        figure: Callable[[_Row], float],
        forms: Sequence[Form],
        fits: Callable[[Amount, _Row, float], bool],
    ) -> None:
        lines = [line for line in rows if line.has(role) and line not in found]
        form = max(
            forms,
            key=lambda form: sum(
                any(fits(line.numbers[role], r, form(r)) for r in rows[line]) for line in lines
            ),
        )
        for line in lines:
            amount, ways = line.numbers[role], rows[line]
            if not any(fits(amount, row, form(row)) for row in ways):
                row = min(
                    ways,
                    key=lambda row: abs(
                        math.log((abs(amount.number) + 1e-300) / (abs(figure(row) * form(row)) + 1e-300))
                    ),
                )
                computed = figure(row) * form(row)
                if math.isfinite(computed):
                    ratio = (
                        abs(amount.number / computed) ** (0.5 if role == "variance" else 1)
                        if computed
                        else None
                    )
                    found[line] = Difference(
                        row.symbol,
                        what,
                        amount.address,
                        amount.number,
                        computed,
                        _effect(final, row, amount, ratio),
                    )

    def slack(row: _Row) -> float:
        """What the rounding of the line's other figures can do to its contribution."""
        amounts = [row.line.numbers[role] for role in ("u", "sensitivity") if row.line.has(role)]
        return sum(min(a.rounding / abs(a.number), 0.05) for a in amounts if a.number and a.number % 1) + abs(
            row.derivative / row.sensitivity - 1 if row.sensitivity else 0
        )

    def sensitivity_fits(amount: Amount, row: _Row, form: float) -> bool:
        if amount.number % 1 == 0:  # A typed 1 does not stand for 1.4.
            amount = replace(
                amount,
                rounding=min(
                    amount.rounding, 0.05 * abs(amount.number) or 0.02 * row.result.u / (row.u or math.inf)
                ),
            )
        return any(agrees(amount, c * form, signed=signed) for c in (row.sensitivity, row.derivative)) or abs(
            amount.number - row.sensitivity * form
        ) * row.u < 1e-9 * row.result.u * bool(row.u)

    def contribution_fits(amount: Amount, row: _Row, form: float) -> bool:
        return (
            agrees(amount, row.sensitivity * row.u * form, slack(row))
            or abs(amount.number) + abs(row.sensitivity * row.u * form) < 1e-9 * row.result.u * form
        )

    if roles["u"] == "u":
        compare(
            "standard uncertainty",
            "u",
            lambda row: row.u / scales.get(row.line, 1.0),
            (_SENSITIVITY_FORMS[0],),
            lambda amount, row, _: (
                not scales.get(row.line, 1.0) or agrees(amount, row.u / scales.get(row.line, 1.0))
            ),
        )
    if evaluation.budget.has_model:
        compare(
            "sensitivity", "sensitivity", lambda row: row.sensitivity, _SENSITIVITY_FORMS, sensitivity_fits
        )
    for role in ("u", "contribution", "relative"):
        if roles.get(role) == "contribution":
            compare(
                "contribution",
                role,
                lambda row: row.sensitivity * row.u,
                _CONTRIBUTION_FORMS,
                contribution_fits,
            )
    squares = [lambda row, form=form: form(row) ** 2 for form in _CONTRIBUTION_FORMS] + [
        lambda row: (row.sensitivity or math.nan) ** -2
    ]
    compare(
        "squared contribution",
        "variance",
        lambda row: (row.sensitivity * row.u) * (row.sensitivity * row.u),
        squares,
        lambda amount, row, form: agrees(
            amount, (row.sensitivity * row.u) ** 2 * form, 2 * slack(row) + _CLOSE
        ),
    )
    return sorted(found.values(), key=lambda difference: difference.address)


def _effect(final: Result, row: _Row, amount: Amount, ratio: float | None) -> float:
    theirs = abs(amount.number) * row.u if ratio is None else ratio * abs(row.part)
    return final.k * (math.sqrt(max(final.u**2 - row.part**2, 0) + theirs**2) - final.u)


def _rows(evaluation: Evaluation, symbols: Mapping[Line, str]) -> Iterator[tuple[Line, list[_Row]]]:
    budget = evaluation.budget
    final = evaluation.results[budget.reported[0]]
    exact = evaluate(_without_uncertainties(budget, evaluation)).results if budget.has_model else {}
    places = {quantity.symbol: row for row, quantity in enumerate(budget.quantities)}
    equations = structure_of(budget.model).equations
    for line, symbol in symbols.items():
        blocks = [
            r for name, r in evaluation.results.items() if r is final or symbol in equations[name].mentions
        ]
        ways = []
        for result in sorted(blocks, key=lambda result: result is not final):
            if (row := places.get(symbol, -1)) in result.rows and row in final.rows:
                c, standard = result.rows[row].sensitivity or 0.0, evaluation.inputs[row]
                derivative = exact[result.symbol].rows[row].sensitivity if result.symbol in exact else None
                ways.append(
                    _Row(
                        line,
                        symbol,
                        standard.value or 0.0,
                        standard.u,
                        c,
                        c if derivative is None else derivative,
                        result,
                        final.rows[row].contribution,
                    )
                )
            elif symbol in result.sub_models and line.has("sensitivity"):
                c, own = result.sub_models[symbol], evaluation.results[symbol]
                ways.append(
                    _Row(
                        line,
                        symbol,
                        own.value,
                        own.u,
                        c,
                        c,
                        result,
                        final.sub_models.get(symbol, 0.0) * own.u,
                    )
                )
        if ways:
            yield line, ways


def _without_uncertainties(budget: Budget, evaluation: Evaluation) -> Budget:
    values = [
        evaluation.inputs[row].value if row in evaluation.inputs else None
        for row in range(len(budget.quantities))
    ]
    return replace(
        budget,
        quantities=tuple(
            Quantity(symbol=q.symbol, value=x) for q, x in zip(budget.quantities, values, strict=True)
        ),
    )


def audit_totals(result: Result, totals: Mapping[str, Amount], slack: float) -> dict[str, Difference]:
    """`slack` is how far the rounding of the sheet's rows can move u, as a fraction."""
    found = {}
    relative = [100 / abs(result.value), 1 / abs(result.value)] if result.value else []
    for key, what in (
        ("value", "result"),
        ("u", "combined standard uncertainty"),
        ("dof", "effective degrees of freedom"),
        ("k", "coverage factor"),
        ("U", "expanded uncertainty"),
    ):
        if (amount := totals.get(key)) is None:
            continue
        computed = getattr(result, key)
        if key in ("u", "U"):
            ways = [
                computed * form
                for form in (
                    1.0,
                    *relative,
                    *([0.01] * (result.unit == "%")),
                    *([100.0] * (amount.unit == "%")),
                )
            ]
            if amount.unit != "%" and computed / 2 < abs(amount.number) < 2 * computed:
                ways = [computed]
            # U is often rounded up, or made from a u and a k that were rounded first.
            earlier = [
                totals[name]
                for name in ("u", "k")
                if key == "U" and name in totals and totals[name].number % 1
            ]
            loose = replace(
                amount,
                rounding=amount.rounding
                * (
                    2
                    if key == "U" and amount.number > min(ways, key=lambda way: abs(way - amount.number))
                    else 1
                ),
            )
            fits = any(
                agrees(loose, way, slack + sum(a.rounding / abs(a.number) for a in earlier)) for way in ways
            )
            computed = min(
                ways, key=lambda way: abs(math.log((way + 1e-300) / (abs(amount.number) + 1e-300)))
            )
        elif key == "dof":
            fits = (
                abs(amount.number - computed) <= 1 + (0.01 + 4 * slack) * computed
                if computed < math.inf
                else amount.number >= 100
            )
            fits = fits or (
                amount.number in (100, 200, 500, 1000, 9999, 10000, 1e5, 1e6) and computed > amount.number
            )
        else:
            computed *= 100 if amount.unit == "%" and result.unit != "%" else 1
            fits = abs(amount.number - computed) <= amount.rounding * 1.001 + (
                _CLOSE * computed if key == "k" else 0.01 * result.u + 1e-12 * abs(computed)
            )
        if not fits:
            found[key] = Difference(result.symbol, what, amount.address, amount.number, computed)
    return found
