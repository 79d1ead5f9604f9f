"""Compares a sheet's own figures with the computed ones, allowing for how the sheet has rounded them."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from luxledger.budget.document import Budget, Quantity
from luxledger.engine.evaluate import evaluate
from luxledger.engine.results import Evaluation, Result
from luxledger.files.sheets.book import Address
from luxledger.importing.cells import Amount
from luxledger.importing.lines import Line
from luxledger.model.structure import structure_of

CLOSE = 2e-3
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
    return apart <= amount.rounding * 1.001 + (CLOSE + slack) * abs(computed) + 1e-300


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

    @property
    def contribution(self) -> float:
        return self.sensitivity * self.u


def _per_result(row: _Row) -> float:
    return 1 / abs(row.result.value) if row.result.value else math.nan


Form = Callable[[_Row], float]
"""What a sheet's figure is multiplied by, if its column is stated in some other way than absolutely."""
_CONTRIBUTION_FORMS: Sequence[Form] = (lambda row: 1.0, lambda row: 100 * _per_result(row), _per_result)
_SENSITIVITY_FORMS: Sequence[Form] = (
    *_CONTRIBUTION_FORMS,
    lambda row: row.value / row.result.value if row.result.value else math.nan,  # An exponent.
    lambda row: row.value / 100,  # For each per cent of the input.
)


@dataclass(frozen=True)
class _Check:
    """One column of the sheet, against what should stand in it."""

    what: str
    role: str
    figure: Form
    forms: Sequence[Form]
    fits: Callable[[Amount, _Row, float], bool]
    """Takes the sheet's figure, the row, and the form's factor."""
    power: float = 1.0
    """Of the contribution, in the figure."""


def audit_rows(
    evaluation: Evaluation, symbols: Mapping[Line, str], scales: Mapping[Line, float], u_is_contribution: bool
) -> list[Difference]:
    """Return each line's first real difference. `scales` has the u that a 1 in a line's u column stands for."""
    final, rows = evaluation.results[evaluation.budget.reported[0]], dict(_rows(evaluation, symbols))
    # Many sheets leave out every sign.
    signed = any(line.numbers["sensitivity"].number < 0 for line in rows if line.has("sensitivity"))

    def u(row: _Row) -> float:
        return row.u / (scales.get(row.line) or 1.0)

    checks = (
        []
        if u_is_contribution
        else [
            _Check(
                "standard uncertainty",
                "u",
                u,
                _CONTRIBUTION_FORMS[:1],
                lambda amount, row, _: agrees(amount, u(row)),
            )
        ]
    )
    if evaluation.budget.has_model:
        # Where the contribution is the sensitivity times u itself, the sensitivity is no exponent.
        both = [
            (line, ways[0].u)
            for line, ways in rows.items()
            if line.has("sensitivity") and line.has("contribution")
        ]
        absolute = sum(
            agrees(line.numbers["contribution"], line.numbers["sensitivity"].number * size, 0.02)
            for line, size in both
        )
        forms = _CONTRIBUTION_FORMS if 2 * absolute > len(both) else _SENSITIVITY_FORMS
        checks.append(
            _Check(
                "sensitivity",
                "sensitivity",
                lambda row: row.sensitivity,
                forms,
                partial(_sensitivity_fits, signed),
            )
        )
    for role in ("u",) * u_is_contribution + ("contribution", "relative"):
        checks.append(
            _Check(
                "contribution", role, lambda row: row.contribution, _CONTRIBUTION_FORMS, _contribution_fits
            )
        )
    squares: list[Form] = [
        *(partial(_squared, form) for form in _CONTRIBUTION_FORMS),
        lambda row: (row.sensitivity or math.nan) ** -2,
    ]
    checks.append(
        _Check(
            "squared contribution",
            "variance",
            lambda row: row.contribution * row.contribution,
            squares,
            _square_fits,
            2,
        )
    )
    found: dict[Line, Difference] = {}
    for check in checks:
        found |= _differences(
            check,
            {line: ways for line, ways in rows.items() if line.has(check.role) and line not in found},
            final,
        )
    return sorted(found.values(), key=lambda difference: difference.address)


