"""Work that runs off the window's thread, reports its progress, and can be cancelled."""

import threading
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from luxledger.budget.progress import Cancelled, listener
from luxledger.gui.widgets import plain_label

__all__ = ["Cancelled", "Job", "end_all", "give_up_waiting", "in_background"]

T = TypeVar("T")
_UNNOTICED, _WITHOUT_DIALOG = 0.04, 0.7
"""Seconds for which the window just waits, and for which it goes on painting but shows no progress."""
_running: set["Job[Any]"] = set()
_awaited: list["Job[Any]"] = []


class Job(Generic[T]):
    def __init__(self, work: Callable[[Callable[[int, int], None]], T]) -> None:
        """`work` is given a function to call with the steps done and expected. It must touch no widget."""
        self._cancelled = threading.Event()
        self.percent = 0
        self._measured = False
        self.future: futures.Future[T] = futures.Future()
        _running.add(self)
        # A daemon, so that a drive which never answers cannot keep the program from ending.
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[Callable[[int, int], None]], T]) -> None:
        listener.set(self._checkpoint)
        try:
            self.future.set_result(work(self._progress))
        except BaseException as error:
            self.future.set_exception(error)
        finally:
            _running.discard(self)

    def _progress(self, done: int, expected: int) -> None:
        listener.set(lambda *_: self._checkpoint(0, 0))  # The work's own count outranks that of its parts.
        self._checkpoint(done, max(expected, 1))

    def _checkpoint(self, done: int, expected: int) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        if expected:
            self.percent, self._measured = round(100 * done / max(expected, done)), True

    def cancel(self) -> None:
        self._cancelled.set()

    def ends_within(self, seconds: float) -> bool:
        return bool(futures.wait([self.future], seconds).done)

    def wait(self, parent: QWidget, text: str) -> bool:
        """Wait with the window alive, show progress if it takes long, and return whether the work ended."""
        if not self.ends_within(_UNNOTICED):
            _awaited.append(self)
            try:
                self._wait_quietly()
                if not self._is_over():
                    self._wait_with_dialog(parent, text)
            finally:
                _awaited.remove(self)
        if not self.future.done():
            self.cancel()
        # Work that was past its last checkpoint has had its effect, and must not be called cancelled.
        return self.ends_within(2 * _UNNOTICED) and not isinstance(self.future.exception(), Cancelled)

    def _is_over(self) -> bool:
        return self.future.done() or self._cancelled.is_set()

    def _wait_quietly(self) -> None:
        """Keys and clicks are held back until afterwards, so that no other command begins meanwhile."""
        loop, timer, end = QEventLoop(), QTimer(interval=10), time.monotonic() + _WITHOUT_DIALOG
        timer.timeout.connect(lambda: loop.quit() if self._is_over() or time.monotonic() > end else None)
        timer.start()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        timer.stop()

    def _wait_with_dialog(self, parent: QWidget, text: str) -> None:
        dialog = QProgressDialog("", "Cancel", 0, 0, parent)
        dialog.setLabel(plain_label(text))
        dialog.setWindowTitle("Luxledger")
        dialog.setMinimumWidth(dialog.fontMetrics().averageCharWidth() * 60)

        def show() -> None:
            if self._is_over():
                dialog.accept()
            elif self._measured:
                dialog.setMaximum(100)
                dialog.setValue(min(self.percent, 99))  # At its maximum the dialog would close itself.

        timer = QTimer(dialog, interval=40)
        timer.timeout.connect(show)
        timer.start()
        dialog.exec()
        timer.stop()
        dialog.reset()  # Or its own timer shows it again, behind the next message.
        dialog.deleteLater()


def in_background(parent: QWidget, text: str, work: Callable[[], T]) -> T:
    """Return what `work` returns, or raise what it raises. Raises Cancelled if the user gives up."""
    job = Job(lambda _: work())
    if not job.wait(parent, text):
        raise Cancelled
    return job.future.result()


def give_up_waiting() -> bool:
    """Cancel the work that a command is waiting for, and return whether there was any."""
    for job in _awaited:
        job.cancel()
    return bool(_awaited)


def end_all(seconds: float) -> bool:
    """Cancel all work, and return whether it stopped in time."""
    jobs = list(_running)
    for job in jobs:
        job.cancel()
    return not futures.wait([job.future for job in jobs], seconds).not_done
