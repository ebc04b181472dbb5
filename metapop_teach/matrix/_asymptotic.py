"""Projection, and where it leads in the long run."""

import math

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._labels import labels_of
from metapop_teach._progress import progress
from metapop_teach._types import Array, MatrixLike
from metapop_teach.matrix._dominant import Dominant, finite_exp
from metapop_teach.matrix._graph import Graph
from metapop_teach.matrix._subdominant import second_modulus


def growth_rate(A: MatrixLike) -> float:
    """The long-run growth factor per step, λ: the dominant eigenvalue of A.

    A may be periodic, reducible, badly scaled or strongly non-normal.

    Examples
    --------
    >>> round(growth_rate([[0, 2], [0.25, 0.5]]), 6)
    1.0
    >>> round(growth_rate([[0, 0, 8], [0.5, 0, 0], [0, 0.5, 0]]), 6)
    1.259921
    """
    return Dominant(_checks.matrix(A)).value


def stable_distribution(A: MatrixLike) -> Array:
    """The long-run share of each stage, w: the right eigenvector of λ, scaled to sum to 1.

    A periodic population cycles around w and never settles on it.

    Raises
    ------
    InputError
        If w is not unique, as for two identical isolated patches.

    Examples
    --------
    >>> stable_distribution([[0, 2], [0.25, 0.5]]).round(4)
    array([0.6667, 0.3333])
    """
    return np.exp(Dominant(_checks.matrix(A)).log_right)


def reproductive_value(A: MatrixLike) -> Array:
    """What one individual of each stage adds to the distant future, v.

    This is the left eigenvector of λ, scaled so that ``v @ w == 1``.

    Examples
    --------
    >>> reproductive_value([[0, 2], [0.25, 0.5]]).round(4)
    array([0.5, 2. ])
    """
    return finite_exp(Dominant(_checks.matrix(A)).log_left, "reproductive values")


def damping_ratio(A: MatrixLike) -> float:
    """How fast the structure settles: λ over the size of the next largest eigenvalue.

    It is 1 if the structure never settles, and infinite if all other eigenvalues are 0.
    You get a warning if rounding makes that next eigenvalue uncertain.

    Examples
    --------
    >>> round(damping_ratio([[0, 2], [0.25, 0.5]]), 6)
    2.0
    """
    whole = Dominant(_checks.matrix(A))
    if whole.value == 0:
        raise InputError(
            "λ is 0, because the life cycle has no loop, so the damping ratio is undefined. "
            "Check that fertility is included."
        )
    leading = whole.graph.among(whole.leading)
    if not whole.is_simple or leading.period() > 1:
        return 1.0
    if whole.leading.all():
        second = second_modulus(whole)
    else:
        others = Dominant(whole.graph.among(~whole.leading))
        second = max(second_modulus(Dominant(leading)), others.value)
    return max(whole.value / second, 1.0) if second > 0 else math.inf


def is_irreducible(A: MatrixLike) -> bool:
    """Whether every stage contributes, in some number of steps, to every other.

    Examples
    --------
    >>> is_irreducible([[0, 2], [0.25, 0.5]]), is_irreducible([[0.5, 0], [0.2, 0.9]])
    (True, False)
    """
    return Graph.of(_checks.matrix(A)).is_irreducible()


def is_primitive(A: MatrixLike) -> bool:
    """Whether A is irreducible and not periodic, so that every start settles on w.

    Examples
    --------
    >>> is_primitive([[0, 2], [0.25, 0.5]]), is_primitive([[0, 2], [0.5, 0]])
    (True, False)
    """
    graph = Graph.of(_checks.matrix(A))
    return graph.is_irreducible() and graph.period() == 1


def project(A: MatrixLike, initial: MatrixLike, steps: int) -> Array:
    """Apply n(t + 1) = A n(t) again and again.

    Returns
    -------
    array of shape (steps + 1, stages)
        Row t is n(t), and row 0 is `initial`.

    Examples
    --------
    >>> project([[0, 2], [0.25, 0.5]], [0, 8], steps=2)
    array([[ 0.,  8.],
           [16.,  4.],
           [ 8.,  6.]])
    """
    checked = _checks.matrix(A)
    size = checked.shape[0]
    start = _checks.vector(initial, "initial", size=size, labels=labels_of(A))
    steps = _checks.whole_number(steps, "steps", high=500_000_000 // size)  # 4 GB of results
    path = np.empty((steps + 1, size))
    path[0] = start
    with np.errstate(over="ignore", invalid="ignore"):
        for step in progress(range(1, steps + 1), description="Projecting"):
            path[step] = checked @ path[step - 1]
            if not np.isfinite(path[step]).all():
                raise InputError(
                    f"The population passes 1e308 at step {step}. Use fewer steps, or project "
                    "A / growth_rate(A) to follow the structure alone."
                )
    return path
