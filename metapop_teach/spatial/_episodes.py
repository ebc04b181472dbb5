"""The two kinds of episode. Each is a block-diagonal matrix in its own arrangement."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import warn
from metapop_teach._labels import Labels, related_order
from metapop_teach._types import Array, Indices, Matrix
from metapop_teach.matrix._graph import Graph
from metapop_teach.spatial._permutation import positions

Blocks = Array | tuple[Matrix, ...]


class Episode:
    """Blocks of one size: a 3-D array if all are dense, else a tuple."""

    _block_for_each: ClassVar[str]
    _within_block: ClassVar[str]

    def __init__(self, blocks: Any) -> None:
        name = f"{type(self).__name__} blocks"
        self._blocks, inner_labels = _checks.matrix_stack(blocks, name)
        keys = tuple(map(str, blocks)) if isinstance(blocks, Mapping) else None
        self._labels = {self._block_for_each: keys, self._within_block: inner_labels}
        self._sizes = {
            self._block_for_each: len(self._blocks),
            self._within_block: self._blocks[0].shape[0],
        }
        if isinstance(self._blocks, np.ndarray):
            self._blocks.flags.writeable = False

    @property
    def blocks(self) -> Blocks:
        """The checked blocks, in order."""
        return self._blocks

    @property
    def stages(self) -> int:
        """The number of stages, s."""
        return self._sizes["stages"]

    @property
    def patches(self) -> int:
        """The number of patches, p."""
        return self._sizes["patches"]

    def matrix(self) -> Matrix:
        """The block-diagonal matrix: 𝔹 of eq. 4 by patches, or 𝕄 of eq. 5 by stages."""
        graph = self._graph(self._block_for_each)
        return graph.to_dense() if isinstance(self._blocks, np.ndarray) else graph.to_sparse()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.stages} stages, {self.patches} patches)"

    def _positions(self, by: str) -> Indices:
        """Where each row of each block stands in a vector with this arrangement."""
        table = positions(self.stages, self.patches, by)
        return table.T if self._block_for_each == "patches" else table

    def _graph(self, by: str) -> Graph:
        """The episode's matrix in either arrangement. This is P at work, as indexing."""
        place = self._positions(by)
        if isinstance(self._blocks, np.ndarray):
            block, rows, columns = index = np.nonzero(self._blocks)
            return Graph(place.size, place[block, rows], place[block, columns], self._blocks[index])
        parts = [
            (own[part.rows], own[part.columns], part.values)
            for own, part in zip(place, map(Graph.of, self._blocks), strict=True)
        ]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return Graph(place.size, rows, columns, values)

    def _by_block(self, formula: Callable[..., Matrix], left: Array, right: Array) -> Blocks:
        """Apply a formula to each block and its share of two vectors arranged by patches."""
        place = self._positions("patches")
        if isinstance(self._blocks, np.ndarray):
            return formula(self._blocks, left[place], right[place])
        return tuple(map(formula, self._blocks, left[place], right[place]))

    def _matched_to(self, labels: Mapping[str, Labels | None]) -> Self:
        """This episode with its stages and patches in the order of the same names elsewhere."""
        orders = {
            kind: related_order(own, wanted, f"{type(self).__name__}, in its {kind},")
            for kind, own in self._labels.items()
            if own and (wanted := labels[kind]) and own != wanted
        }
        if not any(orders.values()):
            return self
        blocks = list(self._blocks)
        if outer := orders.get(self._block_for_each):
            blocks = [blocks[index] for index in outer]
        if inner := orders.get(self._within_block):
            blocks = [block[inner][:, inner] for block in blocks]
        return type(self)(blocks)


class Demography(Episode):
    """An episode of survival, growth and birth, in which nobody changes patch (eq. 4).

    Parameters
    ----------
    blocks
        Bᵢ: a stages × stages matrix for each patch, as a list or a dict by patch name.

    Examples
    --------
    >>> Demography([[[0, 2], [0.5, 0.8]], [[0, 1], [0.5, 0.6]]]).matrix()
    array([[0. , 2. , 0. , 0. ],
           [0.5, 0.8, 0. , 0. ],
           [0. , 0. , 0. , 1. ],
           [0. , 0. , 0.5, 0.6]])
    """

    _block_for_each = "patches"
    _within_block = "stages"


class Dispersal(Episode):
    """An episode of movement, in which nobody changes stage (eq. 5).

    Parameters
    ----------
    blocks
        Mₕ: a patches × patches matrix for each stage, dense or sparse, as a list or a dict by
        stage name. Entry [i, j] is the probability of moving from patch j to patch i. A column
        that sums to less than 1 means that the rest die on the way. A stage that stays put has
        the identity matrix.

    Examples
    --------
    >>> Dispersal([[[0.7, 0.1], [0.3, 0.9]], np.eye(2)]).matrix()
    array([[0.7, 0.1, 0. , 0. ],
           [0.3, 0.9, 0. , 0. ],
           [0. , 0. , 1. , 0. ],
           [0. , 0. , 0. , 1. ]])
    """

    _block_for_each = "stages"
    _within_block = "patches"

    def __init__(self, blocks: Any) -> None:
        super().__init__(blocks)
        for stage, block in enumerate(self._blocks):
            totals = block.sum(axis=0)
            if totals.max() > 1 + 1e-6:
                by_rows = block.sum(axis=1).max() <= 1 + 1e-6
                hint = "Its rows would do: transpose it" if by_rows else "Check it"
                warn(
                    f"Column {totals.argmax() + 1} of Dispersal blocks[{stage}] sums to "
                    f"{totals.max():.6g}, so moving creates individuals. {hint}, as entry [i, j] "
                    "is the probability of moving from j to i."
                )
                break
