"""The states (m, n, p), their numbering, and the seven events between them."""

from typing import Any, Protocol

import numpy as np
from scipy import sparse

from metapop_teach._types import Indices

MOVES = np.array([[1, 0, 0], [-1, 0, 0], [-1, -1, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]])
"""What each event does to (m, n, p), in the order of the paper's table."""


class Rates(Protocol):
    """What the events depend on. A `Landscape` has these."""

    @property
    def unprotected(self) -> int: ...
    @property
    def protected(self) -> int: ...
    @property
    def patches(self) -> int: ...
    @property
    def colonization(self) -> float: ...
    @property
    def extinction(self) -> float: ...
    @property
    def recovery(self) -> float: ...
    @property
    def disturbance(self) -> float: ...


def event_rates(land: Rates, m: Any, n: Any, p: Any) -> tuple[Any, ...]:
    """The rate of each event, for one state or for arrays of them."""
    pressure = land.colonization * (n + p) / land.patches
    return (
        land.recovery * (land.unprotected - m),
        land.disturbance * (m - n),
        land.disturbance * n,
        pressure * (m - n),
        land.extinction * n,
        pressure * (land.protected - p),
        land.extinction * p,
    )


def pairs(unprotected: int) -> int:
    """The number of (m, n) with 0 ≤ n ≤ m ≤ unprotected."""
    return (unprotected + 1) * (unprotected + 2) // 2


def number(unprotected: int, m: Any, n: Any, p: Any) -> Any:
    """The appendix's map, less 1 so that it counts from 0. The extinct states come first."""
    return m + n * (2 * unprotected - n + 1) // 2 + p * pairs(unprotected)


def states_at(unprotected: int, numbers: Any) -> Indices:
    """The inverse of `number`. Here p is a quotient, where the appendix has a remainder."""
    p, rest = np.divmod(numbers, pairs(unprotected))
    occupied = np.arange(unprotected + 1)
    n = np.searchsorted(number(unprotected, occupied, occupied, 0), rest, side="right") - 1
    return np.stack([rest - number(unprotected, 0, n, 0), n, p], axis=-1)


def jump_rates(land: Rates, states: Indices) -> sparse.csr_array:
    """Q without its diagonal."""
    rates = np.array(event_rates(land, *states.T))
    events, sources = np.nonzero(rates)
    sinks = number(land.unprotected, *(states[sources] + MOVES[events]).T)
    index = sources.astype(np.int32), sinks.astype(np.int32)
    return sparse.csr_array((rates[events, sources], index), shape=(len(states), len(states)))


def narrowest_levels(unprotected: int, protected: int) -> tuple[int, float]:
    """Which of m (0) and p (2) makes elimination cheaper, and the numbers that it must store."""
    by_m = (protected + 1) ** 2 * pairs(unprotected) * (2 * unprotected + 3) / 3
    by_p = (protected + 1) * pairs(unprotected) ** 2
    return (0, by_m) if by_m < by_p else (2, by_p)
