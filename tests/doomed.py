"""The real program, started as a user starts it, with a scene played in its window. It prints when to kill it."""

import os
import sys
import threading
import time

from PySide6.QtCore import QEventLoop, QLocale, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from luxledger.cli.main import main
from luxledger.files import drafts, log
from luxledger.gui import autosave, job
from luxledger.gui.sheet.view import SheetView
from luxledger.gui.window import Window
from technician import Technician, button


def until(condition):
    while not condition():
        QApplication.processEvents()
        time.sleep(0.005)


def copied(user, text):
    file = user.window.files.autosave.file
    until(lambda: file.exists() and text in file.read_text())


def editing(user):
    user.pick("caliper-sphere-incandescent")
    user.enter("y", "value", "oops")
    user.select("y_R", "name")
    user.type("half a na")
    copied(user, "half a na")
    print("ready", flush=True)


def saving(user):
    """It stops with the new file written and not yet in place."""

    def stop(*_):
        print("ready", flush=True)
        time.sleep(600)

    user.enter("y", "value", "4.75")
    copied(user, "4.75")
    os.replace = stop
    user.press("Ctrl+S")


def saving_all_the_time(user):
    for count in range(1, 100_000):
        user.enter("y", "value", str(count))
        user.press("Ctrl+S")
        print(count, flush=True)


def _leave(user):
    with user.answering(button("Don't save")):
        assert user.window.close()
    assert not drafts.draft_files()
    print("closed", flush=True)


def closing_during_a_run(user):
    user.pick("caliper-sphere-incandescent")
    user.window.document.edit("test", lambda b: b.changed(monte_carlo=b.monte_carlo.changed(trials=10**8)))
    user.click(user.open_tab("Monte Carlo").run)
    until(lambda: user.editor.runner._job.percent)
    copied(user, "100000000")
    _leave(user)


def closing_with_stuck_work(user):
    user.pick("caliper-sphere-incandescent")
    user.enter("y", "value", "5")
    job.Job(lambda _: time.sleep(600))
    _leave(user)


def faults(user):
    def in_a_slot():
        raise KeyError("slot")

    def in_a_thread():
        raise KeyError("thread")

    def in_painting(*_):
        raise KeyError("painting")

    def paint():
        SheetView._box = in_painting
        user.table.viewport().update()

    user.pick("caliper-sphere-incandescent")
    user.enter("y", "value", "4.75")
    box = SheetView._box
    for name, cause in (
        ("slot", lambda: QTimer.singleShot(0, in_a_slot)),
        ("thread", threading.Thread(target=in_a_thread).start),
        ("painting", paint),
    ):
        told = []

        def read(dialog, told=told):
            SheetView._box = box
            told.append(dialog.text())
            button("Close")(dialog)

        _until_told(user, read, cause, told)
        assert name in told[0] and str(log.log_path()) in told[0]
        assert f"KeyError: '{name}'" in log.read_log()
    assert user.window.isVisible() and user.row("y").value == 4.75
    _leave(user)


def _until_told(user, answer, cause, told):
    loop, timer = QEventLoop(), QTimer(interval=10)
    timer.timeout.connect(lambda: loop.quit() if told else None)
    timer.start()
    with user.answering(answer):
        cause()
        loop.exec()


def play(window, path):
    begin(window, path)
    until(lambda: window._workspace)
    QLocale.setDefault(QLocale("en_US"))
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    try:
        globals()[sys.argv[1]](Technician(window))
    except Exception as error:
        sys.__excepthook__(type(error), error, error.__traceback__)
        os._exit(3)


if __name__ == "__main__":
    autosave.INTERVAL = 100
    begin, Window.begin = Window.begin, play
    sys.exit(main(sys.argv[2:]))
