"""The Correct and Export menus of the Spectral integrals tab."""

from functools import partial

from PySide6.QtWidgets import QMenu

from luxledger.gui.document import Document
from luxledger.gui.spectral.commands import SpectrumCommands
from luxledger.model.notation import plain_symbol

_SHAPES = {
    "bandpass_correct": "Bandwidth, by a measured band&pass",
    "line_spread_correct": "Bandwidth, by a measured &line",
}
_INTERPOLATIONS = {
    "resample": "Interpolate l&inearly…",
    "resample_cubic": "Interpolate by a &cubic spline…",
    "resample_planck": "Interpolate a lamp by Planc&k times a polynomial…",
}
_EXPORTS = {
    ".xlsx": "With its matrices, as a &workbook…",
    ".csv": "With its matrices, as &CSV…",
    ".pdf": "Its certificate, as &PDF…",
}


def fill_corrections(menu: QMenu, commands: SpectrumCommands, document: Document) -> None:
    menu.clear()
    menu.addAction("&Bandwidth, triangular…", commands.correct_bandwidth)
    others = [
        s.symbol
        for s in document.budget.spectra
        if s.symbol in document.evaluation.spectra.keys() - {commands.symbol}
    ]
    for function, text in _SHAPES.items():
        shapes = menu.addMenu(text)
        for symbol in others:
            shapes.addAction(plain_symbol(symbol), partial(commands.correct_by_shape, function, symbol))
        if not others:
            shapes.addAction("Load it first, as a spectrum of its own").setEnabled(False)
    stray = menu.addAction("&Stray light, by a matrix…", commands.correct_stray_light)
    if commands.place is None:
        stray.setText("Stray light: choose the measured spectrum first")
        stray.setEnabled(False)
    menu.addSeparator()
    for function, text in _INTERPOLATIONS.items():
        menu.addAction(text, partial(commands.interpolate, function))


def fill_exports(menu: QMenu, commands: SpectrumCommands) -> None:
    for suffix, text in _EXPORTS.items():
        menu.addAction(text, partial(commands.export, suffix))
