"""Projection, and where it leads in the long run."""

from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._labels import labels_of
from metapop_teach._progress import progress
from metapop_teach._types import Array, MatrixLike
from metapop_teach.matrix import _direct
from metapop_teach.matrix._analysis import analyze
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._graph import Graph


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


def growth_rates(matrices: Any) -> Array:
    """λ of many matrices of one size, from a stack of shape (k, n, n), a list or a dict.

    It is as accurate as `growth_rate`, and for small matrices several times quicker than a loop.

    Examples
    --------
    >>> growth_rates([[[0, 2], [0.25, 0.5]], [[0, 6], [0.25, 0.5]]]).round(6)
    array([1. , 1.5])
    """
    stack, _ = _checks.matrix_stack(matrices, "matrices")
    found = np.full(len(stack), np.nan)
    if isinstance(stack, np.ndarray):
        batch = max(200_000 // stack[0].size, 1)
        for first in progress(range(0, len(stack), batch), description="Growth rates"):
            found[first : first + batch] = _direct.roots(stack[first : first + batch])
    for index in progress(np.flatnonzero(np.isnan(found)), description="Growth rates"):
        found[index] = Dominant(stack[index]).value
    return found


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
    return analyze(A).stable_distribution


def reproductive_value(A: MatrixLike) -> Array:
    """What one individual of each stage adds to the distant future, v.

    This is the left eigenvector of λ, scaled so that ``v @ w == 1``.

    Examples
    --------
    >>> reproductive_value([[0, 2], [0.25, 0.5]]).round(4)
    array([0.5, 2. ])
    """
    return analyze(A).reproductive_value


def damping_ratio(A: MatrixLike) -> float:
    """How fast the structure settles: λ over the size of the next largest eigenvalue.

    It is 1 if the structure never settles, and infinite if all other eigenvalues are 0.
    You get a warning if rounding makes that next eigenvalue uncertain.

    Examples
    --------
    >>> round(damping_ratio([[0, 2], [0.25, 0.5]]), 6)
    2.0
    """
    return analyze(A).damping_ratio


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
