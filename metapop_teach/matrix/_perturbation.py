"""How λ responds to the entries of A, and to the parameters behind them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Matrix, MatrixLike
from metapop_teach.matrix._analysis import analyze
from metapop_teach.matrix._chain_rule import call_model, chain_rule
from metapop_teach.matrix._dominant import Dominant
from metapop_teach.matrix._outer import contributions, midway


def sensitivity(A: MatrixLike) -> Matrix:
    """The change in λ per unit change in each entry: ∂λ/∂aᵢⱼ = vᵢ wⱼ.

    This is eq. 12 of Hunter & Caswell (2005). For a sparse A the result is sparse, with values
    only where A is not zero.

    Examples
    --------
    >>> sensitivity([[0, 2], [0.25, 0.5]]).round(4)
    array([[0.3333, 0.1667],
           [1.3333, 0.6667]])
    """
    return analyze(A).sensitivity


def elasticity(A: MatrixLike) -> Matrix:
    """The proportional change in λ per proportional change in each entry: aᵢⱼ vᵢ wⱼ / λ.

    Elasticities sum to 1. For a sparse A the result is sparse.

    Examples
    --------
    >>> elasticity([[0, 2], [0.25, 0.5]]).round(4)
    array([[0.    , 0.3333],
           [0.3333, 0.3333]])
    """
    return analyze(A).elasticity


def ltre(reference: MatrixLike, treatment: MatrixLike) -> Matrix:
    """Each entry's contribution to λ(treatment) − λ(reference): a life table response experiment.

    A contribution is the entry's change times its sensitivity in the matrix midway between the
    two (Caswell 2001, chapter 10). Their sum is close to the change in λ, but not equal to it.
    Labelled stages are put in the order of `reference`. For the separate episodes of two
    metapopulations, use `spatial.ltre`.

    Examples
    --------
    >>> ltre([[0, 2], [0.25, 0.5]], [[0, 1.8], [0.25, 0.6]]).round(4)
    array([[ 0.    , -0.0337],
           [ 0.    ,  0.0685]])
    """
    names = [getattr(each, "_labels", None) for each in (reference, treatment)]
    if all(names) and names[0] != names[1]:
        raise InputError("These metapopulations name their parts differently. Use spatial.ltre.")
    (before, after), _ = _checks.named_matrices(
        [("reference", reference), ("treatment", treatment)]
    )
    return contributions(before, after, sensitivity(midway(before, after)))


def parameter_sensitivity(
    build: Callable[..., MatrixLike], parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """∂λ/∂θ for each parameter θ of a model that you write.

    Parameters
    ----------
    build
        ``build(**parameters)`` returns A, or a `spatial.Metapopulation`. It may be any Python
        function: it is differentiated numerically, from one side at the edge of its range.
    parameters
        The values at which to differentiate. A list or an array gets an array of sensitivities.
        Text, booleans and other settings are passed to `build` and left out of the result.

    Examples
    --------
    >>> def build(fertility, survival):
    ...     return [[0, fertility], [survival / 2, survival]]
    >>> found = parameter_sensitivity(build, {"fertility": 2, "survival": 0.5})
    >>> round(found["fertility"], 6), round(found["survival"], 6)
    (0.166667, 1.333333)
    """
    entries = _entries_of(build)
    dominant = Dominant(call_model(entries, build, parameters))
    return chain_rule(entries, parameters, dominant.sensitivity_at)


def parameter_elasticity(
    build: Callable[..., MatrixLike], parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """(θ/λ) ∂λ/∂θ for each parameter θ. These need not sum to 1.

    The arguments are those of `parameter_sensitivity`.

    Examples
    --------
    >>> def build(fertility, survival):
    ...     return [[0, fertility], [survival / 2, survival]]
    >>> found = parameter_elasticity(build, {"fertility": 2, "survival": 0.5})
    >>> round(found["fertility"], 6), round(found["survival"], 6)
    (0.333333, 0.666667)
    """
    entries = _entries_of(build)
    dominant = Dominant(call_model(entries, build, parameters))
    per_rate = np.exp(-dominant.log_value)
    return chain_rule(
        entries,
        parameters,
        lambda index: per_rate * dominant.sensitivity_at(index),
        proportional=True,
    )


def _entries_of(build: Callable[..., MatrixLike]) -> Callable[..., Matrix]:
    return lambda **values: _checks.matrix(build(**values), "build(**parameters)")
