"""The commands that read a laboratory's own sheets. Each returns the exit status."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from luxledger.budget.problems import BudgetError
from luxledger.cli.commands import answer, refuse_to_replace
from luxledger.files.budget_file import save
from luxledger.files.sheets.book import column_number
from luxledger.files.sheets.read import read_book
from luxledger.files.templates import open_budget
from luxledger.importing.adopt import adopt
from luxledger.importing.audit import Difference
from luxledger.importing.cells import Question
from luxledger.importing.samples import read_samples
from luxledger.importing.table import Choices
from luxledger.importing.words import ROLES
from luxledger.reports.as_json import evaluation_json, problems_json
from luxledger.reports.batch import refuse_to_replace_samples, run_batch
from luxledger.reports.text import as_plain_text


@contextmanager
def _with_options() -> Iterator[None]:
    try:
        yield
    except Question as question:
        problem = question.problem
        raise BudgetError(problem.code, problem.where, f"{problem.message} Use {question.options}") from None


def import_sheet(options: Namespace) -> int:
    refuse_to_replace(options)
    if options.out.suffix.lower() != ".budget":
        raise BudgetError("file", str(options.out), "End the budget's name in .budget.")
    roles = {}
    for place, role in options.column:
        if role not in (*ROLES, "none") or not (place.isdecimal() or (place.isascii() and place.isalpha())):
            raise BudgetError(
                "invalid-value",
                f"--column {place}={role}",
                f"Write a column's letter and one of: none{', '.join(ROLES)}.",
            )
        roles[int(place) - 1 if place.isdecimal() else column_number(place)] = role.replace("none", "")
    choices = Choices(
        options.sheet or "", options.range, options.transpose or None, options.decimal or "", roles
    )
    with _with_options():
        adoption = adopt(read_book(options.file), choices)
        if adoption.evaluation is None:
            raise adoption.refusal or BudgetError("file", str(options.file), "It holds no budget.")
    evaluation = replace(adoption.evaluation, problems=adoption.evaluation.problems + adoption.problems)
    save(evaluation.budget, options.out)
    data = evaluation_json(evaluation) | {
        "audit": {difference.symbol: _difference(difference) for difference in adoption.rows},
        "audit_totals": {key: _difference(difference) for key, difference in adoption.totals.items()},
    }
    text = (
        f"{as_plain_text(evaluation)}\n\nWrote {options.out}"
        if evaluation.ok
        else f"Wrote {options.out}, with errors to correct."
    )
    return answer(options, data, text, evaluation.problems)


def _difference(difference: Difference) -> dict[str, Any]:
    found = {"cell": difference.address.a1, "what": difference.what, "sheet": difference.sheet}
    computed = difference.computed if difference.computed < float("inf") else None
    return (
        found
        | {"computed": computed}
        | ({} if difference.effect is None else {"effect_on_U": difference.effect})
    )


def batch(options: Namespace) -> int:
    budget = open_budget(options.file)
    refuse_to_replace_samples(options.samples, options.out)
    with _with_options():
        samples = read_samples(read_book(options.samples), budget, options.sheet or "", options.decimal or "")

    def progress(done: int, count: int) -> None:
        if done % max(1, count // 10) == 0 and (sys.stderr.isatty() or count >= 100):
            print(
                f"{done} of {count} samples",
                end="\r" if sys.stderr.isatty() else "\n",
                file=sys.stderr,
                flush=True,
            )

    outcomes, problems = run_batch(
        budget, samples, options.out, options.certificates, ".pdf" if options.pdf else ".xlsx", progress
    )
    keys = ("value", "u", "dof", "k", "U", "unit", "conformity")
    rows = []
    for found in outcomes if options.json else ():
        results = evaluation_json(found.evaluation)["results"] if found.evaluation else {}
        figures = {
            name: {key: results[name][key] for key in keys if key in results[name]}
            for name in budget.reported
            if results
        }
        rows.append({"name": found.sample.name, "where": found.sample.where, "results": figures})
    good = sum(found.evaluation is not None for found in outcomes)
    text = f"Wrote {options.out}: {good} of {len(outcomes)} samples have a result."
    return answer(options, {"samples": rows, "problems": problems_json(problems)}, text, problems)
