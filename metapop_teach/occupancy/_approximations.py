"""The paper's two short cuts. Both maximize the number of occupied patches, and ignore chance."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from metapop_teach import _checks
from metapop_teach._results import Result
from metapop_teach.occupancy._landscape import Landscape
from metapop_teach.occupancy._plans import Prices, checked_prices


@dataclass(frozen=True, repr=False, eq=False)
class MeanFieldPlan(Result):
    """The patches to create and to protect, in fractions, and the number then occupied.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> mean_field_plan(bilby(), budget=12, create_cost=4, protect_cost=2)
    MeanFieldPlan
      create: 0.666667
      protect: 4.66667
      occupied: 4.51111
    """

    create: float
    protect: float
    occupied: float


@dataclass(frozen=True, repr=False, eq=False)
class RuleOfThumb(Result):
    """Inequality 9 of the paper.

    Attributes
    ----------
    advice
        "protect" or "create".
    protect_gain, create_gain
        The occupied patches gained for each unit of money: the two sides of the inequality.
    threshold_disturbance
        s*. Above it, protect.
    critical_cost_ratio
        Protect if create_cost / protect_cost is above this.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> rule_of_thumb(bilby(), create_cost=4, protect_cost=2).advice
    'protect'
    """

    advice: str
    protect_gain: float
    create_gain: float
    threshold_disturbance: float
    critical_cost_ratio: float


def mean_field_plan(
    landscape: Landscape, budget: float, create_cost: float, protect_cost: float
) -> MeanFieldPlan:
    """The way to spend the whole budget that gives the most occupied patches at equilibrium.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> mean_field_plan(bilby(disturbance=0.1), budget=12, create_cost=4, protect_cost=2).create
    3.0
    """
    prices = checked_prices(landscape, budget, create_cost, protect_cost)
    grid = np.linspace(0, most_protected(landscape, prices), 65)
    plans = [spend(landscape, prices, protect) for protect in grid]
    index = int(np.argmax([plan.occupied for plan in plans]))
    refined = minimize_scalar(
        lambda protect: -spend(landscape, prices, protect).occupied,
        bounds=(grid[max(index - 1, 0)], grid[min(index + 1, 64)]),
        options={"xatol": 1e-10},
    )
    return max(plans[index], spend(landscape, prices, refined.x), key=lambda plan: plan.occupied)


def rule_of_thumb(landscape: Landscape, create_cost: float, protect_cost: float) -> RuleOfThumb:
    """Protect or create, if each kind of patch were as occupied as in a landscape of its own.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> round(rule_of_thumb(bilby(), create_cost=4, protect_cost=2).threshold_disturbance, 5)
    0.43288
    """
    _, bu, bp = checked_prices(landscape, 0, create_cost, protect_cost)
    _, c, e, r, s = landscape._mean_field
    # Below that, no landscape persists, and the rule's occupancies are negative.
    _checks.number(c - e, "For the rule of thumb, colonization − extinction", positive=True)
    unprotected = (r / (r + s) if s else 1) - (e + s) / c
    gain = (s / (r + s) if s else 0) + s / c
    linear, constant = r * (bp + bu) + bp * e + bu * c, bp * r * (c - e)
    threshold = 2 * constant / (linear + math.sqrt(linear**2 + 4 * constant * (bp + bu)))
    advice = "protect" if gain / bp > unprotected / bu else "create"
    ratio = max(unprotected, 0) / gain if gain else math.inf
    return RuleOfThumb(advice, gain / bp, unprotected / bu, threshold, ratio)


def most_protected(landscape: Landscape, prices: Prices) -> float:
    """Past today's patches, each one to protect must first be created."""
    with_new = (prices.budget + prices.create * landscape.unprotected) / (
        prices.create + prices.protect
    )
    return min(prices.budget / prices.protect, with_new)


def spend(landscape: Landscape, prices: Prices, protect: float) -> MeanFieldPlan:
    """Protect this many, and create patches with the rest of the money."""
    create = max((prices.budget - protect * prices.protect) / prices.create, 0)
    patches = landscape.patches + create
    field = landscape._mean_field._replace(rho=min((landscape.protected + protect) / patches, 1))
    return MeanFieldPlan(
        float(create), float(protect), float(patches * field.equilibrium()[1:].sum())
    )
