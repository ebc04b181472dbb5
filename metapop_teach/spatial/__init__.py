"""Stages × patches: metapopulations built from episodes of demography and dispersal.

This is the vec-permutation method of Hunter & Caswell (2005), whose equation numbers are used
here. Each episode keeps its own small blocks, and sensitivities come back in the same blocks.
"""

from metapop_teach.spatial._episodes import Demography, Dispersal
from metapop_teach.spatial._ltre import ltre
from metapop_teach.spatial._metapopulation import Metapopulation
from metapop_teach.spatial._permutation import vec_permutation

__all__ = ["Demography", "Dispersal", "Metapopulation", "ltre", "vec_permutation"]
