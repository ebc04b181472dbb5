"""The two examples of Hunter & Caswell (2005), Ecological Modelling 188: 15-21."""

import numpy as np

from metapop_teach import _checks
from metapop_teach._types import Array
from metapop_teach.spatial import Demography, Dispersal, Metapopulation

__all__ = ["falcon", "gull"]


def falcon(
    dispersal: float = 0.27,
    north_fertility: float = 0.2556,
    south_fertility: float = 0.1908,
    juvenile_survival: float = 0.72,
    adult_survival: float = 0.77,
) -> Metapopulation:
    """Peregrine falcons in northern and southern California (eqs. 18-23).

    Juveniles disperse with probability d, and demography follows. The rates are those of
    Wootton & Bell (1992), with the fertilities as in eq. 23; Table 2 rounds them.

    Examples
    --------
    >>> round(falcon().growth_rate(), 3)
    0.943
    """
    dispersal = _checks.number(dispersal, "dispersal", low=0, high=1)
    survival = [
        _checks.number(juvenile_survival, "juvenile_survival", low=0, high=1),
        _checks.number(adult_survival, "adult_survival", low=0, high=1),
    ]
    north = [[0, _checks.number(north_fertility, "north_fertility", low=0)], survival]
    south = [[0, _checks.number(south_fertility, "south_fertility", low=0)], survival]
    juveniles = _exchange(dispersal, dispersal)
    return Metapopulation([Dispersal([juveniles, np.eye(2)]), Demography([north, south])])


def gull(leave_good: float = 0.25, leave_poor: float = 0.375) -> Metapopulation:
    """Black-headed gulls in a good and a poor patch in central France (eqs. 30-33).

    Only the first of five age classes disperses, with the probabilities p and q of eq. 32.
    The rates are those of Lebreton (1996).

    Examples
    --------
    >>> round(gull().growth_rate(), 3)
    0.997
    """
    first_year = _exchange(
        _checks.number(leave_good, "leave_good", low=0, high=1),
        _checks.number(leave_poor, "leave_poor", low=0, high=1),
    )
    good, poor = np.zeros((2, 5, 5))
    good[0], poor[0] = [0, 0.096, 0.160, 0.224, 0.320], [0, 0.100, 0.160, 0.200, 0.200]
    for patch in (good, poor):
        patch[[1, 2, 3, 4, 4], [0, 1, 2, 3, 4]] = [0.80, 0.82, 0.82, 0.82, 0.82]
    return Metapopulation([Dispersal([first_year] + [np.eye(2)] * 4), Demography([good, poor])])


def _exchange(leave_first: float, leave_second: float) -> Array:
    return np.array([[1 - leave_first, leave_second], [leave_first, 1 - leave_second]])
