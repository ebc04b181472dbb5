"""Random 2 × 2 matrices, solved without simulation.

With positive entries, z = log(n₁/n₂) is a Markov chain on a bounded interval. Its transition
operator, collocated at Chebyshev nodes, has a stationary vector that serves as quadrature weights
for any smooth function of z. The same holds for v(t) with the transposed matrices. In independent
years w(t), A(t) and v(t + 1) are independent, so eq. 12 is a double sum over the nodes.
"""

from functools import cache
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Array
from metapop_teach.stochastic._environment import Environment, checked_model
from metapop_teach.stochastic._growth import Growth

_NODES = (36, 46, 70, 110, 170, 260, 400, 600)
_AGREEMENT = 1e-9


def solve_two_patch(matrices: Any, environment: Environment) -> Growth:
    """What `simulate` estimates, to 1e-8 and without simulation, for two unstructured patches.

    The matrices must be 2 × 2 and positive, and the years independent. The grid is refined until
    two successive results agree; if they never do, that is an error.

    Examples
    --------
    >>> from metapop_teach.papers import strasser
    >>> growth = solve_two_patch(strasser.one_stage(0.1, 0.9), Environment.disturbance(0.15, 0))
    >>> round(growth.log_rate, 8), growth.mean_distribution.round(4)
    (0.53817108, array([0.857, 0.143]))
    """
    stack, environment = checked_model(matrices, environment)
    possible = environment.frequencies > 0
    _check_solvable(stack, environment)
    chances, scales = environment.frequencies[possible], stack[possible].max(axis=(1, 2))
    scaled = stack[possible] / scales[:, None, None]
    previous = None
    for nodes in _NODES:
        with np.errstate(all="ignore"):
            found = log_rate, structure, by_state = _solve(scaled, chances, nodes)
        if previous and all(map(_agree, found, previous)):
            sensitivity = np.zeros(stack.shape)
            sensitivity[possible] = by_state * (chances / scales)[:, None, None]
            total = float(log_rate + chances @ np.log(scales))
            return Growth(total, 0.0, environment.frequencies, stack, structure, sensitivity)
        previous = found
    raise InputError(
        f"solve_two_patch did not converge with {_NODES[-1]} nodes, because the patches are too "
        "weakly linked or the entries too unequal. Use simulate."
    )


def _check_solvable(stack: Array, environment: Environment) -> None:
    if stack.shape[1] != 2:
        raise InputError(
            f"solve_two_patch needs 2 × 2 matrices, but these have {stack.shape[1]} rows. "
            "Use simulate."
        )
    if not environment.is_independent:
        raise InputError(
            "solve_two_patch needs independent years, but environment is autocorrelated. "
            "Use simulate."
        )
    zeros = (stack == 0) & (environment.frequencies > 0)[:, None, None]
    if zeros.any():
        state, *index = np.argwhere(zeros)[0]
        raise InputError(
            f"solve_two_patch needs positive entries, but "
            f"{_checks.entry_name(f'matrices[{state}]', index)} is 0. Use simulate."
        )


def _agree(fine: Array, coarse: Array) -> bool:
    return bool((np.abs(fine - coarse) <= _AGREEMENT * np.maximum(np.abs(fine), 1)).all())


def _solve(matrices: Array, chances: Array, nodes: int) -> tuple[Array, Array, Array]:
    (w, v), (w_weights, v_weights) = _stationary(
        np.array([matrices, matrices.swapaxes(1, 2)]), chances, nodes
    )
    projected = matrices @ w
    log_rate = chances @ np.log(projected.sum(axis=1)) @ w_weights
    by_state = (v * v_weights) @ (1 / (v.T @ projected)) @ (w * w_weights).T
    return log_rate, w @ w_weights, by_state


def _stationary(matrices: Array, chances: Array, nodes: int) -> tuple[Array, Array]:
    """Vectors and their weights, for the forward and the backward chain at once."""
    points, weights = _chebyshev(nodes)
    # One step takes any vector to a mixture of a matrix's columns.
    ends = np.log(matrices[:, :, 0] / matrices[:, :, 1]).reshape(2, -1)
    low, high = ends.min(axis=1)[:, None], ends.max(axis=1)[:, None]
    middle, half = (low + high) / 2, (high - low) / 2 + 1e-3
    z = middle + half * points
    vectors = 1 / (1 + np.exp(np.stack([-z, z], axis=1)))
    images = matrices @ vectors[:, None]
    targets = (np.log(images[:, :, 0] / images[:, :, 1]) - middle[:, None]) / half[:, None]
    # Barycentric interpolation. The nudge matters only if a target falls exactly on a node.
    terms = weights / (targets[..., None] - points + 1e-200)
    shares = chances[:, None] / terms.sum(axis=-1)
    operator = np.einsum("dej,dejk->djk", shares, terms)
    # Weights q with q T = q and q · 1 = 1 solve q (I - T + 1 1ᵀ) = 1ᵀ.
    system = np.eye(nodes) + 1 - operator
    try:
        return vectors, np.linalg.solve(system.swapaxes(1, 2), np.ones((2, nodes, 1)))[..., 0]
    except np.linalg.LinAlgError:
        return vectors, np.full((2, nodes), np.nan)


@cache
def _chebyshev(nodes: int) -> tuple[Array, Array]:
    """The nodes on [-1, 1], and their barycentric weights."""
    angles = np.pi * (np.arange(nodes) + 0.5) / nodes
    return np.cos(angles), (-1.0) ** np.arange(nodes) * np.sin(angles)
