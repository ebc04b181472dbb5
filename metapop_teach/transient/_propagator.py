"""The propagator R(t) = exp(A t), with its size kept apart as a log so that nothing overflows."""

import math

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._labels import labels_of
from metapop_teach._progress import progress
from metapop_teach._types import Array, Matrix, MatrixLike
from metapop_teach.transient._spectrum import largest_rate, operator, start_vector

_TAYLOR_REACH = 4  # ‖A‖ t per Taylor series; it loses at most e⁴ ε to cancellation
_MOST_WORK = 3e8  # ‖A‖ t × entries of a sparse A: some minutes for one optimal


class DensePropagator:
    """exp(A t), formed by scaling and squaring."""

    def __init__(self, A: Array, time: float) -> None:
        self._A = A
        reach = largest_rate(A) * time
        if reach > 1e13:
            raise InputError(
                f"time is {time:g}, which is {reach:.1g} times the fastest time scale of A, and "
                "rounding would swamp the result. Use a shorter time."
            )
        squarings = max(math.ceil(math.log2(reach / _TAYLOR_REACH)), 1) if reach else 1
        self._whole, self._log_size = linalg.expm(A * math.ldexp(time, -squarings)), 0.0
        for _ in range(squarings):
            size = np.abs(self._whole).max()
            self._half, self._log_size = self._whole / size, 2 * (self._log_size + math.log(size))
            self._whole = self._half @ self._half

    def apply(self, vector: Array) -> tuple[Array, float]:
        """R x, as a vector and the log of a factor that multiplies it."""
        return self._whole @ vector, self._log_size

    def leading(self) -> tuple[float, Array, Array]:
        """The log of the largest singular value, and its initial and final unit vectors."""
        if len(self._A) <= 200:
            initial = np.linalg.svd(self._whole)[2][0]
        else:
            scaled, last = self._whole / np.abs(self._whole).max(), len(self._A) - 1
            initial = linalg.eigh(scaled.T @ scaled, subset_by_index=(last, last))[1][:, 0]
        return _with_response(initial, *self.apply(initial))

    def log_derivative(self, order: int) -> float:
        """A bound on log ‖Aᵏ R‖ for even k. Splitting R keeps decayed fast modes out of it."""
        left = right = self._half
        for _ in range(order // 2):
            left, right = left @ self._A, self._A @ right
        size = linalg.norm((left @ right).ravel())
        return math.log(size) + self._log_size if size else -math.inf


class SparsePropagator:
    """The action of exp(A t) on vectors, by Taylor series, with no dense matrix."""

    def __init__(self, A: sparse.csr_array, time: float) -> None:
        self._A, size = A, A.shape[0]
        # Without its least diagonal entry a dispersal operator is non-negative: nothing cancels.
        self._shift = float(A.diagonal().min()) * time
        self._forward = sparse.csr_array(A * time - self._shift * sparse.eye_array(size))
        reach = largest_rate(self._forward)
        if reach * (A.nnz + 5_000) > _MOST_WORK:
            raise InputError(
                f"time is {time:g}, which is {reach:.2g} times the fastest time scale of A, and "
                f"with {A.nnz:,} entries that would take too long. Use a shorter time."
            )
        self._pieces = max(math.ceil(reach / _TAYLOR_REACH), 1)
        self._forward /= self._pieces
        self._backward = sparse.csr_array(self._forward.T)

    def apply(self, vector: Array, *, transposed: bool = False) -> tuple[Array, float]:
        step, log_size = self._backward if transposed else self._forward, self._shift
        for _ in range(self._pieces):
            size = np.abs(vector).max()
            if size == 0:
                break
            term = vector = vector / size
            log_size += math.log(size)
            for order in range(1, 40):
                term = step @ term / order
                vector = vector + term
                if np.abs(term).max() < 1e-19:
                    break
        return vector, log_size

    def leading(self) -> tuple[float, Array, Array]:
        initial = self._largest(0, tolerance=1e-11)
        return _with_response(initial, *self.apply(initial))

    def log_derivative(self, order: int) -> float:
        start = _power(self._A, order, self._largest(order, tolerance=1e-2))
        if not start.any():
            return -math.inf
        # The factor of 2 allows for the loose tolerance.
        return _with_response(start, *self.apply(start))[0] + math.log(2)

    def _largest(self, order: int, tolerance: float) -> Array:
        """The unit vector that R Aᵏ stretches most."""
        start = start_vector(self._A)

        def gram(vector: Array) -> tuple[Array, float]:
            there, out = self.apply(_power(self._A, order, vector))
            back, home = self.apply(there, transposed=True)
            return _power(self._A.T, order, back), out + home

        image, log_unit = gram(start)
        if not image.any():
            return start
        log_unit += math.log(np.abs(image).max())
        with progress(description="Optimal perturbation") as bar:

            def scaled(vector: Array) -> Array:
                bar.update()
                image, log_size = gram(vector.ravel())
                return image * math.exp(log_size - log_unit) if image.any() else image

            product = LinearOperator(self._A.shape, scaled, dtype=float)
            return eigsh(product, 1, v0=start, tol=tolerance)[1][:, 0]


def propagator(A: Matrix, time: float) -> DensePropagator | SparsePropagator:
    if isinstance(A, np.ndarray):
        return DensePropagator(A, time)
    # Squaring costs the same at any time, so it wins for long times while A fits.
    size = A.shape[0]
    if size <= _checks.DENSE_LIMIT and largest_rate(A) * time * (A.nnz + 5_000) > size**3 / 300:
        return DensePropagator(A.toarray(), time)
    return SparsePropagator(A, time)


def evolve(A: MatrixLike, initial: MatrixLike, times: MatrixLike) -> Array:
    """The perturbation exp(A t) @ initial at each time, with shape (len(times), n).

    Examples
    --------
    >>> evolve([[-1, 10], [0, -2]], [0, 1], times=[0, 1]).round(3)
    array([[0.   , 1.   ],
           [2.325, 0.135]])
    """
    checked = operator(A)
    state = _checks.vector(
        initial, "initial", size=checked.shape[0], low=-np.inf, labels=labels_of(A)
    )
    wanted = _checks.array(times, "times")
    path, now, log_size = np.empty((wanted.size, state.size)), 0.0, 0.0
    for index in progress(np.argsort(wanted, axis=None), description="Evolving"):
        time = float(wanted.flat[index])
        state, growth = propagator(checked, time - now).apply(state)
        size = float(np.abs(state).max()) or 1.0
        state, now, log_size = state / size, time, log_size + growth + math.log(size)
        path[index] = state * finite_size(log_size, time) if state.any() else 0
    return path.reshape(*wanted.shape, state.size)


def finite_size(log_size: float, time: float) -> float:
    if log_size > 709:
        raise InputError(
            f"By time {time:g} a perturbation grows by 1e{log_size / math.log(10):.0f}, which "
            "floating point cannot hold. Use a shorter time."
        )
    return math.exp(log_size)


def _with_response(initial: Array, image: Array, log_size: float) -> tuple[float, Array, Array]:
    length = float(linalg.norm(image))
    return log_size + math.log(length), initial, image / length


def _power(A: Matrix, order: int, vector: Array) -> Array:
    for _ in range(order):
        vector = A @ vector
    return vector
