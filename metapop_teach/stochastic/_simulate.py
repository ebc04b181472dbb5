"""The stochastic growth rate and its sensitivities, by simulation."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import warn
from metapop_teach._progress import progress
from metapop_teach._types import Array, Seed
from metapop_teach.stochastic._chains import Stepper
from metapop_teach.stochastic._environment import Environment, checked_model
from metapop_teach.stochastic._growth import Growth

_FEWEST_CHAINS, _MOST_CHAINS = 64, 512
_STORED_NUMBERS = 1_500_000
_STORED_SUMS = 20_000_000
_FEWEST_SPELLS = 20


def simulate(
    matrices: Any, environment: Environment, steps: int = 1_000_000, seed: Seed = None
) -> Growth:
    """Estimate log λs, the mean structure and the sensitivities (eqs. 3-12).

    The steps are shared among 64 to 512 independent populations, and the standard errors come
    from the spread between them, so they hold however long an environment persists. Each has
    extra years at both ends, as many as a trial shows that w(t) and v(t) need to forget their
    start. Memory does not grow with `steps`.

    Parameters
    ----------
    matrices
        A projection matrix for each state of `environment`, in order.
    steps
        The years that count, over all the populations.

    Warns
    -----
    ModelWarning
        If the run is too short to forget its start, or to meet each environment often.

    Examples
    --------
    A population that doubles or halves goes nowhere, though its mean grows by 25% a year:

    >>> growth = simulate([[[2]], [[0.5]]], Environment.independent([0.5, 0.5]), seed=1)
    >>> abs(growth.log_rate) < 3 * growth.standard_error, round(growth.standard_error, 4)
    (True, 0.0007)
    """
    stack, environment = checked_model(matrices, environment)
    steps = _checks.whole_number(steps, "steps", low=2, high=1e11)
    rng = _checks.generator(seed)
    doomed = Growth(-math.inf, 0.0, environment.frequencies, stack, None, None)
    if _can_die_out(stack, environment):
        return doomed
    stepper = Stepper(stack)
    margin, memory = _forgetting_time(stepper, environment, steps, rng)
    _warn_if_too_short(environment, steps, margin, memory)

    # More chains spread numpy's overhead, but each must be run through the margins.
    chains = min(int(np.clip(12 * math.sqrt(steps / margin), _FEWEST_CHAINS, _MOST_CHAINS)), steps)
    log_sums, counts = np.zeros((2, chains))
    visits, structure_sum = np.zeros(len(stack)), np.zeros(stepper.size)
    groups = min(int(np.clip(_STORED_SUMS // stack.size, 8, _FEWEST_CHAINS)), chains)
    sums = np.zeros((groups, *stack.shape))
    run_in = environment._sample(margin, chains, rng)
    start = stepper.run(stepper.uniform(chains), run_in)
    block = max(_STORED_NUMBERS // ((stepper.size + 3) * chains), margin // 2)
    for years, ahead, counted in _blocks(environment, steps, block, run_in, rng):
        structure, growth = stepper.sweep_forward(start, years)
        value = stepper.run(stepper.uniform(chains), ahead[::-1], backward=True)
        if not (growth.all() and value.any(axis=0).all()):
            return doomed
        sums += stepper.sweep_backward(value, years, structure, growth, counted, groups)
        log_sums += (stepper.log_growth(growth, years) * counted).sum(axis=0)
        counts += counted.sum(axis=0)
        visits += np.bincount(years.ravel(), counted.ravel(), len(stack))
        structure_sum += np.einsum("tic,tc->i", structure[:-1], counted)
        start = structure[-1].copy()

    log_rate = float(log_sums.sum() / steps)
    spread = np.std(log_sums - log_rate * counts, ddof=1) * math.sqrt(chains) / steps
    error = math.hypot(spread, memory)  # what is left of the start counts as error too
    sensitivity = sums.sum(axis=0) / steps
    sums -= np.bincount(np.arange(chains) % groups, counts)[:, None, None, None] * sensitivity
    errors = [
        np.hypot.reduce(departures, axis=0) * math.sqrt(groups / (groups - 1)) / steps
        for departures in (sums, sums.sum(axis=1), np.einsum("geij,eij->gij", sums, stack))
    ]
    return Growth(
        log_rate, error, visits / steps, stack, structure_sum / steps, sensitivity, _errors=errors
    )


def _blocks(
    environment: Environment, steps: int, block: int, run_in: Any, rng: np.random.Generator
) -> Iterator[tuple[Any, Any, Array]]:
    """Successive blocks of years, the margin after each, and which of the years count."""
    margin, chains = run_in.shape
    length = -(-steps // chains)
    ahead = environment._sample(margin, chains, rng, run_in[-1])
    for first in progress(range(0, length, block), description="Simulating"):
        size = min(block, length - first)
        drawn = np.concatenate([ahead, environment._sample(size, chains, rng, ahead[-1])])
        ahead = drawn[size:]
        counted = first * chains + np.arange(size * chains).reshape(size, chains) < steps
        yield drawn[:size], ahead, counted.astype(float)


def _forgetting_time(
    stepper: Stepper, environment: Environment, steps: int, rng: np.random.Generator
) -> tuple[int, float]:
    """The years after which the start no longer shows, and how much of it is then left.

    Populations that have already run for a while are compared with newly founded ones, through
    the same years, both forward and backward.
    """
    longest = np.clip(steps // 8, 512, 2**15)
    margin, trials = 16, _FEWEST_CHAINS
    with progress(description="Forgetting the start") as bar:
        while True:
            years = environment._sample(2 * margin, trials, rng)
            memory = 0.0
            for order, backward in ((years, False), (years[::-1], True)):
                old = stepper.run(stepper.uniform(trials), order[:margin], backward=backward)
                both = np.hstack([old, rng.dirichlet(np.ones(stepper.size), trials).T])
                both = stepper.run(both, np.tile(order[margin:], 2), backward=backward)
                memory = max(memory, np.abs(both[:, :trials] - both[:, trials:]).sum() / trials)
            if memory <= (1e-9 if margin < 256 else 1e-6) or 2 * margin > longest:
                return margin, float(memory)
            bar.update(margin)
            margin *= 2


def _warn_if_too_short(environment: Environment, steps: int, margin: int, memory: float) -> None:
    if memory > 1e-4:
        warn(
            f"The run is too short for this model: after {margin:,} years the structure still "
            "depends on its start, so the results may be biased. Use more steps. A periodic life "
            "cycle, or patches that are not linked, never forget it."
        )
    frequencies = environment.frequencies
    spells = steps * frequencies * (1 - np.diag(environment.transition))
    spells[(frequencies == 0) | (frequencies == 1)] = np.inf
    if spells.min() < _FEWEST_SPELLS:
        warn(
            f"The run is too short for this model: state {spells.argmin()} of the environment is "
            f"expected to begin only {spells.min():.2g} times, so the standard error is "
            f"unreliable. Use at least {math.ceil(steps * _FEWEST_SPELLS / spells.min()):,} steps."
        )


def _can_die_out(stack: Array, environment: Environment) -> bool:
    """Whether some possible run of years empties every stage, however rare that run is.

    The search over sets of occupied stages is bounded; past that, the simulation must find it.
    """
    present, possible = stack > 0, np.flatnonzero(environment.frequencies)
    if present[possible].any(axis=1).all():
        return False
    queue = [(state, np.ones(stack.shape[1], bool)) for state in possible]
    seen: set[tuple[Any, bytes]] = set()
    for state, occupied in queue:
        after = present[state] @ occupied
        if not after.any():
            return True
        if (state, after.tobytes()) not in seen and len(queue) < 50_000:
            seen.add((state, after.tobytes()))
            queue += [
                (onward, after) for onward in np.flatnonzero(environment.transition[:, state])
            ]
    return False
