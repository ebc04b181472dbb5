"""50 + 50 patches (67,626 states), against scipy's `expm_multiply` on the same generator."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import expm_multiply

from benchmarks._measure import Row, duration, peak_gigabytes, seconds, speed_up
from metapop_teach.papers.ross import bilby


def mean_time() -> None:
    bilby(50, 50).mean_time_to_extinction()


def run() -> Iterator[Row]:
    forward = (20 * bilby(50, 50).generator().T).tocsr()
    full = (np.arange(forward.shape[0]) == forward.shape[0] - 1).astype(float)
    baseline = seconds(lambda: expm_multiply(forward, full))
    ours = seconds(lambda: bilby(50, 50).extinction_probability(20))
    yield speed_up("20-year extinction risk, 50 + 50 patches", ours, baseline, "`expm_multiply`", 5)
    ours = seconds(mean_time, repeats=1)
    yield Row(
        "Mean time to extinction, 50 + 50 patches",
        duration(ours),
        f"{duration(baseline)} (`expm_multiply`)",
        f"{ours / baseline:.1f}× the time",
        "at most 5×",
        ours <= 5 * baseline,
    )
    memory = peak_gigabytes(mean_time)
    yield Row("The same, peak memory", f"{memory:.2f} GB", "", "", "under 4 GB", memory < 4)
