"""The equations' text field: colours, completion, and faults marked where they are."""

import re

from PySide6.QtCore import QEvent, QMimeData, QStringListModel, Qt
from PySide6.QtGui import (
    QFont,
    QFontDatabase,
    QHelpEvent,
    QKeyEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QCompleter, QPlainTextEdit, QTextEdit, QToolTip

from luxledger._limits import EQUATION_LENGTH, EQUATIONS
from luxledger.budget.document import Budget
from luxledger.budget.model_edits import change_model
from luxledger.budget.problems import Problem
from luxledger.gui.document import Document
from luxledger.gui.theme import colours, tooltip
from luxledger.gui.widgets import leave_keys_to_window
from luxledger.model.functions import CALLABLE
from luxledger.model.lexer import tokens
from luxledger.model.spectral_names import DEFINED
from luxledger.model.structure import structure_of
from luxledger.model.tree import Span

_Key = Qt.Key


def _qt_offset(text: str, offset: int) -> int:
    """Qt counts a letter such as 𝛷 twice."""
    return len(text[:offset].encode("utf-16-le", "replace")) // 2


class _Highlighter(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        palette, text = colours(), text[:2000]  # Colouring more of one line would hold up the typing.
        for place, token in enumerate(tokens(text)):
            after = text[token.span[1] :].lstrip()[:1]
            look = QTextCharFormat()
            if token.kind in ("number", "superscript", "comment"):
                look.setForeground(palette.faint if token.kind == "comment" else palette.number)
            elif token.text in CALLABLE and after == "(":
                look.setForeground(palette.example)
            elif token.kind == "name":
                look.setForeground(palette.accent)
                look.setFontWeight(QFont.Weight.Bold if place == 0 and after == "=" else QFont.Weight.Normal)
            start, end = (_qt_offset(text, offset) for offset in token.span)
            self.setFormat(start, end - start, look)


class ModelEditor(QPlainTextEdit):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._base = document.budget
        """The budget before this spell of typing. Each keystroke starts from it, so that a line which is
        cut and pasted again, or a symbol that is retyped, keeps its name and unit."""
        self._typing = False
        self._faults: list[Problem] = []
        self.setAccessibleName("Model equations")
        self.setPlaceholderText(
            "One equation a line, such as  I = E * d^2\nLeave this empty for a plain list of contributions."
        )
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF() + 0.5)
        self.setFont(font)
        self.setTabChangesFocus(True)
        self.setAcceptDrops(False)  # A dropped file is for the window to open.
        self.setUndoRedoEnabled(False)
        leave_keys_to_window(self)
        self._highlighter = _Highlighter(self.document())
        self._words = QStringListModel(self)
        self.completer = QCompleter(self._words, self)
        self.completer.setWidget(self)
        self.completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.completer.activated.connect(self._complete)
        self.textChanged.connect(self._typed)
        document.changed.connect(self._refresh)

    def insertFromMimeData(self, source: QMimeData) -> None:
        """A data file pasted by mistake is refused before Qt lays it out."""
        lines = source.text().split("\n")
        if max(map(len, lines)) > EQUATION_LENGTH.most:
            self._document.said.emit(EQUATION_LENGTH.refusal, True)
        elif sum(bool(line.partition("#")[0].strip()) for line in lines) > EQUATIONS.most:
            self._document.said.emit(EQUATIONS.refusal, True)
        else:
            super().insertFromMimeData(source)

    def _typed(self) -> None:
        text = self.toPlainText()
        if self._typing or text.rstrip("\n") == self._as_shown(self._document.budget):
            return
        self._typing = True
        try:
            burst = ("model", self.textCursor().blockNumber())
            self._document.edit("typing in the model", lambda _: change_model(self._base, text), burst)
        finally:
            self._typing = False

    @staticmethod
    def _as_shown(budget: Budget) -> str:
        return re.sub("[\r\u2028\u2029]", "\n", budget.model).replace("\u00a0", " ").rstrip("\n")

    def _refresh(self) -> None:
        budget = self._document.budget
        if not self._typing:
            self._base = budget
            if self.toPlainText().rstrip("\n") != self._as_shown(budget):
                position = self.textCursor().position()
                # Qt takes minutes to wrap such a line.
                endless = max(map(len, budget.model.split("\n"))) > 5000
                self.setLineWrapMode(self.LineWrapMode.NoWrap if endless else self.LineWrapMode.WidgetWidth)
                self.setPlainText(self._as_shown(budget))
                self._place_cursor(position, position)
        faults = [problem for problem in self._document.evaluation.problems if problem.place.span]
        if faults or self._faults:
            self._faults = faults
            self.setExtraSelections([self._mark(problem) for problem in faults])

    def _cursor(self, start: int, end: int) -> QTextCursor:
        cursor, last = QTextCursor(self.document()), self.document().characterCount() - 1
        cursor.setPosition(min(start, last))
        cursor.setPosition(min(end, last), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def _place_cursor(self, start: int, end: int) -> None:
        self.setTextCursor(self._cursor(start, end))

    def _in_qt(self, span: Span | None) -> Span:
        start, end = (_qt_offset(self.toPlainText(), offset) for offset in span or (0, 0))
        return start, end

    def _mark(self, problem: Problem) -> QTextEdit.ExtraSelection:
        palette, look, mark = colours(), QTextCharFormat(), QTextEdit.ExtraSelection()
        look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        look.setUnderlineColor(palette.of(problem.severity))
        look.setBackground(palette.error_fill if problem.severity == "error" else palette.warning_fill)
        mark.cursor, mark.format = self._cursor(*self._in_qt(problem.place.span)), look
        return mark

    def show_span(self, span: Span) -> None:
        self._place_cursor(*self._in_qt(span))
        self.setFocus()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._highlighter.rehighlight()
        super().changeEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            at = self.cursorForPosition(event.pos()).position()
            spans = ((problem, self._in_qt(problem.place.span)) for problem in self._faults)
            messages = [problem.message for problem, (start, end) in spans if start <= at <= end]
            QToolTip.showText(event.globalPos(), tooltip("\n".join(messages)), self)
            return True
        return super().viewportEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self.completer.popup()
        assert popup
        # Enter takes a suggestion only once an arrow has chosen it; otherwise it begins a new line.
        chosen = popup.currentIndex().isValid() and event.key() in (_Key.Key_Return, _Key.Key_Enter)
        if popup.isVisible() and (chosen or event.key() == _Key.Key_Tab):
            self._complete(popup.currentIndex().data() or self.completer.currentCompletion())
            popup.hide()
            return
        if popup.isVisible() and event.key() == _Key.Key_Escape:
            popup.hide()
            return
        super().keyPressEvent(event)
        word = self._word() if event.text().isprintable() and event.text() else ""
        budget = self._document.budget
        known = {*budget.symbols, *structure_of(budget.model).equations, *(DEFINED if budget.spectra else ())}
        self._words.setStringList([*sorted(known - {word, ""}), *(f"{name}(" for name in CALLABLE)])
        self.completer.setCompletionPrefix(word)
        if word and self.completer.completionCount():
            box = self.cursorRect()
            box.setWidth(popup.sizeHintForColumn(0) + 40)
            self.completer.complete(box)
            popup.setCurrentIndex(self._words.index(-1))
        elif event.key() != _Key.Key_Shift:
            popup.hide()

    def focusNextPrevChild(self, forward: bool) -> bool:
        popup = self.completer.popup()
        return False if popup and popup.isVisible() else super().focusNextPrevChild(forward)

    def _word(self) -> str:
        """Return the symbol that ends at the cursor."""
        cursor = self.textCursor()
        cursor.movePosition(QTextCursor.MoveOperation.StartOfBlock, QTextCursor.MoveMode.KeepAnchor)
        before = cursor.selectedText()
        last = list(tokens(before))[-1:]
        return last[0].text if last and last[0].kind == "name" and last[0].span[1] == len(before) else ""

    def _complete(self, word: str) -> None:
        end, typed = self.textCursor().position(), self._word()
        cursor = self._cursor(end - _qt_offset(typed, len(typed)), end)
        cursor.insertText(word)
        self.setTextCursor(cursor)
