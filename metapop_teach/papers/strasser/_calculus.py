"""Eqs. 41-46, written out as the paper's matrix calculus."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from metapop_teach._types import Array
from metapop_teach.papers.strasser._models import DISTURBED, clam_blocks
from metapop_teach.spatial import vec_permutation


def clam_derivative(parameters: Mapping[str, Any]) -> Array:
    """d vec A / dθᵀ of eq. 44 in each environment, with shape (4, 16, 9).

    θ is (σ₁, σ₂, β₁, β₂, γ₁, γ₂, m₁, m₂, D), from a dict like `clam_parameters()`. The first term
    has the transpose that the vec rule needs, which our copy of the paper lacks.

    Examples
    --------
    >>> from metapop_teach.papers.strasser import clam_parameters
    >>> clam_derivative(clam_parameters())[0, 4:8, 0].round(2)
    array([5.04, 1.  , 0.56, 0.  ])
    """
    return np.array([first + rest for first, rest in derivative_terms(parameters, transpose=True)])


def derivative_terms(
    parameters: Mapping[str, Any], *, transpose: bool
) -> list[tuple[Array, Array]]:
    """For each environment, the first term of eq. 44 and the sum of the other two."""
    local, moves, disturbances = clam_blocks(**parameters)
    B, M, P, identity = block_diag(*local), block_diag(*moves), vec_permutation(2, 2), np.eye(4)
    # Each block's derivative has a row for each of its entries, in the order of vec.
    d_local, d_moves = np.zeros((2, 2, 4, 9))
    for patch in range(2):
        sigma, beta = list(parameters["survival"])[patch], list(parameters["fecundity"])[patch]
        d_local[patch, :, patch] = 0, 0, beta, 1
        d_local[patch, :, 2 + patch] = 0, 0, sigma, 0
        d_local[patch, :, 4 + patch] = 0, 1, 0, 0
    d_moves[0, :, 6], d_moves[0, :, 7] = (-1, 1, 0, 0), (0, 0, 1, -1)

    calm = P.T @ M @ P @ B
    terms = []
    for blocks, disturbed in zip(disturbances, DISTURBED, strict=True):
        D, d_disturbance = block_diag(*blocks), np.zeros((2, 4, 9))
        d_disturbance[:, :, 8] = -np.outer(disturbed, [1, 0, 0, 1])
        first = np.kron(calm.T if transpose else calm, identity) @ _assembled(d_disturbance)
        second = np.kron((P @ B).T, D @ P.T) @ _assembled(d_moves)
        third = np.kron(identity, D @ P.T @ M @ P) @ _assembled(d_local)
        terms.append((first, second + third))
    return terms


def _assembled(block_derivatives: Array) -> Array:
    """Eqs. 45-46: the derivative of a block-diagonal matrix from those of its blocks."""
    two, total = np.eye(2), np.zeros((16, block_derivatives.shape[2]))
    for unit, derivative in zip(two, block_derivatives, strict=True):
        vec_E = np.outer(unit, unit).reshape(4, 1)
        H = np.kron(two, vec_permutation(2, 2)) @ np.kron(vec_E, two)
        total += np.kron(H, two) @ derivative
    return total
