#!/usr/bin/env python3
"""Times every feature at a usual size and at ten times that, through Rust, the command line and Python.

    pip install . -r benches/requirements.txt
    cargo build --release -p heurikit -p classics --bin heurikit --example classics
    python3 benches/growth.py [WORD ...]

It prints Markdown tables of processor time and peak memory on generated inputs, and marks growth of more than three
times linear in bold. Words pick the groups and cases that hold one of them. It needs Linux.
"""

import argparse
import contextlib
import ctypes
import os
import re
import resource
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from sizes import calls, commands, parts, recipes
from sizes.case import Call, Case

RELEASE: Path = Path(__file__).resolve().parent.parent / "target/release"
GROUPS: dict[str, list[Case]] = {
    "Evolutions": recipes.EVOLUTIONS,
    "Numbers and bits": recipes.NUMBERS,
    "Local searches": recipes.LOCAL_SEARCHES,
    "Applications": recipes.APPLICATIONS,
    "Costs in parts": parts.PARTS,
    "Variables": calls.VARIABLES,
    "Calls": calls.CALLS,
    "Commands": commands.COMMANDS,
}
ROUTES: dict[str, str] = {"rust": "Rust", "command": "Command line", "python": "Python"}
# Three times what linear growth would give.
MOST_GROWTH: int = 30
# The processor time after which a measurement is given up.
MOST_SECONDS: int = 30
# A program's peak is never below that of the process that started it, so a bare interpreter does that.
LAUNCHER: str = """import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print("", usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


# Growth is taken from at least this, since less is mostly noise.
LEAST: Cost = Cost(0.01, 2.0)


def of_program(program: Path, arguments: list[str]) -> Cost:
    ran = subprocess.run([sys.executable, "-SI", "-c", LAUNCHER, program, *arguments], capture_output=True, text=True)
    if ran.returncode:
        raise RuntimeError(ran.stderr.strip() or "it was killed")
    return Cost(*map(float, ran.stdout.split()[-2:]))


def spent() -> float:
    """The processor time of this process, and of the workers that it has waited for."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def of_call(call: Call) -> Cost:
    # Freed memory goes back to the system, and the peak is set to what is left.
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    Path("/proc/self/clear_refs").write_text("5")
    seconds, held = spent(), megabytes("RssAnon")
    call()
    return Cost(spent() - seconds, megabytes("VmHWM") - megabytes("RssFile") - held)


def measure(group: str, index: int, route: str, program: Path | None) -> list[Cost]:
    """The costs of a case at its two sizes. The process ends after it."""
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    warnings.simplefilter("ignore")
    case, costs = GROUPS[group][index], []
    for size in (case.size, 10 * case.size):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            job = getattr(case, route)(size)
            costs.append(of_program(program, job) if program else of_call(job))
    return costs


class Table:
    """Measures cells, and remembers those that are marked or have failed."""

    def __init__(self, programs: dict[str, Path]) -> None:
        self.programs = programs
        self.idle = {route: min(of_program(it, ["--version"]) for _ in range(3)) for route, it in programs.items()}
        self.steep: list[str] = []
        self.failed: list[str] = []

    def cell(self, group: str, index: int, route: str, title: str) -> str:
        try:
            with ProcessPoolExecutor(1, get_context("fork")) as process:
                costs = process.submit(measure, group, index, route, self.programs.get(route)).result()
        except Exception as error:
            cause = f"it died, or took over {MOST_SECONDS} s" if isinstance(error, BrokenProcessPool) else error
            self.failed.append(f"{title}, {ROUTES[route]}: {cause}")
            return "**failed**"
        idle, texts = self.idle.get(route, Cost(0, 0)), []
        for small, large, base, least, form in zip(*costs, idle, LEAST, ("{:.2f}, {:.2f} s", "{:.0f}, {:.0f} MB")):
            small, large = max(small - base, 0), max(large - base, 0)
            text, growth = form.format(small, large), large / max(small, least)
            if growth > MOST_GROWTH:
                self.steep.append(f"{title}, {ROUTES[route]}: {text}, {growth:.0f} times")
            texts.append(f"**{text}**" if growth > MOST_GROWTH else text)
        return "; ".join(texts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*", default=[""], metavar="WORD")
    parser.add_argument("--program", type=Path, default=RELEASE / "heurikit")
    parser.add_argument("--classics", type=Path, default=RELEASE / "examples/classics")
    arguments = parser.parse_args()
    programs = {"rust": arguments.classics.resolve(), "command": arguments.program.resolve()}
    for program in programs.values():
        if not os.access(program, os.X_OK):
            parser.error(f"there is no program {program}; --help says how to build it")
    table, count = Table(programs), 0
    for group, cases in GROUPS.items():
        wanted = [any(word.lower() in f"{group} {it.title}".lower() for word in arguments.words) for it in cases]
        routes = [route for route in ROUTES if any(getattr(case, route) for case in cases)]
        if any(wanted):
            print(f"\n| {group} | {' | '.join(ROUTES[it] for it in routes)} |\n|---|{'--:|' * len(routes)}")
        for index, case in ((index, case) for index, case in enumerate(cases) if wanted[index]):
            title, count = case.title.format(f"{case.size:,} and {10 * case.size:,}"), count + 1
            cells = [table.cell(group, index, route, title) if getattr(case, route) else "" for route in routes]
            print(f"| {title} | {' | '.join(cells)} |", flush=True)
    print(f"\n{count} cases took {spent():.0f} s of processor time.")
    for heading, lines in ((f"Grew more than {MOST_GROWTH} times", table.steep), ("Failed", table.failed)):
        print(f"\n{heading}:" if lines else f"\n{heading}: none", *(f"- {line}" for line in lines), sep="\n")
    sys.exit(bool(table.failed))


if __name__ == "__main__":
    main()
