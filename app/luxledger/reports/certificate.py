"""What a certificate says."""

from collections.abc import Iterator
from itertools import combinations

from luxledger._about import __version__
from luxledger.budget.correlation_edits import is_measured
from luxledger.budget.examples import still_examples
from luxledger.engine.results import Result
from luxledger.engine.rounding import round_result
from luxledger.model.notation import Run, symbol_runs
from luxledger.reports.basis import basis_blocks
from luxledger.reports.blocks import Block, Column, Equations, Grid, Printout, Text
from luxledger.reports.budget_table import budget_blocks
from luxledger.reports.conformity_text import chance, decision, decision_rule
from luxledger.reports.formats import Figure, significant
from luxledger.reports.monte_carlo_text import UNDEFINED, at_scale, finding, run_text
from luxledger.reports.report import Report
from luxledger.reports.spectrum_blocks import spectrum_blocks
from luxledger.reports.wording import coverage_sentence, relative_expanded, with_unit

_DETAILS = {
    "number": "Certificate number",
    "customer": "Customer",
    "item": "Item",
    "date": "Date",
    "operator": "Operator",
}


def certificate_printout(report: Report) -> Printout:
    title, blocks = report.evaluation.budget.title, certificate_blocks(report)
    return Printout(title, blocks, report.footer, report.details.paper, report.locale, report.logo)


def certificate_blocks(report: Report) -> list[Block]:
    evaluation, results = report.evaluation, report.results
    blocks = [*_head(report), *_statements(report), *_conformity(report), *_monte_carlo(report)]
    for spectrum in report.spectra:
        blocks += spectrum_blocks(evaluation.budget, spectrum, report.simulation)
    if results and evaluation.budget.has_model:
        blocks += [Text("Model", "heading"), Equations(evaluation.budget.model)]
    for result in results:
        named = len(results) > 1 or result.chosen
        blocks.append(Text([Run("Budget of "), *_named(result)] if named else "Budget", "heading"))
        blocks += budget_blocks(evaluation, result, report.details.columns, report.locale)
    return [
        *blocks,
        *_correlations(report),
        *basis_blocks(report),
        Text(f"Calculated with Luxledger {__version__}.", "small"),
    ]


def _named(result: Result) -> list[Run]:
    return [*symbol_runs(result.symbol), Run(result.at_text)]


def _head(report: Report) -> Iterator[Block]:
    details, title = report.details, report.evaluation.budget.title
    yield Text(details.laboratory, "laboratory")
    yield Text(details.address, "small")
    yield Text(title if "budget" in title.lower() else f"Uncertainty budget: {title}".strip(" :"), "title")
    grid = Grid([Column(27), Column(73)])
    for key, label in _DETAILS.items():
        if getattr(details, key) or key != "customer":
            grid.add(label, getattr(details, key), look="plain")
    yield grid


def _statements(report: Report) -> Iterator[Block]:
    evaluation, results, show = report.evaluation, report.results, report.locale.show
    if results:
        yield Text("Results" if len(results) > 1 else "Result", "heading")
    sentences = []
    for result in results:
        name = evaluation.budget.output(result.symbol).name
        runs = [
            Run(f"{name[:1].upper()}{name[1:]}:  " if name[1:2].islower() else name and f"{name}:  "),
            *_named(result),
        ]
        if summary := report.overruling(result):
            half = (summary.high - summary.low) / 2
            value, low, high = (
                f"{round_result(x, half).value:f}" for x in (result.value, summary.low, summary.high)
            )
            runs.append(
                Run(
                    show(
                        f" = {with_unit(value, result.unit)}, with the interval {low} to {with_unit(high, result.unit)}"
                    )
                )
            )
            sentences.append(
                f"The interval has a coverage probability of {result.probability_text}. It comes from "
                "Monte Carlo (JCGM 101), which did not confirm the U of the budget below."
            )
        else:
            relative = relative_expanded(result)
            runs.append(
                Run(
                    show(
                        f" = {result.rounded.interval(result.unit)}"
                        + (f"   (±{relative})" if relative else "")
                    )
                )
            )
            sentences.append(coverage_sentence(result))
        yield Text(runs, "statement")
    for sentence in dict.fromkeys(sentences):
        named = [
            run
            for r, s in zip(results, sentences, strict=True)
            if s == sentence
            for run in (Run(", "), *symbol_runs(r.symbol))
        ]
        yield Text([*named[1:], Run(f":  {show(sentence)}")] if len(set(sentences)) > 1 else show(sentence))
    if still_examples(evaluation.budget):
        yield Text("Numbers marked * are a template's example values, not measured ones.", "caution")
    for problem in evaluation.problems:
        if problem.severity == "warning" and not (report.simulation and problem.code == "second-order"):
            yield Text(f"Warning: {problem.where}: {show(problem.message)}", "caution")


