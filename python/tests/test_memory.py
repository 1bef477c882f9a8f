import subprocess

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
