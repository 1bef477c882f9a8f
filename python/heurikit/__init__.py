"""Metaheuristic search from Python, on heurikit's Rust engine.

>>> import heurikit as hk
>>> result = hk.minimize(lambda x: ((x - 1) ** 2).sum(), hk.Real(-5, 5, count=3), evaluations=2000)
>>> result.x.round(2).tolist()
[1.0, 1.0, 1.0]
"""

from . import _heurikit, indicators
from ._bench import Benchmark, bench
from ._cells import Cell
from ._constraints import Constraint
from ._heurikit import InputError, RunError
from ._minimize import maximize, minimize
from ._parts import Cost, Linear, PerGroup, Terms
from ._progress import Progress
from ._prototypes import Population, Stage
from ._rebuild import Rebuild
from ._result import Result
from ._run import last_result, resume, run
from ._search import Search
from ._variables import Bits, Choice, Groups, Integer, Labels, Permutation, Real, Shares, Subset

__version__: str = _heurikit.VERSION
__all__ = [
    "Benchmark",
    "Bits",
    "Cell",
    "Choice",
    "Constraint",
    "Cost",
    "Groups",
    "InputError",
    "Integer",
    "Labels",
    "Linear",
    "PerGroup",
    "Permutation",
    "Population",
    "Progress",
    "Real",
    "Rebuild",
    "Result",
    "RunError",
    "Search",
    "Shares",
    "Stage",
    "Subset",
    "Terms",
    "bench",
    "indicators",
    "last_result",
    "maximize",
    "minimize",
    "resume",
    "run",
]

_heurikit.runs_from(_heurikit.__file__)
