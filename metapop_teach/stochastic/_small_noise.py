"""The mean matrix, and Tuljapurkar's (1990) correction to its growth rate."""

from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Array
from metapop_teach.matrix._dominant import Dominant, finite_exp
from metapop_teach.stochastic._environment import Environment, checked_model


def mean_matrix(matrices: Any, environment: Environment) -> Array:
    """The matrices averaged with the environment's long-run frequencies.

    Examples
    --------
    >>> mean_matrix([[[2]], [[0.5]]], Environment.independent([0.5, 0.5]))
    array([[1.25]])
    """
    stack, environment = checked_model(matrices, environment)
    return np.tensordot(environment.frequencies, stack, axes=1)


def small_noise_approximation(matrices: Any, environment: Environment) -> float:
    """log λs to second order in the variation around the mean matrix (Tuljapurkar 1990).

    For independent years this is log λ − τ²/(2λ²), where τ² is the variance of
    Σ (∂λ/∂aᵢⱼ) aᵢⱼ(t). For a Markov environment the autocorrelation term is added. It is poor
    when some years are very different, so check it against `simulate`.

    τ² is the variance under the environment's own frequencies. R's popbio treats k matrices as a
    sample, so its τ² is k/(k − 1) times ours.

    Examples
    --------
    >>> coin = Environment.independent([0.5, 0.5])
    >>> round(small_noise_approximation([[[1.1]], [[0.9]]], coin), 6)
    -0.005
    """
    stack, environment = checked_model(matrices, environment)
    mean = mean_matrix(stack, environment)
    dominant = Dominant(mean)
    log_rate = dominant.log_value
    w, v = np.exp(dominant.log_right), finite_exp(dominant.log_left, "reproductive values")
    noise = (stack - mean) / dominant.value
    log_rate -= float(environment.frequencies @ (v @ noise @ w) ** 2) / 2
    if environment.is_independent:
        return float(log_rate)

    # A year's noise pushes the structure off w. The push fades under `settling` while the
    # environment forgets that year under `memory`; the sum over all lags is a geometric series.
    states, size = stack.shape[:2]
    _checks.whole_number(states * size, "environments × stages", high=_checks.DENSE_LIMIT)
    off_w = np.eye(size) - np.outer(w, v)
    pushes = environment.frequencies[:, None] * (noise @ w) @ off_w.T
    memory = environment.transition - environment.frequencies[:, None]
    settling = off_w @ mean / dominant.value
    series = np.eye(states * size) - np.kron(memory, settling)
    if np.abs(np.linalg.eigvals(series)).min() < 1e-10:
        raise InputError(
            "The life cycle and the environment have the same period, so their effects never "
            "fade and the approximation has no value. Use simulate."
        )
    carried = np.linalg.solve(series, (memory @ pushes).ravel())
    return float(log_rate + (v @ noise).ravel() @ carried)
