"""The budget as plain text, for a terminal."""

from luxledger.engine.results import Evaluation, Result
from luxledger.reports.formats import figure, relative_decimals, significant
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, lay_out
from luxledger.reports.wording import with_unit

_HEADINGS = COLUMNS | {"u": "u", "relative": "Relative"}


def as_plain_text(evaluation: Evaluation) -> str:
    budget = evaluation.budget
    parts = [budget.title, budget.model.strip()]
    for symbol in budget.reported:
        if result := evaluation.results.get(symbol):
            parts += [_table(evaluation, symbol), _totals(result), result.statement]
    return "\n\n".join(filter(None, parts))


def _table(evaluation: Evaluation, symbol: str) -> str:
    lines = lay_out(evaluation, symbol)
    decimals = relative_decimals(lines)
    columns = []
    for key, heading in _HEADINGS.items():
        if key in TEXT_COLUMNS:
            cells = [" ".join(getattr(line, key).split()) for line in lines]
        else:
            cells = [str(figure(line.stated(evaluation.budget), line, key, decimals) or "") for line in lines]
        width = max(map(len, [heading, *cells]))
        columns.append(
            [cell.ljust(width) if key in TEXT_COLUMNS else cell.rjust(width) for cell in [heading, *cells]]
        )
    head, *rows = ("  ".join(cells) for cells in zip(*columns, strict=True))
    rule = "-" * len(head)
    text = [head, rule]
    for line, row in zip(lines, rows, strict=True):
        text += [row.rstrip()] if line.kind == "input" else [row.rstrip(), rule]
    return "\n".join(text)


def _totals(result: Result) -> str:
    totals = {f"u({group})": subtotal for group, subtotal in result.groups.items()} | {"u": result.u}
    return "\n".join(f"{name} = {with_unit(significant(u, 4), result.unit)}" for name, u in totals.items())
