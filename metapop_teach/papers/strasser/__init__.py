"""The two-patch models of Strasser et al. (2012), Theoretical Ecology 5: 167-179.

Patch 1 is the good one. A model is four matrices, in the order of `Environment.disturbance`.
"""

from metapop_teach.papers.strasser._calculus import clam_derivative
from metapop_teach.papers.strasser._models import (
    clam,
    clam_parameters,
    elasticity_ratio,
    one_stage,
)
from metapop_teach.papers.strasser._surfaces import Surface, disturbance_surface, migration_surface

__all__ = [
    "Surface",
    "clam",
    "clam_derivative",
    "clam_parameters",
    "disturbance_surface",
    "elasticity_ratio",
    "migration_surface",
    "one_stage",
]
