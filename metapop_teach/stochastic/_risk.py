"""Many possible futures of one population, and the risk that it falls below a threshold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._labels import labels_of
from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array, MatrixLike, Seed
from metapop_teach.stochastic._chains import Stepper
from metapop_teach.stochastic._environment import Environment, checked_model


@dataclass(frozen=True, repr=False, eq=False)
class QuasiExtinction(Result):
    """The risk by each year: entry t of `probability` and of `standard_error` is for year t.

    Examples
    --------
    >>> certain = Environment.independent([1])
    >>> quasi_extinction([[[0.5]]], certain, initial=[100], threshold=20, steps=4).probability
    array([0., 0., 0., 1., 1.])
    """

    probability: Array
    standard_error: Array


def sample_paths(
    matrices: Any,
    environment: Environment,
    initial: MatrixLike,
    steps: int,
    *,
    runs: int = 100,
    seed: Seed = None,
) -> Array:
    """The log of total abundance in independent futures, with shape (steps + 1, runs).

    Logs are returned because abundances soon overflow.

    Examples
    --------
    >>> paths = sample_paths([[[2]]], Environment.independent([1]), [10], steps=2, runs=1)
    >>> np.exp(paths).round(6).ravel()
    array([10., 20., 40.])
    """
    runs = _checks.whole_number(runs, "runs", low=1, high=1e6)
    steps = _checks.whole_number(steps, "steps", high=100_000_000 // runs)
    futures = _futures(matrices, environment, initial, steps, runs, seed)
    return np.array([log_total for log_total, _ in futures])


def quasi_extinction(
    matrices: Any,
    environment: Environment,
    initial: MatrixLike,
    threshold: float,
    steps: int,
    *,
    runs: int = 10_000,
    seed: Seed = None,
    weights: MatrixLike = None,
) -> QuasiExtinction:
    """The probability that total abundance has been at or below `threshold` by each year.

    The first year's environment is drawn from the long-run frequencies. Where no run, or every
    run, has crossed the threshold, the standard error is that of half a run, not 0.

    Parameters
    ----------
    weights
        What one individual of each stage counts for in the total; by default 1. With [0, 1, 1],
        the seeds of the first stage do not count. A year with seeds alone then has a total of 0.

    Examples
    --------
    >>> coin = Environment.independent([0.5, 0.5])
    >>> risk = quasi_extinction([[[2]], [[0.5]]], coin, [100], 30, steps=2, runs=10**5, seed=1)
    >>> risk.probability.round(2)
    array([0.  , 0.  , 0.25])
    """
    runs = _checks.whole_number(runs, "runs", low=1, high=1e6)
    steps = _checks.whole_number(steps, "steps", high=1e7)
    threshold = _checks.number(threshold, "threshold", low=0)
    # The allowance lets a total that lands exactly on the threshold count, despite rounding.
    limit = math.log(threshold) + 1e-12 if threshold else -math.inf
    crossed, shares = np.zeros(runs, bool), []
    worth = None if weights is None else _checked_weights(weights, matrices, initial)
    for log_total, structure in _futures(matrices, environment, initial, steps, runs, seed):
        if worth is not None:
            with np.errstate(divide="ignore"):
                log_total = log_total + np.log(worth @ structure)
        crossed |= log_total <= limit
        shares.append(crossed.mean())
    probability = np.array(shares)
    inside = np.clip(probability, 0.5 / runs, 1 - 0.5 / runs)
    return QuasiExtinction(probability, np.sqrt(inside * (1 - inside) / runs))


def checked_start(initial: MatrixLike, matrices: Any) -> Array:
    stack, labels = _checks.matrix_stack(matrices, "matrices")
    start = _checks.vector(initial, "initial", size=stack[0].shape[0], labels=labels)
    if not start.any():
        raise InputError("initial is all zeros. Give at least one individual.")
    return start


def _checked_weights(weights: MatrixLike, matrices: Any, initial: MatrixLike) -> Array:
    stack, labels = _checks.matrix_stack(matrices, "matrices")
    labels = labels or labels_of(initial)
    worth = _checks.vector(weights, "weights", size=stack[0].shape[0], labels=labels)
    if not worth.any():
        raise InputError("weights is all zeros. Let at least one stage count.")
    return worth


def _futures(
    matrices: Any, environment: Environment, initial: MatrixLike, steps: int, runs: int, seed: Seed
) -> Iterator[tuple[Array, Array]]:
    """Each year's log total and structure, with a column for each run."""
    stack, environment = checked_model(matrices, environment)
    stepper = Stepper(stack)
    start, rng = checked_start(initial, matrices), _checks.generator(seed)
    structure = np.repeat(start[:, None] / start.sum(), runs, axis=1)
    log_total, states = np.full(runs, math.log(start.sum())), None
    yield log_total, structure
    for _ in progress(range(steps), description="Projecting"):
        states = environment._sample(1, runs, rng, states)[0]
        structure, growth = stepper.step(structure, states)
        log_total = log_total + stepper.log_growth(growth, states)
        yield log_total, structure
