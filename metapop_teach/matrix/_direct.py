"""The quick way to λ, w and v of a small matrix: ask LAPACK, and then prove its answer.

For a positive x, λ is at most the greatest of (Ax)ᵢ / xᵢ. For a non-negative x, it is at least the
least of them where xᵢ > 0. Inverse iteration at LAPACK's λ gives an x for which the two meet.
Where they do not, nothing is returned, and the general routine takes over.
"""

import math
from typing import Any

import numpy as np
from scipy.linalg import lapack

from metapop_teach._types import Array

LARGEST = 80
_ABOVE = 1 + 2e-13  # puts the shift above λ, if LAPACK's λ is good
_BOUNDS_MEET = 3e-14
_SAFE = 1e60  # within this range, no product that is formed here can overflow or vanish
_MOST_MIXING = 3e4


class Direct:
    """A proven λ, with what is needed to find the rest."""

    def __init__(self, A: Array, real: Array, imaginary: Array) -> None:
        self._A, self._real, self._imaginary = A, real, imaginary
        self._top = real.argmax()
        self.value = float(real[self._top])

    @classmethod
    def of(cls, A: Array) -> "Direct | None":
        if len(A) > LARGEST:
            return None
        real, imaginary, _, _, failed = lapack.dgeev(A, compute_vl=0, compute_vr=0)
        found = cls(A, real, imaginary)
        return found if not failed and found._prove_root() else None

    def vectors(self) -> tuple[Array, Array] | None:
        """w, which sums to 1, and v, with v @ w = 1.

        An entry's relative error is within the gap between the bounds times n Σ λ / |λ − λⱼ|,
        which is Kemeny's bound on the steps that a line of descent needs to reach a common stage.
        """
        distances = np.hypot(self._real - self.value, self._imaginary)
        distances[self._top] = math.inf
        size = len(distances)
        if _least(distances) * _MOST_MIXING < size * self.value:
            return None
        if size * self.value * (1 / distances).sum() > _MOST_MIXING:
            return None
        left = self._prove(self._A.T, transposed=True)
        if left is None:
            return None
        w, v = self._right, left[1]
        for A, x in (self._A, w), (self._A.T, v):
            # A stage that was set to 0 must be one that the others never feed.
            if np.count_nonzero(x) < size and np.count_nonzero(A @ x) != np.count_nonzero(x):
                return None
        w = w / w.sum()
        return w, v / (v @ w)

    def second_modulus(self) -> float | None:
        """The size of the next eigenvalue, if a slightly changed transpose has the same."""
        size = len(self._A)
        if size == 1:
            return 0.0
        nudged = self._A.T * _NUDGES[:size, :size]
        real, imaginary, _, _, failed = lapack.dgeev(nudged, compute_vl=0, compute_vr=0)
        second = sorted(np.hypot(self._real, self._imaginary).tolist())[-2]
        again = sorted(np.hypot(real, imaginary).tolist())[-2]
        is_clear = second == 0 or 1e-6 < second / self.value < 1 - 1e-9
        return second if is_clear and not failed and abs(again - second) <= 1e-11 * second else None

    def _prove_root(self) -> bool:
        if not 1 / _SAFE < self.value < _SAFE:
            return False
        shifted = -self._A
        shifted.flat[:: len(shifted) + 1] += self.value * _ABOVE
        self._factors, self._pivots, singular = lapack.dgetrf(shifted)
        right = None if singular else self._prove(self._A, transposed=False)
        if right:
            self.value, self._right = right
        return bool(right)

    def _prove(self, A: Array, *, transposed: bool) -> tuple[float, Array] | None:
        x = _ONES[: len(A)]
        for attempt in range(4):
            x = lapack.dgetrs(self._factors, self._pivots, x, trans=transposed)[0]
            if not attempt:
                continue
            # Sums of Python floats show a NaN, and are quicker than numpy's at this size.
            entries = x.tolist()
            total = sum(entries)
            if not (0 < total < math.inf and min(entries) * _SAFE > total):
                return None
            x = kept = x / total
            ratios = (A @ x) / x
            lower, upper = _least(ratios), max(ratios.tolist())
            if lower < upper * (1 - 1e-9):
                # In a reducible matrix, the stages that fall behind have no part in the vector.
                keeping_up = ratios > upper * (1 - 1e-9)
                kept = x * keeping_up
                lower = _least(((A @ kept) / x)[keeping_up])
            if upper - lower <= _BOUNDS_MEET * upper:
                return (lower + upper) / 2, kept
        return None


def roots(stack: Array) -> Array:
    """The same proof for a stack of matrices at once. Where it fails, the result is NaN."""
    count, size, _ = stack.shape
    if size > LARGEST:
        return np.full(count, np.nan)
    with np.errstate(all="ignore"):
        try:
            guess = np.linalg.eigvals(stack).real.max(axis=1)
            usable = (guess > 1 / _SAFE) & (guess < _SAFE)
            shifted = (guess * _ABOVE)[:, None, None] * np.eye(size) - stack
            shifted[~usable] = np.eye(size)
            x = np.linalg.solve(shifted, np.linalg.solve(shifted, np.ones((count, size, 1))))
        except np.linalg.LinAlgError:
            return np.full(count, np.nan)
        x = x[:, :, 0] / np.abs(x).sum(axis=1)
        ratios = np.einsum("kij,kj->ki", stack, x) / x
        upper = ratios.max(axis=1)
        keeping_up = ratios > upper[:, None] * (1 - 1e-9)
        ratios = np.einsum("kij,kj->ki", stack, x * keeping_up) / x
        lower = ratios.min(axis=1, where=keeping_up, initial=np.inf)
        met = np.abs(upper - lower) <= _BOUNDS_MEET * upper
        return np.where(usable & met & (x.min(axis=1) > 1 / _SAFE), (lower + upper) / 2, np.nan)


def _least(values: Any) -> float:
    return min(values.tolist())


_ONES = np.ones(LARGEST)
_NUDGES = 1 + 1e-14 * np.random.default_rng(0).normal(size=(LARGEST, LARGEST))
