"""Prints the AND nodes that a recipe's state codes need, beside those of JEDI's.

Each machine's rows are shuffled and its states renamed before the search sees it. The PLA has the
ON-set alone, with its rows sorted, and ABC runs `collapse; strash; dc2; dc2` on it. Ratios are
geometric means of nodes + 1. It needs berkeley-abc.
"""

import argparse
import csv
import math
import random
import re
import subprocess
import tempfile
from pathlib import Path

RECIPE = Path(__file__).resolve().parents[1] / "configs" / "state-encoding-logic.toml"
ABC = "read_pla on.pla; collapse; strash; dc2; dc2; print_stats"


def shuffled(table: str, seed: int) -> str:
    """The same machine, with its rows in another order and other names for its states."""
    lines = [line.split() for line in table.splitlines()]
    rows = [line for line in lines if len(line) == 4 and line[0][0] not in ".#"]
    random.Random(seed).shuffle(rows)
    names = {"*": "*"}
    for row in rows:
        row[1:3] = [names.setdefault(name, f"s{len(names)}") for name in row[1:3]]
    return "".join(" ".join(row) + "\n" for row in rows)


def nodes(pla: str, folder: Path) -> int:
    rows = [line.split() for line in pla.splitlines() if not line.startswith(".")]
    on_set = sorted(f"{cube} {bits.replace('-', '0')}\n" for cube, bits in rows)
    header = f".i {len(rows[0][0])}\n.o {len(rows[0][1])}\n"
    (folder / "on.pla").write_text(header + "".join(on_set) + ".e\n")
    command = ["berkeley-abc", "-c", ABC]
    printed = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    (count,) = re.findall(r"and = *(\d+)", printed.stdout)
    return int(count)


def measure(heurikit: Path, recipe: Path, machine: Path, seed: int) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "m.kiss2").write_text(shuffled(machine.read_text(), seed))
        command = [str(heurikit), "run", str(recipe), "--threads", "1", "--out", "run"]
        command += ["--seed", str(seed), "--set", "problem.instance=m.kiss2"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return nodes((folder / "run" / "solutions" / "1.pla").read_text(), folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("heurikit", type=Path)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("machines", nargs="*", help="all 53 if none is named")
    parser.add_argument("--recipe", type=Path, default=RECIPE)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    folder = arguments.data / "state-encoding"
    with (folder / "logic.tsv").open() as file:
        known = {row.pop("machine"): row for row in csv.DictReader(file, delimiter="\t")}
    logs: dict[str, list[float]] = {}
    for name in arguments.machines or known:
        machine = folder / "lgsynth91" / f"{name}.kiss2"
        program, recipe = arguments.heurikit.resolve(), arguments.recipe.resolve()
        ours = measure(program, recipe, machine, arguments.seed)
        print(f"{name:10} {ours:5}  jedi_c {known[name]['jedi_c']:>5}", flush=True)
        for baseline, count in known[name].items():
            logs.setdefault(baseline, []).append(math.log((ours + 1) / (int(count) + 1)))
    for baseline, ratios in logs.items():
        print(f"ours over {baseline}: {math.exp(sum(ratios) / len(ratios)):.3f}")


if __name__ == "__main__":
    main()