def _conformity(report: Report) -> Iterator[Block]:
    show = report.locale.show
    if any(result.conformity for result in report.results):
        yield Text("Conformity", "heading")
    for result in report.results:
        summary = report.overruling(result)
        if not (limits := summary.conformity if summary else result.conformity):
            continue
        yield Text([*_named(result), Run(f":  {show(decision(limits, result.unit))}")], "bold")
        yield Text(show(decision_rule(limits, result.unit)))
        if summary:
            reach = " U here is the reach of its interval from the value toward the limit." * bool(
                limits.guard_band
            )
            yield Text(f"This rests on Monte Carlo.{reach}")
        elif report.simulation and (drawn := report.simulation.results[result.symbol].conformity):
            yield Text(
                show(f"By Monte Carlo, the probability of conformance is {chance(drawn.probability)}.")
            )


def _monte_carlo(report: Report) -> Iterator[Block]:
    if not (simulation := report.simulation) or not report.results:
        return
    yield Text("Monte Carlo result", "heading")
    headings = (
        "Mean",
        "Standard uncertainty",
        "Interval, low",
        "Interval, high",
        "Shortest, low",
        "Shortest, high",
    )
    grid = Grid([Column(27, "left", "Quantity"), *(Column(12, "right", heading) for heading in headings)])
    for result in report.results:
        summary = simulation.results[result.symbol]
        name = f"{f' in {result.unit}' if result.unit else ''}, coverage {report.locale.show(result.probability_text)}"
        mean = UNDEFINED if summary.mean is None else at_scale(summary.mean, result, summary)
        ends = [at_scale(end, result, summary) for end in (summary.low, summary.high, *summary.shortest)]
        grid.add(
            [*_named(result), Run(name)],
            mean,
            UNDEFINED if summary.u is None else significant(summary.u, 3),
            *ends,
        )
    yield grid
    for result in report.results:
        text = report.locale.show(finding(result, simulation.results[result.symbol]))
        yield Text(
            [*_named(result), Run(f":  {text}")],
            "caution" if report.overruling(result) else "body",
        )
    yield from (Text(f"Warning: {problem}", "caution") for problem in simulation.problems)
    yield Text(f"According to JCGM 101:2008, with {run_text(simulation)}.", "small")


def _correlations(report: Report) -> list[Block]:
    evaluation, scalars = report.evaluation, [result.symbol for result in report.results if not result.chosen]
    budget, grid = evaluation.budget, Grid([Column(27), Column(8, "right"), Column(5), Column(60)])
    lines = [
        (
            pair,
            r,
            "inputs, from readings taken together" if is_measured(budget, pair) else "inputs, as stated",
        )
        for pair, r in evaluation.correlations.stated.items()
        if r
    ]
    lines += [((a, b), evaluation.correlation(a, b), "results") for a, b in combinations(scalars, 2)]
    for (a, b), r, kind in lines:
        grid.add([*symbol_runs(a), Run(" and "), *symbol_runs(b)], Figure(r, 4), None, kind)
    return [Text("Correlation coefficients", "heading"), grid] if lines else []
