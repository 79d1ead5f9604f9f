"""The Monte Carlo tab: settings, the verdict, the histogram and the figures."""

from dataclasses import replace
from html import escape
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from luxledger.budget.entries import as_text, understand
from luxledger.engine.monte_carlo.plan import DEFAULT_SEED, DEFAULT_TRIALS
from luxledger.engine.monte_carlo.simulate import Simulation
from luxledger.engine.results import Result
from luxledger.gui.document import Document
from luxledger.gui.monte_carlo.histogram import draw_histogram
from luxledger.gui.monte_carlo.runner import Runner
from luxledger.gui.plots.base import Plot
from luxledger.gui.theme import colours, locale, symbol_html
from luxledger.gui.widgets import keep_room_when_hidden, leave_keys_to_window, plain_label, show_banner
from luxledger.reports.formats import significant
from luxledger.reports.monte_carlo_text import UNDEFINED, comparison, run_text, verdict

_INTRODUCTION = (
    "Press Run to check the budget table's result. Monte Carlo draws every input at random from its "
    "distribution, computes the model each time, and so needs no assumption that the model is linear."
)


class MonteCarloTab(QWidget):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self._drawn: object = None
        self.trials, self.seed = QComboBox(), QLineEdit()
        self.trials.setEditable(True)
        self.trials.setMinimumContentsLength(11)
        self.trials.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.trials.addItems([_trials_text(count) for count in (100_000, 1_000_000, 10_000_000, "adaptive")])
        self.trials.setToolTip("Adaptive goes on until the result has settled (JCGM 101, 7.9).")
        self.seed.setToolTip("The same seed gives the same result again. It is saved with the budget.")
        self.seed.setMaximumWidth(self.fontMetrics().averageCharWidth() * 14)
        self.run, self.cancel, self.progress = QPushButton("&Run"), QPushButton("Cancel"), QProgressBar()
        self.on_certificate = QCheckBox("&State this result on the certificate")
        self.verdict = plain_label(scale=1.05)
        self.plot, self.figures, self._results = Plot("Histogram of the trials"), QTextBrowser(), QWidget()
        self.plot.plotItem.setMouseEnabled(False, False)
        self.figures.setAccessibleName("Monte Carlo figures")
        self._veil = QWidget()
        self._veil.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._veil.setStyleSheet("background: rgba(128, 128, 128, 150)")
        self._lay_out()
        self.trials.textActivated.connect(self.finish_typing)
        for field in filter(None, (self.trials.lineEdit(), self.seed)):
            field.editingFinished.connect(self.finish_typing)
        self.on_certificate.clicked.connect(lambda checked: self._set(certificate=checked))
        self.run.clicked.connect(self._start)
        self.cancel.clicked.connect(runner.cancel)
        self.cancel.clicked.connect(lambda: document.said.emit("The run was cancelled.", False))
        runner.progressed.connect(self.progress.setValue)
        runner.changed.connect(self._refresh)
        document.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        for name, field in (("Trials", self.trials), ("Seed", self.seed)):
            leave_keys_to_window(field, undo=False)
            field.setAccessibleName(name)
            bar.addWidget(plain_label(name, wrap=False))
            bar.addWidget(field)
        for widget in (self.run, self.cancel, self.progress):
            bar.addWidget(widget)
        bar.addStretch()
        bar.addWidget(self.on_certificate)
        results = QGridLayout(self._results)
        results.setContentsMargins(0, 0, 0, 0)
        results.addWidget(self.plot, 0, 0)
        results.addWidget(self.figures, 0, 1)
        results.setColumnStretch(0, 3)
        results.setColumnStretch(1, 2)
        results.addWidget(self._veil, 0, 0, 1, 2)
        keep_room_when_hidden(self._results)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 2)
        layout.addLayout(bar)
        layout.addWidget(self.verdict)
        layout.addWidget(self._results, 1)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _stored_texts(self) -> tuple[str, str]:
        settings = self._document.budget.monte_carlo
        trials = DEFAULT_TRIALS if settings.trials is None else settings.trials
        return _trials_text(trials), str(DEFAULT_SEED if settings.seed is None else settings.seed)

    def finish_typing(self) -> None:
        trials, seed = self.trials.currentText().strip().lower(), self.seed.text().strip()
        if self.isVisible() and (trials, seed) != self._stored_texts():
            self._set(
                trials=understand(trials, locale()), seed=int(seed) if seed.isdecimal() else seed or None
            )

    def _set(self, **keys: Any) -> None:
        self._document.edit(
            "Monte Carlo settings", lambda b: replace(b, monte_carlo=b.monte_carlo.changed(**keys))
        )

    def _start(self) -> None:
        self.finish_typing()
        self._runner.start()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, runner, palette = self._document, self._runner, colours()
        trials, seed = self._stored_texts()
        self.trials.setCurrentIndex(self.trials.findText(trials))
        self.trials.setEditText(trials)
        self.seed.setText(seed)
        self.on_certificate.setChecked(document.budget.monte_carlo.certificate)
        self.run.setEnabled(not runner.running)
        self.cancel.setVisible(runner.running)
        self.progress.setVisible(runner.running)
        result = runner.last[0].results.get(document.shown) if runner.last else None
        simulation = runner.last[1] if runner.last and document.shown in runner.last[1].results else None
        self._results.setVisible(simulation is not None)
        outdated = not runner.current
        self._veil.setVisible(outdated)
        text, fill = _INTRODUCTION, palette.total
        if result and simulation:
            self._draw(result, simulation)
            summary = simulation.results[result.symbol]
            text = "\n".join([locale().show(verdict(result, summary)), *map(str, simulation.problems)])
            fill = palette.total if summary.validated and not simulation.problems else palette.warning_fill
            if outdated:
                text, fill = (
                    "Out of date: the budget has changed since this run. Press Run again.",
                    palette.warning_fill,
                )
        if runner.running:
            text, fill = "Running. You can go on working meanwhile.", palette.total
        elif not document.evaluation.ok:
            text, fill = (
                "Monte Carlo cannot run until the errors listed below are corrected.",
                palette.error_fill,
            )
        show_banner(self.verdict, text, fill)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def _draw(self, result: Result, simulation: Simulation) -> None:
        if self._drawn != (drawn := (result, simulation, colours(), locale())):
            self._drawn = drawn
            draw_histogram(self.plot, result, simulation.results[result.symbol])
            self.figures.setHtml(_figures(result, simulation))


