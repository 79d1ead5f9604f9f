"""The certificate's sections that only some budgets have."""

from itertools import combinations
from typing import Any

from luxledger.budget.correlation_edits import is_measured
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Evaluation, Result
from luxledger.model.notation import Run, symbol_runs
from luxledger.reports.conformity_text import chance, decision, decision_rule
from luxledger.reports.formats import Figure, significant
from luxledger.reports.monte_carlo_text import UNDEFINED, at_scale, finding, run_text
from luxledger.reports.page import CAUTION, HEAD, LINED, SMALL, Content, Page


def conformity_section(page: Page, results: list[Result], simulation: Simulation | None) -> None:
    assessed = [result for result in results if result.conformity]
    if assessed:
        page.heading("Conformity")
    for result in assessed:
        page.paragraph([*symbol_runs(result.symbol), Run(f":  {decision(result)}")], bold=True)
        page.paragraph(decision_rule(result))
        if simulation and (fraction := simulation.results[result.symbol].conformance) is not None:
            page.paragraph(f"By Monte Carlo, the probability of conformance is {chance(fraction)}.")


def monte_carlo_section(page: Page, results: list[Result], simulation: Simulation) -> None:
    def line(cells: list[Content], **look: Any) -> None:
        spans = ((0, 1), (2, 3), (4, 5), (6, 7), (8, 9), (10, 10), (11, 12))
        for place, (span, cell) in enumerate(zip(spans, cells, strict=True)):
            page.put(*span, cell, align="right" if place else "left", **look)
        page.next_row()

    page.heading("Monte Carlo result")
    page.next_row(4)
    ends = [f"{kind} interval, {end}" for kind in ("Symmetric", "Shortest") for end in ("from", "to")]
    line(["Quantity", "Mean", "Standard uncertainty", *ends], **HEAD)
    for result in results:
        summary = simulation.results[result.symbol]
        name = [
            *symbol_runs(result.symbol),
            Run(f"{f' in {result.unit}' if result.unit else ''}, coverage {result.probability_text}"),
        ]
        mean = UNDEFINED if summary.mean is None else at_scale(summary.mean, result, summary)
        u = UNDEFINED if summary.u is None else significant(summary.u, 3)
        figures = [at_scale(end, result, summary) for end in (summary.low, summary.high, *summary.shortest)]
        line([name, mean, u, *figures], **LINED)
    for result in results:
        summary = simulation.results[result.symbol]
        page.paragraph(
            [*symbol_runs(result.symbol), Run(f":  {finding(result, summary)}")],
            **({} if summary.validated else CAUTION),
        )
    for problem in simulation.problems:
        page.paragraph(f"Warning: {problem}", **CAUTION)
    page.paragraph(f"According to JCGM 101:2008, with {run_text(simulation)}.", **SMALL)


def correlation_section(page: Page, evaluation: Evaluation) -> None:
    budget = evaluation.budget
    lines = [
        (
            pair,
            r,
            "inputs, from readings taken together" if is_measured(budget, pair) else "inputs, as stated",
        )
        for pair, r in evaluation.correlations.stated.items()
        if r
    ]
    lines += [((a, b), evaluation.correlation(a, b), "results") for a, b in combinations(budget.reported, 2)]
    if lines:
        page.heading("Correlation coefficients")
    for (a, b), r, kind in lines:
        page.put(0, 1, [*symbol_runs(a), Run(" and "), *symbol_runs(b)], **LINED)
        page.put(2, 2, Figure(r, 4), **LINED)
        page.put(3, page.last, kind, indent=2, align="left", **LINED)
        page.next_row()
