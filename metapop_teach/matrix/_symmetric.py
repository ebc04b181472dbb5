"""The dominant eigenvalue of a symmetric non-negative matrix, which may be too large to store."""

import numpy as np
from scipy.sparse import csgraph
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._graph import Graph

_WEAK = 1e-11
_ERROR_BOUND = 1e-11


def dominant_shares(A: Array | LinearOperator) -> tuple[float, Array, bool]:
    """λ, each row's share vᵢwᵢ of it, and whether barely linked parts tie for it.

    Rounding would decide between such parts, so they share equally.
    """
    if not isinstance(A, np.ndarray):
        return *_lanczos(A), False
    whole = Dominant(A)
    if whole.direct_vectors is None:
        strong = Graph.of(np.where(_WEAK * whole.value < A, A, 0))
        count, part = csgraph.connected_components(strong.to_sparse(), directed=False)
        parts = [part == k for k in np.flatnonzero(np.bincount(part) > 1)] if count > 1 else []
        solved = [(own, Dominant(A[np.ix_(own, own)])) for own in parts]
        tied = [(own, each) for own, each in solved if each.value > whole.value * (1 - 10 * _WEAK)]
        if len(tied) > 1:
            shares = np.zeros(len(A))
            for own, each in tied:
                shares[own] = _squares(each.log_right) / len(tied)
            return whole.value, shares, True
    return whole.value, _squares(whole.log_right), False


def _squares(log_vector: Array) -> Array:
    squares = np.exp(2 * (log_vector - log_vector.max()))
    return squares / squares.sum()


def _lanczos(A: LinearOperator) -> tuple[float, Array]:
    """With symmetry, the residual itself bounds the error. A positive start cannot miss λ."""
    with progress(description="Eigenvalue") as bar:

        def product(x: Array) -> Array:
            bar.update()
            return A @ x

        counted = LinearOperator(A.shape, product, dtype=float)
        try:
            found = eigsh(
                counted, 1, which="LA", v0=np.ones(A.shape[0]), ncv=30, tol=1e-13, maxiter=300
            )
        except ArpackError:
            found = None
    if found is not None:
        root, vector = float(found[0][0]), found[1][:, 0]
        if np.linalg.norm(A @ vector - root * vector) <= _ERROR_BOUND * root:
            return root, vector**2 / (vector @ vector)
    raise InputError(
        "The dominant eigenvalue did not settle, because many parts of the landscape are almost "
        "equally good. Analyse one part."
    )
