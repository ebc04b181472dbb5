"""The one-stage model over a plane of parameters, as in Figs. 2, 4 and 5."""

from dataclasses import dataclass

import numpy as np

from metapop_teach import _checks
from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array, Seed
from metapop_teach.papers.strasser._models import elasticity_ratio, one_stage
from metapop_teach.stochastic import Environment, simulate, solve_two_patch


@dataclass(frozen=True, repr=False, eq=False)
class Surface(Result):
    """Results on a grid. The arrays have the grid's shape.

    Attributes
    ----------
    x, y
        m₁ and m₂, or p and c, as `axis_names` says.
    log_rate, elasticity_ratio, good_share
        log λ or log λs; E or Es; and the mean share of individuals in the good patch.

    Examples
    --------
    >>> migration_surface(points=5).log_rate.shape
    (5, 5)
    """

    x: Array
    y: Array
    log_rate: Array
    elasticity_ratio: Array
    good_share: Array
    axis_names: tuple[str, str]


def migration_surface(good_rate: float = 2.5, bad_rate: float = 0.9, points: int = 81) -> Surface:
    """The model without disturbance (eqs. 2 and 7), for m₁ and m₂ from 0.001 to 0.999.

    Examples
    --------
    >>> print(migration_surface(points=3).elasticity_ratio[1, 1].round(2))
    2.78
    """
    good_rate = _checks.number(good_rate, "good_rate", positive=True)
    bad_rate = _checks.number(bad_rate, "bad_rate", positive=True)
    grid = np.linspace(0.001, 0.999, _checks.whole_number(points, "points", low=2, high=2_000))
    m1, m2 = np.meshgrid(grid, grid)
    # A 2 × 2 matrix has its eigenvectors in closed form, which does the whole plane at once.
    a, b, c, d = good_rate * (1 - m1), bad_rate * m2, good_rate * m1, bad_rate * (1 - m2)
    rate = (a + d) / 2 + np.sqrt((a - d) ** 2 / 4 + b * c)
    names = "Leave the good patch, m₁", "Leave the bad patch, m₂"
    return Surface(m1, m2, np.log(rate), (rate - d) / (rate - a), b / (b + rate - a), names)


def disturbance_surface(
    leave_good: float,
    leave_bad: float,
    *,
    points: int = 21,
    steps: int | None = None,
    seed: Seed = None,
) -> Surface:
    """The model with disturbance (eq. 17), over every possible p and c (Fig. 3).

    The results are free of noise unless `steps` is given; the paper simulated 10,000.

    Examples
    --------
    >>> disturbance_surface(0.1, 0.9, points=3).log_rate[0].round(3)
    array([ 0.85 , -0.17 , -1.452])
    """
    points = _checks.whole_number(points, "points", low=3, high=300)
    matrices, rng = one_stage(leave_good, leave_bad), _checks.generator(seed)
    p, height = np.meshgrid(np.linspace(0, 1, points), np.linspace(0, 1, points // 2 + 1))
    least = -(np.minimum(p, 1 - p) ** 2)
    c = least + height * (p * (1 - p) - least)
    found = np.empty((3, *p.shape))
    for row, column in progress(np.ndindex(p.shape), description="Surface", total=p.size):
        storms = Environment.disturbance(p[row, column], c[row, column])
        if steps is None:
            growth = solve_two_patch(matrices, storms)
        else:
            growth = simulate(matrices, storms, steps, rng)
        ratio = elasticity_ratio(growth.elasticity)
        found[:, row, column] = growth.log_rate, ratio, growth.mean_distribution[0]
    return Surface(p, c, found[0], found[1], found[2], ("Probability, p", "Covariance, c"))
