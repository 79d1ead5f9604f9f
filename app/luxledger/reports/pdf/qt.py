"""What it takes to paint with Qt where there is no window."""

import sys
from typing import Any

from PySide6.QtGui import QFont, QGuiApplication

_kept: list[Any] = []


def start_qt() -> None:
    if QGuiApplication.instance() is None:
        # Linux may have no screen; elsewhere only the system's own platform finds the fonts.
        _kept.append(QGuiApplication(["Luxledger", *["-platform", "offscreen"] * (sys.platform == "linux")]))


def font_of(pixels: int) -> QFont:
    font = QFont(["Calibri", "Carlito", "Helvetica Neue", "Liberation Sans", "DejaVu Sans"])
    font.setPixelSize(pixels)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    for ligatures in ("liga", "dlig"):  # A reader could not search or copy words that have them.
        font.setFeature(QFont.Tag.fromString(ligatures), 0)
    return font