def _trials_text(trials: float | str) -> str:
    whole = not isinstance(trials, str) and 0 <= trials < 1e12 and trials % 1 == 0
    return f"{int(trials):,}".replace(",", " ") if whole else as_text(trials, locale())


def _figures(result: Result, simulation: Simulation) -> str:
    summary, show = simulation.results[result.symbol], locale().show

    def table(heading: str, lines: list[tuple[str, str, str]]) -> str:
        """The first cell of each line is markup."""
        head = f'<tr bgcolor="{colours().total.name()}"><th align="left">{escape(heading)}</th>'
        head += '<th align="right">Budget table</th><th align="right">Monte Carlo</th></tr>'
        cell = '<td align="right">{}</td>'
        body = (
            f"<tr><td>{name}</td>{''.join(cell.format(escape(show(x))) for x in rest)}</tr>"
            for name, *rest in lines
        )
        return f'<table width="100%" cellspacing="0" cellpadding="3">{head}{"".join(body)}</table>'

    alone = []
    for row, u in sorted(summary.alone.items(), key=lambda item: -(item[1] or 0)):
        linear = abs(result.terms[row])
        name = f"{symbol_html(result.budget.term_symbol(row))}&nbsp; {escape(result.budget.term(row).name)}"
        alone.append((name, str(significant(linear, 3)), UNDEFINED if u is None else str(significant(u, 3))))
    note = (
        "Inputs with few degrees of freedom are drawn from Student's t, which is wider than their u. "
        "What two inputs do only together is not in these lines."
    )
    whole = str.maketrans({"/": "/\N{WORD JOINER}"})  # A line may break before a unit, but not within it.
    both = [
        (show(label), a.translate(whole), b.translate(whole)) for label, a, b in comparison(result, summary)
    ]
    return (
        table(run_text(simulation), both)
        + "<br>"
        + table("One input at a time" + (f", in {result.unit}" if result.unit else ""), alone)
        + f'<p style="color: {colours().faint.name()}">{note}</p>'
    )
