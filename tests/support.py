"""Short ways to write a budget in a test."""

from dataclasses import replace

from luxledger.budget.document import Budget, Correlation, Output, Quantity
from luxledger.engine.evaluate import evaluate
from luxledger.files.templates import template_named


def budget(model, /, unit=None, **rows):
    """A row is (value, u, unit), cut short at will, or a dict of keys."""
    quantities = tuple(
        Quantity(
            symbol=symbol,
            **(row if isinstance(row, dict) else dict(zip(("value", "u", "unit"), row, strict=False))),
        )
        for symbol, row in rows.items()
    )
    outputs = () if unit is None else (Output(symbol="y", unit=unit),)
    return Budget(model=model, quantities=quantities, outputs=outputs)


def result(document):
    evaluation = evaluate(document)
    assert evaluation.ok, evaluation.problems
    return evaluation.results[evaluation.measurand]


def codes(document, severity=None):
    return [
        p.code
        for p in evaluate(document).problems
        if p.severity == severity or (not severity and p.severity != "note")
    ]


def template(name="caliper-sphere-incandescent"):
    return template_named(name).start()


def correlated(document, **pairs):
    """Each keyword is one-letter symbols run together, with r, or True for readings taken together."""
    entries = (
        Correlation(between=tuple(names), **({"from_readings": True} if r is True else {"r": r}))
        for names, r in pairs.items()
    )
    return replace(document, correlations=tuple(entries))
