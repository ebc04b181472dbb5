"""Mean times to absorption, and the quasi-stationary distribution."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._graph import Graph, Mask
from metapop_teach.occupancy._absorbing.chain import Chain
from metapop_teach.occupancy._absorbing.elimination import Elimination

_SQUARING_STATES = 2_500


def mean_times(chain: Chain) -> Array:
    """The mean time to absorption from each state; infinite where it is not certain."""
    certain = ~chain.leading_to(~chain.leading_to(chain.exits > 0))
    times = np.full(len(certain), np.inf)
    if certain.any():
        with np.errstate(all="ignore"):
            times[certain] = Elimination(chain.among(certain)).solve(np.ones(certain.sum()))
        if not np.isfinite(times[certain]).all():
            raise InputError(
                "The mean time is above 1e308, which floating point cannot hold. For any practical "
                "purpose it is infinite."
            )
    return times


def quasi_stationary(chain: Chain, start: Array) -> tuple[Array, float]:
    """The limit from `start` given no absorption, and the rate at which absorption then comes.

    This is inverse iteration, which never forms Q's small eigenvalue as a difference.
    """
    reached = chain.reached_from(start > 0)
    part = chain.among(reached)
    if reached.sum() > _SQUARING_STATES and (lingering := _slowest_class(part)) is not None:
        # The limit does not depend on the way there, so start where the chain lingers.
        start = np.zeros(len(start))
        start[reached] = lingering
        reached = chain.reached_from(start > 0)
        part = chain.among(reached)
    # A slight extra exit everywhere leaves the eigenvectors alone, and keeps the inverse finite.
    slowest = min(part.rates.data.min(initial=np.inf), part.exits[part.exits > 0].min(initial=1))
    factors = Elimination(replace(part, exits=part.exits + 1e-40 * slowest))
    # Outside the class that is left in the end, shares only tend to zero.
    floor = 1e-280 if Graph.of(part.rates).is_irreducible() else 1e-30

    def settled(new: Array, old: Array) -> bool:
        return bool((np.abs(new - old) <= 1e-12 * new + floor).all())

    shares, size = start[reached], int(reached.sum())
    for _ in progress(range(200 if size <= _SQUARING_STATES else 3_000), description="Settling"):
        shares, previous = _scaled(factors.solve(shares, transposed=True)), shares
        if settled(shares, previous):
            break
    else:
        if size > _SQUARING_STATES:
            raise InputError(
                "The quasi-stationary distribution did not settle, because the rates differ too "
                "widely for a chain of this size. Use fewer patches."
            )
        power = np.array([factors.solve(unit, transposed=True) for unit in np.eye(size)])
        for _ in range(120):
            power = _scaled(power) @ _scaled(power)
            shares, previous = _scaled(shares @ power), shares
            if settled(shares, previous):
                break
    if floor > 1e-280:
        shares = np.where(shares < previous * (1 - 1e-3), 0, shares)
    found = np.zeros(len(start))
    found[reached] = _scaled(shares)
    return found, float(found @ chain.exits)


def _slowest_class(chain: Chain) -> Mask | None:
    """The one class of a reducible chain that is left most slowly, if one clearly is."""
    if Graph.of(chain.rates).is_irreducible():
        return None
    leaving = chain.rates.sum(axis=1) + chain.exits
    dominant = Dominant(chain.rates + sparse.diags_array(leaving.max() - leaving))
    return dominant.leading if dominant.is_simple else None


def _scaled(values: Array) -> Array:
    return values / values.sum()
