"""Levins' (1969) model with habitat loss: dp/dt = c p (h - p) - e p."""

import numpy as np
from scipy.special import exprel

from metapop_teach import _checks
from metapop_teach._types import Array, MatrixLike


def levins_equilibrium(colonization: float, extinction: float, habitat: float = 1.0) -> float:
    """The long-run share of the original patches that are occupied: h − e/c, or else 0.

    Parameters
    ----------
    colonization, extinction
        The rates c and e.
    habitat
        The share h of the original patches that remain.

    Examples
    --------
    >>> round(levins_equilibrium(colonization=0.5, extinction=0.2, habitat=0.7), 6)
    0.3
    """
    growth, colonization = _rates(colonization, extinction, habitat)
    return growth / colonization if growth > 0 else 0.0


def levins_trajectory(
    times: MatrixLike, initial: float, colonization: float, extinction: float, habitat: float = 1.0
) -> Array:
    """The occupied share p at each time, from the exact solution of Levins' model.

    `initial` is p at time 0, and the rest is as in `levins_equilibrium`.

    Examples
    --------
    >>> levins_trajectory([0, 10, 100], 0.1, colonization=0.5, extinction=0.2).round(3)
    array([0.1 , 0.48, 0.6 ])
    """
    growth, colonization = _rates(colonization, extinction, habitat)
    initial = _checks.number(initial, "initial", low=0, high=habitat)
    elapsed = _checks.array(times, "times")
    if initial == 0:
        return np.zeros_like(elapsed)
    # The logistic curve, in a form that neither overflows nor divides by a growth rate of 0.
    decay = -abs(growth) * elapsed
    crowding = colonization * initial * elapsed * exprel(decay)
    if growth > 0:
        return initial / (np.exp(decay) + crowding)
    return initial * np.exp(decay) / (1 + crowding)


def _rates(colonization: float, extinction: float, habitat: float) -> tuple[float, float]:
    """The growth rate when rare, c h − e, and c."""
    colonization = _checks.number(colonization, "colonization", low=0)
    habitat = _checks.number(habitat, "habitat", low=0, high=1)
    return colonization * habitat - _checks.number(extinction, "extinction", low=0), colonization
