"""The best dispersal distance, and the range of distances that the data allow."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.network._likelihood import Colonizations

MOST_POWER = 6.0
_DROP = 1.920729410347062  # half the 95% point of chi-squared with one degree of freedom


class Profile(NamedTuple):
    """The peak, as (log ℓ, b), the best log-likelihood at each log ℓ, and the interval for ℓ."""

    shape: Array
    height: float
    grid: Array
    heights: Array
    interval: tuple[float, float]


def profile(events: Colonizations, grid: Array, power: float | None) -> Profile:
    """There may be several peaks, so a grid of both parameters is tried first."""
    limits = np.array([[grid[0], grid[-1]], [-MOST_POWER, MOST_POWER]])
    neither, only_power = np.array([False, False]), np.array([False, power is None])
    powers = [-2, -0.5, 0.5, 1.5, 3] if power is None else [power]

    def across(log_distance: float, starts: list[float]) -> list[tuple[Array, float]]:
        """The peaks over b at one distance, the highest first."""
        tries = [np.array([log_distance, each]) for each in starts]
        rough = [-math.inf, *(events.climb(each, neither, limits)[1] for each in tries), -math.inf]
        tops = [each for k, each in enumerate(tries) if rough[k] <= rough[k + 1] >= rough[k + 2]]
        return sorted(
            (events.climb(each, only_power, limits) for each in tops), key=lambda p: -p[1]
        )

    ridges = [across(each, powers) for each in progress(grid, description="Fitting")]
    heights = np.array([peaks[0][1] for peaks in ridges])
    if len(grid) == 1:
        return Profile(*ridges[0][0], grid, heights, (math.exp(grid[0]),) * 2)
    padded = [-math.inf, *heights, -math.inf]
    starts = [
        shape
        for k, peaks in enumerate(ridges)
        for shape, height in peaks
        if padded[k] < heights[k] >= padded[k + 2] and height > heights.max() - 5
    ]
    both = np.array([True, power is None])
    shape, top = max((events.climb(each, both, limits) for each in starts), key=lambda p: p[1])

    place = int(np.searchsorted(grid, shape[0]))
    points = np.insert(grid, place, shape[0])
    levels = np.insert(heights, place, top)
    best_powers = np.insert([peaks[0][0][1] for peaks in ridges], place, shape[1])

    def end(inside: int, outside: int) -> float:
        if not 0 <= outside < len(points):
            return 0 if outside < 0 else math.inf
        known = {points[k]: levels[k] for k in (inside, outside)}
        near = [best_powers[inside], best_powers[outside]]

        def excess(at: float) -> float:
            return (known[at] if at in known else across(at, near)[0][1]) - top + _DROP

        return math.exp(brentq(excess, points[inside], points[outside], xtol=1e-4))

    first, last = np.flatnonzero(levels >= top - _DROP)[[0, -1]]
    return Profile(shape, top, points, levels, (end(first, first - 1), end(last, last + 1)))
