"""Prints scipy_values.json: seeded samples, tied and untied, with what SciPy makes of them."""

import json

import numpy as np
import scipy
from scipy import stats

rng = np.random.default_rng(1)


def sample(size: int, tied: bool, shift: float) -> list[float]:
    values = rng.normal(shift, 1.0, size)
    return (np.round(2 * values) if tied else np.round(1e5 * values)).astype(int).tolist()


def two_samples(sizes: tuple[int, int], tied: bool) -> dict[str, object]:
    first, second = sample(sizes[0], tied, 0.0), sample(sizes[1], tied, 0.7)
    interval = stats.quantile_test(first).confidence_interval(0.95)
    return {
        "first": first,
        "second": second,
        "rank_sum": list(stats.mannwhitneyu(first, second)),
        "signed_rank": list(stats.wilcoxon(first, second)) if sizes[0] == sizes[1] else None,
        "quartiles": np.quantile(first, [0.25, 0.5, 0.75]).tolist(),
        "interval": [float(end) for end in interval] if sizes[0] > 5 else None,
    }


def blocks(count: int, width: int, tied: bool) -> dict[str, object]:
    columns = [sample(count, tied, 0.3 * column) for column in range(width)]
    rows = np.transpose(columns)
    q = stats.studentized_range.ppf(0.95, width, np.inf)
    return {
        "blocks": rows.tolist(),
        "friedman": list(stats.friedmanchisquare(*columns)),
        "mean_ranks": stats.rankdata(rows, axis=1).mean(axis=0).tolist(),
        "critical_difference": q * np.sqrt(width * (width + 1) / (12 * count)),
    }


def lines(cases: list[dict[str, object]]) -> str:
    return ",\n".join(json.dumps(case, separators=(",", ":")) for case in cases)


sizes = [(3, 3), (5, 5), (8, 8), (9, 9), (13, 13), (14, 14), (30, 30), (50, 50), (51, 51), (4, 40), (25, 7)]
pairs = [two_samples(size, tied) for size in sizes for tied in (False, True)]
grids = [blocks(*size, tied) for size in [(2, 3), (6, 4), (12, 9)] for tied in (False, True)]
print(f'{{"scipy": "{scipy.__version__}",\n"samples": [\n{lines(pairs)}],\n"grids": [\n{lines(grids)}]}}')
