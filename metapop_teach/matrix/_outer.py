"""Sensitivities and elasticities from the logs of two vectors, for dense or sparse blocks."""

from typing import Any

import numpy as np

from metapop_teach._types import Matrix
from metapop_teach.matrix._dominant import finite_exp


def block_sensitivity(block: Matrix, log_left: Any, log_right: Any) -> Matrix:
    """The outer product of two vectors, shaped like a matrix or a stack of dense ones."""
    logs = _log_outer(block, log_left, log_right)
    return _shaped_like(block, finite_exp(logs, "sensitivities"))


def block_elasticity(block: Matrix, log_left: Any, log_right: Any) -> Matrix:
    """That outer product times the block, in logs, as the product alone may overflow."""
    with np.errstate(divide="ignore"):
        log_entries = np.log(block if isinstance(block, np.ndarray) else block.data)
    return _shaped_like(block, np.exp(log_entries + _log_outer(block, log_left, log_right)))


def _log_outer(block: Matrix, log_left: Any, log_right: Any) -> Any:
    if isinstance(block, np.ndarray):
        return log_left[..., :, None] + log_right[..., None, :]
    return np.repeat(log_left, np.diff(block.indptr)) + log_right[block.indices]


def _shaped_like(block: Matrix, values: Any) -> Matrix:
    if isinstance(block, np.ndarray):
        return values
    result = block.copy()
    result.data = values
    return result


def midway(before: Matrix, after: Matrix) -> Matrix:
    """The mean of two matrices, which is sparse only if both are."""
    return before / 2 + after / 2


def contributions(before: Matrix, after: Matrix, sensitivity: Matrix) -> Matrix:
    """Each entry's change times its sensitivity."""
    product = (after - before) * sensitivity
    # Adding 0 clears the sign of a zero.
    return product + 0.0 if isinstance(product, np.ndarray) else product.tocsr()
