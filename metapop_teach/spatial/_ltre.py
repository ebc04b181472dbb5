"""Which process, in which patch, explains the difference between two metapopulations."""

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach.matrix._outer import contributions, midway
from metapop_teach.spatial._episodes import Blocks
from metapop_teach.spatial._metapopulation import Metapopulation


def ltre(reference: Metapopulation, treatment: Metapopulation) -> tuple[Blocks, ...]:
    """For each episode, its entries' contributions to λ(treatment) − λ(reference).

    This is `matrix.ltre` for blocks: each change is multiplied by its sensitivity in the
    metapopulation whose blocks are midway between the two. The contributions of all the episodes
    together sum to nearly the change in λ. Named stages and patches take the order of `reference`.

    Examples
    --------
    >>> from metapop_teach.spatial import Demography, Dispersal
    >>> def birds(moving, southern_survival):
    ...     young = [[1 - moving, moving], [moving, 1 - moving]]
    ...     north, south = [[0, 1], [0.4, 0.7]], [[0, 1], [0.4, southern_survival]]
    ...     return Metapopulation([Dispersal([young, np.eye(2)]), Demography([north, south])])
    >>> dispersal, demography = ltre(birds(0.2, 0.7), birds(0.3, 0.5))
    >>> dispersal.sum().round(3).item(), demography.sum(axis=(1, 2)).round(3)
    (-0.003, array([ 0.  , -0.04]))
    """
    for name, model in ("reference", reference), ("treatment", treatment):
        if not isinstance(model, Metapopulation):
            raise InputError(
                f"{name} must be a Metapopulation, not a {type(model).__name__}. For two "
                "matrices, use matrix.ltre."
            )
    if repr(reference) != repr(treatment):
        raise InputError(
            f"reference is {reference!r}, but treatment is {treatment!r}. They must have the same "
            "stages, patches and order of episodes."
        )
    pairs = [
        (before, after._matched_to(reference._labels))
        for before, after in zip(reference.episodes, treatment.episodes, strict=True)
    ]
    middle = Metapopulation(
        type(before)(list(map(midway, before.blocks, after.blocks))) for before, after in pairs
    )
    found: list[Blocks] = []
    for (before, after), slopes in zip(pairs, middle.sensitivities(), strict=True):
        blocks = tuple(map(contributions, before.blocks, after.blocks, slopes))
        found.append(np.array(blocks) if isinstance(slopes, np.ndarray) else blocks)
    return tuple(found)
