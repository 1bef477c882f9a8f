"""Ctrl-C during work that never returns to the interpreter, and SIGTERM."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from . import _heurikit
from ._progress import Meter

T = TypeVar("T")

# The exit status of the command line after a signal.
_INTERRUPTED = 130


@contextmanager
def exiting_on_sigterm(flag: _heurikit.Flag) -> Iterator[None]:
    """Turns SIGTERM into `SystemExit`, so that a run is saved first. A handler of the caller's is left alone."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    process, has_struck = os.getpid(), False

    def handle(number: int, _: object) -> None:
        nonlocal has_struck
        if os.getpid() != process:
            # A forked worker has inherited the handler, and is to die as it would without.
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        # Schedulers often deliver it twice, which must not cost the result.
        elif not has_struck:
            has_struck = True
            flag.set()
            raise SystemExit(_INTERRUPTED)

    signal.signal(signal.SIGTERM, handle)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGTERM) is handle:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if has_struck:
        # The function has swallowed the exception.
        raise SystemExit(_INTERRUPTED)


def interruptibly(work: Callable[[], T], flag: _heurikit.Flag, meter: Meter) -> tuple[T, BaseException | None]:
    """Does `work` on a thread, while this one waits for signals. An exception from one sets `flag`, and is returned."""
    with ThreadPoolExecutor(1, "heurikit") as thread:
        future, interrupt = thread.submit(work), None
        while True:
            try:
                while not wait([future], 0.05).done:
                    meter.draw()
            except BaseException as raised:
                flag.set()
                interrupt = interrupt or raised
            else:
                return future.result(), interrupt
