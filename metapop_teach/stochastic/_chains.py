"""Project many populations side by side, each through its own years.

Vectors are the columns of an (n, chains) array. To apply a different matrix to each column, we
apply all the matrices to all the columns in one product, and keep each column's own result. The
wasted arithmetic costs far less than a call for each chain would.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach._types import Array


class Stepper:
    """One year forward (eqs. 3-4) or backward (eq. 5) for every chain."""

    def __init__(self, matrices: Array) -> None:
        self.environments, self.size = matrices.shape[:2]
        # Each matrix is scaled to a greatest entry of 1, so that no product can overflow.
        self.scales = np.where(matrices.any(axis=(1, 2)), matrices.max(axis=(1, 2)), 1)
        scaled = matrices / self.scales[:, None, None]
        # Row i of every matrix, then row i + 1 of every matrix...
        self._forward = scaled.transpose(1, 0, 2).reshape(-1, self.size)
        self._backward = scaled.transpose(2, 0, 1).reshape(-1, self.size)

    def uniform(self, chains: int) -> Array:
        return np.full((self.size, chains), 1 / self.size)

    def step(self, vectors: Array, states: Any, *, backward: bool = False) -> tuple[Array, Array]:
        """The next vectors, scaled to sum to 1, and their growth under the scaled matrices."""
        chains = len(states)
        products = (self._backward if backward else self._forward) @ vectors
        own = np.multiply(states, chains, dtype=np.intp) + np.arange(chains)
        result = products.reshape(self.size, -1).take(own, axis=1)
        growth = result.sum(axis=0)
        result /= np.maximum(growth, 5e-324)  # an extinct chain stays at zero
        return result, growth

    def run(self, vectors: Array, years: Iterable[Any], *, backward: bool = False) -> Array:
        for states in years:
            vectors = self.step(vectors, states, backward=backward)[0]
        return vectors

    def sweep_forward(self, start: Array, years: Any) -> tuple[Array, Array]:
        """Every w(t), the start included, and every scaled R(t)."""
        structure, growth = np.empty((len(years) + 1, *start.shape)), np.empty(years.shape)
        structure[0] = start
        for t, states in enumerate(years):
            structure[t + 1], growth[t] = self.step(structure[t], states)
        return structure, growth

    def sweep_backward(
        self, value: Array, years: Any, structure: Array, growth: Array, counted: Array, groups: int
    ) -> Array:
        """The sums in eq. 12, from v(T) back to the start, with shape (groups, environments, n, n).

        Chain k is in group k % groups.
        """
        weights = np.empty((len(years), *value.shape))
        for t in reversed(range(len(years))):
            overlap = growth[t] * (value * structure[t + 1]).sum(axis=0)
            if overlap.min() < 1e-280:
                raise InputError(
                    "Parts of this population drift more than 280 orders of magnitude apart, "
                    "because they are not linked both ways. Analyse each part alone."
                )
            weights[t] = value * (counted[t] / overlap)
            value = self.step(value, years[t], backward=True)[0]
        total = np.zeros((groups, self.environments, self.size, self.size))
        for group in range(groups):
            states = years[:, group::groups].ravel()
            left, right = (
                each[:, :, group::groups].swapaxes(0, 1).reshape(self.size, -1)
                for each in (weights, structure[:-1])
            )
            for state in range(self.environments):
                total[group, state] = (left * (states == state)) @ right.T
        return total / self.scales[:, None, None]

    def log_growth(self, growth: Array, years: Any) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(growth) + np.log(self.scales)[years]
