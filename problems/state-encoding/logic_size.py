"""Prints the size of each benchmark machine after synthesis, under three encodings.

Usage: python3 logic_size.py HEURIKIT KISS2_FILE...

It needs yosys and berkeley-abc. The Verilog is measured in two-input gates and inverters, and the
PLA in the AND nodes of an and-inverter graph.
"""

import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

RECIPE = Path(__file__).resolve().parents[2] / "configs" / "state-encoding-best.toml"
RANDOM_SEEDS = 3
UNSEARCHED = ["--set", "stop={evaluations=1}"]
SEQUENTIAL = [*UNSEARCHED, "--set", "algorithm={type='descent', initialise='sequential_codes'}"]
YOSYS = "read_verilog 1.v; synth -noabc; abc -g AND,NAND,OR,NOR,XOR,XNOR; opt_clean; stat"
ABC = "read_pla 1.pla; strash; dc2; dc2; print_stats"

Sizes = tuple[float, float]


def output_of(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def sizes(heurikit: Path, machine: Path, options: list[str]) -> Sizes:
    """The gates of the Verilog and the nodes of the PLA, for the codes that a run finds."""
    with tempfile.TemporaryDirectory() as scratch:
        instance = f"problem.instance='{machine}'"
        run = [str(heurikit), "run", str(RECIPE), "--out", "run", "--set", instance, *options]
        output_of(run, Path(scratch))
        solutions = Path(scratch, "run", "solutions")
        cells = output_of(["yosys", "-p", YOSYS], solutions).rsplit("Number of cells", 1)[1]
        gates = sum(map(int, re.findall(r"\$_(?:N?AND|N?OR|XN?OR|NOT)_ +(\d+)", cells)))
        (nodes,) = re.findall(r"and = *(\d+)", output_of(["berkeley-abc", "-c", ABC], solutions))
        return gates, int(nodes)


def compare(heurikit: Path, machine: Path) -> list[Sizes]:
    """The sizes for our codes, for sequential ones, and the mean for random ones."""
    seeds = range(1, RANDOM_SEEDS + 1)
    gates, nodes = zip(*(sizes(heurikit, machine, [*UNSEARCHED, f"--seed={s}"]) for s in seeds))
    random = (sum(gates) / RANDOM_SEEDS, sum(nodes) / RANDOM_SEEDS)
    return [sizes(heurikit, machine, []), sizes(heurikit, machine, SEQUENTIAL), random]


def summarise(measure: str, rows: list[list[float]]) -> None:
    print(f"{measure}: {sum(row[0] for row in rows):.0f} in all with our codes")
    for column, baseline in [(1, "sequential"), (2, "random")]:
        pairs = [(row[0], row[column]) for row in rows]
        logs = [math.log(ours / other) for ours, other in pairs if ours and other]
        print(
            f"  {baseline}: {sum(other for _, other in pairs):.0f} in all;",
            f"ours over these, geometric mean, {math.exp(sum(logs) / len(logs)):.3f};",
            f"ours smaller on {sum(ours < other for ours, other in pairs)},",
            f"larger on {sum(ours > other for ours, other in pairs)}",
        )


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    heurikit, *machines = (Path(argument).resolve() for argument in sys.argv[1:])
    print("machine, gates (ours, sequential, random), nodes (ours, sequential, random)")
    gates: list[list[float]] = []
    nodes: list[list[float]] = []
    for machine in machines:
        found = compare(heurikit, machine)
        gates.append([size[0] for size in found])
        nodes.append([size[1] for size in found])
        print(f"{machine.stem:10}", *(f"{size:6.0f}" for size in gates[-1] + nodes[-1]), flush=True)
    summarise("gates", gates)
    summarise("nodes", nodes)


if __name__ == "__main__":
    main()
