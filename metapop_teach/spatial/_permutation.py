"""The two arrangements of a population vector, and the way between them."""

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._types import Array, Indices


def positions(stages: int, patches: int, by: str) -> Indices:
    """Where each entry of the stages × patches table N stands in the vector (eqs. 6-7)."""
    order = np.arange(stages * patches)
    if _checks.choice(by, "by", ("patches", "stages")) == "patches":
        return order.reshape(patches, stages).T
    return order.reshape(stages, patches)


def vec_permutation(stages: int, patches: int) -> Array:
    """The matrix P that turns a vector arranged by patches into one arranged by stages (eq. 9).

    It is for display and for working by hand: `Metapopulation` moves indices instead.

    Examples
    --------
    >>> vec_permutation(stages=2, patches=3) @ [11, 21, 12, 22, 13, 23]
    array([11., 12., 13., 21., 22., 23.])
    """
    stages = _checks.whole_number(stages, "stages", low=1)
    patches = _checks.whole_number(patches, "patches", low=1)
    size = stages * patches
    if size > _checks.DENSE_LIMIT:
        raise InputError(
            f"stages × patches is {size:,}, and P is written out only up to "
            f"{_checks.DENSE_LIMIT:,} rows. Use Metapopulation, which never forms P."
        )
    return np.eye(size)[positions(stages, patches, "patches").ravel()]
