"""Growth per generation, and the length of a generation."""

import math

import numpy as np
from scipy.optimize import brentq

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._types import MatrixLike
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._graph import Graph


def net_reproductive_rate(survival: MatrixLike, fertility: MatrixLike) -> float:
    """The growth factor per generation, R₀: the dominant eigenvalue of F (I − U)⁻¹.

    Parameters
    ----------
    survival, fertility
        U and F, the two parts of the projection matrix A = U + F.

    Returns
    -------
    float
        Infinite if individuals that never die keep reproducing.

    Examples
    --------
    >>> round(net_reproductive_rate([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0.5]]), 6)
    2.0
    """
    return math.exp(_LifeCycle(survival, fertility).log_net_rate())


def generation_time(survival: MatrixLike, fertility: MatrixLike) -> float:
    """The steps needed to grow by a factor R₀: log R₀ / log λ, and its limit at λ = 1.

    Parameters
    ----------
    survival, fertility
        U and F, the two parts of the projection matrix A = U + F.

    Examples
    --------
    >>> round(generation_time([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]]), 6)
    3.0
    """
    cycle = _LifeCycle(survival, fertility)
    log_net_rate = cycle.log_net_rate()
    if math.isinf(log_net_rate):
        cause = "a reproducing stage never dies" if log_net_rate > 0 else "no newborn ever breeds"
        raise InputError(
            f"R0 is {math.exp(log_net_rate):g}, because {cause}, so there is no generation time. "
            "Check how the matrix is split into survival and fertility."
        )
    log_rate = cycle.log_rate(0)
    overall = Dominant(cycle.whole).value
    if math.log(overall) > log_rate + 1e-9:
        warn(
            f"λ = {overall:.6g} is the survival of a stage that never reproduces. The generation "
            f"time uses the growth rate of the reproducing stages, {math.exp(log_rate):.6g}."
        )
    if abs(log_net_rate) > 1e-5:
        return log_net_rate / log_rate
    # Near λ = 1 the ratio is 0/0: it is a chord of log_rate, so take the slope at its middle.
    step = 1e-3
    rates = [cycle.log_rate(log_net_rate / 2 + k * step) for k in (-2, -1, 1, 2)]
    return -12 * step / float(np.dot([1, -8, 8, -1], rates))


class _LifeCycle:
    """The arrows that lie on a loop through reproduction. Only they matter for R₀."""

    def __init__(self, survival: MatrixLike, fertility: MatrixLike) -> None:
        (U, F), _ = _checks.named_matrices([("survival", survival), ("fertility", fertility)])
        totals = U.sum(axis=0)
        if totals.max() > 1 + 1e-6:
            warn(
                f"Column {totals.argmax() + 1} of survival sums to {totals.max():.6g}, so more "
                "individuals survive than there were. Check for rounding, or for offspring that "
                "belong in fertility."
            )
        self.whole = whole = Graph.of(U + F)
        classes, births = whole.classes, Graph.of(F)
        breeding = classes[births.rows][classes[births.rows] == classes[births.columns]]
        self._loops = loops = whole.arrows(
            (classes[whole.rows] == classes[whole.columns]) & np.isin(classes[whole.rows], breeding)
        )
        if loops.values.size:
            self._survival = np.ravel(U[loops.rows, loops.columns])
            self._fertility = np.ravel(F[loops.rows, loops.columns])

    def log_rate(self, log_divisor: float) -> float:
        """log λ of U + F / divisor."""
        values = self._survival + self._fertility * math.exp(-log_divisor)
        return Dominant(self._loops.with_values(values).arrows(values > 0)).log_value

    def log_net_rate(self) -> float:
        """R₀ is the divisor of F that makes λ equal 1, which needs no inverse of I − U."""
        if not self._loops.values.size:
            return -math.inf
        survivors = self._loops.with_values(self._survival).arrows(self._survival > 0)
        if Dominant(survivors).value > 1 - 1e-14:
            return math.inf
        at_one = self.log_rate(0)
        reach = math.copysign(1, at_one)
        while self.log_rate(reach) * at_one > 0:
            if abs(reach) > 500:
                raise InputError("R0 is outside 1e-200 to 1e200. Check the units of fertility.")
            reach *= 2
        return float(brentq(self.log_rate, 0, reach, xtol=1e-15, rtol=1e-15))
