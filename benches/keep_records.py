"""Keeps in benches/records each timetable of a benchmark that is better than the 2022 survey's.

It replaces an earlier record only with a better one. The benchmark's algorithms must be bundled
recipes as they stand, since the command that is noted names no other setting. It needs Python 3.11.
"""

import argparse
import csv
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import tomllib

RECORDS = Path(__file__).resolve().parent / "records"
TABLE = RECORDS / "records.tsv"
COLUMNS = ["instance", "penalty", "survey", "command"]

Row = dict[str, str]


def rows(path: Path, delimiter: str) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def beating(folder: Path, survey: dict[tuple[str, int], int]) -> Iterator[tuple[Row, Path]]:
    """Each feasible run of the benchmark that beats the survey, as a row of the table and its file."""
    for run in rows(folder / "runs.csv", ","):
        if run["status"] != "ok":
            continue
        recipe = tomllib.loads((folder / run["cell"] / "recipe.toml").read_text())
        file = Path(recipe["problem"].get("instance", ""))
        number = re.search(r"\d+$", file.stem)
        known = survey.get((file.parent.name, int(number[0]))) if number else None
        if known is None or float(run["best"]) >= known:
            continue
        instance = f"{file.parent.name}/{file.stem}"
        stop = ", ".join(f"{key}={str(value).lower()}" for key, value in recipe["stop"].items())
        command = (
            f"heurikit run configs/{run['algorithm']}.toml --threads 1 --seed {run['seed']} --set 'stop={{{stop}}}'"
            f" --set 'problem={{type=\"timetabling\", instance=\"DATA/timetabling/{instance}.tim\"}}'"
        )
        row = dict(zip(COLUMNS, [instance, f"{float(run['best']):.0f}", str(known), command]))
        yield row, folder / run["cell"] / f"seed-{run['seed']}.sln"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="folders that `heurikit bench` wrote")
    parser.add_argument("--data", type=Path, required=True, help="the folder of public data")
    arguments = parser.parse_args()
    best_known = rows(arguments.data / "timetabling" / "best-known.tsv", "\t")
    survey = {(row["set"], int(row["instance"])): int(row["best"]) for row in best_known}
    records = {row["instance"]: row for row in rows(TABLE, "\t")}
    found = [record for folder in arguments.folders for record in beating(folder, survey)]
    for row, solution in sorted(found, key=lambda record: int(record[0]["penalty"])):
        instance = row["instance"]
        if instance not in records or int(row["penalty"]) < int(records[instance]["penalty"]):
            shutil.copyfile(solution, RECORDS / f"{Path(instance).name}.sln")
            records[instance] = row
            print(f"{instance}: {row['penalty']}, where the survey has {row['survey']}")
    lines = [COLUMNS, *([records[instance][column] for column in COLUMNS] for instance in sorted(records))]
    TABLE.write_text("".join("\t".join(line) + "\n" for line in lines))


if __name__ == "__main__":
    main()
