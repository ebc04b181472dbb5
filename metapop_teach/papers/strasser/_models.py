"""The one-stage and two-stage models."""

from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Array, MatrixLike
from metapop_teach.spatial import Demography, Dispersal, Metapopulation

DISTURBED = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
"""x of eq. 10 in each of the four environments."""


def one_stage(
    leave_good: float,
    leave_bad: float,
    good_rate: float = 2.5,
    bad_rate: float = 0.9,
    intensity: float = 0.9,
) -> Array:
    """The four matrices of eq. 17. The first, with no disturbance, is eq. 2.

    The arguments are m₁, m₂, R₁, R₂ and D.

    Examples
    --------
    >>> one_stage(leave_good=0.1, leave_bad=0.9)[0]
    array([[2.25, 0.81],
           [0.25, 0.09]])
    """
    moves = migration_matrix(
        _checks.number(leave_good, "leave_good", low=0, high=1),
        _checks.number(leave_bad, "leave_bad", low=0, high=1),
    )
    rates = [
        _checks.number(good_rate, "good_rate", low=0),
        _checks.number(bad_rate, "bad_rate", low=0),
    ]
    return _spared(intensity)[:, :, None] * moves * rates


def elasticity_ratio(elasticity: MatrixLike) -> float:
    """E of eq. 6 or Es of eq. 21, from the 2 × 2 elasticities of a one-stage model.

    Rᵢ multiplies column i, so its elasticity is that column's sum.

    Examples
    --------
    >>> from metapop_teach import matrix
    >>> round(elasticity_ratio(matrix.elasticity(one_stage(0.1, 0.9)[0])), 2)
    25.0
    """
    values = _checks.dense_matrix(elasticity, "elasticity")
    if len(values) != 2:
        raise InputError(f"elasticity must be 2 × 2, but it has {len(values)} rows.")
    good, bad = values.sum(axis=0)
    return float(good / bad) if bad else np.inf


def clam_parameters(leave_good: float = 0.1, leave_bad: float = 0.1) -> dict[str, Any]:
    """The paper's softshell clam rates, as arguments for `clam`. Each pair is (good, bad).

    Examples
    --------
    >>> clam_parameters()["survival"]
    (0.9, 0.3)
    """
    return {
        "survival": (0.9, 0.3),
        "fecundity": (5.6, 7.5),
        "maturation": (0.8, 0.24),
        "migration": (leave_good, leave_bad),
        "intensity": 0.9,
    }


def clam(
    survival: MatrixLike,
    fecundity: MatrixLike,
    maturation: MatrixLike,
    migration: MatrixLike,
    intensity: float,
) -> Array:
    """The four matrices of eq. 39: demography, then larval migration, then disturbance.

    The arguments are σ, β, γ and m, each for both patches, and D.

    Examples
    --------
    >>> clam(**clam_parameters())[0].round(3)
    array([[0.   , 4.536, 0.   , 0.225],
           [0.8  , 0.9  , 0.   , 0.   ],
           [0.   , 0.504, 0.   , 2.025],
           [0.   , 0.   , 0.24 , 0.3  ]])
    """
    local, moves, disturbances = clam_blocks(survival, fecundity, maturation, migration, intensity)
    calm = [Demography(local), Dispersal(moves)]
    return np.array([Metapopulation([*calm, Demography(each)]).matrix() for each in disturbances])


def clam_blocks(
    survival: MatrixLike,
    fecundity: MatrixLike,
    maturation: MatrixLike,
    migration: MatrixLike,
    intensity: float,
) -> tuple[Array, Array, Array]:
    """The blocks Bᵢ (eq. 23), Mⱼ (eq. 27) and, for each environment, Dᵢ (eq. 33)."""
    rates = zip(
        _checks.vector(survival, "survival", size=2, high=1),
        _checks.vector(fecundity, "fecundity", size=2),
        _checks.vector(maturation, "maturation", size=2, high=1),
        strict=True,
    )
    local = np.array([[[0, sigma * beta], [gamma, sigma]] for sigma, beta, gamma in rates])
    larvae = migration_matrix(*_checks.vector(migration, "migration", size=2, high=1))
    return local, np.array([larvae, np.eye(2)]), _spared(intensity)[:, :, None, None] * np.eye(2)


def migration_matrix(leave_good: float, leave_bad: float) -> Array:
    return np.array([[1 - leave_good, leave_bad], [leave_good, 1 - leave_bad]])


def _spared(intensity: float) -> Array:
    """δ of eq. 12 in each environment."""
    return 1 - _checks.number(intensity, "intensity", low=0, high=1) * DISTURBED
