import contextlib
import threading

import psutil

from tests.support.waiting import wait_for


def forked(kind, ancestor=None):
    """The processes of a kind that are alive under this one, or under another."""
    found = []
    for process in (ancestor or psutil.Process()).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.name() == f"stq-{kind}" and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def spinning(ancestor=None):
    """A renderer that has been at work for longer than any trial takes, if there is one."""
    with contextlib.suppress(psutil.NoSuchProcess):
        return next(
            (found for found in forked("rendering", ancestor) if found.cpu_times().user > 0.4), None
        )


@contextlib.contextmanager
def stalling(process):
    """Meanwhile the process is held up for 0.3 s in every 0.6 s, as on an overloaded machine."""
    over = threading.Event()

    def hold_up():
        while not over.is_set():
            process.suspend()
            over.wait(0.3)
            process.resume()
            over.wait(0.3)

    (thread := threading.Thread(target=hold_up)).start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def wait_for_end(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        wait_for(lambda: process.status() == psutil.STATUS_ZOMBIE, f"{process} to end")


def wait_for_one_renderer(ancestor=None):
    wait_for(lambda: len(forked("rendering", ancestor)) == 1, "the old renderer to ring out")
