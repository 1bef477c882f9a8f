#!/usr/bin/env python3
"""`heurikit tune` beside irace and Optuna: the same spaces, instances and number of runs.

Each tuner's answer is then run on instances or seeds that no tuner saw. All budgets are counted in
evaluations, so the load of the machine changes nothing. Answers are kept in the output folder, and
are not sought again. Needs: pip install optuna moocore, and R with irace (Debian: r-cran-irace).
The flow shop needs the program of examples/classics.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import moocore
import optuna
import tomllib

Setting = dict[str, Any]

RUNS: int = 1000
JUDGING_SEEDS: range = range(900_001, 900_011)


@dataclass(frozen=True)
class Key:
    """A key under `algorithm`: a list of options, or a range that `parent` may switch on."""

    name: str
    options: tuple[str, ...] = ()
    low: float = 0
    high: float = 1
    log: bool = False
    whole: bool = False
    parent: tuple[str, tuple[str, ...]] | None = None


@dataclass(frozen=True)
class Instance:
    problem: str
    optimum: float = 0
    corner: tuple[float, ...] = ()


@dataclass(frozen=True)
class Scenario:
    algorithm: str
    evaluations: int
    space: tuple[Key, ...]
    training: tuple[Instance, ...]
    held_out: tuple[Instance, ...]


def scenarios(data: Path) -> dict[str, Scenario]:
    def tours(*names: str) -> tuple[Instance, ...]:
        lines = (data / "tsp/optima-tsp.txt").read_text().splitlines()
        optima = {line.split()[0]: line.split()[2] for line in lines if ":" in line}
        form = "{{ type = 'tsp', instances = ['{}/tsp/tsplib/{}.tsp'] }}"
        return tuple(Instance(form.format(data, name), float(optima[name])) for name in names)

    def shops(*names: str) -> tuple[Instance, ...]:
        best = dict(line.split(",") for line in (data / "classics/best-known.csv").read_text().split())
        form = "{{ type = 'flow_shop', instance = '{}/classics/flowshop/{}.txt' }}"
        return tuple(Instance(form.format(data, name), float(best[name])) for name in names)

    dtlz = tuple(
        Instance(f"{{ type = 'continuous', function = 'dtlz{number}' }}", corner=(1.1, 1.1, last))
        for number, last in [(2, 1.1), (4, 1.1), (5, 1.1), (7, 6.6)]
    )
    colony = (
        Key("ants", low=2, high=100, log=True, whole=True),
        Key("rule.type", ("proportional", "pseudo_random")),
        Key("rule.alpha", low=0.25, high=3, parent=("rule.type", ("proportional",))),
        Key("rule.beta", high=10),
        Key("rule.exploitation", parent=("rule.type", ("pseudo_random",))),
        Key("deposit.type", ("all_ants", "iteration_best", "global_best", "alternating")),
        Key("update.type", ("ant_system", "colony_system", "max_min")),
        Key("update.evaporation", low=0.01, high=0.9, log=True),
    )
    annealing = (
        Key("neighbourhood.operator.type", ("swap", "insertion", "inversion", "or_move", "scramble")),
        Key("start_temperature", low=2, high=500, log=True),
        Key("end_temperature", low=0.02, high=2, log=True),
        Key("acceptance.type", ("metropolis", "threshold")),
        Key("acceptance.factor", low=0.5, high=8, log=True, parent=("acceptance.type", ("threshold",))),
    )
    evolution = (
        Key("population", low=10, high=400, log=True, whole=True),
        Key("selection.size", low=1, high=8, log=True, whole=True),
        Key("crossover.type", ("sbx", "blend", "uniform")),
        Key("crossover.probability"),
        Key("crossover.eta", low=1, high=100, log=True, parent=("crossover.type", ("sbx",))),
        Key("crossover.alpha", parent=("crossover.type", ("blend",))),
        Key("mutation.type", ("polynomial", "gaussian")),
        Key("mutation.rate", low=0.005, high=0.5, log=True),
        Key("mutation.eta", low=1, high=100, log=True, parent=("mutation.type", ("polynomial",))),
        Key("mutation.sigma", low=0.005, high=0.5, log=True, parent=("mutation.type", ("gaussian",))),
    )
    return {
        "colony": Scenario(
            "{ type = 'aco' }",
            400,
            colony,
            tours("kroA100", "kroB100", "kroC100"),
            tours("kroD100", "kroE100", "kroA150"),
        ),
        "flow-shop": Scenario(
            "{ type = 'annealing', neighbourhood = { type = 'mutation' } }",
            5000,
            annealing,
            shops("ta021", "ta041", "ta071"),
            shops("ta051", "ta081"),
        ),
        "dtlz": Scenario("{ type = 'nsga2' }", 2000, evolution, dtlz, dtlz),
    }


@dataclass(frozen=True)
class Runner:
    program: str
    scenario: Scenario
    scratch: Path

    def recipe(self, instance: Instance) -> str:
        algorithm, evaluations = self.scenario.algorithm, self.scenario.evaluations
        return f"problem = {instance.problem}\nalgorithm = {algorithm}\nstop.evaluations = {evaluations}\n"

    def cost(self, setting: Setting, instance: Instance, seed: int) -> float:
        """The gap to the optimum, or the share of the corner's box that is not dominated, in percent."""
        (self.scratch / "run.toml").write_text(self.recipe(instance) + "output.solutions = 0\n")
        command = [self.program, "run", "run.toml", "--out", "run", "--force", "--json", "--quiet"]
        command += ["--threads", "1", "--seed", str(seed)]
        for name, value in setting.items():
            command += ["--set", f"algorithm.{name}={value}"]
        printed = subprocess.run(command, cwd=self.scratch, check=True, stdout=subprocess.PIPE).stdout
        front = [member["objectives"] for member in json.loads(printed)["front"]]
        if not instance.corner:
            return float(100 * (front[0][0] / instance.optimum - 1))
        box = moocore.hypervolume([[0, 0, 0]], ref=instance.corner)
        return float(100 * (1 - moocore.hypervolume(front, ref=instance.corner) / box))

    def judge(self, setting: Setting) -> float:
        held_out = self.scenario.held_out
        return statistics.mean(self.cost(setting, one, seed) for one in held_out for seed in JUDGING_SEEDS)


