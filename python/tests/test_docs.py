import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest
from models import FOLDER, command

import heurikit as hk


@pytest.mark.parametrize(
    "page",
    [
        "docs/python.md",
        "docs/variables.md",
        "docs/costly-models.md",
        "docs/routes-packings-assignments.md",
        "README.md",
    ],
)
def test_the_examples_of_a_page_run(page):
    examples = re.findall(r"^```python\n(.*?)^```", (FOLDER.parent.parent / page).read_text(), re.M | re.S)
    assert examples
    command("init", "tsp-best")
    command("init", "bench-quickstart")
    # As a notebook does, `-c` leaves no file for the processes of a cluster to run again.
    subprocess.run([sys.executable, "-c", "\n".join(examples)], check=True)


def test_the_example_of_the_package():
    assert doctest.testmod(hk) == (0, 3)


def test_the_package_is_marked_as_typed():
    assert Path(hk.__file__).with_name("py.typed").exists()
