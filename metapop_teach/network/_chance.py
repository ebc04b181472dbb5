"""The stochastic model, from one survey to the next: simulated, or exact for a few patches."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.matrix._graph import Mask

MOST_EXACT = 12
_MOST_UNSETTLED_STEPS = 300_000


@dataclass(frozen=True, eq=False)
class Rules:
    """`colonization` gives each patch's rate, for each row of occupancies."""

    colonization: Callable[[Mask], Array]
    extinction: Array
    rescue: bool

    def chances(self, occupied: Mask) -> tuple[Array, Array]:
        """Of being empty, and of being occupied, next time. Neither is found by subtraction."""
        rates = self.colonization(occupied)
        reached, missed = -np.expm1(-rates), np.exp(-rates)
        dies, lasts = -np.expm1(-self.extinction), np.exp(-self.extinction)
        if self.rescue:
            dies, lasts = dies * missed, lasts + dies * reached
        return np.where(occupied, dies, missed), np.where(occupied, lasts, reached)


def simulate(rules: Rules, start: Mask, steps: int, runs: int, rng: np.random.Generator) -> Mask:
    history = np.empty((steps + 1, runs, len(start)), bool)
    history[0] = start
    for step in progress(range(steps), description="Simulating"):
        history[step + 1] = rng.random(history[0].shape) < rules.chances(history[step])[1]
    return history


def exact_risk(rules: Rules, start: Mask, times: list[int]) -> list[float]:
    """Follow the chance of each of the 2ⁿ patterns, given that some patch is still occupied.

    Only positive numbers are added, so a tiny risk keeps its relative accuracy. Once those chances
    settle, so does the risk in each step, and the rest is a power.
    """
    size = len(start)
    bits = 1 << np.arange(size)
    empty, full = rules.chances(np.arange(2**size)[:, None] & bits > 0)
    # The patches are independent, so a row of the 4ⁿ transitions is the product of two short ones.
    low, high = (
        _patterns(empty[:, own], full[:, own]) for own in np.split(np.arange(size), [size // 2])
    )
    living = (np.arange(2**size) == bits @ start).astype(float)
    weighted = np.empty_like(high)
    log_alive, log_step = [0.0 if start.any() else -math.inf], -math.inf
    for _ in progress(range(max(times, default=0) if start.any() else 0), description="Risk"):
        after = (np.multiply(high, living[:, None], out=weighted).T @ low).ravel()
        lost, after[0] = after[0], 0
        if not (kept := after.sum()):
            log_step = -math.inf
            break
        log_step = math.log1p(-lost) if lost < 0.5 else math.log(kept)
        log_alive.append(log_alive[-1] + log_step)
        living, before = after / kept, living
        if log_alive[-1] < -40 or (np.abs(living - before) <= 1e-14 * living + 1e-300).all():
            break
        if len(log_alive) > _MOST_UNSETTLED_STEPS:
            raise InputError(
                f"steps is {max(times):,}, and the chain has not settled after "
                f"{_MOST_UNSETTLED_STEPS:,}. Use longer steps, with rates to match."
            )
    last = len(log_alive) - 1
    logs = [log_alive[t] if t <= last else log_alive[last] + (t - last) * log_step for t in times]
    return [0.0 - math.expm1(each) for each in logs]


def _patterns(empty: Array, full: Array) -> Array:
    """The chance of each pattern of these patches. The first patch is the lowest bit."""
    table = np.ones((len(empty), 1))
    for patch in range(empty.shape[1]):
        table = np.hstack([table * empty[:, [patch]], table * full[:, [patch]]])
    table[table < 1e-300] = 0
    return table
