"""The disturbance rates at which one choice is as good as another."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach.occupancy._approximations import most_protected, rule_of_thumb, spend
from metapop_teach.occupancy._landscape import Landscape
from metapop_teach.occupancy._plans import (
    checked_prices,
    fullest_plans,
    improved,
    require_landscape,
    require_quick,
)


def threshold_disturbance(
    landscape: Landscape,
    budget: float,
    create_cost: float,
    protect_cost: float,
    horizon: float | None = None,
    *,
    method: str = "exact",
) -> float:
    """The disturbance rate s below which to create patches, and above which to protect them.

    The landscape's own disturbance rate is ignored.

    Parameters
    ----------
    method
        "exact": where the plan that creates most stops having the lowest risk by `horizon`.
        "mean field": where spending all on protection overtakes spending all on creation; near
        it, a mixture may beat both. "rule of thumb": s* of the paper.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> for method in ("exact", "mean field", "rule of thumb"):
    ...     print(round(threshold_disturbance(bilby(), 12, 4, 2, horizon=20, method=method), 3))
    0.078
    0.433
    0.433
    """
    prices = checked_prices(landscape, budget, create_cost, protect_cost)
    if (
        _checks.choice(method, "method", ("exact", "mean field", "rule of thumb"))
        == "rule of thumb"
    ):
        return rule_of_thumb(landscape, create_cost, protect_cost).threshold_disturbance
    guess = (landscape.colonization + landscape.extinction) / 16 or 1
    if method == "mean field":

        def lead(rate: float) -> float:
            land = replace(landscape, disturbance=rate)
            protecting = spend(land, prices, most_protected(land, prices)).occupied
            return protecting - spend(land, prices, 0).occupied

        return _crossing(lead, guess)

    horizon = _checks.number(horizon, "horizon", positive=True)
    plans = list(fullest_plans(landscape, prices))
    if len(plans) < 2 or not any(protect for _, protect in plans[:-1]):
        raise InputError("budget must buy at least one patch of each kind, or there is no choice.")
    require_quick(landscape, plans * 8, horizon)

    def exact_lead(rate: float) -> float:
        land = replace(landscape, disturbance=rate)
        *protecting, creating = (_log_risk(improved(land, *plan), horizon) for plan in plans)
        return creating - min(protecting)

    return _crossing(exact_lead, guess)


def partial_protection(landscape: Landscape, protect: int, horizon: float) -> float:
    """The disturbance rate, over all unprotected patches, that is as safe as protecting some.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> round(partial_protection(bilby(), protect=1, horizon=20), 4)
    0.2831
    """
    require_landscape(landscape)
    protect = _checks.whole_number(protect, "protect", high=landscape.unprotected)
    horizon = _checks.number(horizon, "horizon", positive=True)
    if protect == 0 or landscape.disturbance == 0:
        return landscape.disturbance
    if protect == landscape.unprotected or landscape.extinction == 0:
        return 0.0
    target = _log_risk(improved(landscape, 0, protect), horizon)
    if target > -1e-8:
        raise InputError("Extinction by horizon is all but certain either way. Use a shorter one.")
    return _crossing(
        lambda rate: _log_risk(replace(landscape, disturbance=rate), horizon) - target,
        landscape.disturbance / 2,
    )


def _log_risk(landscape: Landscape, horizon: float) -> float:
    risk = landscape.extinction_probability(horizon)
    if risk == 0:
        raise InputError(
            "Some plan has no risk of extinction at all, so risks cannot be compared. "
            "Check that extinction is above 0, or use the mean field."
        )
    return math.log(risk)


def _crossing(lead: Callable[[float], float], guess: float) -> float:
    """Where `lead` turns from negative to positive, found by halving or doubling a guess."""
    with progress(description="Finding the threshold") as bar:

        @cache
        def counted(rate: float) -> float:
            bar.update()
            return lead(rate)

        factor = 0.5 if counted(guess) > 0 else 2
        for _ in range(30 if factor < 1 else 12):
            if (counted(guess * factor) > 0) != (counted(guess) > 0):
                return float(brentq(counted, guess, guess * factor, xtol=1e-7 * guess))
            guess *= factor
    if factor < 1:
        return 0.0
    raise InputError(
        f"Protection does not overtake creation at any disturbance rate up to {guess:.3g}, so "
        "there is no threshold. Check that the species can persist and that budget is above 0."
    )