def by_heurikit(runner: Runner, seed: int, model: bool = True) -> Setting:
    scenario = runner.scenario
    lines = [f"seed = {seed}", runner.recipe(scenario.training[0]), f"[tune]\nruns = {RUNS}"]
    lines.append(f"model = {json.dumps(model)}")
    for number, instance in enumerate(scenario.training):
        lines.append(f"[[tune.instances]]\nname = '{number}'\nproblem = {instance.problem}")
        lines += [f"reference_point = {list(instance.corner)}"] if instance.corner else []
    lines.append("[tune.space]")
    for key in scenario.space:
        span = f"{{ from = {key.low}, to = {key.high}, log = {json.dumps(key.log)} }}"
        lines.append(f"algorithm.{key.name} = {list(key.options) or span}")
    with tempfile.TemporaryDirectory(dir=runner.scratch) as folder:
        Path(folder, "tune.toml").write_text("\n".join(lines))
        command = [runner.program, "tune", "tune.toml", "--out", "out", "--threads", "1", "--quiet"]
        subprocess.run(command, cwd=folder, check=True)
        best = tomllib.loads(Path(folder, "out/best.toml").read_text())["algorithm"]
    setting = {}
    for key in scenario.space:
        value: Any = best
        for part in key.name.split("."):
            value = value.get(part) if value else None
        if value is not None:
            setting[key.name] = value
    return setting


