"""Colours for light and dark, and the user's number style."""

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon
from PySide6.QtWidgets import QApplication

from luxledger._about import shipped
from luxledger.model.notation import symbol_parts

if TYPE_CHECKING:
    from luxledger.budget.entries import Locale


@dataclass(frozen=True)
class Colours:
    text: QColor
    faint: QColor
    typed: QColor
    computed: QColor
    total: QColor
    grid: QColor
    accent: QColor
    bar: QColor
    example: QColor
    error: QColor
    error_fill: QColor
    warning: QColor
    warning_fill: QColor
    number: QColor
    negative: QColor

    def of(self, severity: str) -> QColor:
        return {"error": self.error, "warning": self.warning}.get(severity, self.faint)


def _colours(codes: str) -> Colours:
    return Colours(*(QColor(f"#{code}") for code in codes.split()))


_LIGHT = _colours(
    "1b1f24 5f6873 ffffff f1f3f6 dde7f3 d5dae1 1f62b0 9cc2ec b04e00 c01c28 fde3e3 8a6100 fff2c4 0b7358 f3c296"
)
_DARK = _colours(
    "e8eaed a0a8b3 1b1d21 292c32 2b3a4f 3d424a 7db4f5 35629a ffab5e ff8a8a 54262a f0c95c 4a3f17 6fd3b4 8a5626"
)


def colours() -> Colours:
    return _DARK if QGuiApplication.palette().window().color().lightness() < 128 else _LIGHT


def dress(application: QApplication) -> None:
    application.setApplicationName("Luxledger")
    application.setDesktopFileName("luxledger")  # Wayland takes the icon from the menu entry.
    application.setStyle("Fusion")  # The one style that follows light and dark on every system.
    application.setWindowIcon(QIcon(str(shipped("resources") / "icon.svg")))


def locale() -> "Locale":
    from luxledger.budget.entries import Locale  # The start page must not wait for NumPy.

    system = QLocale()
    return Locale(system.decimalPoint(), system.groupSeparator() or " ")


def styled(font: QFont, scale: float = 1.0, *, bold: bool = False, italic: bool = False) -> QFont:
    changed = QFont(font)
    changed.setPointSizeF(font.pointSizeF() * scale)
    changed.setBold(bold)
    changed.setItalic(italic)
    return changed


def symbol_html(symbol: str) -> str:
    head, tail = symbol_parts(symbol)
    return f"<i>{escape(head)}</i>" + (f"<sub>{escape(tail)}</sub>" if tail else "")


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make sure: the user's text stays text, and wraps."""
    return f"<p>{escape(text).replace(chr(10), '<br>')}</p>" if text else ""
