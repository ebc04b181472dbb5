"""Patch occupancy."""

from metapop_teach.occupancy._levins import levins_equilibrium, levins_trajectory

__all__ = ["levins_equilibrium", "levins_trajectory"]
