"""A table of wavelengths as it stands in a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from luxledger.budget.problems import BudgetError, Problem
from luxledger.files.spectra.grid import MOST_WAVELENGTHS, Array
from luxledger.files.spectra.headings import Role
from luxledger.files.spectra.units import in_nanometres


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str = ""
    role: Role = Role.PLAIN
    remark: str = ""
    """Where the unit comes from, if the file does not spell it out."""


@dataclass(eq=False)
class Block:
    file: str
    place: str
    x: Array
    """The wavelengths in the file's order and unit."""
    values: Array
    """A row for each wavelength and a column for each of `columns`; NaN where there is no number."""
    columns: Sequence[Column]
    wavelength_unit: str = "nm"
    guessed: bool = False
    """The file does not state the wavelengths' unit."""
    role: Role = Role.PLAIN
    """What the block's own title says of it."""
    matrix: Array | None = None
    """Of covariance or correlation, for the preferred column."""
    coverage_factor: float | None = None
    """One that the text around the table states."""
    problems: list[Problem] = field(default_factory=list)
    point: Callable[[int], str] = lambda at: f"point {at + 1}"
    word: Callable[[int, int], str] = lambda at, column: ""
    """What stands in place of a number."""

    def __post_init__(self) -> None:
        if len(self.x) > MOST_WAVELENGTHS:
            raise too_many(self.where(), len(self.x))

    def where(self, at: int | None = None) -> str:
        return f"{self.file}, {self.place if at is None else self.point(int(at))}"

    @property
    def title(self) -> str:
        nm = in_nanometres(self.x, self.wavelength_unit)
        return f"{self.place}: {nm.min():.0f}–{nm.max():.0f} nm, {len(nm)} points"

    @property
    def preferred(self) -> int:
        return min(range(len(self.columns)), key=lambda at: self.columns[at].role)

    def rank(self, longest: int) -> tuple[bool, int, float]:
        """The lowest is taken: no stray few rows, then the processed spectrum, then the finest."""
        stray = len(self.x) < min(10, longest / 4) or (self.guessed and self.wavelength_unit != "nm")
        both = (self.role, self.columns[self.preferred].role)
        steps = np.diff(np.unique(in_nanometres(self.x, self.wavelength_unit)))
        step = float(f"{np.median(steps):.2g}") if len(steps) else np.inf
        return stray, max(both) if max(both) > Role.PLAIN else min(both), step


def too_many(where: str, count: int) -> BudgetError:
    message = (
        f"The spectrum has {count} wavelengths, and at most {MOST_WAVELENGTHS} can be read. Export a "
        "narrower range or wider steps."
    )
    return BudgetError("file", where, message)
