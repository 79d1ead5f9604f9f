"""One function a command. Each returns the exit status."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from luxledger._limits import MATRIX
from luxledger.budget.edits import with_values
from luxledger.budget.problems import BudgetError, Problem
from luxledger.engine.evaluate import evaluate as evaluate_budget
from luxledger.engine.monte_carlo.simulate import Simulation, simulate
from luxledger.engine.results import Evaluation
from luxledger.files import settings
from luxledger.files import templates as library
from luxledger.files.budget_file import save
from luxledger.files.disk import read_bytes
from luxledger.files.template_list import about
from luxledger.reports.as_json import evaluation_json
from luxledger.reports.export import details_for
from luxledger.reports.export import export as write
from luxledger.reports.report import Report
from luxledger.reports.spectrum_file import export_spectrum, spectrum_named, without_need_of_result
from luxledger.reports.text import as_plain_text


def templates(options: Namespace) -> int:
    titles = {template.name: about(template.path)[0] for template in library.templates()}
    width = max(map(len, titles))
    text = "\n".join(f"{name:{width}}  {' '.join(title.split())}" for name, title in titles.items())
    return answer(options, {"templates": titles, "problems": []}, text)


def new(options: Namespace) -> int:
    budget = library.template_named(options.template).start()
    refuse_to_replace(options)
    save(budget, options.out)
    return answer(options, {"file": str(options.out), "problems": []}, f"Wrote {options.out}")


def evaluate(options: Namespace) -> int:
    evaluation, simulation = _evaluated(options), None
    if evaluation.ok and options.monte_carlo:
        simulation = simulate(
            evaluation, list(evaluation.results) if options.json else None, one_at_a_time=options.json
        )
    return _report(
        options, evaluation, simulation, as_plain_text(evaluation, simulation) if evaluation.ok else ""
    )


def export(options: Namespace) -> int:
    evaluation, simulation = _evaluated(options), None
    evaluation = without_need_of_result(evaluation) if options.spectrum else evaluation
    if not evaluation.ok:
        if not options.json:
            print("A budget with errors is not exported.", file=sys.stderr)
        return _report(options, evaluation, None, "")
    symbol = options.spectrum and spectrum_named(evaluation, options.spectrum).symbol
    as_file = symbol and options.out.suffix.lower() != ".pdf"
    if symbol and options.live:
        raise BudgetError("not-exported", symbol, "A spectrum has no live workbook. Leave out --live.")
    if symbol and options.monte_carlo and symbol not in evaluation.results:
        message = f"Monte Carlo is run for equations. Write one such as S = {symbol}, and export that."
        raise BudgetError("not-exported", symbol, message)
    if options.monte_carlo or (
        evaluation.budget.monte_carlo.certificate and symbol in ("", *evaluation.results)
    ):
        matrices = MATRIX.most if as_file else 0
        simulation = simulate(
            evaluation, [symbol] if symbol else None, one_at_a_time=False, matrices=matrices
        )
    chosen = {key: value for key in ("columns", "decimal", "paper") if (value := getattr(options, key))}
    logo = read_bytes(options.logo) if options.logo else settings.logo()
    if logo and not logo.startswith(b"\x89PNG"):
        raise BudgetError("file", str(options.logo), "The logo must be a PNG picture.")
    report = Report(evaluation, details_for(evaluation.budget).changed(**chosen), simulation, logo, symbol)
    if as_file:
        export_spectrum(evaluation, symbol, options.out, simulation, options.decimal or ".")
    else:
        write(report, options.out, live=options.live)
    # While a budget is being filled in, example values are expected. On a certificate they are not.
    problems = (
        replace(p, severity="warning") if p.code == "example-values" else p for p in evaluation.problems
    )
    return _report(options, replace(evaluation, problems=tuple(problems)), simulation, f"Wrote {options.out}")


def _evaluated(options: Namespace) -> Evaluation:
    budget = with_values(library.open_budget(options.file), dict(options.set))
    given = {"trials": options.monte_carlo, "seed": options.seed}
    runs = budget.monte_carlo.changed(
        **{key: value for key, value in given.items() if value not in (None, "stored")}
    )
    return evaluate_budget(replace(budget, monte_carlo=runs))


def _report(options: Namespace, evaluation: Evaluation, simulation: Simulation | None, text: str) -> int:
    if simulation:
        evaluation = replace(evaluation, problems=evaluation.problems + simulation.problems)
    return answer(
        options, evaluation_json(evaluation, simulation) if options.json else {}, text, evaluation.problems
    )


def refuse_to_replace(options: Namespace) -> None:
    library.refuse_template_folder(options.out)
    if options.out.is_file() and options.out.stat().st_size and not options.force:
        raise BudgetError("file", str(options.out), "The file exists. Choose another name, or add --force.")


def answer(options: Namespace, data: dict[str, Any], text: str, problems: Sequence[Problem] = ()) -> int:
    """Print the data as JSON, or else the text and the problems, and return the exit status."""
    if options.json or text:
        print(json.dumps(data, indent=1, allow_nan=False) if options.json else text, flush=True)
    for problem in () if options.json else problems:
        print(f"{problem.severity}: {problem}", file=sys.stderr)
    return int(any(problem.severity == "error" for problem in problems))
