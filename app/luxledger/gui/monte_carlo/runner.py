"""Runs Monte Carlo off the window's thread, and knows whether its result still belongs to the budget."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from luxledger.budget.document import Budget
from luxledger.budget.problems import BudgetError
from luxledger.engine.monte_carlo.plan import Plan
from luxledger.engine.monte_carlo.simulate import Simulation, simulate
from luxledger.engine.results import Evaluation
from luxledger.gui.document import Document
from luxledger.gui.job import Job

_MOST_FOR_A_MATRIX = 1024
"""Wavelengths. Beyond this, summing the matrix would take far longer than the trials themselves."""
_WORDS: dict[str, Any] = dict.fromkeys(("type", "group", "source", "remarks", "hint"), "") | {"example": {}}


def _essence(evaluation: Evaluation) -> object:
    """Return all that a run depends on. Names, sources and the certificate's heading are not part of it."""
    if not evaluation.ok:
        return None
    budget = evaluation.budget
    rows = {
        row: (budget.label(row), budget.quantities[row].unit, standard)
        for row, standard in evaluation.inputs.items()
    }
    results = [
        (r.symbol, r.unit, r.value, r.U, r.probability, r.conformity, r.rows, r.chosen)
        for r in evaluation.results.values()
    ]
    return (
        budget.model,
        budget.units,
        budget.reported,
        [
            (s.symbol, s.unit, s.kind, s.wavelength, s.value, s.u, s.scans, s.matrix, s.stray_light)
            for s in budget.spectra
        ],
        [[replace(effect, **_WORDS) for effect in spectrum.effects] for spectrum in budget.spectra],
        rows,
        results,
        evaluation.correlations,
        Plan.of(budget.monte_carlo),
    )


class Runner(QObject):
    changed = Signal()
    progressed = Signal(int)
    """In per cent."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._job: Job[Simulation] | None = None
        self._started = document.evaluation
        self.last: tuple[Evaluation, Simulation] | None = None
        self._timer = QTimer(self, interval=40)
        self._timer.timeout.connect(self._poll)
        document.opened.connect(self._forget)

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def current(self) -> Simulation | None:
        """The last run, unless the budget has changed since."""
        return (
            self.last[1]
            if self.last and _essence(self.last[0]) == _essence(self._document.evaluation)
            else None
        )

    def start(self) -> None:
        self.cancel()
        if self._document.evaluation.ok:
            self._document.edit("Monte Carlo settings", _with_plan_stored)
            evaluation = self._started = self._document.evaluation
            self._job = Job(
                lambda progress: simulate(evaluation, progress=progress, matrices=_MOST_FOR_A_MATRIX)
            )
            self._timer.start()
            self.progressed.emit(0)
            self.changed.emit()

    def cancel(self) -> None:
        if job := self._end():
            job.cancel()
            self.changed.emit()

    def wait_for_current(self, parent: QWidget) -> Simulation | None:
        """Return a run of the budget as it is now, or None if the user gives up waiting for one."""
        if not self.current:
            self.start()
            if self._job and self._job.wait(parent, "Running Monte Carlo for the certificate…"):
                self._poll()
            self.cancel()
        return self.current

    def _end(self) -> Job[Simulation] | None:
        job, self._job = self._job, None
        self._timer.stop()
        return job

    def _forget(self) -> None:
        self.cancel()
        self.last = None
        self.changed.emit()

    def _poll(self) -> None:
        if self._job and not self._job.future.done():
            self.progressed.emit(self._job.percent)
        elif job := self._end():
            try:
                self.last = self._started, job.future.result()
            except BudgetError as error:
                self._document.said.emit(str(error), True)
            finally:
                self.changed.emit()


def _with_plan_stored(budget: Budget) -> Budget:
    """Write the defaults into the budget, so that its file says how to get the same result again."""
    plan = Plan.of(budget.monte_carlo)
    return replace(
        budget, monte_carlo=budget.monte_carlo.changed(trials=plan.trials or "adaptive", seed=plan.seed)
    )
