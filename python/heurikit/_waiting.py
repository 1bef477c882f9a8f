"""Ctrl-C during work that never returns to the interpreter."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from . import _heurikit
from ._progress import Meter

T = TypeVar("T")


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
