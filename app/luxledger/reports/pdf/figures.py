"""A spectrum's three plots as one picture, for the PDF and the workbook."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygonF

from luxledger.budget.entries import Locale
from luxledger.model.notation import plain_symbol
from luxledger.reports.blocks import INK, RULE, Plots
from luxledger.reports.covariance import Matrix
from luxledger.reports.formats import as_typed
from luxledger.reports.pdf.qt import font_of, start_qt
from luxledger.reports.spectrum_plots import LINES, band_factor, in_percent, shade_table, shades_of
from luxledger.spectral.numbers import Array

WIDTH, HEIGHT = 790, 520
_SHARPNESS = 3
_Align = Qt.AlignmentFlag


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= rough)
    return [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class _Axes:
    def __init__(
        self, painter: QPainter, box: QRectF, x: Array, y: tuple[float, float], locale: Locale
    ) -> None:
        self._painter, self.box, self._locale = painter, box, locale
        self._x, self._y = (float(x[0]), float(x[-1])), y if y[0] != y[1] else (y[0], y[0] + 1)

    def _across(self, x: Array) -> Array:
        return self.box.left() + (x - self._x[0]) / (self._x[1] - self._x[0]) * self.box.width()

    def _up(self, y: Array) -> Array:
        return self.box.bottom() - (y - self._y[0]) / (self._y[1] - self._y[0]) * self.box.height()

    def points(self, x: Array, y: Array) -> QPolygonF:
        return QPolygonF([QPointF(*point) for point in zip(self._across(x), self._up(y), strict=True)])

    def line(self, x: Array, y: Array, pen: QPen) -> None:
        self._painter.save()
        self._painter.setClipRect(self.box)
        self._painter.setPen(pen)
        for run in np.split(np.arange(len(x)), np.flatnonzero(np.isnan(y))):
            kept = run[~np.isnan(y[run])]
            self._painter.drawPolyline(self.points(x[kept], y[kept]))
        self._painter.restore()

    def frame(self, title: str, grid: bool = True) -> None:
        painter, box = self._painter, self.box
        for across in (True, False):
            ticks = _ticks(*sorted(self._x if across else self._y))
            for tick, at in zip(
                ticks, (self._across if across else self._up)(np.array(ticks)).tolist(), strict=True
            ):
                painter.setPen(QPen(QColor(RULE), 0.5))
                if across:
                    painter.drawLine(
                        QPointF(at, box.top() if grid else box.bottom()), QPointF(at, box.bottom() + 3)
                    )
                else:
                    painter.drawLine(
                        QPointF(box.left() - 3, at), QPointF(box.right() if grid else box.left(), at)
                    )
                place = (
                    QRectF(at - 40, box.bottom() + 3, 80, 14)
                    if across
                    else QRectF(box.left() - 65, at - 7, 60, 14)
                )
                align = _Align.AlignCenter if across else _Align.AlignRight | _Align.AlignVCenter
                _write(painter, place, align, self._locale.show(str(as_typed(tick, 8))))
        painter.setPen(QPen(QColor("#444444"), 0.7))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box)
        _write(
            painter,
            QRectF(box.left(), box.bottom() + 16, box.width(), 14),
            _Align.AlignCenter,
            "wavelength in nm",
        )
        _write(
            painter,
            QRectF(box.left() - 40, box.top() - 19, box.width() + 70, 16),
            _Align.AlignCenter,
            title,
            True,
        )


def _write(painter: QPainter, box: QRectF, align: Qt.AlignmentFlag, text: str, bold: bool = False) -> None:
    font = font_of(11)
    font.setWeight(QFont.Weight.Bold if bold else QFont.Weight.Normal)
    painter.setFont(font)
    painter.setPen(QColor("black"))
    painter.drawText(
        box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    )


def _values(painter: QPainter, plots: Plots, locale: Locale) -> None:
    spectrum, factor = plots.spectrum, band_factor(plots.spectrum)
    at, low, high = spectrum.wavelength, *(spectrum.value + sign * factor * spectrum.U for sign in (-1, 1))
    axes = _Axes(
        painter, QRectF(62, 22, 350, 245), at, (min(0, low.min()), max(0, 1.04 * high.max())), locale
    )
    unit = f" in {spectrum.unit}" * bool(spectrum.unit)
    axes.frame(f"{plain_symbol(spectrum.symbol)}{unit}, with ±U" + f" enlarged {factor} times" * (factor > 1))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(120, 160, 210, 130))
    painter.drawPolygon(axes.points(np.append(at, at[::-1]), np.append(low, high[::-1])))
    axes.line(at, spectrum.value, QPen(QColor(INK), 1.2))


def _uncertainties(painter: QPainter, plots: Plots, locale: Locale) -> None:
    spectrum = plots.spectrum
    total = in_percent(spectrum, spectrum.u)
    top = 0.0 if np.isnan(total).all() else min(np.nanmax(total), 8 * np.nanmedian(total))
    axes = _Axes(painter, QRectF(62, 330, 470, 155), spectrum.wavelength, (0, 1.08 * top), locale)
    axes.frame("Standard uncertainty in % of the value")
    lines = [("combined", spectrum.u, QPen(QColor("black"), 1.8))]
    if plots.drawn is not None:
        lines.append(
            ("combined, Monte Carlo", plots.drawn, QPen(QColor("#777777"), 1.4, Qt.PenStyle.DotLine))
        )
    lines += [(*curve, QPen(QColor(colour), 1.2)) for curve, colour in zip(plots.curves, LINES, strict=False)]
    for place, (label, values, pen) in enumerate(lines):
        axes.line(spectrum.wavelength, in_percent(spectrum, values), pen)
        y = axes.box.top() + 5 + 16 * place
        painter.setPen(pen)
        painter.drawLine(QPointF(545, y), QPointF(565, y))
        _write(painter, QRectF(570, y - 8, WIDTH - 572, 16), _Align.AlignVCenter, label)


def _image(values: Array) -> QImage:
    pixels = np.ascontiguousarray(shade_table()[shades_of(values)])
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGB32).copy()


def _heatmap(painter: QPainter, matrix: Matrix, at: Array, locale: Locale) -> None:
    box = QRectF(485, 22, 245, 245)
    nearest = np.searchsorted(
        (at[:-1] + at[1:]) / 2, np.linspace(at[0], at[-1], int(_SHARPNESS * box.width()))
    )
    painter.drawImage(box, _image(matrix.values[np.ix_(nearest, nearest)]))
    _Axes(painter, box, at, (at[-1], at[0]), locale).frame(matrix.title, grid=False)
    painter.drawImage(QRectF(742, 22, 12, 245), _image(np.linspace(1, -1, 255)[:, None]))
    steps: Sequence[float] = (1, 0.5, 0, -0.5, -1)
    for r in steps:
        _write(painter, QRectF(758, 15 + 122.5 * (1 - r), 30, 14), _Align.AlignVCenter, locale.show(f"{r:g}"))


def plots_image(plots: Plots, locale: Locale) -> QImage:
    start_qt()
    image = QImage(_SHARPNESS * WIDTH, _SHARPNESS * HEIGHT, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(_SHARPNESS, _SHARPNESS)
        _values(painter, plots, locale)
        _uncertainties(painter, plots, locale)
        assert plots.matrix.positions is not None
        _heatmap(painter, plots.matrix, plots.matrix.positions, locale)
    return image


def plots_png(plots: Plots, locale: Locale) -> bytes:
    buffer = QBuffer()
    plots_image(plots, locale).scaledToWidth(2 * WIDTH, Qt.TransformationMode.SmoothTransformation).save(
        buffer, "PNG"
    )  # type: ignore[call-overload]
    return bytes(buffer.data().data())
