"""Solve with -Q by block elimination that never subtracts (Grassmann, Taksar & Heyman).

A pivot of -Q is a state's total rate out. Ordinary elimination updates it by subtraction, and in a
safe landscape the tiny rate of extinction is lost. Here a pivot is always recomputed as the sum of
the rates that leave the state, so only sums, products and quotients of positive numbers occur.
"""

import itertools

import numpy as np

from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.occupancy._absorbing.chain import Chain


class Elimination:
    """The factors of -Q, level by level. Every state must be able to reach an exit."""

    def __init__(self, chain: Chain) -> None:
        self._order = np.argsort(chain.levels, kind="stable")
        rates, exits = chain.rates[self._order][:, self._order], chain.exits[self._order]
        edges = np.flatnonzero(np.diff(chain.levels[self._order])) + 1
        self._parts = list(itertools.starmap(slice, itertools.pairwise([0, *edges, len(exits)])))
        pairs = list(itertools.pairwise(self._parts))
        self._up = [rates[lower, upper] for lower, upper in pairs]
        self._down = [rates[upper, lower] for lower, upper in pairs]
        self._inverses: list[Array] = []
        leaving = np.zeros(0)
        for level, part in enumerate(progress(self._parts, description="Eliminating")):
            within = rates[part, part].toarray()
            if level:
                # Trips through the lower levels become direct moves, or direct exits.
                below = self._down[level - 1] @ self._inverses[-1]
                within += below @ self._up[level - 1]
                leaving = exits[part] + below @ leaving
            else:
                leaving = exits[part]
            upward = self._up[level].sum(axis=1) if level < len(pairs) else 0
            self._inverses.append(_inverse(within, leaving + upward))

    def solve(self, b: Array, *, transposed: bool = False) -> Array:
        """x with -Q x = b, or with x (-Q) = b if `transposed`."""
        inverses, up, down = self._inverses, self._up, self._down
        if transposed:
            inverses, up, down = ([each.T for each in group] for group in (inverses, down, up))
        ordered = b[self._order]
        pieces: list[Array] = []
        for level, part in enumerate(self._parts):
            inflow = down[level - 1] @ pieces[-1] if level else 0
            pieces.append(inverses[level] @ (ordered[part] + inflow))
        for level in reversed(range(len(pieces) - 1)):
            pieces[level] += inverses[level] @ (up[level] @ pieces[level + 1])
        x = np.empty(len(b))
        x[self._order] = np.concatenate(pieces)
        return x


def _inverse(rates: Array, exits: Array) -> Array:
    """The time spent in each state before an exit. The diagonal of `rates` is ignored.

    Halving the states recursively puts nearly all the work into matrix products.
    """
    size = len(exits)
    if size <= 48:
        return _small_inverse(rates, exits)
    a, b = slice(size // 2), slice(size // 2, size)
    first = _inverse(rates[a, a], exits[a] + rates[a, b].sum(axis=1))
    into, onward = rates[b, a] @ first, first @ rates[a, b]
    result = np.empty((size, size))
    result[b, b] = _inverse(rates[b, b] + into @ rates[a, b], exits[b] + into @ exits[a])
    result[a, b], result[b, a] = onward @ result[b, b], result[b, b] @ into
    result[a, a] = first + result[a, b] @ into
    return result


def _small_inverse(rates: Array, exits: Array) -> Array:
    """Gauss-Jordan on [rates | exits | I]."""
    size = len(exits)
    table = np.hstack([rates, exits[:, None], np.eye(size)])
    for state in range(size):
        row = table[state, state + 1 :]
        row /= row[: size - state].sum()
        table[state, state] = 0
        table[:, state + 1 :] += table[:, state, None] * row
    return table[:, size + 1 :]
