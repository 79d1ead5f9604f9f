"""`luxledger validate`."""

from argparse import Namespace

from luxledger.cli.commands import answer
from luxledger.validation import report, run


def validate(options: Namespace) -> int:
    if options.out:
        report.refuse_other_suffix(options.out)
    validation = run.validate()
    last = "For a report to sign, give a file's name: luxledger validate report.pdf"
    if options.out:
        report.write_pdf(validation, options.out)
        last = f"Wrote {options.out}"
    data = report.as_json(validation) | {"file": options.out and str(options.out)}
    answer(options, data, f"{report.as_text(validation)}\n{last}", report.problems(validation))
    return int(not validation.passed)
