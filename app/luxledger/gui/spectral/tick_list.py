"""The results that a spectrum can give, to be ticked."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from luxledger.budget.ticks import Tick, symbols_of, tick_off, tick_on, ticks_for
from luxledger.gui.document import Document
from luxledger.gui.theme import tooltip


class TickList(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._ticks: list[Tick] = []
        self.boxes: dict[str, QCheckBox] = {}
        self.after: QWidget = self
        """What the Tab key passes before the first box."""
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(2, 0, 0, 0)
        self._column.setSpacing(2)

    def show_for(self, symbol: str) -> None:
        evaluation = self._document.evaluation
        budget = evaluation.budget
        # A factor that is one number at all wavelengths is neither a source nor a photometer.
        units = {name: s.unit for name, s in evaluation.spectra.items() if name == symbol or s.value.std()}
        self._ticks = ticks_for(budget, symbol, units) if symbol in units else []
        if list(self.boxes) != [tick.label for tick in self._ticks]:
            self._build()
        for tick, box in zip(self._ticks, self.boxes.values(), strict=True):
            symbols = symbols_of(budget, tick)
            box.setChecked(any(symbols))
            equations = (
                f"{s or written.symbol} = {written.expression}"
                for s, written in zip(symbols, tick.equations, strict=True)
            )
            box.setToolTip(tooltip("\n".join(equations)))

    @property
    def weightings(self) -> list[str]:
        ticked = (tick for tick in self._ticks if self.boxes[tick.label].isChecked())
        return list(dict.fromkeys(name for tick in ticked for name in tick.weightings))

    def _build(self) -> None:
        for box in self.boxes.values():
            box.hide()
            box.deleteLater()
        self.boxes = {tick.label: QCheckBox(tick.label) for tick in self._ticks}
        last = self.after
        for place, box in enumerate(self.boxes.values()):
            box.clicked.connect(lambda _=False, place=place: self._toggle(place))
            self._column.addWidget(box)
            self.setTabOrder(last, box)
            last = box

    def _toggle(self, place: int) -> None:
        tick = self._ticks[place]
        ticked = self.boxes[tick.label].isChecked()
        self._document.edit(f"tick of {tick.label}", partial(tick_on if ticked else tick_off, tick=tick))
