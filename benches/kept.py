"""The results of a benchmark's runs, in a file that lets it go on where it was."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any


class Kept:
    """Each result is added to the file as its run ends, and that run is not made again."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        rows = map(json.loads, path.read_text().splitlines() if path.exists() else [])
        self.results = {json.dumps(key): float(result) for *key, result in rows}

    def result(self, key: list[Any], run: Callable[[], float]) -> float:
        name = json.dumps(key)
        if name not in self.results:
            self.results[name] = float(run())
            with self.path.open("a") as file:
                print(json.dumps([*key, self.results[name]]), file=file)
        return self.results[name]
