"""Matrix models in random environments: n(t + 1) = A(t) n(t).

Each year an `Environment` picks one of a list of matrices. Equation numbers are those of
Åberg et al. (2009), unless Strasser et al. (2012) is named.
"""

from metapop_teach.stochastic._environment import Environment
from metapop_teach.stochastic._growth import Growth
from metapop_teach.stochastic._risk import QuasiExtinction, quasi_extinction, sample_paths
from metapop_teach.stochastic._sequence import SequenceGrowth, analyze_sequence
from metapop_teach.stochastic._simulate import simulate
from metapop_teach.stochastic._small_noise import mean_matrix, small_noise_approximation
from metapop_teach.stochastic._two_patch import solve_two_patch

__all__ = [
    "Environment",
    "Growth",
    "QuasiExtinction",
    "SequenceGrowth",
    "analyze_sequence",
    "mean_matrix",
    "quasi_extinction",
    "sample_paths",
    "simulate",
    "small_noise_approximation",
    "solve_two_patch",
]
