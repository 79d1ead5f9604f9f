"""The most that Luxledger takes of each thing. The table in docs/safety.md is tested against this file."""

from typing import NamedTuple

MB = 1_000_000


class Limit(NamedTuple):
    most: int
    what: str
    """Follows the number, as in “2000 rows in a budget”."""
    remedy: str

    @property
    def figure(self) -> str:
        return f"{self.most:,}".replace(",", " ") if self.most > 9999 else str(self.most)

    @property
    def refusal(self) -> str:
        return f"This is past the limit of {self.figure} {self.what}. {self.remedy}"


_SMALLER_BOOK = "Copy the sheets that you need to a new workbook."

FILE_SIZE = Limit(200, "MB in a file", "Check that it is the right file, or split it.")
UNPACKED_SIZE = Limit(2000, "MB in an unpacked workbook", _SMALLER_BOOK)
WORKBOOK_CONTENTS = Limit(300, "MB of contents in a workbook, without its empty cells", _SMALLER_BOOK)
CELLS = Limit(5_000_000, "filled cells in a workbook or table", _SMALLER_BOOK)
CELL_TEXT = Limit(32_767, "characters in a cell", "Look for a quotation mark that is not closed.")
FORMULA_LENGTH = Limit(20_000, "characters in an Excel formula, with its names spelt out", "Split it.")
FORMULA_NESTING = Limit(64, "levels of nesting in an Excel formula", "Split it.")
CELL_CHAIN = Limit(500, "cells in a chain of references from the result to an input", "Shorten the chain.")
RANGE_CELLS = Limit(2_000_000, "cells in the ranges that a workbook's formulas use", _SMALLER_BOOK)
ROWS = Limit(2000, "rows in a budget", "Combine small contributions, or split the budget.")
SAMPLES = Limit(100_000, "samples in a batch", "Split the sheet.")
EQUATIONS = Limit(1000, "equations in a model", "Split the budget.")
EQUATION_LENGTH = Limit(20_000, "characters in an equation", "Move a part to an equation of its own.")
EQUATION_NESTING = Limit(50, "levels of nesting in an equation", "Move a part to an equation of its own.")
ENTRY_LENGTH = Limit(1000, "characters in a typed number", "Type a shorter one.")
FILE_NESTING = Limit(30, "levels of lists and tables in a budget file", "Remove the key that has them.")
WAVELENGTHS = Limit(50_000, "wavelengths in a spectrum", "Take a larger step, or a shorter range.")
MATRIX = Limit(4096, "wavelengths in a matrix", "Take a larger step, or a shorter range.")
BASIS_ORDER = Limit(200, "orders of basis functions", "Higher orders act like noise: use a lower one.")
NEIGHBOURS = Limit(100, "correlated neighbours", "Choose the exponential correlation.")
TRIALS = Limit(100_000_000, "Monte Carlo trials", "Use fewer.")
TRIAL_VALUES = Limit(400_000_000, "Monte Carlo trials times results", "Use fewer trials.")
