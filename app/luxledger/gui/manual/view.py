"""Shows one page in the theme's colours, with its pictures no wider than the window."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, Qt, QUrl
from PySide6.QtGui import QFontDatabase, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from luxledger.gui.manual.pages import Page
from luxledger.gui.theme import colours, styled

_MARGIN = 22


class PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.page: Page | None = None
        self._pictures: dict[str, QImage] = {}
        self._words: Sequence[str] = ()
        self._marked: list[QTextCursor] = []
        self.setAccessibleName("Page of the manual")
        self.setOpenLinks(False)
        self.setFont(styled(self.font(), 1.1))
        # Or a picture that is made to fit could make the bar come and go for ever.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.document().setDocumentMargin(_MARGIN)

    @property
    def position(self) -> int:
        """The letter at the top of the view, which outlasts a change of width."""
        scrolled = self.verticalScrollBar().value()
        return self.cursorForPosition(QPoint(_MARGIN, 4)).position() if scrolled else 0

    def scroll_to(self, position: int) -> None:
        self._lay_out()
        cursor, bar = self.textCursor(), self.verticalScrollBar()
        cursor.setPosition(min(position, self.document().characterCount() - 1))
        self.setTextCursor(cursor)
        bar.setValue(bar.value() + self.cursorRect(cursor).top() if position else 0)

    def show_page(self, page: Page, anchor: str = "") -> None:
        self.page = page
        self._pictures = {name: QImage(str(page.target(name)[0])) for name in page.pictures}
        self.document().setDefaultStyleSheet(_style())
        self.setHtml(page.html)
        self._fit_pictures()
        self.scroll_to(self._heading_at(anchor))
        self.mark(self._words)

    def mark(self, words: Sequence[str]) -> None:
        self._words, self._marked, marks = words, [], []
        for word in words:
            found = QTextCursor(self.document())
            while not (found := self.document().find(word, found)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = found
                mark.format.setBackground(colours().negative)
                marks.append(mark)
                self._marked.append(found)
        self.setExtraSelections(marks)

    def reveal_mark(self) -> None:
        """Scroll on, if the first marked word of the section lies below the view."""
        start = self.textCursor().position()
        if later := [cursor for cursor in self._marked if cursor.position() >= start]:
            box, bar = self.cursorRect(min(later, key=QTextCursor.position)), self.verticalScrollBar()
            if box.bottom() > self.viewport().height():
                bar.setValue(bar.value() + box.top() - self.viewport().height() // 3)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        return None  # Pictures are added as they are fitted, and nothing else is fetched.

    def resizeEvent(self, event: QResizeEvent) -> None:
        position = self.position
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()
            self.scroll_to(position)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:
            position = self.position
            self.show_page(self.page)
            self.scroll_to(position)

    def _heading_at(self, anchor: str) -> int:
        block = self.document().begin()
        while anchor and block.isValid():
            if any(anchor in run.format.anchorNames() for run in block.textFormats()):
                return block.position()
            block = block.next()
        return 0

    def _lay_out(self) -> None:
        """Qt lays a long page out bit by bit. Scrolling needs all of it."""
        document = self.document()
        document.documentLayout().blockBoundingRect(document.lastBlock())
        self.verticalScrollBar().setMaximum(
            max(0, round(document.size().height()) - self.viewport().height())
        )

    def _fit_pictures(self) -> None:
        ratio, room = self.devicePixelRatioF(), max(50, self.viewport().width() - 2 * _MARGIN - 4)
        for name, picture in self._pictures.items():
            if not picture.isNull():
                width = int(min(picture.width(), room) * ratio)
                fitted = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                fitted.setDevicePixelRatio(ratio)
                self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), fitted)
        if self._pictures:
            self.document().markContentsDirty(0, self.document().characterCount())


def _style() -> str:
    palette = colours()
    fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    return f"""
        h1, h2, h3 {{ color: {palette.accent.name()}; }}
        h2, h3 {{ margin-top: 20px; margin-bottom: 6px; }}
        p {{ margin-top: 8px; margin-bottom: 8px; }}
        li {{ margin-bottom: 4px; }}
        a {{ color: {palette.accent.name()}; }}
        code {{ font-family: Consolas, Menlo, "DejaVu Sans Mono", "{fixed}"; color: {palette.number.name()}; }}
        pre {{ white-space: pre-wrap; margin: 0; }}
        table {{ margin-top: 6px; margin-bottom: 8px; }}
        table.code {{ background-color: {palette.computed.name()}; }}
        table.grid {{ border-collapse: collapse; }}
        table.grid td {{ border-bottom: 1px solid {palette.grid.name()}; }}
        th {{ background-color: {palette.total.name()}; }}
    """
