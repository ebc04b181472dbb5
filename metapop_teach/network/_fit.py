"""Fit the stochastic model to repeated surveys, by maximum likelihood."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._results import Result, Words
from metapop_teach._types import Array, MatrixLike
from metapop_teach.network._likelihood import Colonizations, Events, Extinctions
from metapop_teach.network._map import checked_map, question_unit, usual_gap
from metapop_teach.network._network import Network
from metapop_teach.network._profile import MOST_POWER, profile
from metapop_teach.network._surveys import checked_surveys, explicable_steps

_SHAPE = "dispersal_distance", "emigration_exponent", "extinction_exponent"


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """What `fit` found. Rates are per step between two surveys.

    Attributes
    ----------
    parameters, intervals
        By name: "colonization", "extinction", and the last three arguments of `Network`. The 95%
        interval of the distance is from its profile likelihood. The others are ± 1.96 standard
        errors, on the log scale for the two rates. An end that the data do not set is 0 or inf.
    log_likelihood, constant_log_likelihood
        Of this model, and of one with the same extinctions and a constant chance of colonization.
    dispersal_is_known
        False if the surveys cannot tell the dispersal distance.
    distances, profile
        Dispersal distances, and the best log-likelihood at each.
    transitions, colonizations, extinctions
        How many pairs of successive records were used, and how many showed each event.
    network
        The patches with the fitted distance and exponents.

    Examples
    --------
    >>> x, y = np.random.default_rng(1).uniform(0, 12, (2, 100))
    >>> surveys = Network(x, y, area=1).simulate(0.15, 0.3, steps=15, seed=1)[:, 0].T
    >>> found = fit(x, y, 1, surveys, emigration_exponent=0, extinction_exponent=0)
    >>> low, high = found.intervals["dispersal_distance"]
    >>> found.dispersal_is_known, low < 1 < high
    (True, True)
    """

    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    log_likelihood: float
    constant_log_likelihood: float
    dispersal_is_known: bool
    distances: Array
    profile: Array
    transitions: int
    colonizations: int
    extinctions: int
    network: Network

    def _shown(self) -> dict[str, Any]:
        estimates = {
            name: Words("{:.4g} ({:.4g} to {:.4g})".format(value, *self.intervals[name]))
            for name, value in self.parameters.items()
        }
        return estimates | {k: v for k, v in vars(self).items() if isinstance(v, int | float)}


def fit(
    x: MatrixLike,
    y: MatrixLike,
    area: MatrixLike,
    surveys: MatrixLike,
    *,
    dispersal_distance: float | None = None,
    emigration_exponent: float | None = None,
    extinction_exponent: float | None = None,
) -> Fit:
    """The five parameters that make the changes between surveys most likely.

    The model is that of `Network.simulate`, without the rescue effect. **It assumes perfect
    detection**: a population that was overlooked counts as an extinction and a colonization.
    Surveys are taken to be equally spaced. A change is used only if its patch was surveyed both
    times, and a patch that was missed sends no colonists, so many gaps, or patches that
    are not in the table, make the distance too long, or `colonization` too high if that is held.

    Parameters
    ----------
    x, y, area
        As for `Network`, for up to 5,000 patches.
    surveys
        A row for each patch and a column for each survey: 0, 1 or a count, and NaN if missed.
    dispersal_distance, emigration_exponent, extinction_exponent
        Give one to hold it fixed, as when marked animals have shown the distance.

    Warns
    -----
    ModelWarning
        If the distance's interval is open or reaches beyond the map, or a constant chance of
        colonization fits as well by AIC.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> x, y, area = rng.uniform(0, 12, 150), rng.uniform(0, 12, 150), rng.lognormal(0, 0.6, 150)
    >>> surveys = Network(x, y, area).simulate(0.06, 0.3, steps=40, seed=1)[:, 0].T
    >>> round(fit(x, y, area, surveys).parameters["extinction"], 1)
    0.3
    """
    x, y, area = checked_map(x, y, area)
    _checks.whole_number(len(x), "The number of patches", low=2, high=_checks.DENSE_LIMIT)
    seen = checked_surveys(surveys, len(x))
    given = zip(_SHAPE, (dispersal_distance, emigration_exponent, extinction_exponent), strict=True)
    held = {name: value for name, value in given if value is not None}
    if np.ptp(area) == 0 and not held.keys() >= set(_SHAPE[1:]):
        warn("All areas are equal, so their effects cannot be fitted. Exponents not given are 0.")
        held = dict.fromkeys(_SHAPE[1:], 0.0) | held
    checked = Network(x, y, area, **held)
    held = {name: getattr(checked, name) for name in held}
    if dispersal_distance is not None:
        question_unit(x, y, checked.dispersal_distance)

    places, log_area = np.column_stack([x, y]), np.log(area)
    distances = cdist(places, places)
    losses = _informative(Extinctions(log_area, seen), "extinction", "occupied")
    gains = Colonizations(distances, log_area, seen, explicable_steps(seen))
    _informative(gains, "colonization", "empty")

    free = np.array([name not in held for name in _SHAPE])
    start = np.array([held.get("extinction_exponent", 0.0)])
    frailty, loss_height = losses.climb(start, free[2:], np.array([[-MOST_POWER, MOST_POWER]]))
    width = distances.max()
    grid = (
        _distance_grid(usual_gap(x, y), width) if free[0] else np.log([held["dispersal_distance"]])
    )
    peak = profile(gains, grid, held.get("emigration_exponent"))
    constant = gains.best_base(np.zeros(len(gains.happened)))[1]

    shape = (
        dict(
            zip(_SHAPE, map(float, [math.exp(peak.shape[0]), peak.shape[1], *frailty]), strict=True)
        )
        | held
    )
    rates, intervals = {}, {}
    for name, events, own, own_free, power in (
        ("colonization", gains, peak.shape, free[:2], "emigration_exponent"),
        ("extinction", losses, frailty, free[2:], "extinction_exponent"),
    ):
        base, errors = (
            events.best_base(events.terms(own, own_free)[0])[0],
            events.standard_errors(own, own_free),
        )
        if power not in held and abs(shape[power]) > MOST_POWER - 1e-6:
            warn(f"The surveys cannot tell {power}, which ran to {shape[power]:g}. Give its value.")
            errors[:] = np.inf
        with np.errstate(over="ignore"):
            low, rates[name], high = np.exp(
                base + np.array([-1.96 * errors[0], 0, 1.96 * errors[0]])
            ).tolist()
        intervals[name] = low, high
        intervals[power] = (
            shape[power] - 1.96 * float(errors[-1]),
            shape[power] + 1.96 * float(errors[-1]),
        )
    intervals["dispersal_distance"] = (
        peak.interval if free[0] else (shape["dispersal_distance"],) * 2
    )

    extra = int(free[:2].sum())
    is_known = _judge(peak.interval, width, peak.height - constant, extra, free[0])
    if not is_known:
        # Standard errors describe one rounded peak, and there is none.
        intervals["colonization"] = 0, math.inf
        if free[1]:
            intervals["emigration_exponent"] = -math.inf, math.inf
    parameters = rates | shape
    return Fit(
        parameters,
        {name: intervals[name] for name in parameters},
        peak.height + loss_height,
        constant + loss_height,
        is_known,
        np.exp(peak.grid),
        peak.heights + loss_height,
        len(gains.happened) + len(losses.happened),
        int(gains.happened.sum()),
        int(losses.happened.sum()),
        Network(x, y, area, **shape),
    )


def _informative(events: Events, event: str, state: str) -> Events:
    if events.happened.all() or not events.happened.any():
        raise InputError(
            f"The surveys show {events.happened.sum():,} {event}s in {len(events.happened):,} "
            f"visits to a patch that was {state} the time before, so that rate cannot be "
            "estimated. Survey more patches, or for longer."
        )
    return events


def _distance_grid(gap: float, width: float) -> Array:
    """Logs, from well below the usual gap between neighbours to well beyond the whole map."""
    if not width:
        raise InputError("All the patches are in one place. Give dispersal_distance.")
    low, high = math.log(gap / 10), math.log(width * 30)
    return np.linspace(low, high, math.ceil((high - low) / 0.7) + 1)


def _judge(
    interval: tuple[float, float], width: float, advantage: float, extra: int, is_free: bool
) -> bool:
    """Whether the dispersal distance is known. `extra` counts parameters, for AIC."""
    reasons = []
    if is_free and interval[1] > width:
        reasons.append(
            f"its 95% interval reaches beyond the whole map, which is {width:.3g} across"
        )
    if is_free and interval[0] == 0:
        reasons.append("its 95% interval reaches down to 0")
    if advantage <= extra:
        how = "better" if advantage < 0 else "as well, for its fewer parameters"
        reasons.append(f"a constant chance of colonization fits {how}")
    if reasons and is_free:
        warn(
            f"These surveys cannot tell the dispersal distance: {', and '.join(reasons)}. Do not "
            "use the fitted colonization, capacity or patch values. If you know the distance from "
            "other work, pass dispersal_distance."
        )
    elif reasons:
        warn(
            f"At this dispersal distance, {reasons[0]}. The surveys do not support the map's role."
        )
    return not (reasons and is_free)
