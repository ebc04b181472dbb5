"""The equilibrium of dpᵢ/dt = Cᵢ (1 − pᵢ) − Eᵢ pᵢ, by Newton's method.

From a full landscape it falls steadily to the stable equilibrium, even near the threshold, where
plain iteration would crawl.
"""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._types import Array


def equilibrium(kernel: Array | LinearOperator, gain: float, tilt: Array) -> Array:
    """Cᵢ/Eᵢ is ``gain * tilt * (kernel @ (p / tilt))``."""

    def odds(p: Array) -> Array:
        return gain * tilt * (kernel @ (p / tilt))

    p = np.ones(len(tilt))
    for _ in progress(range(200), description="Occupancy"):
        ratio = odds(p)
        excess, damping = p - ratio / (1 + ratio), np.sqrt(gain) / (1 + ratio)
        # The Jacobian is I − D² K in the tilted variables, and so is similar to I − D K D.
        step = tilt * damping * _solve(kernel, damping, excess / (tilt * damping))
        p = np.clip(p - step, 0, 1)
        if np.abs(step).max() < 1e-13 or np.abs(excess).max() < 1e-15 * p.max():
            ratio = odds(p)
            return ratio / (1 + ratio)
    raise InputError("The occupancies did not settle. Check the units of the two rates.")


def _solve(kernel: Array | LinearOperator, damping: Array, b: Array) -> Any:
    if isinstance(kernel, np.ndarray):
        return np.linalg.solve(np.eye(len(b)) - damping[:, None] * kernel * damping, b)
    system = LinearOperator(
        kernel.shape, lambda x: x - damping * (kernel @ (damping * x)), dtype=float
    )
    return cg(system, b, rtol=1e-8, maxiter=2_000)[0]
