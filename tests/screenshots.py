"""Makes the manual's pictures: python tests/screenshots.py"""

import os
import tempfile
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from luxledger.budget import edits
from luxledger.budget.document import Part
from luxledger.files.templates import template_named
from luxledger.gui.sheet.cells import KEYS
from luxledger.gui.theme import dress
from luxledger.gui.window import Window

DOCS = Path(__file__).parents[1] / "docs"
READINGS = (4.571, 4.590, 4.579, 4.592, 4.566, 4.577, 4.581, 4.588, 4.570, 4.576)


def main():
    dress(QApplication([]))
    window = Window()
    window.resize(1366, 860)
    window.show()
    budget = template_named("caliper-sphere-incandescent").start()
    row = [quantity.symbol for quantity in budget.quantities].index("y")
    budget = edits.restate(edits.confirm_rows(budget, range(row)), row, readings=READINGS, spread="single")
    window.document.open(budget, None)
    window.editor.table.go_to(row, KEYS.index("u"))
    QTest.qWait(300)
    window.grab().save(str(DOCS / "window.png"))
    window.resize(1366, 768)
    window.document.open(template_named("led-sphere-spectral").start(), None)
    window.editor.show_spectra().table.choose(Part(0, 0))
    QTest.qWait(300)
    window.grab().save(str(DOCS / "spectra.png"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["LUXLEDGER_HOME"]:
        main()
