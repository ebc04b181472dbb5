"""What the solvers need to know about a chain."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from metapop_teach._errors import InputError
from metapop_teach._types import Array, Indices
from metapop_teach.matrix._graph import Graph, Mask


class TooLargeError(InputError):
    """The problem is past a solver's stated limit."""


@dataclass(frozen=True, eq=False)
class Chain:
    """The states that are not absorbing.

    `rates` are those between them, with no diagonal, and `exits` those into absorption. `levels`
    gives each state a number that no transition changes by more than 1.
    """

    rates: sparse.csr_array
    exits: Array
    levels: Indices

    def among(self, kept: Mask) -> "Chain":
        """The chain on a set of states that cannot be left except by absorption."""
        index = np.flatnonzero(kept)
        return Chain(self.rates[index][:, index], self.exits[index], self.levels[index])

    def reached_from(self, states: Mask) -> Mask:
        return _spread(Graph.of(self.rates).transposed(), states)

    def leading_to(self, states: Mask) -> Mask:
        return _spread(Graph.of(self.rates), states)


def _spread(graph: Graph, states: Mask) -> Mask:
    return np.isfinite(graph.steps_from(states)) if states.any() else states
