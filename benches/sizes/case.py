"""What a case is."""

from collections.abc import Callable
from dataclasses import dataclass

Arguments = list[str]
Call = Callable[[], object]


@dataclass(frozen=True)
class Case:
    """Each route writes its inputs for a size into the working directory, and gives what is to be timed.

    `title` has `{}` in place of the size. `rust` gives arguments for the program of `examples/classics`, whose
    models are written in Rust, and `command` for `heurikit`.
    """

    title: str
    size: int
    rust: Callable[[int], Arguments] | None = None
    command: Callable[[int], Arguments] | None = None
    python: Callable[[int], Call] | None = None
