"""The dominant eigenvalue of a large sparse irreducible matrix, without factorizing it."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, eigs

from metapop_teach._types import Array
from metapop_teach.matrix._graph import Graph

_ERROR_BOUND = 1e-11


def eigentriple(graph: Graph, restarts: int) -> tuple[float, Array, Array] | None:
    """λ and the logs of w and v, or None unless they pass an error bound.

    The bound is the residual times the eigenvalue's condition number, which is huge exactly
    when non-normality has misled ARPACK. A rescaled matrix is then tried.
    """
    log_scale = np.zeros(graph.size)
    scaled = graph
    for _ in range(3):
        A = scaled.to_sparse()
        transposed = sparse.csr_array(A.T)
        try:
            right, left = _leading_vector(A, restarts), _leading_vector(transposed, restarts)
        except ArpackError:
            return None
        image, overlap = A @ right, left @ right
        if overlap > 0:
            root = float(left @ image / overlap)
            residual = np.linalg.norm(image - root * right)
            residual += np.linalg.norm(transposed @ left - root * left)
            if residual <= _ERROR_BOUND * root * overlap:
                return root, np.log(right) + log_scale, np.log(left) - log_scale
        log_scale += (np.log(np.maximum(right, 1e-16)) - np.log(np.maximum(left, 1e-16))) / 2
        ratios = np.exp(log_scale[graph.columns] - log_scale[graph.rows])
        scaled = graph.with_values(graph.values * ratios)
    return None


def _leading_vector(A: sparse.csr_array, restarts: int) -> Array:
    start = np.ones(A.shape[0])
    # The largest real part singles out λ even when the life cycle is periodic.
    vector = np.abs(eigs(A, k=1, which="LR", v0=start, maxiter=restarts, tol=1e-14)[1][:, 0])
    for _ in range(8):  # refills the smallest entries, which are rounding noise so far
        vector = A @ vector
        vector /= vector.max()
    return np.maximum(vector / np.linalg.norm(vector), 1e-300)
