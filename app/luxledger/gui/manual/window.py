"""The manual's own window: contents or search results on the left, the page on the right."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence, QMouseEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QMainWindow,
    QSplitter,
    QStackedWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from luxledger.gui.manual.pages import Hit, Page, read_page, search
from luxledger.gui.manual.view import PageView

_Keys = QKeySequence.StandardKey
_PLACE = Qt.ItemDataRole.UserRole


class ManualWindow(QMainWindow):
    def __init__(self, pages: Sequence[Page]) -> None:
        """It has no parent, so that it can lie beside or behind the budget. `pages` is not empty."""
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.pages = {page.path: page for page in pages}
        self._items: dict[tuple[Path, str], QTreeWidgetItem] = {}
        self._hits: list[Hit] = []
        self._behind: list[tuple[Page, int]] = []
        self._ahead: list[tuple[Page, int]] = []
        self.query = QLineEdit(placeholderText="Search (Ctrl+F)", clearButtonEnabled=True)
        self.contents, self.found, self.view = QTreeWidget(), QListWidget(), PageView()
        self._lists = QStackedWidget()
        self._lay_out()
        self._list_contents()
        bar = self.addToolBar("Manual")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        self.back = self._action("← Back", lambda: self._step(self._behind, self._ahead), _Keys.Back)
        self.forward = self._action("Forward →", lambda: self._step(self._ahead, self._behind), _Keys.Forward)
        bar.addActions([self.back, self.forward])
        self._action("Search", self._focus_query, _Keys.Find)
        self._action("Next", self._next_hit, _Keys.FindNext)
        self._action("Close", self.close, _Keys.Close)
        self._action("Leave", lambda: self.query.clear() if self.query.text() else self.close(), _Keys.Cancel)
        self.query.textChanged.connect(self._search)
        self.query.returnPressed.connect(self._next_hit)
        self.found.currentRowChanged.connect(self._open_hit)
        self.found.itemPressed.connect(lambda: self._open_hit(self.found.currentRow()))
        self.contents.currentItemChanged.connect(self._open_item)
        self.contents.itemPressed.connect(self._open_item)
        self.view.anchorClicked.connect(self._follow)
        self.go(pages[0])
        self.view.setFocus()

    def go(self, page: Page, anchor: str = "") -> None:
        before = (self.view.page, self.view.position) if self.view.page else None
        self.view.show_page(page, anchor)
        if before and before != (page, self.view.position):
            self._behind.append(before)
            self._ahead.clear()
        self._arrived(page, anchor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        buttons = {Qt.MouseButton.BackButton: self.back, Qt.MouseButton.ForwardButton: self.forward}
        if action := buttons.get(event.button()):
            action.trigger()

    def _lay_out(self) -> None:
        self.query.setAccessibleName("Search the manual")
        self.contents.setAccessibleName("Contents")
        self.contents.setHeaderHidden(True)
        self.found.setAccessibleName("Search results")
        self.found.setWordWrap(True)
        self.found.setAlternatingRowColors(True)
        self.found.setSpacing(2)
        self.found.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.found.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._lists.addWidget(self.contents)
        self._lists.addWidget(self.found)
        side, splitter = QWidget(), QSplitter(childrenCollapsible=False)
        column = QVBoxLayout(side)
        column.setContentsMargins(4, 0, 0, 0)
        column.addWidget(self.query)
        column.addWidget(self._lists)
        splitter.addWidget(side)
        splitter.addWidget(self.view)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([300, 780])
        self.setCentralWidget(splitter)
        self.statusBar()
        room = self.screen().availableSize()
        self.resize(min(1080, room.width() - 40), min(820, room.height() - 60))

    def _list_contents(self) -> None:
        for page in self.pages.values():
            top = QTreeWidgetItem(self.contents, [page.title])
            items = {"": top} | {
                s.anchor: QTreeWidgetItem(top, [s.heading]) for s in page.sections if s.level == 2
            }
            for anchor, item in items.items():
                item.setData(0, _PLACE, len(self._items))
                self._items[page.path, anchor] = item

    def _action(self, text: str, run: Callable[[], object], keys: _Keys) -> QAction:
        action = QAction(text, self)
        action.setShortcuts(keys)
        action.triggered.connect(lambda: run())
        self.addAction(action)
        return action

    def _arrived(self, page: Page, anchor: str) -> None:
        self.setWindowTitle(f"{page.title} – Luxledger manual")
        self.back.setEnabled(bool(self._behind))
        self.forward.setEnabled(bool(self._ahead))
        if top := self._items.get((page.path, "")):
            self.contents.blockSignals(True)
            top.setExpanded(True)
            self.contents.setCurrentItem(self._items.get((page.path, anchor), top))
            self.contents.blockSignals(False)

    def _step(self, source: list[tuple[Page, int]], other: list[tuple[Page, int]]) -> None:
        if source and self.view.page:
            other.append((self.view.page, self.view.position))
            page, position = source.pop()
            self.view.show_page(page)
            self.view.scroll_to(position)
            self._arrived(page, "")

    def _open_item(self, item: QTreeWidgetItem | None) -> None:
        if item:
            path, anchor = list(self._items)[item.data(0, _PLACE)]
            self.go(self.pages[path], anchor)

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https", "mailto"):
            QDesktopServices.openUrl(url)
        elif self.view.page:
            path, anchor = self.view.page.target(url.toString())
            if path.suffix == ".md" and path.is_file():
                self.go(self.pages.get(path) or read_page(path), anchor)
            else:
                self.statusBar().showMessage(f"{path.name} is in the source code, not in the manual.", 8000)

    def _focus_query(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _search(self, text: str) -> None:
        self.found.clear()
        self._hits = search(list(self.pages.values()), text)
        for hit in self._hits:
            place = " › ".join(dict.fromkeys(filter(None, (hit.page.title, hit.section.heading))))
            self.found.addItem(f"{place}\n{hit.excerpt}")
        searching = bool(text.strip())
        if searching and not self._hits:
            self.found.addItem("Nothing was found. Try fewer or other words.")
            self.found.item(0).setFlags(Qt.ItemFlag.NoItemFlags)
        self._lists.setCurrentWidget(self.found if searching else self.contents)
        self.view.mark(text.split() if len(text.strip()) > 1 else ())

    def _next_hit(self) -> None:
        if self._hits:
            self.found.setCurrentRow((self.found.currentRow() + 1) % len(self._hits))

    def _open_hit(self, row: int) -> None:
        if 0 <= row < len(self._hits):
            self.go(self._hits[row].page, self._hits[row].section.anchor)
            self.view.reveal_mark()
