"""The savanna grass of Åberg et al. (2009), Ecological Modelling 220: 605-610.

The matrices are those of Silva, Raventos, Caswell & Trevisan (1991), doi:10.2307/2260717, as
recorded in COMPADRE. They were not checked against the print.
"""

import numpy as np
from scipy.optimize import brentq

from metapop_teach import _checks
from metapop_teach._types import Array, Seed
from metapop_teach.stochastic import Environment, simulate

__all__ = ["andropogon", "critical_frequency"]


def andropogon() -> Array:
    """The matrices of *Andropogon semiberbis* in a burned and in an unburned year.

    The size classes are 1, 2-10, 11-20 and over 20 tillers.

    Examples
    --------
    >>> from metapop_teach import matrix
    >>> [round(matrix.growth_rate(A), 3) for A in andropogon()]
    [1.252, 0.276]
    """
    burned = [
        [0.08, 1.63, 2.42, 4.40],
        [0.21, 0.64, 0.35, 0.16],
        [0, 0.19, 0.43, 0.24],
        [0, 0.03, 0.23, 0.48],
    ]
    unburned = [
        [0, 0.706, 0.391, 3.59],
        [0.018, 0.158, 0.136, 0.093],
        [0, 0.08, 0.07, 0.21],
        [0, 0, 0.01, 0.07],
    ]
    return np.array([burned, unburned])


def critical_frequency(
    autocorrelation: float = 0.0, *, steps: int = 500_000, seed: Seed = None
) -> float:
    """The frequency of fire at which the grass just persists: log λs = 0.

    Every trial frequency is simulated for `steps` years, with the same random numbers.

    Examples
    --------
    >>> 0.83 < critical_frequency(seed=1) < 0.84
    True
    """
    memory = _checks.number(autocorrelation, "autocorrelation", low=-0.15, high=0.99)
    shared_seed = int(_checks.generator(seed).integers(2**32))

    def log_rate(frequency: float) -> float:
        fires = Environment.two_state(frequency, memory)
        return simulate(andropogon(), fires, steps, shared_seed).log_rate

    # Fires cannot both be very frequent and avoid each other.
    return float(brentq(log_rate, 0.7, min(0.95, 1 / (1 - min(memory, 0))), xtol=1e-4))
