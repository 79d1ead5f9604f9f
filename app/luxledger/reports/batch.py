"""Evaluates a day's samples, and writes their results as one workbook and, on request, a certificate each."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from luxledger._about import __version__
from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError, Problem
from luxledger.engine.coverage import whole_dof
from luxledger.engine.evaluate import evaluate
from luxledger.engine.monte_carlo.simulate import simulate
from luxledger.engine.results import Evaluation, Result
from luxledger.files import settings
from luxledger.files.disk import make_folder, refuse_if_open_in_office, write_atomically
from luxledger.importing.samples import Sample, Samples
from luxledger.reports.blocks import Content
from luxledger.reports.conformity_text import outcome, rule_name
from luxledger.reports.excel.workbook import LOOKS, Page, Workbook
from luxledger.reports.export import details_for, export
from luxledger.reports.formats import Figure, as_typed, beside, percentage, significant
from luxledger.reports.report import Report
from luxledger.reports.wording import unit_heading


@dataclass
class Outcome:
    sample: Sample
    evaluation: Evaluation | None
    """None for a bad row."""
    remark: str


def refuse_to_replace_samples(source: Path, out: Path) -> None:
    if out.resolve() == source.resolve():
        raise BudgetError("file", str(out), "The results would replace the samples. Choose another name.")


def run_batch(
    budget: Budget,
    samples: Samples,
    out: Path,
    certificates: Path | None,
    suffix: str,
    progress: Callable[[int, int], None],
) -> tuple[list[Outcome], list[Problem]]:
    """`progress` takes the samples done and their number, and cancels by raising."""
    if out.suffix.lower() != ".xlsx":
        raise BudgetError("file", str(out), "The results are an Excel workbook. End its name in .xlsx.")
    refuse_if_open_in_office(out)
    if certificates:
        make_folder(certificates)
    outcomes, taken = [], {out.stem.casefold()}
    for done, sample in enumerate(samples.rows):
        progress(done, len(samples.rows))
        outcomes.append(found := _evaluated(sample))
        if certificates and found.evaluation:
            try:
                path = certificates / f"{_file_name(sample.name, taken)}{suffix}"
                found.remark = " ".join([*_overruled(_certify(found.evaluation, path)), found.remark]).strip()
            except BudgetError as error:
                found.remark = f"No certificate: {error} {found.remark}".strip()
    problems = [
        Problem("error" if not o.evaluation else "warning", "sample", o.sample.where, o.remark)
        for o in outcomes
        if o.remark
    ]
    good = next((o.evaluation for o in outcomes if o.evaluation), None)
    examples = [
        Problem("warning", p.code, p.where, p.message)
        for p in (good.problems if good else ())
        if p.code == "example-values"
    ]
    general = [*examples, *samples.findings.sorted()]
    write_atomically(out, _workbook(budget, samples, outcomes, general))
    return outcomes, [*sorted(problems, key=lambda problem: problem.severity), *general]


def _evaluated(sample: Sample) -> Outcome:
    if sample.budget is None:
        return Outcome(sample, None, sample.fault)
    evaluation = evaluate(sample.budget)
    remarks = [str(p) for p in evaluation.problems if p.severity == ("warning" if evaluation.ok else "error")]
    return Outcome(sample, evaluation if evaluation.ok else None, " ".join(remarks))


def _certify(evaluation: Evaluation, path: Path) -> Report:
    simulation = (
        simulate(evaluation, one_at_a_time=False) if evaluation.budget.monte_carlo.certificate else None
    )
    export(report := Report(evaluation, details_for(evaluation.budget), simulation, settings.logo()), path)
    return report


def _overruled(report: Report) -> Iterator[str]:
    for result in report.results:
        if summary := report.overruling(result):
            verdict = f", with the verdict {outcome(summary.conformity)}" if summary.conformity else ""
            yield f"For {result.symbol}, the certificate's Monte Carlo result takes the place of this line's{verdict}."


def _file_name(name: str, taken: set[str]) -> str:
    stem = re.sub(r"[^\w.-]+", " ", name).strip(" .")[:80] or "sample"
    stem = re.sub(r"(?i)^(con|prn|aux|nul|(com|lpt)\d)(?=\.|$)", r"\1_", stem)  # Windows keeps these names.
    unique = next(
        text
        for n in range(1, len(taken) + 2)
        if (text := f"{stem} ({n})" if n > 1 else stem).casefold() not in taken
    )
    taken.add(unique.casefold())
    return unique


def _figures(result: Result | None, assessed: bool) -> list[Content]:
    if result is None:
        return [None] * (6 + 2 * assessed)
    figures: list[Content] = [
        beside(result.value, result.u),
        significant(result.u, 3),
        Figure(whole_dof(result.dof), 0, result.dof >= 1e6),
    ]
    figures += [Figure(result.k, 2), significant(result.U, 3), result.rounded.interval(result.unit)]
    limits = result.conformity
    return [*figures, outcome(limits), percentage(limits.probability, 1)] if limits else figures


def _workbook(budget: Budget, samples: Samples, outcomes: list[Outcome], general: list[Problem]) -> bytes:
    good = next((o.evaluation for o in outcomes if o.evaluation), None)
    assessed = {
        name: (budget.output(name).lower, budget.output(name).upper) != (None, None)
        for name in budget.reported
    }
    columns = [
        (heading, max(10, min(24, max(len(str(o.sample.cells[n])) for o in outcomes) + 1)))
        for n, heading in enumerate(samples.headings)
    ]
    for name, has_limits in assessed.items():
        unit = good.results[name].unit if good else ""
        columns += [
            (unit_heading(name + (good.results[name].at_text if good else ""), unit), 11),
            (unit_heading("u", unit), 9),
            ("ν_eff", 7),
            ("k", 6),
            (unit_heading("U", unit), 9),
            ("Result", 24),
        ]
        columns += [("Verdict", 8), ("Probability of conformance", 13)] * has_limits
    columns.append(("Problems", 50))
    workbook = Workbook(budget.title)
    page = Page(workbook, "Results", [width for _, width in columns])
    for column, (heading, _) in enumerate(columns):
        is_text = heading in ("Result", "Verdict", "Problems") or (
            column < len(samples.headings) and isinstance(outcomes[0].sample.cells[column], str)
        )
        page.put(
            column,
            heading,
            LOOKS["head"] | {"align": "left" if is_text else "right", "indent": int(is_text and column > 0)},
        )
    page.next_row()
    for found in outcomes:
        cells: list[Content] = [x if isinstance(x, str) else as_typed(x) for x in found.sample.cells]
        for name, has_limits in assessed.items():
            cells += _figures(found.evaluation.results[name] if found.evaluation else None, has_limits)
        for column, cell in enumerate([*cells, found.remark]):
            red = LOOKS["caution"] if not found.evaluation or cell == "Fail" else {}
            page.put(
                column, cell, LOOKS["lined"] | red | {"indent": int(isinstance(cell, str) and column > 0)}
            )
        page.next_row()
    page.sheet.freeze_panes(1, 0)
    page.sheet.repeat_rows(0)
    page.sheet.autofilter(0, 0, page.row - 1, len(columns) - 1)
    page.finish(budget.title, details_for(budget).paper, landscape=True)
    about = Page(workbook, "About", [110])
    about.paragraph(budget.title or "Samples", "title")
    about.paragraph(
        f"Calculated with Luxledger {__version__}, according to JCGM 100:2008 (GUM). Each sample's values "
        "replace the budget's."
    )
    for name in budget.reported:
        if good and (limits := good.results[name].conformity):
            about.paragraph(f"{name}: {rule_name(limits)}")
    for problem in general:
        about.paragraph(str(problem), "caution" if problem.severity == "warning" else "body")
    about.finish()
    return workbook.close(budget)
