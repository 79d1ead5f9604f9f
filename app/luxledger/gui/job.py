"""Work that runs off the window's thread, reports its progress, and can be cancelled."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

T = TypeVar("T")


class Cancelled(Exception):
    pass


class Job(Generic[T]):
    def __init__(self, work: Callable[[Callable[[int, int], None]], T]) -> None:
        """`work` is given a function to call with the steps done and expected. It must touch no widget."""
        self._cancelled = threading.Event()
        self.percent = 0
        pool = ThreadPoolExecutor(1)
        self.future: Future[T] = pool.submit(work, self._progress)
        pool.shutdown(wait=False)

    def _progress(self, done: int, expected: int) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        self.percent = round(100 * done / max(expected, done, 1))

    def cancel(self) -> None:
        self._cancelled.set()

    def wait(self, parent: QWidget, text: str) -> bool:
        """Show the progress until the work ends, and return whether the user let it."""
        dialog = QProgressDialog(text, "Cancel", 0, 101, parent)
        dialog.setWindowTitle("Luxledger")
        timer = QTimer(dialog, interval=40)
        timer.timeout.connect(
            lambda: dialog.accept() if self.future.done() else dialog.setValue(self.percent)
        )
        timer.start()
        dialog.exec()
        timer.stop()
        dialog.reset()  # Or its own timer shows it again, behind the next message.
        dialog.deleteLater()
        if not (ended := self.future.done()):
            self.cancel()
        return ended