def _differences(
    check: _Check, rows: Mapping[Line, list[_Row]], final: Result
) -> Iterator[tuple[Line, Difference]]:
    def fitting(form: Form) -> set[Line]:
        return {
            line
            for line, ways in rows.items()
            if any(check.fits(line.numbers[check.role], row, form(row)) for row in ways)
        }

    fitted = {form: fitting(form) for form in check.forms}
    form, most = max(fitted.items(), key=lambda item: len(item[1]))  # The one that most of the column is in.
    form = form if 2 * len(most) > len(rows) or len(most) > 2 else check.forms[0]
    for line in rows.keys() - fitted[form]:
        amount = line.numbers[check.role]
        row = min(rows[line], key=lambda row: how_far_apart(amount.number, check.figure(row) * form(row)))
        if math.isfinite(computed := check.figure(row) * form(row)):
            ratio = abs(amount.number / computed) ** (1 / check.power) if computed else None
            yield (
                line,
                Difference(
                    row.symbol,
                    check.what,
                    amount.address,
                    amount.number,
                    computed,
                    _effect(final, row, amount, ratio),
                ),
            )


def how_far_apart(first: float, second: float) -> float:
    return abs(math.log(abs(first) + 1e-300) - math.log(abs(second) + 1e-300))


def _squared(form: Form, row: _Row) -> float:
    return form(row) ** 2


def _sensitivity_fits(signed: bool, amount: Amount, row: _Row, form: float) -> bool:
    if amount.number % 1 == 0:  # A typed 1 does not stand for 1.4, nor a 0 for something that matters.
        most = 0.05 * abs(amount.number) or 0.02 * row.result.u / (row.u or math.inf)
        amount = replace(amount, rounding=min(amount.rounding, most))
    only_noise = bool(row.u) and abs(amount.number - row.sensitivity * form) * row.u < 1e-9 * row.result.u
    return only_noise or any(
        agrees(amount, c * form, signed=signed) for c in (row.sensitivity, row.derivative)
    )


def _contribution_fits(amount: Amount, row: _Row, form: float) -> bool:
    only_noise = abs(amount.number) + abs(row.contribution * form) < 1e-9 * row.result.u * form
    return only_noise or agrees(amount, row.contribution * form, _slack(row))


def _square_fits(amount: Amount, row: _Row, form: float) -> bool:
    return agrees(amount, row.contribution * row.contribution * form, 2 * _slack(row) + CLOSE)


def _slack(row: _Row) -> float:
    """Return what the rounding of a line's other figures, or its use of the derivative, does to its contribution."""
    amounts = [row.line.numbers[role] for role in ("u", "sensitivity") if row.line.has(role)]
    curved = abs(row.derivative / row.sensitivity - 1) if row.sensitivity else 0.0
    return curved + sum(
        min(amount.rounding / abs(amount.number), 0.05) for amount in amounts if amount.number % 1
    )


def _effect(final: Result, row: _Row, amount: Amount, ratio: float | None) -> float:
    rest = math.sqrt(max((final.u - row.part) * (final.u + row.part), 0))
    theirs = abs(amount.number) * row.u if ratio is None else ratio * abs(row.part)
    return min(final.k * (math.hypot(rest, theirs) - final.u), sys.float_info.max)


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


def describe(difference: Difference) -> str:
    digits = 12 if difference.what == "result" else 7
    text = (
        f"The {difference.what} of {difference.symbol}: the sheet has {difference.sheet:.{digits}g}, but it is "
        f"{difference.computed:.{digits}g}."
    )
    return (
        text
        if difference.effect is None
        else f"{text} The sheet's figure changes U by {difference.effect:+.2g}."
    )
