"""Runs forced by white noise, with an account of what the clipping did."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array

_MOST_STORED = 200_000_000


@dataclass(frozen=True, repr=False, eq=False)
class ForcedRuns(Result):
    """An ensemble from `SpaceLimited.forced_runs`.

    Attributes
    ----------
    abundance
        Shape (len(times), runs, sites).
    added, removed
        For each run, the individuals that clipping created at zero and took away at capacity.

    Examples
    --------
    >>> from metapop_teach.larval import SpaceLimited
    >>> runs = SpaceLimited([[0.5]], 0.01, 0.01, 100).forced_runs(520, runs=3, seed=1)
    >>> runs.abundance.shape, bool((runs.added > 0).all())
    ((521, 3, 1), True)
    """

    times: Array
    abundance: Array
    added: Array
    removed: Array


def forced_runs(
    drift: Callable[[Array], Array],
    start: Array,
    capacity: Array | None,
    duration: float,
    time_step: float,
    variance: float,
    rng: np.random.Generator,
) -> ForcedRuns:
    steps = max(math.ceil(duration / time_step - 1e-9), 1)
    if steps * max(start.size, 10) > _MOST_STORED:
        raise InputError(
            f"{steps:,} steps of {start.size:,} abundances are too many to store (the limit is "
            f"{_MOST_STORED:,} in all). Use a shorter duration, a longer time_step or fewer runs."
        )
    path, (added, removed) = np.empty((steps + 1, *start.shape)), np.zeros((2, *start.shape))
    path[0] = n = start
    with np.errstate(over="ignore", invalid="ignore"):
        for step in progress(range(1, steps + 1), description="Forcing"):
            n = n + drift(n) * time_step + rng.normal(0, math.sqrt(variance * time_step), n.shape)
            if capacity is not None:
                added -= np.minimum(n, 0)
                removed += np.maximum(n - capacity, 0)
                n = np.minimum(np.maximum(n, 0), capacity)
            path[step] = n
    if not np.isfinite(n).all():
        raise InputError("The linear model is unstable and passes 1e308. Use clip=True.")
    return ForcedRuns(
        np.linspace(0, steps * time_step, steps + 1), path, added.sum(1), removed.sum(1)
    )
