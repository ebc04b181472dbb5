"""An idealised connectivity matrix, and the fertility that any such matrix demands."""

import math
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import warn
from metapop_teach._labels import labels_of
from metapop_teach._types import Array, MatrixLike
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._graph import Graph


def gaussian_connectivity(sites: int, mean: float, sd: float) -> Array:
    """Evenly spaced sites, with larvae carried `mean` sites downstream, give or take `sd`.

    Entry [i, j] is the normal density at j − i − mean, so site 0 is furthest downstream, and
    larvae carried past either end are lost. The matrix is dense, with at most 5,000 sites.

    Examples
    --------
    >>> gaussian_connectivity(sites=3, mean=1, sd=1).round(2)
    array([[0.24, 0.4 , 0.24],
           [0.05, 0.24, 0.4 ],
           [0.  , 0.05, 0.24]])
    """
    place = np.arange(_checks.whole_number(sites, "sites", low=1, high=_checks.DENSE_LIMIT))
    mean, sd = _checks.number(mean, "mean"), _checks.number(sd, "sd", positive=True)
    if sd < 0.5:
        warn(
            f"sd is {sd:g} of the gap between sites, so the density at the sites is a poor "
            "stand-in for probability. Space the sites more closely."
        )
    return np.exp(-(((place - place[:, None] - mean) / sd) ** 2) / 2) / (
        sd * math.sqrt(2 * math.pi)
    )


def critical_fertility(connectivity: MatrixLike, mortality: MatrixLike) -> float:
    """The fertility f_c above which a few adults on an empty coast increase.

    It is 1 over the dominant eigenvalue of M⁻¹C, and infinite if no larva's descendants can
    ever return to its site. `mortality` is one rate, or one for each site.

    Examples
    --------
    >>> round(critical_fertility(gaussian_connectivity(10, mean=5, sd=3), mortality=0.01), 8)
    0.05101345
    """
    graph = Graph.of(_checks.matrix(connectivity, "connectivity"))
    rates = by_site(mortality, "mortality", connectivity, graph.size, positive=True)
    replacement = Dominant(graph.with_values(graph.values / rates[graph.rows])).value
    return 1 / replacement if replacement else math.inf


def by_site(
    value: Any, name: str, connectivity: Any, sites: int, *, positive: bool = False
) -> Array:
    """One value for each site, from one number or a list."""
    values = _checks.vector(value, name, size=sites, broadcast=True, labels=labels_of(connectivity))
    if positive and not values.all():
        _checks.number(0, f"{name}[{values.argmin()}]" if np.ndim(value) else name, positive=True)
    values.flags.writeable = False
    return values
