"""Growth through one given sequence of years."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Array, Indices, MatrixLike
from metapop_teach.stochastic._chains import Stepper
from metapop_teach.stochastic._environment import checked_matrices
from metapop_teach.stochastic._growth import Growth
from metapop_teach.stochastic._risk import checked_start


@dataclass(frozen=True, repr=False, eq=False)
class SequenceGrowth(Growth):
    """A `Growth` for one sequence of T years, with the vectors of each year.

    Attributes
    ----------
    structure, reproductive_value
        w(t) of eq. 3 and v(t) of eq. 5, with shape (T + 1, n). Each row sums to 1.
    yearly_growth
        R(t) of eq. 4, with shape (T,).

    Examples
    --------
    >>> analyze_sequence([[[2]], [[0.5]]], [0, 0, 1]).yearly_growth
    array([2. , 2. , 0.5])
    """

    structure: Array
    reproductive_value: Array
    yearly_growth: Array


def analyze_sequence(
    matrices: Any, sequence: Iterable[Any], initial: MatrixLike = None
) -> SequenceGrowth:
    """The growth over an observed sequence of years, and its sensitivities.

    `log_rate` is the mean of log R(t) over just these years, so it has no sampling error, but a
    short sequence says little about the long run. The sensitivities are its exact derivatives.

    Parameters
    ----------
    matrices
        A list of matrices, or a dict of them by name.
    sequence
        Each year's matrix: its position in the list, from 0, or its name in the dict.
    initial
        The first year's abundances; by default equal.

    Examples
    --------
    >>> years = ["wet", "dry", "wet"]
    >>> round(analyze_sequence({"wet": [[2]], "dry": [[0.5]]}, years).log_rate, 4)
    0.231
    """
    stack = checked_matrices(matrices)
    states = _states(
        sequence, list(matrices if isinstance(matrices, Mapping) else range(len(stack)))
    )
    stepper, years = Stepper(stack), states[:, None]
    start = stepper.uniform(1) if initial is None else checked_start(initial, matrices)[:, None]
    structure, growth = stepper.sweep_forward(start / start.sum(), years)
    values = [stepper.uniform(1)]
    for year in years[::-1]:
        values.append(stepper.step(values[-1], year, backward=True)[0])
    log_rate = float(stepper.log_growth(growth, years).mean())
    mean_structure = sensitivity = None
    if log_rate > -math.inf:
        mean_structure = structure[:-1, :, 0].mean(axis=0)
        share = np.full(years.shape, 1 / len(years))
        sensitivity = stepper.sweep_backward(values[0], years, structure, growth, share, 1)[0]
    return SequenceGrowth(
        log_rate,
        0.0,
        np.bincount(states, minlength=len(stack)) / len(states),
        stack,
        mean_structure,
        sensitivity,
        structure[:, :, 0],
        np.array(values[::-1])[:, :, 0],
        growth[:, 0] * stepper.scales[states],
    )


def _states(sequence: Iterable[Any], names: list[Any]) -> Indices:
    given = list(sequence) if np.iterable(sequence) else []
    if not given:
        raise InputError("sequence must list the matrix of at least one year.")
    return np.array(
        [names.index(_checks.choice(name, f"sequence[{t}]", names)) for t, name in enumerate(given)]
    )
