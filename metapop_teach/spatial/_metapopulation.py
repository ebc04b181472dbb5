"""A sequence of episodes, and its analysis."""

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from itertools import accumulate

import numpy as np
from scipy import sparse

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach._labels import axis_labels, required_order
from metapop_teach._types import Array, Matrix, MatrixLike
from metapop_teach.matrix import project
from metapop_teach.matrix._dominant import Dominant, finite_exp
from metapop_teach.matrix._outer import block_elasticity, block_sensitivity
from metapop_teach.spatial._episodes import Blocks, Demography, Episode
from metapop_teach.spatial._permutation import positions


class Metapopulation:
    """A stage-structured population in several patches.

    Parameters
    ----------
    episodes
        Any number of `Demography` and `Dispersal` episodes, in the order in which they happen
        after the census. Where episodes name their stages or patches, the first one to do so
        sets the order, and the same names in later ones are matched to it.

    Examples
    --------
    The peregrine falcons of Hunter & Caswell (2005):

    >>> from metapop_teach.spatial import Demography, Dispersal
    >>> juveniles, adults = [[0.73, 0.27], [0.27, 0.73]], np.eye(2)
    >>> north, south = [[0, 0.2556], [0.72, 0.77]], [[0, 0.1908], [0.72, 0.77]]
    >>> falcon = Metapopulation([Dispersal([juveniles, adults]), Demography([north, south])])
    >>> round(falcon.growth_rate(), 3)
    0.943
    >>> falcon.stable_distribution().round(3)
    array([[0.122, 0.072],
           [0.451, 0.355]])
    >>> dispersal, demography = falcon.elasticities()
    >>> demography[0].round(4)
    array([[0.    , 0.1062],
           [0.1062, 0.4719]])
    >>> falcon.patch_contributions().round(2)
    array([0.68, 0.32])
    """

    def __init__(self, episodes: Iterable[Episode]) -> None:
        given = list(episodes) if np.iterable(episodes) else []
        if not given:
            raise InputError("episodes must be a list of at least one Demography or Dispersal.")
        for index, episode in enumerate(given):
            if not isinstance(episode, Episode):
                raise InputError(
                    f"episodes[{index}] is a {type(episode).__name__}. Wrap its matrices in "
                    "Demography([...]) or Dispersal([...])."
                )
            if episode._sizes != given[0]._sizes:
                raise InputError(
                    f"episodes[{index}] is {episode!r} but episodes[0] is {given[0]!r}. Demography "
                    "needs a stages × stages matrix for each patch, and Dispersal a "
                    "patches × patches matrix for each stage."
                )
        self._labels = {
            kind: next((episode._labels[kind] for episode in given if episode._labels[kind]), None)
            for kind in ("stages", "patches")
        }
        self._episodes = tuple(episode._matched_to(self._labels) for episode in given)

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """The episodes, in the order in which they happen."""
        return self._episodes

    @property
    def stages(self) -> int:
        """The number of stages, s."""
        return self._episodes[0].stages

    @property
    def patches(self) -> int:
        """The number of patches, p."""
        return self._episodes[0].patches

    def matrix(self, by: str = "patches") -> Matrix:
        """The projection matrix A (Table 1), arranged by "patches" or by "stages".

        It is sparse if any block is.
        """
        product = self._product(by)
        if all(isinstance(episode.blocks, np.ndarray) for episode in self._episodes):
            return product if isinstance(product, np.ndarray) else product.toarray()
        return sparse.csr_array(product)

    def growth_rate(self) -> float:
        """λ, the long-run growth factor over one round of all the episodes."""
        return self._dominant.value

    def stable_distribution(self) -> Array:
        """The long-run shares at the census, with shape (stages, patches). They sum to 1."""
        return np.exp(self._as_table(self._dominant.log_right))

    def reproductive_value(self) -> Array:
        """The reproductive values at the census, with shape (stages, patches), and v · w = 1."""
        return finite_exp(self._as_table(self._dominant.log_left), "reproductive values")

    def project(self, initial: MatrixLike, steps: int) -> Array:
        """Project a stages × patches table N (eq. 2). The shape is (steps + 1, stages, patches)."""
        table = _checks.array(initial, "initial")
        if table.shape != (self.stages, self.patches):
            raise InputError(
                f"initial must have a row for each stage and a column for each patch, "
                f"{(self.stages, self.patches)}, but its shape is {table.shape}."
            )
        for axis, (kind, side) in enumerate((("stages", "index"), ("patches", "columns"))):
            if (own := axis_labels(initial, side)) and (wanted := self._labels[kind]):
                table = table.take(required_order(own, wanted, f"initial, in its {kind},"), axis)
        return project(self._product("stages"), table.ravel(), steps).reshape(-1, *table.shape)

    def sensitivities(self) -> tuple[Blocks, ...]:
        """For each episode, ∂λ/∂entry in blocks shaped like its own (eq. 14).

        A sparse block gets a sparse result, with values only where the block is not zero.
        """
        return self._product_rule(block_sensitivity, 0)

    def elasticities(self) -> tuple[Blocks, ...]:
        """For each episode, the elasticities of λ in its blocks (eqs. 15-17). Each sums to 1."""
        return self._product_rule(block_elasticity, self._dominant.log_value)

    def patch_contributions(self) -> Array:
        """Each patch's share of λ: the sum of its demographic elasticities. They sum to 1.

        With several episodes of demography, this is the mean of their shares.
        """
        shares = [
            [block.sum() for block in blocks]
            for episode, blocks in zip(self._episodes, self.elasticities(), strict=True)
            if isinstance(episode, Demography)
        ]
        if not shares:
            raise InputError("Patch contributions need a Demography among the episodes.")
        return np.mean(shares, axis=0)

    def __repr__(self) -> str:
        order = " → ".join(type(episode).__name__ for episode in self._episodes)
        return f"Metapopulation({self.stages} stages, {self.patches} patches: {order})"

    @cached_property
    def _dominant(self) -> Dominant:
        return Dominant(self._product("patches"))

    def _product(self, by: str) -> Matrix:
        graphs = [episode._graph(by) for episode in self._episodes]
        factors = [graph.to_dense() if graph.size <= 64 else graph.to_sparse() for graph in graphs]
        with np.errstate(over="ignore", invalid="ignore"):
            product = reduce(lambda earlier, later: later @ earlier, factors)
        if not np.isfinite(product.max()):
            raise InputError("The product of the episodes passes 1e308. Check their units.")
        return product

    def _product_rule(self, formula: Callable[..., Matrix], log_unit: float) -> tuple[Blocks, ...]:
        """Eqs. 13-15. As S_A = v wᵀ, the product Fᵀ S_A Gᵀ is (Fᵀv)(Gw)ᵀ.

        So w is carried forward to the start of each episode, and v backward to its end.
        """
        graphs = [episode._graph("patches") for episode in self._episodes]
        before = accumulate(
            graphs[:-1], lambda w, graph: graph.log_product(w), initial=self._dominant.log_right
        )
        after = accumulate(
            graphs[:0:-1],
            lambda v, graph: graph.transposed().log_product(v),
            initial=self._dominant.log_left - log_unit,
        )
        return tuple(
            episode._by_block(formula, v, w)
            for episode, v, w in zip(self._episodes, list(after)[::-1], before, strict=True)
        )

    def _as_table(self, by_patches: Array) -> Array:
        return by_patches[positions(self.stages, self.patches, "patches")]
