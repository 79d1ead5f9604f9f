"""Reads the command line. Exit status: 0 with a result, 1 for a problem in the input, 2 for a wrong call."""

import argparse
import contextlib
import io
import json
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from luxledger._about import __version__
from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.sheets.book import Box, parse_box

_COMMANDS = ("templates", "new", "evaluate", "export", "import", "batch", "spectrum", "validate")
_MODULES = {
    "import": "sheet_commands",
    "batch": "sheet_commands",
    "spectrum": "spectrum_command",
    "validate": "validate_command",
}


class _WrongCall(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        raise _WrongCall(message)


def main(arguments: list[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    # A Windows program without a console has neither.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        status = _run(words)
        sys.stdout.flush()
        return status
    except _WrongCall as error:
        status, problem = 2, Problem("error", "usage", "luxledger", f"{error}. See luxledger --help.")
    except BudgetError as error:
        status, problem = 1, error.problem
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python complains as it exits.
        return 1
    except Exception as error:
        from luxledger.files.log import write_fault

        message = f"An unexpected fault stopped the command ({error!r}). Please report it, with the file."
        message += f" The details are in {log}" if (log := write_fault(error)) else ""
        status, problem = 1, Problem("error", "internal", "luxledger", message)
    if "--json" in words:
        from luxledger.reports.as_json import failure_json

        print(json.dumps(failure_json(problem), indent=1))
    else:
        print(f"error: {problem}", file=sys.stderr)
    return status


def _run(words: list[str]) -> int:
    if not words or (len(words) == 1 and _is_file_name(words[0])):
        from luxledger.gui.start import start

        return start(Path(words[0]) if words else None)
    options = _parser().parse_args(words)
    module = _MODULES.get(options.command, "commands")
    status: int = getattr(
        import_module(f"luxledger.cli.{module}"), options.command.replace("import", "import_sheet")
    )(options)
    return status


def _is_file_name(word: str) -> bool:
    return word not in _COMMANDS and not word.startswith("-") and ("." in word or os.path.isfile(word))  # noqa: PTH113


def _assignment(text: str) -> tuple[str, str]:
    symbol, _, value = (part.strip() for part in text.partition("="))
    if not symbol or not value:
        raise argparse.ArgumentTypeError(f"write SYMBOL=VALUE, as in y=4.58, not “{text}”")
    return symbol, value


def _trials(text: str) -> int | str:
    if text in ("adaptive", "stored"):
        return text
    with contextlib.suppress(ValueError):
        if float(text) >= 2 and float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"write a whole number from 2 up, adaptive or stored, not “{text}”")


def _box(text: str) -> Box:
    if not (box := parse_box(text)):
        raise argparse.ArgumentTypeError(f"write a range such as A3:K29, not “{text}”")
    return box


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"write a whole number, 0 or more, not “{text}”")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="luxledger",
        usage="luxledger [FILE]\n       luxledger COMMAND ...",
        description="Measurement-uncertainty budgets. Alone, or with a .budget file, it opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Luxledger {__version__}")
    choices = parser.add_subparsers(dest="command", metavar="COMMAND", required=True, prog="luxledger")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        sub = choices.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print one JSON object, on failure too")
        if name in ("evaluate", "export"):
            sub.add_argument("file", type=Path, metavar="FILE", help="a .budget file")
            sub.add_argument(
                "--set", type=_assignment, action="append", default=[], metavar="SYMBOL=VALUE",
                help="use another value for a row; may be repeated",
            )  # fmt: skip
            sub.add_argument(
                "--monte-carlo",
                type=_trials,
                metavar="N",
                help="also run N trials, or adaptive, or the file's stored ones",
            )
            sub.add_argument("--seed", type=_seed, metavar="S", help="the seed; default: the file's, or 1")
        return sub

    command("templates", "list the templates")
    new = command("new", "start a budget from a template")
    new.add_argument("template", metavar="TEMPLATE")
    new.add_argument("out", type=Path, metavar="OUT.budget")
    new.add_argument("--force", action="store_true", help="replace the file if it exists")
    command("evaluate", "print a budget and its result")
    export = command("export", "write the certificate, or a workbook with formulas")
    export.add_argument(
        "out", type=Path, metavar="OUT", help="a .xlsx or .pdf file; for a spectrum also .csv"
    )
    export.add_argument(
        "--spectrum",
        default="",
        metavar="SYMBOL",
        help="write a spectrum with its matrices, or as .pdf its certificate",
    )
    export.add_argument("--live", action="store_true", help="write the calculation as Excel formulas")
    export.add_argument(
        "--columns", type=lambda text: tuple(text.split(",")), metavar="A,B", help="the table's columns"
    )
    export.add_argument("--paper", choices=("A4", "Letter"))
    export.add_argument("--logo", type=Path, metavar="PNG", help="default: the one chosen in the window")
    adopt = command("import", "read a laboratory's own spreadsheet, and check it")
    adopt.add_argument("file", type=Path, metavar="SHEET", help="a .xlsx, .xlsm, .xls, .ods or .csv file")
    adopt.add_argument("out", type=Path, metavar="OUT.budget")
    adopt.add_argument("--force", action="store_true", help="replace the file if it exists")
    adopt.add_argument("--range", type=_box, metavar="A3:K29", help="read only these cells")
    adopt.add_argument("--transpose", action="store_true", help="the quantities stand in columns")
    adopt.add_argument(
        "--column",
        type=_assignment,
        action="append",
        default=[],
        metavar="F=u",
        help="say what a column holds",
    )
    batch = command("batch", "evaluate one sample for each row of a sheet")
    batch.add_argument("file", type=Path, metavar="FILE", help="a .budget file")
    batch.add_argument(
        "samples", type=Path, metavar="SAMPLES", help="a sheet with columns named after symbols"
    )
    batch.add_argument("out", type=Path, metavar="OUT.xlsx")
    batch.add_argument(
        "--certificates", type=Path, metavar="FOLDER", help="also write a certificate for each sample"
    )
    batch.add_argument("--pdf", action="store_true", help="write the certificates as PDF")
    spectrum = command("spectrum", "show how a spectrum file is read")
    spectrum.add_argument("file", type=Path, metavar="FILE", help="a spectrometer's export, or any table")
    spectrum.add_argument("--column", metavar="C", help="a heading, or the nth column of values")
    spectrum.add_argument("--block", type=int, metavar="N", help="the nth table of the file")
    spectrum.add_argument("--wavelength-unit", default="", metavar="UNIT", help="nm, um, A, m or 1/cm")
    validate = command("validate", "compute the published reference examples, and compare")
    validate.add_argument("out", type=Path, nargs="?", metavar="OUT.pdf", help="the report for an assessor")
    for sub in (adopt, batch):
        sub.add_argument("--sheet", metavar="NAME")
    for sub in (export, adopt, batch, spectrum):
        sub.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    return parser