def by_optuna(runner: Runner, seed: int) -> Setting:
    """The default sampler, TPE. A trial is the mean of one run on each instance."""
    training = runner.scenario.training

    def objective(trial: optuna.Trial) -> float:
        for key in runner.scenario.space:
            if key.parent and trial.params[key.parent[0]] not in key.parent[1]:
                continue
            if key.options:
                trial.suggest_categorical(key.name, key.options)
            elif key.whole:
                trial.suggest_int(key.name, int(key.low), int(key.high), log=key.log)
            else:
                trial.suggest_float(key.name, key.low, key.high, log=key.log)
        return statistics.mean(runner.cost(trial.params, one, 1000 * seed + trial.number) for one in training)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=RUNS // len(training))
    return study.best_params


IRACE: str = """
suppressMessages(library(irace))
answers <- file("stdin", "r")
say <- function(word, setting, ...) {{
    setting <- setting[paste0("key", seq_len({keys}) - 1)]
    cat("\\n", word, ..., sapply(setting, as.character), "\\n")
    flush(stdout())
}}
run <- function(experiment, scenario) {{
    say("RUN", experiment$configuration, experiment$instance, experiment$seed)
    list(cost = as.numeric(readLines(answers, 1)))
}}
scenario <- list(targetRunner = run, instances = 1:{instances}, maxExperiments = {runs}, seed = {seed}, logFile = "")
say("BEST", irace(scenario = scenario, parameters = readParameters(text = '{space}'))[1, ], 0, 0)
"""


def by_irace(runner: Runner, seed: int) -> Setting:
    """irace with its defaults. It asks for each run through a pipe."""
    space, training = runner.scenario.space, runner.scenario.training
    names = {key.name: f"key{number}" for number, key in enumerate(space)}

    def declared(key: Key) -> str:
        kind = ("i" if key.whole else "r") + (",log" if key.log else "")
        domain = f"c ({', '.join(key.options)})" if key.options else f"{kind} ({key.low}, {key.high})"
        condition = f" | {names[key.parent[0]]} %in% c({json.dumps(key.parent[1])[1:-1]})" if key.parent else ""
        return f'{names[key.name]} "" {domain}{condition}'

    script = runner.scratch / "irace.R"
    text = "\n".join(map(declared, space))
    script.write_text(IRACE.format(instances=len(training), keys=len(space), runs=RUNS, seed=seed, space=text))
    pipe = subprocess.PIPE
    with subprocess.Popen(["Rscript", script], cwd=runner.scratch, stdin=pipe, stdout=pipe, text=True) as irace:
        assert irace.stdin and irace.stdout
        for words in map(str.split, irace.stdout):
            if words[:1] in (["RUN"], ["BEST"]):
                setting = {key.name: word for key, word in zip(space, words[3:], strict=True) if word != "NA"}
                if words[0] == "BEST":
                    return setting
                print(runner.cost(setting, training[int(words[1]) - 1], int(words[2])), file=irace.stdin, flush=True)
    raise RuntimeError("irace gave no answer")


TUNERS: dict[str, Callable[[Runner, int], Setting]] = {
    "start": lambda runner, seed: {},
    "heurikit": by_heurikit,
    "no-model": lambda runner, seed: by_heurikit(runner, seed, model=False),
    "irace": by_irace,
    "optuna": by_optuna,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="an optimised heurikit")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--out", type=Path, default=Path("runs/tuners"))
    parser.add_argument("--scenarios", nargs="+", default=["colony", "flow-shop", "dtlz"])
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in arguments.scenarios:
        scenario = scenarios(arguments.data.resolve())[name]
        for tuner in arguments.tuners:
            costs = []
            for seed in arguments.seeds[: 1 if tuner == "start" else None]:
                saved = arguments.out / f"{name}-{tuner}-{seed}.json"
                if not saved.exists():
                    with tempfile.TemporaryDirectory() as scratch:
                        runner = Runner(str(arguments.program.resolve()), scenario, Path(scratch))
                        setting = TUNERS[tuner](runner, seed)
                        saved.write_text(json.dumps({"setting": setting, "cost": runner.judge(setting)}))
                costs.append(json.loads(saved.read_text())["cost"])
            each = " ".join(f"{cost:.2f}" for cost in costs)
            print(f"{name:10} {tuner:9} mean {statistics.mean(costs):6.2f}   {each}", flush=True)


if __name__ == "__main__":
    main()
