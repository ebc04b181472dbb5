"""The landscapes of Ross et al. (2008), Ecological Applications 18: 590-598. Time is in years."""

from metapop_teach.occupancy import Landscape

__all__ = ["bilby", "illustration", "large_landscape"]


def bilby(unprotected: int = 4, protected: int = 0, disturbance: float = 2 / 3) -> Landscape:
    """The greater bilby in south-western Queensland, with c = 3, e = 0.1 and r = 2.

    Examples
    --------
    >>> round(bilby(unprotected=3, protected=1).extinction_probability(20), 3)
    0.506
    """
    return Landscape(unprotected, protected, 3, 0.1, 2, disturbance)


def illustration(patches_of_each_kind: int = 5) -> Landscape:
    """The landscape of Figs. 1 and 2, with c = r = 0.6 and e = s = 0.1.

    Examples
    --------
    >>> illustration().state_count
    126
    """
    return Landscape(patches_of_each_kind, patches_of_each_kind, 0.6, 0.1, 0.6, 0.1)


def large_landscape(patches: int = 20, disturbance: float = 0.057) -> Landscape:
    """The paper's larger example, all unprotected, with c = r = 1 and e = 0.5.

    The paper varies the disturbance rate; the default is its threshold.

    Examples
    --------
    >>> large_landscape().equilibrium().round(2)
    array([0.95, 0.39, 0.  ])
    """
    return Landscape(patches, 0, 1, 0.5, 1, disturbance)
