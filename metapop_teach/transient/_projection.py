"""How far total abundance can stray from λᵗ in discrete time."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._progress import progress
from metapop_teach._results import Result, Words
from metapop_teach._types import Array, Matrix, MatrixLike
from metapop_teach.matrix._dominant import Dominant, finite_exp

_TOLERANCE = 1e-10
_MOST_STEPS = 500_000


@dataclass(frozen=True, repr=False, eq=False)
class ProjectionBounds(Result):
    """The least and the greatest total, as (low, high), relative to a population that starts at w.

    Attributes
    ----------
    first_step
        After one step. popdemo calls these first-step attenuation and reactivity.
    extreme
        At any time, the long run included: maximum attenuation and amplification.
    inertia
        In the long run.

    Examples
    --------
    >>> projection_bounds([[0, 2], [0.25, 0.5]])
    ProjectionBounds
      first_step: 0.25 to 2.5
      extreme: 0.25 to 2.5
      inertia: 0.5 to 2
    """

    first_step: tuple[float, float]
    extreme: tuple[float, float]
    inertia: tuple[float, float]

    def _shown(self) -> dict[str, object]:
        return {name: Words(f"{a:.6g} to {b:.6g}") for name, (a, b) in vars(self).items()}


def projection_bounds(A: MatrixLike) -> ProjectionBounds:
    """The best and the worst that any starting structure can do, for n(t + 1) = A n(t).

    Growth at λ is divided out, so 1 is what a population that starts at w would do. Each bound is
    reached by starting with one stage alone. Unlike the rest of `transient`, this takes a
    projection matrix, and measures size as total abundance (Stott et al. 2011).

    A may be reducible: a stage that leaves no descendants makes the lower bounds 0. If A is
    periodic, the inertia is the mean over one cycle, and you get a warning.

    Examples
    --------
    >>> low, high = projection_bounds([[0, 2], [0.25, 0.5]]).inertia
    >>> round(low, 6), round(high, 6)
    (0.5, 2.0)
    """
    checked = _checks.matrix(A)
    dominant = Dominant(checked)
    if dominant.value == 0:
        raise InputError(
            "λ is 0, because the life cycle has no loop, so there is no growth to compare with. "
            "Check that fertility is included."
        )
    value = finite_exp(dominant.log_left, "reproductive values")
    period = dominant.graph.among(dominant.leading).period()
    if period > 1:
        warn(f"The structure cycles every {period} steps, so the inertia is a mean over one cycle.")
    step = checked.T / dominant.value
    first = step @ np.ones(len(value))
    return ProjectionBounds(_ends(first), _extremes(step, value, period), _ends(value))


def _extremes(step: Matrix, value: Array, period: int) -> tuple[float, float]:
    """Follow each stage's total until no later one can pass the records so far.

    A step averages the ratios of totals to reproductive values, so their range never widens.
    What is left in stages of no value can at most be multiplied by the record.
    """
    (least, greatest), valuable = _ends(value), value > 0
    low, high = least, greatest
    totals = np.ones(len(value))
    cycle: deque[Array] = deque([totals], maxlen=period)
    for _ in progress(range(_MOST_STEPS), description="Projecting"):
        totals = step @ totals
        low, high = min(low, float(totals.min())), max(high, float(totals.max()))
        ratios = totals[valuable] / value[valuable]
        ceiling = ratios.max() * greatest + high * totals.max(where=~valuable, initial=0)
        if ceiling <= high * (1 + _TOLERANCE) and ratios.min() * least >= low * (1 - _TOLERANCE):
            return low, high
        if period > 1 and np.allclose(totals, cycle[0], rtol=1e-13, atol=1e-13 * low + 1e-300):
            return low, high
        cycle.append(totals)
    raise InputError(
        f"The structure has not settled after {_MOST_STEPS:,} steps, because parts of the life "
        "cycle are barely linked. Analyse each part alone."
    )


def _ends(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())
