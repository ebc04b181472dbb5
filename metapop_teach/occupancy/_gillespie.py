"""One history of the chain, event by event."""

import bisect
import itertools
from dataclasses import dataclass

import numpy as np

from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array, Indices
from metapop_teach.occupancy._states import MOVES, Rates, event_rates


@dataclass(frozen=True, repr=False, eq=False)
class SamplePath(Result):
    """Row k of `states` is (m, n, p) from `times[k]` on. The last row repeats it at the end.

    Examples
    --------
    >>> from metapop_teach.occupancy import Landscape
    >>> Landscape(0, 1, 0, extinction=1, recovery=0, disturbance=0).simulate(50, seed=1).states
    array([[0, 0, 1],
           [0, 0, 0],
           [0, 0, 0]])
    """

    times: Array
    states: Indices


def gillespie(land: Rates, start: Indices, end: float, rng: np.random.Generator) -> SamplePath:
    times, states, moves = [0.0], [start.tolist()], MOVES.tolist()
    for _ in progress(itertools.count(), description="Events"):
        cumulative = list(itertools.accumulate(event_rates(land, *states[-1])))
        total = cumulative[-1]
        if total == 0 or (time := times[-1] + rng.exponential() / total) > end:
            break
        move = moves[bisect.bisect_right(cumulative, rng.random() * total)]
        times.append(time)
        states.append([count + change for count, change in zip(states[-1], move, strict=True)])
    return SamplePath(np.array([*times, end]), np.array([*states, states[-1]]))
