"""What every benchmark shares: timing, peak memory and the row that it reports."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the benchmark table. `met` is computed from the same run."""

    name: str
    ours: str
    baseline: str
    result: str
    target: str
    met: bool


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_gigabytes(work: Callable[[], object]) -> float:
    """The peak memory of a fresh process that runs `work`, a module-level function."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run_and_measure, work).result()


def _run_and_measure(work: Callable[[], object]) -> float:
    work()
    if sys.platform == "linux":
        # ru_maxrss would include the peak of the parent that started this process.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e9
    import psutil

    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
