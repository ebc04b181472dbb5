"""Patch occupancy in a landscape whose patches are disturbed and recover (Ross et al. 2008).

A state is (m, n, p): the unprotected patches that are suitable, those of them that are occupied,
and the protected patches that are occupied. In the generator Q, rows are sources.
"""

from metapop_teach.occupancy._approximations import (
    MeanFieldPlan,
    RuleOfThumb,
    mean_field_plan,
    rule_of_thumb,
)
from metapop_teach.occupancy._gillespie import SamplePath
from metapop_teach.occupancy._landscape import Landscape, QuasiStationary
from metapop_teach.occupancy._levins import levins_equilibrium, levins_trajectory
from metapop_teach.occupancy._mean_field import FixedPoint
from metapop_teach.occupancy._plans import Plan, rank_plans
from metapop_teach.occupancy._thresholds import partial_protection, threshold_disturbance

__all__ = [
    "FixedPoint",
    "Landscape",
    "MeanFieldPlan",
    "Plan",
    "QuasiStationary",
    "RuleOfThumb",
    "SamplePath",
    "levins_equilibrium",
    "levins_trajectory",
    "mean_field_plan",
    "partial_protection",
    "rank_plans",
    "rule_of_thumb",
    "threshold_disturbance",
]
