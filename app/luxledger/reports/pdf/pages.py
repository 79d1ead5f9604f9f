"""Blocks on pages: as PDF, on a printer, or in a preview."""

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QPen,
    QTextDocument,
)

from luxledger._about import __version__
from luxledger.reports.blocks import Equations, Plots, Printout
from luxledger.reports.markup import blocks_html
from luxledger.reports.pdf.figures import WIDTH, plots_image
from luxledger.reports.pdf.qt import font_of, start_qt
from luxledger.reports.pdf.typeset import typeset_model

_WIDTH = 800
"""Of the text, in the units that it is laid out in. Painting scales it to the paper."""
_FOOTER = 26
_SHARPNESS = 4


def as_pdf(printout: Printout) -> bytes:
    start_qt()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(printout.title)
    writer.setCreator(f"Luxledger {__version__}")
    set_paper(writer, printout.paper)
    paint(printout, writer)
    return bytes(buffer.data().data())


def set_paper(device: QPagedPaintDevice, paper: str) -> None:
    device.setPageSize(
        QPageSize(QPageSize.PageSizeId.Letter if paper == "Letter" else QPageSize.PageSizeId.A4)
    )
    device.setPageMargins(QMarginsF(16, 14, 13, 11), QPageLayout.Unit.Millimeter)


def paint(printout: Printout, device: QPagedPaintDevice) -> None:
    scale = device.width() / _WIDTH
    height = device.height() / scale - _FOOTER
    document = _laid_out(printout, height)
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette = QPalette(QColor("white"))  # Paper is white, whatever the window's theme.
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.scale(scale, scale)
        for page in range(document.pageCount()):
            if page:
                device.newPage()
            painter.save()
            painter.translate(0, -page * height)
            context.clip = QRectF(0, page * height, _WIDTH + 10, height)
            painter.setClipRect(context.clip)
            document.documentLayout().draw(painter, context)
            painter.restore()
            painter.setFont(font_of(10))
            painter.setPen(QColor("#444444"))
            foot = QRectF(0, height, _WIDTH, _FOOTER)
            painter.drawText(foot, Qt.AlignmentFlag.AlignBottom, printout.footer[:110])
            painter.drawText(
                foot,
                Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight,
                f"Page {page + 1} of {document.pageCount()}",
            )


def _laid_out(printout: Printout, height: float) -> QTextDocument:
    pictures: dict[str, QImage] = {}

    def picture(image: QImage, width: float, extra: str = "") -> str:
        pictures[name := f"picture{len(pictures)}"] = image
        return f'<img src="{name}" width="{width:.0f}" height="{width * image.height() / image.width():.0f}" {extra}>'

    def drawn(block: Equations | Plots) -> str:
        if isinstance(block, Plots):
            return f'<p style="margin: 0">{picture(plots_image(block, printout.locale), WIDTH)}</p>'
        return "".join(
            f'<p style="margin: 0">{picture(*_equation(line))}</p>'
            for line in block.model.split("\n")
            if "=" in line.partition("#")[0]
        )

    sections = blocks_html(printout.blocks, printout.locale, drawn)
    logo = QImage.fromData(printout.logo)
    if not logo.isNull():
        sections[0] = (
            picture(logo, min(220, 64 * logo.width() / logo.height()), 'align="right"') + sections[0]
        )

    def document_of(html: str) -> QTextDocument:
        document = QTextDocument()
        document.setDefaultFont(font_of(12))
        document.setDocumentMargin(2)
        document.setUseDesignMetrics(True)
        document.setHtml(html)
        for name, image in pictures.items():
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        document.setTextWidth(_WIDTH)
        return document

    # A section that fits on a page is not split, unless that would leave half a page empty.
    html, used = "", 0.0
    for section in sections:
        needed = document_of(section).size().height() + 14
        if used + needed > height and used > height / 2 and (needed < height or used > 0.85 * height):
            section, used = section.replace('style="', 'style="page-break-before: always; ', 1), 0.0
        html, used = html + section, (used + needed) % height
    document = document_of(html)
    document.setPageSize(QSizeF(_WIDTH, height))
    return document


def _equation(line: str) -> tuple[QImage, float]:
    box = typeset_model(line)
    width = min(0.85 * box.width, _WIDTH - 10)
    scale = _SHARPNESS * width / box.width
    image = QImage(
        round(box.width * scale), max(1, round(box.below * scale)), QImage.Format.Format_Grayscale8
    )
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        painter.setPen(QPen(QColor("black"), 0.8))
        box.draw(painter, 0, 0)
    return image, width
