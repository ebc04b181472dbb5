"""Generalized stability of dn/dt = A n: what a perturbation can do before it decays.

A is any real square matrix, dense or sparse, and size means the Euclidean norm. The measures are
those of Neubert & Caswell (1997), as used by Aiken & Navarrete (2011). A sparse A stays sparse,
except where a function says that it needs it dense; that is refused past 5,000 rows.
The relative error of exp(A t) is about 1e-16 ‖A‖ t, and ‖A‖ t above 1e13 is refused.
`projection_bounds` alone is for discrete time.
"""

from metapop_teach.transient._optimal import (
    Optimal,
    amplification,
    global_optimal,
    optimal_perturbation,
)
from metapop_teach.transient._projection import ProjectionBounds, projection_bounds
from metapop_teach.transient._propagator import evolve
from metapop_teach.transient._spectrum import (
    departure_from_normality,
    perturbed_eigenvalues,
    pseudospectrum,
    reactivity,
    resilience,
    stationary_covariance,
)

__all__ = [
    "Optimal",
    "ProjectionBounds",
    "amplification",
    "departure_from_normality",
    "evolve",
    "global_optimal",
    "optimal_perturbation",
    "perturbed_eigenvalues",
    "projection_bounds",
    "pseudospectrum",
    "reactivity",
    "resilience",
    "stationary_covariance",
]
