"""The dominant eigenvalue and eigenvector of an irreducible matrix, with proof.

For any positive x, λ lies between the least and the greatest of (Ax)ᵢ / xᵢ. We rescale A by the
current x, so that these ratios are its row sums, and improve x by inverse iteration with the
upper bound as the shift (Noda's iteration), until the bounds meet. Rescaling removes the
non-normality that defeats a general eigensolver, and x is kept as mantissas and exponents, as
it may span thousands of orders of magnitude.
"""

import itertools
import math

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach._types import Array
from metapop_teach.matrix._graph import Graph
from metapop_teach.matrix._resolvent import Solver, factorize

_BOUNDS_MEET = 4e-15
_ROUNDING_FLOOR = 1e-12  # long rows cannot be summed to _BOUNDS_MEET
_MAX_ITERATIONS = 2_000


def eigenpair(graph: Graph, known_root: float | None = None) -> tuple[float, Array]:
    """λ and the log of its right eigenvector. Knowing λ, as for the left one, saves work."""
    graph, base = _without_common_diagonal(graph)
    entry_mantissa, entry_exponent = np.frexp(graph.values)
    mantissa, exponent = np.frexp(_first_guess(graph))
    last_gap = last_log_upper = last_drop = math.inf
    rounds = itertools.islice(itertools.count(), _MAX_ITERATIONS)
    for _ in progress(rounds, description="Eigenvalue") if graph.size > 200 else rounds:
        powers = entry_exponent + exponent[graph.columns] - exponent[graph.rows]
        unit = int(powers.max())
        ratios = entry_mantissa * mantissa[graph.columns] / mantissa[graph.rows]
        scaled = graph.with_values(np.ldexp(ratios, powers - unit))
        sums = scaled.row_sums()
        lower, upper = sums.min(), sums.max()
        gap = 1 - lower / upper
        if gap <= _BOUNDS_MEET or last_gap / 2 < gap <= _ROUNDING_FLOOR:
            log_vector = np.log(mantissa) + math.log(2) * (exponent - exponent.max())
            return base + math.ldexp((lower + upper) / 2, unit), log_vector

        log_upper = math.log(upper) + unit * math.log(2)
        drop = last_log_upper - log_upper
        shifts = [upper * (1 + margin) for margin in (1e-14, 1e-11, 1e-3)]
        if known_root is not None and known_root > base:
            shifts.insert(0, math.ldexp(known_root - base, -unit) * (1 + 1e-13))
        elif drop > max(0.4 * last_drop, 1e-9):
            # The bound is creeping down, so gamble on a shift below it.
            shifts.insert(0, max(upper * math.exp(-3 * drop), math.sqrt(lower * upper)))
        last_gap, last_log_upper, last_drop = gap, log_upper, drop

        for shift in shifts:
            correction = _inverse_iterations(factorize(scaled, shift), graph.size)
            if correction is not None:
                mantissa, carry = np.frexp(mantissa * correction)
                exponent = exponent + carry
                break
        else:
            break
    raise InputError(
        "The bounds on the dominant eigenvalue did not meet. Rescale the stages so that the "
        "matrix's entries span fewer orders of magnitude."
    )


def _without_common_diagonal(graph: Graph) -> tuple[Graph, float]:
    """Take the least diagonal entry off the diagonal, where it would mask weak links."""
    base = float(graph.diagonal().min())
    if base == 0:
        return graph, base
    reduced = graph.with_values(graph.values - base * (graph.rows == graph.columns))
    return reduced.arrows(reduced.values > 0), base


def _first_guess(graph: Graph) -> Array:
    """LAPACK's vector, which for most small matrices already passes the test."""
    if graph.size <= 40:
        values, vectors = np.linalg.eig(graph.to_dense())
        guess = np.abs(vectors[:, np.argmax(values.real)])
        if guess.min() > 0:
            return guess
    return np.ones(graph.size)


def _inverse_iterations(solve: Solver, size: int) -> Array | None:
    """A better positive vector, or None if the shift was not above λ."""
    x, improved = np.ones(size), None
    for _ in range(12):
        y = solve(x)
        if not (np.isfinite(y).all() and y.min() > 1e-290 * y.max() > 0):
            break
        y /= y.max()
        settled = np.abs(y / x - 1).max() < 1e-15
        x = improved = y
        if settled:
            break
    return improved
