"""The budget as plain text, for a terminal."""

from itertools import combinations

from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation, Result
from luxledger.engine.spectrum_results import SpectrumResult
from luxledger.reports.conformity_text import decision, decision_rule
from luxledger.reports.formats import beside, figure, relative_decimals, significant
from luxledger.reports.layout import COLUMNS, TEXT_COLUMNS, bearing_on, lay_out, stated
from luxledger.reports.monte_carlo_text import comparison, run_text, verdict
from luxledger.reports.wording import unit_heading, with_unit

_HEADINGS = COLUMNS | {"u": "u", "relative": "Relative"}


def as_plain_text(evaluation: Evaluation, simulation: Simulation | None = None) -> str:
    budget = evaluation.budget
    parts = [budget.title, budget.model.strip()]
    for symbol in budget.reported:
        if result := evaluation.results.get(symbol):
            parts += [_values(evaluation.spectra[symbol])] if result.chosen else []
            parts += [_table(evaluation, symbol), _totals(result), result.statement]
            if result.conformity:
                parts.append(
                    f"{decision(result.conformity, result.unit)} {decision_rule(result.conformity, result.unit)}"
                )
            if simulation:
                summary = simulation.results[symbol]
                figures = [f"  {label}: {text}" for label, _, text in comparison(result, summary)]
                parts.append(
                    "\n".join([f"Monte Carlo, {run_text(simulation)}", *figures, verdict(result, summary)])
                )
    pairs = combinations((symbol for symbol in budget.reported if symbol in evaluation.scalars), 2)
    parts.append("\n".join(f"r({a}, {b}) = {evaluation.correlation(a, b):.4f}" for a, b in pairs))
    return "\n\n".join(filter(None, parts))


def _table(evaluation: Evaluation, symbol: str) -> str:
    lines = (
        bearing_on(evaluation, symbol) if len(evaluation.budget.reported) > 1 else lay_out(evaluation, symbol)
    )
    decimals = relative_decimals(lines)
    columns = []
    for key, heading in _HEADINGS.items():
        if key in TEXT_COLUMNS:
            cells = [" ".join(line.in_words(key).split()) for line in lines]
        else:
            cells = [
                str(figure(stated(evaluation.budget, line.key), line, key, decimals) or line.in_words(key))
                for line in lines
            ]
        width = max(map(len, [heading, *cells]))
        columns.append(
            [cell.ljust(width) if key in TEXT_COLUMNS else cell.rjust(width) for cell in [heading, *cells]]
        )
    head, *rows = ("  ".join(cells) for cells in zip(*columns, strict=True))
    rule = "-" * len(head)
    text = [head, rule]
    for line, row in zip(lines, rows, strict=True):
        text += [row.rstrip()] if line.is_term or line.part else [row.rstrip(), rule]
    return "\n".join(text)


def _values(spectrum: SpectrumResult) -> str:
    head = ["nm", unit_heading(spectrum.symbol, spectrum.unit), "u", "U"]
    columns = zip(
        spectrum.wavelength.tolist(),
        spectrum.value.tolist(),
        spectrum.u.tolist(),
        spectrum.U.tolist(),
        strict=True,
    )
    rows = (
        [f"{at:.6g}", *map(str, (beside(x, u), significant(u, 3), significant(big, 3)))]
        for at, x, u, big in columns
    )
    return "\n".join("  ".join(f"{cell:>14}" for cell in row) for row in [head, *rows])


def _totals(result: Result) -> str:
    totals = {f"u({group})": subtotal for group, subtotal in result.groups.items()} | {"u": result.u}
    return "\n".join(f"{name} = {with_unit(significant(u, 4), result.unit)}" for name, u in totals.items())
