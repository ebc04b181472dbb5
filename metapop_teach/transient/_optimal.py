"""The perturbation that grows most: by a given time, or ever."""

import heapq
import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from metapop_teach import _checks
from metapop_teach._errors import warn
from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array, Matrix, MatrixLike
from metapop_teach.transient._propagator import finite_size, propagator
from metapop_teach.transient._spectrum import fastest_start, largest_rate, operator, require_stable

_TIE = 1e-5  # peaks this close in height are not told apart
_MOST_SAMPLES = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Optimal(Result):
    """The perturbation of size 1 that is largest at `time`.

    Attributes
    ----------
    amplification
        ρ, its size at that time.
    initial, response
        The perturbation at the start and at `time`, so `response` has size ρ. The sign is chosen
        so that `initial` has a positive sum.

    Examples
    --------
    >>> global_optimal([[-1, 0], [0, -2]])
    Optimal
      amplification: 1
      time: 0
      initial: [1. 0.]
      response: [1. 0.]
      note: 'No perturbation ever grows.'
    """

    amplification: float
    time: float
    initial: Array
    response: Array
    _never_grows: bool = False

    @property
    def amplifies(self) -> bool:
        """Whether the perturbation has grown."""
        return self.amplification > 1

    def _shown(self) -> dict[str, Any]:
        note = {"note": "No perturbation ever grows."} if self._never_grows else {}
        return super()._shown() | note


def amplification(A: MatrixLike, times: MatrixLike) -> Any:
    """The amplification envelope ρ(t): the most that any perturbation can have grown by time t.

    It is the largest singular value of exp(A t). One time gives a float, and an array an array.

    Examples
    --------
    >>> amplification([[-1, 10], [0, -2]], [0, 1, 5]).round(3)
    array([1.   , 2.358, 0.067])
    """
    checked, wanted = operator(A), _checks.array(times, "times")
    sizes = [
        finite_size(propagator(checked, time).leading()[0], time) if time else 1.0
        for time in progress(wanted.ravel().tolist(), description="Amplification")
    ]
    return np.reshape(sizes, wanted.shape) if wanted.ndim else sizes[0]


def optimal_perturbation(A: MatrixLike, time: float) -> Optimal:
    """The perturbation that is largest at a given time: the first singular vector of exp(A t).

    At time 0 it is the one that starts to grow fastest.

    Examples
    --------
    >>> best = optimal_perturbation([[-1, 10], [0, -2]], time=1)
    >>> best.initial.round(3), best.response.round(3)
    (array([0.156, 0.988]), array([2.354, 0.134]))
    """
    return _optimal_at(operator(A), _checks.number(time, "time", low=0))


def global_optimal(A: MatrixLike) -> Optimal:
    """The perturbation that grows most over all times: the highest peak of ρ(t).

    The search is by branch and bound, so it finds the highest of several peaks on any time
    scale. If no perturbation ever grows, the result has amplification 1 and time 0, and its
    `amplifies` is False.

    Raises
    ------
    InputError
        If A is unstable, so that there is no peak.

    Examples
    --------
    >>> best = global_optimal([[-1, 10], [0, -2]])
    >>> round(best.amplification, 3), round(best.time, 3)
    (2.563, 0.663)
    """
    checked = operator(A)
    reactivity, direction = fastest_start(checked)
    if reactivity <= 1e-14 * largest_rate(checked):
        direction = _sign(direction) * direction + 0.0
        return Optimal(1.0, 0.0, direction, direction, _never_grows=True)
    require_stable(checked, "some perturbation never dies away and there is no peak to find")
    samples = _branch_and_bound(checked, reactivity)
    return _optimal_at(checked, _summit(checked, reactivity, samples))


def _optimal_at(A: Matrix, time: float) -> Optimal:
    if time == 0:
        log_size, initial = 0.0, fastest_start(A)[1]
        final = initial
    else:
        log_size, initial, final = propagator(A, time).leading()
    size, sign = finite_size(log_size, time), _sign(initial)
    return Optimal(size, time, sign * initial + 0.0, sign * size * final + 0.0)


def _sign(vector: Array) -> float:
    total = vector.sum()
    return math.copysign(1, total if abs(total) > 1e-8 else vector[np.abs(vector) > 1e-8][0])


class _Sample(NamedTuple):
    time: float
    log_size: float
    log_second_derivative: float
    log_fourth_derivative: float


def _branch_and_bound(A: Matrix, reactivity: float) -> list[_Sample]:
    """Samples of ρ, between which it is nowhere higher than the best of them."""
    with progress(description="Searching for the peak") as bar:

        def sample(time: float) -> _Sample:
            bar.update()
            R = propagator(A, time)
            log_size = R.leading()[0] if time else 0.0
            return _Sample(time, log_size, R.log_derivative(2), R.log_derivative(4))

        # ρ(s + t) ≤ ρ(s) ρ(t), so once ρ is back below 1 it can set no new record.
        samples = [sample(0), sample(1 / largest_rate(A))]
        while samples[-1].log_size > 0:
            samples.append(sample(2 * samples[-1].time))
        best, horizon = max(each.log_size for each in samples), samples[-1].time

        def entry(left: _Sample, right: _Sample) -> tuple[float, _Sample, _Sample]:
            return -_upper_bound(left, right, reactivity, best), left, right

        queue = sorted(itertools.starmap(entry, itertools.pairwise(samples)))
        while queue:
            _, left, right = heapq.heappop(queue)
            if left.time >= horizon or _upper_bound(left, right, reactivity, best) <= best + _TIE:
                continue
            if len(samples) >= _MOST_SAMPLES:
                warn(
                    f"The amplification oscillates too fast to search fully. This is the highest "
                    f"of {_MOST_SAMPLES:,} samples, and a higher peak may exist."
                )
                break
            samples.append(middle := sample((left.time + right.time) / 2))
            best = max(best, middle.log_size)
            horizon = min(horizon, middle.time) if middle.log_size <= 0 else horizon
            heapq.heappush(queue, entry(left, middle))
            heapq.heappush(queue, entry(middle, right))
    return sorted(samples)


def _upper_bound(left: _Sample, right: _Sample, reactivity: float, best: float) -> float:
    """A bound on log ρ between two samples.

    R(t) strays from the chord between them by at most h²/8 max ‖A² R(t)‖, and A² R(t) from its
    own chord by at most h²/8 max ‖A⁴ R(t)‖. Over a time h, that last cannot grow by more than
    exp(reactivity h), nor by more than the highest peak.
    """
    width = right.time - left.time
    sag = math.log(width**2 / 8)
    fourth = left.log_fourth_derivative + min(reactivity * width, best)
    second = np.logaddexp(
        max(left.log_second_derivative, right.log_second_derivative), sag + fourth
    )
    chord = float(np.logaddexp(max(left.log_size, right.log_size), sag + second))
    return min(chord, left.log_size + reactivity * width)


def _summit(A: Matrix, reactivity: float, samples: list[_Sample]) -> float:
    """The time next to the best sample at which d log ρ/dt, which is uᵀ A u, is zero."""

    def slope(time: float) -> float:
        if time == 0:
            return reactivity
        final = propagator(A, time).leading()[2]
        return float(final @ (A @ final))

    index = max(range(len(samples)), key=lambda k: samples[k].log_size)
    time = samples[index].time
    rising = slope(time) > 0
    neighbour = samples[min(index + 1, len(samples) - 1) if rising else index - 1].time
    if (slope(neighbour) > 0) == rising:
        return time
    return float(brentq(slope, time, neighbour, xtol=1e-10 * max(time, neighbour)))
