"""The likelihood of extinctions, and that of colonizations. They share no parameter.

In both, an event happens with probability 1 − exp(−r), and log r is the log of a base rate plus a
term that depends on the other parameters. For any value of those, the best base rate is one root.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import exprel, logsumexp

from metapop_teach._types import Array
from metapop_teach.matrix._graph import Mask


class Events(ABC):
    def __init__(self, happened: Mask) -> None:
        self.happened = happened

    @abstractmethod
    def terms(self, shape: Array, free: Mask) -> tuple[Array, Array]:
        """Each trial's term of log r, and its slope against each free parameter of `shape`."""

    def best_base(self, terms: Array) -> tuple[float, float]:
        """The log of the best base rate, and the log-likelihood there."""
        events, others = terms[self.happened], float(logsumexp(terms[~self.happened]))

        def score(base: float) -> float:
            return float(_pull(base + events).sum()) - math.exp(base + others)

        # Each event pulls by less than 1, so the root is below this.
        high = math.log(len(events)) - others + 1e-9
        reach = 1.0
        while score(high - reach) < 0:
            reach *= 2
        base = float(brentq(score, high - reach, high, xtol=1e-12))
        rates = np.exp(np.minimum(base + events, 40))
        logs = np.where(
            rates > 1e-100, np.log(-np.expm1(-np.maximum(rates, 1e-100))), base + events
        )
        return base, float(logs.sum()) - math.exp(base + others)

    def climb(self, start: Array, free: Mask, limits: Array) -> tuple[Array, float]:
        """The nearest peak, over the free parameters, and its log-likelihood."""
        shape = start.copy()

        def downhill(values: Array) -> tuple[float, Array]:
            shape[free] = values
            terms, slopes = self.terms(shape, free)
            base, height = self.best_base(terms)
            return -height, -slopes @ self._scores(base + terms)

        if not free.any():
            return shape, -downhill(shape[free])[0]
        options = {"ftol": 1e-13, "gtol": 1e-5, "maxfun": 150}
        found = minimize(
            downhill, start[free], jac=True, method="L-BFGS-B", bounds=limits[free], options=options
        )
        shape[free] = found.x
        return shape, -float(found.fun)

    def standard_errors(self, shape: Array, free: Mask) -> Array:
        """Of the log base rate and each parameter, from Fisher's information. 0 if held fixed."""
        terms, slopes = self.terms(shape, free)
        logs = np.minimum(self.best_base(terms)[0] + terms, 6)
        design = np.vstack([np.ones(len(terms)), slopes])
        information = design * (np.exp(logs) * _pull(logs)) @ design.T
        errors = np.zeros(1 + len(shape))
        is_singular = np.linalg.cond(information) > 1e13
        errors[[True, *free]] = (
            np.inf if is_singular else np.sqrt(np.diag(np.linalg.inv(information)))
        )
        return errors

    def _scores(self, logs: Array) -> Array:
        return np.where(self.happened, _pull(logs), -np.exp(np.minimum(logs, 40)))


class Extinctions(Events):
    """The one parameter is x."""

    def __init__(self, log_area: Array, surveys: Array) -> None:
        trials = (surveys[:, :-1] == 1) & ~np.isnan(surveys[:, 1:])
        super().__init__(surveys[:, 1:][trials] == 0)
        self._slope = -log_area[np.nonzero(trials)[0]]

    def terms(self, shape: Array, free: Mask) -> tuple[Array, Array]:
        return shape[0] * self._slope, self._slope[None][free]


class Colonizations(Events):
    """The parameters are log ℓ and b. A patch that was not surveyed sends no colonists."""

    def __init__(self, distances: Array, log_area: Array, surveys: Array, steps: Mask) -> None:
        before, after = surveys[:, :-1][:, steps], surveys[:, 1:][:, steps]
        trials = (before == 0) & ~np.isnan(after)
        super().__init__(after[trials] == 1)
        targets, sources = trials.any(axis=1), (before == 1).any(axis=1)
        self._trials, self._occupied = trials[targets], before[sources] == 1
        self._distances, self._log_area = distances[np.ix_(targets, sources)], log_area[sources]
        self._last = math.nan, self._distances

    def terms(self, shape: Array, free: Mask) -> tuple[Array, Array]:
        log_distance, power = shape
        if self._last[0] != log_distance:
            reach = np.minimum(self._distances * math.exp(-log_distance), 500)
            self._last = log_distance, np.exp(-reach)
        kernel, sent = self._last[1], self._occupied * np.exp(power * self._log_area)[:, None]
        received = np.maximum((kernel @ sent)[self._trials], 1e-300)
        slopes = []
        if free[0]:
            slopes.append((kernel * self._distances) @ sent * math.exp(-log_distance))
        if free[1]:
            slopes.append(kernel @ (sent * self._log_area[:, None]))
        by_trial = np.reshape([each[self._trials] for each in slopes], (len(slopes), len(received)))
        return np.log(received), by_trial / received


def _pull(logs: Array) -> Array:
    """The slope of log(1 − exp(−r)) against log r."""
    return 1 / exprel(np.exp(np.minimum(logs, 6)))
