"""The distribution at time t, by uniformization.

With Λ the fastest total rate, the chain jumps by P = I + Q/Λ at the ticks of a Poisson clock. So
p(t) is a Poisson-weighted sum of p(0) Pᵏ, in which no term is negative. Long times on small
chains are reached by squaring instead.
"""

import math

import numpy as np
from scipy import sparse

from metapop_teach._progress import progress
from metapop_teach._types import Array, Indices
from metapop_teach.occupancy._absorbing.chain import TooLargeError

MOST_SECONDS = 600
_SQUARING_STATES = 3_000
_UNDERFLOW = 700  # exp(-700) is near the least normal float


def seconds_needed(states: float, fastest_rate: float, times: Array) -> tuple[float, float]:
    """Rough running times on one core, by stepping and by squaring."""
    ticks = fastest_rate * float(times.max(initial=0))
    stepping = (ticks + 10 * math.sqrt(ticks) + 50) * (1e-5 + 8e-9 * states)
    if states > _SQUARING_STATES or not math.isfinite(ticks):
        return stepping, math.inf
    return stepping, times.size * (math.log2(ticks + 1_024) + 20) * (2e-5 + 5e-11 * states**3)


def evolve(
    generator: sparse.csr_array, start: Array, times: Array, watched: Indices | None
) -> Array:
    """p(t) at each time, as rows. With `watched`, only the total of those absorbing states."""
    size, fastest = len(start), -float(generator.diagonal().min())
    stepping, squaring = seconds_needed(size, fastest, times)
    if min(stepping, squaring) > MOST_SECONDS:
        raise TooLargeError(
            f"Reaching time {times.max():g} with {size:,} states, whose fastest rate is "
            f"{fastest:.3g}, would take about {min(stepping, squaring) / 60:.2g} minutes, and the "
            f"limit is {MOST_SECONDS // 60}. Use a shorter time."
        )
    jumps = sparse.csr_array(sparse.eye_array(size) + generator / (fastest or 1))
    if stepping <= squaring:
        forward = sparse.csr_array(jumps.T)
        if watched is None:
            return _step_distributions(forward, start, fastest * times)
        return _step_totals(forward, start, fastest * times, watched)
    found = np.array([start @ _by_squaring(jumps, fastest * time) for time in times])
    return found if watched is None else found[:, watched].sum(axis=1)


def _step_distributions(forward: sparse.csr_array, vector: Array, ticks: Array) -> Array:
    windows, found = [_poisson(mean) for mean in ticks], np.zeros((len(ticks), len(vector)))
    batch = np.empty((int(np.clip(2e6 // len(vector), 1, 128)), len(vector)))
    last = max(low + len(own) for low, own in windows)
    for first in progress(range(0, last, len(batch)), description="Stepping"):
        for row in range(len(batch)):
            batch[row], vector = vector, forward @ vector
        for total, (low, own) in zip(found, windows, strict=True):
            weights = own[max(first - low, 0) : max(first + len(batch) - low, 0)]
            total += weights @ batch[max(low - first, 0) :][: len(weights)]
    return found


def _step_totals(forward: sparse.csr_array, vector: Array, ticks: Array, watched: Indices) -> Array:
    mean = float(ticks.max())
    first, weights = _poisson(mean)
    # One spare entry, as rounding can end a smaller mean's weights a step later.
    series, so_far = np.zeros(first + len(weights) + 1), 0.0
    living = ~np.isin(np.arange(len(vector)), watched)
    for k in progress(range(len(series) - 1), description="Stepping"):
        series[k] = vector[watched].sum()
        so_far += weights[k - first] * series[k] if k >= first else 0
        vector, previous = forward @ vector, vector
        if k % 32:
            continue
        # No later step multiplies an entry by more, or by less, than the extremes of this one.
        with np.errstate(all="ignore"):
            ratios = vector / previous
            spread = np.fmax.reduce(ratios[living]) - np.fmin.reduce(ratios[living])
            if spread * (max(mean - k, 0) + 8 * math.sqrt(mean) + 8) <= 1e-9:
                # The survivors have settled, so they now leave at one constant rate.
                mass = previous[living].sum()
                leaving = min((forward @ (previous * living))[watched].sum() / mass, 1)
                later = np.arange(1, len(series) - k)
                series[k + 1 :] = series[k] - mass * np.expm1(later * np.log1p(-leaving))
                break
            if k > mean:
                rest = weights[k - first + 1 :]
                growth = np.fmax.reduce(ratios) ** np.arange(1, len(rest) + 1)
                if rest @ np.fmin(series[k] * growth, 1) <= 1e-13 * so_far:
                    break
    return np.array([own @ series[low : low + len(own)] for low, own in map(_poisson, ticks)])


def _poisson(mean: float) -> tuple[int, Array]:
    """The first count, and the probabilities from there on, of all that do not underflow.

    They are built outward from the mode, as the direct formula loses digits at a large mean.
    """
    if mean == 0:
        return 0, np.ones(1)
    mode, reach = int(mean), int(math.sqrt(2 * _UNDERFLOW * mean)) + _UNDERFLOW // 2
    up = np.cumsum(np.log(mean / np.arange(mode + 1, mode + reach)))
    down = np.cumsum(np.log(np.arange(mode, max(mode - reach, 0), -1) / mean))
    up, down = up[up > -_UNDERFLOW], down[down > -_UNDERFLOW]
    weights = np.exp(np.concatenate([down[::-1], [0], up]))
    return mode - len(down), weights / weights.sum()


def _by_squaring(jumps: sparse.csr_array, ticks: float) -> Array:
    # At least 2¹⁰ pieces, so that even the longest path needs few jumps in any one.
    squarings = math.ceil(math.log2(ticks + 1_024)) + 1
    piece = math.ldexp(ticks, -squarings)
    total = term = np.eye(jumps.shape[0])
    for order in range(1, 20):
        term = jumps @ term * (piece / order)
        total = total + term
    for _ in range(squarings):
        # Rows must sum to 1. Restoring that each time stops rounding errors from doubling.
        total /= total.sum(axis=1, keepdims=True)
        total = total @ total
    return total
