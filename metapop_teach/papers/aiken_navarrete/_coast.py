"""The idealised coast."""

from metapop_teach import _checks
from metapop_teach.larval import SpaceLimited, critical_fertility, gaussian_connectivity


def coast(
    mean: float, sd: float = 3, relative_fertility: float = 0.9, sites: int = 10
) -> SpaceLimited:
    """A Gaussian coast with the paper's mortality of 0.01 a week and capacity of 100.

    The arguments are μ, σ, f/f_c and J. The paper does not state the fertility behind its
    figures, so the default of 0.9 is our choice.

    Examples
    --------
    >>> from metapop_teach import transient
    >>> round(transient.global_optimal(coast(mean=5).jacobian()).amplification, 2)
    6.54
    """
    C = gaussian_connectivity(sites, mean, sd)
    relative = _checks.number(relative_fertility, "relative_fertility", low=0)
    return SpaceLimited(C, relative * critical_fertility(C, 0.01), 0.01, 100)
