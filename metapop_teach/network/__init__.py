"""Patches with places and areas: the spatially realistic Levins model.

An occupied patch j colonizes each other patch i at the rate c Aⱼᵇ exp(−dᵢⱼ/ℓ), and the population
of patch i dies out at the rate e Aᵢ⁻ˣ (Hanski & Ovaskainen 2000). Distances are straight lines on
a flat map, in the unit of ℓ. The values of c, e and the capacity depend on the unit of area.
"""

from metapop_teach.network._fit import Fit, fit
from metapop_teach.network._network import Network

__all__ = ["Fit", "Network", "fit"]
