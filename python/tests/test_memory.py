import re
import subprocess
import sys

import pytest
from models import python

MEASURE = """
import resource
peaks = []
def note(evaluations):
    if len(peaks) < evaluations / {total} * 5 // 1:
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
space, settings = hk.Real(-5, 5, count=2), dict(algorithm="pso", evaluations={total})
{run}
assert len(peaks) == 5
print(peaks[-1] - peaks[0])
"""
MINIMIZE = "hk.minimize(lambda x: x[0], space, callback=lambda progress: note(progress.evaluations), **settings)"
SEARCH = """
search, told = hk.Search(space, **settings), 0
while not search.done:
    solutions = search.ask()
    search.tell(solutions, [x[0] for x in solutions])
    note(told := told + len(solutions))
"""


@pytest.mark.parametrize(("run", "total"), [(MINIMIZE, 500_000), (SEARCH, 200_000)], ids=["minimize", "search"])
def test_memory_does_not_grow_with_the_evaluations(run, total):
    kilobytes = int(subprocess.check_output(python(MEASURE.format(run=run, total=total))))
    assert kilobytes < 3000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_search_too_large_for_the_memory_is_refused_and_the_interpreter_lives():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
for start in (hk.Search, lambda *arguments, **settings: hk.minimize(sphere, *arguments, **settings)):
    try:
        start(hk.Real(0, 1, count=10**6), algorithm="de", evaluations=10**6)
    except (hk.InputError, hk.RunError) as error:
        print(error)
"""
    assert len(re.findall(r"needs about [\d.]+ GB", subprocess.check_output(python(code), text=True))) == 2
