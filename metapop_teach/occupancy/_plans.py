"""Spend a budget on whole patches, judged by the exact risk of extinction."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach.occupancy._absorbing import seconds_needed
from metapop_teach.occupancy._absorbing.uniformization import MOST_SECONDS
from metapop_teach.occupancy._landscape import MOST_STATES, Landscape

_SLACK = 1 + 1e-12  # so that three patches at 0.1 fit a budget of 0.3


@dataclass(frozen=True)
class Plan:
    """Create so many patches, then protect so many of the old and new ones.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> rank_plans(bilby(), budget=12, create_cost=4, protect_cost=2, horizon=20)[0]
    Plan(create=1, protect=4, cost=12.0, extinction_probability=0.00195...)
    """

    create: int
    protect: int
    cost: float
    extinction_probability: float
    landscape: Landscape = field(repr=False)


class Prices(NamedTuple):
    budget: float
    create: float
    protect: float


def checked_prices(landscape: Landscape, budget: float, create: float, protect: float) -> Prices:
    require_landscape(landscape)
    return Prices(
        _checks.number(budget, "budget", low=0),
        _checks.number(create, "create_cost", positive=True),
        _checks.number(protect, "protect_cost", positive=True),
    )


def require_landscape(landscape: Landscape) -> None:
    if not isinstance(landscape, Landscape):
        raise InputError(f"landscape must be a Landscape, not a {type(landscape).__name__}.")


def rank_plans(
    landscape: Landscape,
    budget: float,
    create_cost: float,
    protect_cost: float,
    horizon: float,
    *,
    new_patches: str = "occupied",
) -> list[Plan]:
    """Every affordable plan, from the lowest risk of extinction by `horizon` to the highest.

    Parameters
    ----------
    landscape
        Today's patches, all taken to be suitable and occupied.
    budget, create_cost, protect_cost
        B, bᵤ and bₚ, for the whole horizon. A new protected patch costs both.
    new_patches
        "occupied" if the species is moved into them, as in the paper, or "empty". Occupied
        patches are protected before empty ones.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> plans = rank_plans(bilby(), budget=12, create_cost=4, protect_cost=2, horizon=20)
    >>> [(plan.create, plan.protect) for plan in plans[:3]]
    [(1, 4), (0, 4), (1, 3)]
    """
    prices = checked_prices(landscape, budget, create_cost, protect_cost)
    horizon = _checks.number(horizon, "horizon", low=0)
    empty = _checks.choice(new_patches, "new_patches", ("occupied", "empty")) == "empty"

    def choices() -> Iterator[tuple[int, int]]:
        for create, most in fullest_plans(landscape, prices):
            yield from ((create, protect) for protect in range(most + 1))

    require_quick(landscape, choices(), horizon)
    plans = []
    for create, protect in progress(list(choices()), description="Plans"):
        after = improved(landscape, create, protect)
        old = min(protect, landscape.unprotected)
        start = after.unprotected, landscape.unprotected - old, landscape.protected + old
        risk = after.extinction_probability(horizon, start if empty else None)
        cost = float(f"{create * prices.create + protect * prices.protect:.15g}")
        plans.append(Plan(create, protect, cost, risk, after))
    return sorted(plans, key=lambda plan: (plan.extinction_probability, plan.cost))


def fullest_plans(landscape: Landscape, prices: Prices) -> Iterator[tuple[int, int]]:
    """Each affordable number to create, with the most that can then be protected."""
    budget = prices.budget * _SLACK
    for create in range(math.floor(min(budget / prices.create, MOST_STATES)) + 1):
        left = max(budget - create * prices.create, 0)
        yield create, math.floor(min(left / prices.protect, landscape.unprotected + create))


def require_quick(landscape: Landscape, plans: Iterable[tuple[int, int]], horizon: float) -> None:
    seconds = 0.0
    for plan in plans:
        after = improved(landscape, *plan)
        seconds += 2e-3 + min(
            seconds_needed(after.state_count, after._fastest_rate, np.array(horizon))
        )
        if seconds > MOST_SECONDS or after.state_count > MOST_STATES:
            raise InputError(
                f"Comparing these plans exactly would take more than {MOST_SECONDS // 60} minutes. "
                "Use a smaller budget or horizon, or the mean field: mean_field_plan()."
            )


def improved(landscape: Landscape, create: int, protect: int) -> Landscape:
    unprotected = landscape.unprotected + create - protect
    return replace(landscape, unprotected=unprotected, protected=landscape.protected + protect)
