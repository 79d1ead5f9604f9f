"""The templates: those that ship with the program, and a laboratory's own."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from luxledger._about import shipped
from luxledger.budget.document import Budget, Effect, Quantity, Spectrum
from luxledger.budget.examples import marked
from luxledger.budget.problems import BudgetError
from luxledger.files.budget_file import load, save
from luxledger.files.disk import make_folder
from luxledger.files.template_list import own_folder, template_paths


@dataclass(frozen=True)
class Template:
    path: Path
    own: bool

    @property
    def name(self) -> str:
        return self.path.stem

    def start(self) -> Budget:
        """Return a new budget. In a shipped template, every number is marked as an example."""
        budget = load(self.path)
        if self.own:
            return budget
        return marked(budget) if budget.symbols else replace(budget, title="", description="")


def templates() -> list[Template]:
    return [Template(path, own) for own in (False, True) for path in template_paths(own)]


def template_named(name: str) -> Template:
    known = {template.name: template for template in templates()}
    if name not in known:
        raise BudgetError(
            "unknown-template", name, f"There is no such template. Choose from: {', '.join(known)}."
        )
    return known[name]


def is_template(path: Path) -> bool:
    return _is_in(path, shipped("budgets")) or _is_in(path, own_folder())


def open_budget(path: Path) -> Budget:
    """Read a file. If it is a shipped template, its numbers are marked as they are from the gallery."""
    return Template(path, own=not _is_in(path, shipped("budgets"))).start()


def refuse_template_folder(path: Path) -> None:
    if is_template(path):
        raise BudgetError("file", str(path), "This folder holds the templates. Save the budget in another.")


def own_template_path(title: str) -> Path:
    name = "-".join(re.findall(r"\w+", title.lower()))[:80] or "template"
    taken = (shipped("budgets") / f"{name}.budget").exists()
    return own_folder() / f"{'our-' if taken else ''}{name}.budget"


def save_template(budget: Budget, title: str) -> Path:
    """Keep the laboratory's set-up. What belongs to one job is cleared, or marked to be typed over."""
    path = own_template_path(title)
    details = replace(budget.certificate, number="", customer="", item="", date="", operator="")
    budget = marked(budget, _is_of_one_job)
    make_folder(path.parent)
    save(replace(budget, title=title, certificate=details), path)
    return path


def _is_of_one_job(row: Quantity | Spectrum | Effect) -> bool:
    if isinstance(row, Spectrum):  # One with a matrix is a certificate's.
        return row.kind in ("", "source") and row.matrix is None
    return getattr(row, "readings", None) is not None or row.type.strip().upper() == "A"


def _is_in(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).parent == folder.resolve()
