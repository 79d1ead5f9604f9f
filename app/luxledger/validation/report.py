"""A validation as pages for the assessor, as text for a terminal, and as JSON."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from luxledger._about import __version__
from luxledger.budget.document import Certificate
from luxledger.budget.entries import Locale
from luxledger.budget.problems import BudgetError, Problem
from luxledger.files import settings
from luxledger.files.disk import write_atomically
from luxledger.reports.as_json import problems_json
from luxledger.reports.blocks import Block, Cell, Column, Grid, Printout, Text
from luxledger.reports.export import pdf_of
from luxledger.reports.formats import as_typed
from luxledger.validation.examples import Check
from luxledger.validation.run import Comparison, Outcome, Validation

_METHOD = (
    "Each example is an ordinary budget file that ships with Luxledger. It was computed on this computer, at "
    "the time above, by the same code that computes the laboratory's budgets.",
    "A figure passes if it lies within the tolerance of the published value. The tolerance is half a unit of "
    "the last published digit, unless a note says otherwise. For a Monte Carlo figure it allows for the "
    "scatter of the published run and of this one.",
    "Where a published value is wrong, both it and the corrected value are shown, and a note says why. The "
    "corrected value was worked out from the source's own inputs without Luxledger, and is the one compared.",
    "This report covers the calculation. It does not show that a laboratory's own model or numbers are right.",
)
_COLUMNS = (
    Column(39, "left", "Figure"),
    Column(7, "left", "Unit"),
    Column(11, "right", "Published"),
    Column(11, "right", "Corrected"),
    Column(13, "right", "Computed"),
    Column(11, "right", "Tolerance"),
    Column(8, "center", "Verdict"),
)


def headline(validation: Validation) -> str:
    count = len(validation.comparisons)
    if validation.passed:
        return f"Passed: all {count} figures of {len(validation.outcomes)} examples agree."
    return f"FAILED: {len(validation.failed)} of {count} figures disagree."


def problems(validation: Validation) -> list[Problem]:
    found = []
    for outcome in validation.outcomes:
        messages = [
            f"{c.check.what} is {_computed(c)}, where {c.check.expected} is expected."
            for c in outcome.comparisons
            if not c.passed
        ]
        for message in [f"It could not be computed. {outcome.fault}"] if outcome.fault else messages:
            found.append(Problem("error", "validation", outcome.example.title, message))
    return found


def refuse_other_suffix(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise BudgetError("file", str(path), "End the report's name in .pdf.")


def write_pdf(validation: Validation, path: Path) -> None:
    details = settings.with_laboratory(Certificate())
    blocks = [*_first_page(validation, details)]
    for outcome in validation.outcomes:
        blocks += _section(outcome)
    title = f"Validation of Luxledger {__version__}"
    footer = f"{title} · {_time(validation)} · {'passed' if validation.passed else 'FAILED'}"
    write_atomically(path, pdf_of(Printout(title, blocks, footer, details.paper, Locale(), settings.logo())))


def as_text(validation: Validation) -> str:
    lines = []
    for outcome in validation.outcomes:
        lines += [f"{outcome.example.title:56}" + "".join(f"{c.heading:>12}" for c in _COLUMNS[2:])]
        for comparison in outcome.comparisons:
            check = comparison.check
            name = f"{check.what} ({check.unit})" if check.unit else check.what
            lines.append(f"  {name:54}" + "".join(f"{text:>12}" for text in _figures(comparison)))
        lines.append("")
    return "\n".join([*lines, headline(validation)])


def as_json(validation: Validation) -> dict[str, Any]:
    checks = [
        {
            "example": outcome.example.title,
            "source": outcome.example.source,
            "what": c.check.what,
            "unit": c.check.unit,
            "published": c.check.published,
            "corrected": c.check.corrected or None,
            "why": c.check.why or None,
            "computed": c.computed,
            "tolerance": c.check.allowed,
            "passed": c.passed,
        }
        for outcome in validation.outcomes
        for c in outcome.comparisons
    ]
    return {
        "passed": validation.passed,
        "time": validation.time.isoformat(timespec="seconds"),
        "versions": validation.versions,
        "checks": checks,
        "problems": problems_json(problems(validation)),
    }


def _first_page(validation: Validation, details: Certificate) -> Iterator[Block]:
    yield Text(details.laboratory, "laboratory")
    yield Text(details.address, "small")
    yield Text("Software validation report", "title")
    yield Text(headline(validation), "statement")
    if not validation.passed:
        yield Text("Do not use this installation for certificates until the cause is found.", "caution")
    facts = Grid([Column(20), Column(80)])
    for label, text in {"Date and time": _time(validation), **validation.versions}.items():
        facts.add(label, text, look="plain")
    yield facts
    yield Text("Summary", "heading")
    summary = Grid(
        [Column(60, "left", "Example"), *(Column(13, "center", h) for h in ("Figures", "Failed", "Verdict"))]
    )
    for outcome in validation.outcomes:
        failed = sum(not comparison.passed for comparison in outcome.comparisons)
        verdict = Cell("FAIL" if failed else "pass", bool(failed))
        summary.add(outcome.example.title, str(len(outcome.comparisons)), str(failed), verdict)
    yield summary
    yield Text("Method", "heading")
    yield from map(Text, _METHOD)
    yield Text("Signatures", "heading")
    lines = Grid(
        [Column(16), Column(32, "left", "Name"), Column(18, "left", "Date"), Column(34, "left", "Signature")]
    )
    for role in ("Carried out by", "Approved by"):
        lines.add(f"\n\n{role}", "", "", "")
    yield lines


def _section(outcome: Outcome) -> Iterator[Block]:
    example = outcome.example
    yield Text(example.title, "heading")
    trials = f" Monte Carlo: {outcome.trials}." if outcome.trials else ""
    yield Text(f"Source: {example.source}.\nTests {example.tries}. File: {example.budget}.{trials}", "small")
    if outcome.fault:
        yield Text(f"The example could not be computed. {outcome.fault}", "caution")
    notes = list(dict.fromkeys(check.why for check in example.checks if check.why))
    grid = Grid(_COLUMNS)
    for comparison in outcome.comparisons:
        check, wrong = comparison.check, not comparison.passed
        mark = f" (note {notes.index(check.why) + 1})" if check.why else ""
        figures = (Cell(text.replace("-", "−"), wrong) for text in _figures(comparison))
        grid.add(Cell(check.what + mark, wrong), check.unit, *figures, look="bold" if wrong else "lined")
    yield grid
    for number, note in enumerate(notes, 1):
        yield Text(f"Note {number}. {note}", "small")


def _figures(comparison: Comparison) -> list[str]:
    check, verdict = comparison.check, "pass" if comparison.passed else "FAIL"
    return [check.published, check.corrected, _computed(comparison), _tolerance(check), verdict]


def _computed(comparison: Comparison) -> str:
    number = comparison.computed
    if number is None:
        return "missing"
    if isinstance(number, bool):
        return "yes" if number else "no"
    return f"{number:z.{comparison.check.decimals + 2}f}" if abs(number) < 1e12 else f"{number:.3e}"


def _tolerance(check: Check) -> str:
    return "" if check.allowed is None else f"±{as_typed(check.allowed)}"


def _time(validation: Validation) -> str:
    return validation.time.strftime("%Y-%m-%d %H:%M UTC%z")
