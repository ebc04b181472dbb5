"""Solvers for any continuous-time Markov chain with absorbing states. They know no ecology.

None of them subtracts one positive number from another where it matters, so tiny probabilities
and huge mean times keep their relative accuracy. Rows of a rate matrix are sources.
"""

from metapop_teach.occupancy._absorbing.chain import Chain, TooLargeError
from metapop_teach.occupancy._absorbing.long_run import mean_times, quasi_stationary
from metapop_teach.occupancy._absorbing.uniformization import evolve, seconds_needed

__all__ = ["Chain", "TooLargeError", "evolve", "mean_times", "quasi_stationary", "seconds_needed"]
