"""The symmetric matrix sᵢ sⱼ exp(−dᵢⱼ), with a zero diagonal, for any number of patches.

It is divided by exp(`log_unit`), so that its greatest entry is about 1 whatever the units.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from metapop_teach._progress import progress
from metapop_teach._types import Array, Indices

MOST_DENSE = 400
_TILE = 200
_MOST_STORED = 160_000_000  # 1.3 GB
_WANTED_ERROR, _ALLOWED_ERROR = 1e-12, 1e-4


class Kernel(NamedTuple):
    """`error` bounds the norm of what was left out, and so its effect on any eigenvalue."""

    matrix: Array | LinearOperator
    log_unit: float
    error: float


def kernel(places: Array, log_sizes: Array) -> Kernel:
    """`places` are in units of the dispersal distance."""
    if len(places) == 1:
        return Kernel(np.zeros((1, 1)), 0, 0)
    if len(places) <= MOST_DENSE:
        logs = np.add.outer(log_sizes, log_sizes) - cdist(places, places)
        np.fill_diagonal(logs, -np.inf)
        return Kernel(np.exp(logs - logs.max()), float(logs.max()), 0)
    tiled = _Tiled(places, log_sizes)
    operator = LinearOperator((len(places),) * 2, tiled.times, matmat=tiled.times, dtype=float)
    return Kernel(operator, tiled.log_unit, tiled.error)


class _Tiled:
    """The map is cut into tiles of neighbours, and pairs of distant tiles are left out.

    Those that matter but do not fit in memory are worked out again for each product.
    """

    def __init__(self, places: Array, log_sizes: Array) -> None:
        self._places, self._log_sizes = places, log_sizes
        distances, nearest = KDTree(places).query(places, k=[1, 2])
        # Of two patches in one place, either may be listed first.
        other = np.where(nearest[:, 0] == np.arange(len(places)), nearest[:, 1], nearest[:, 0])
        nearest_links = log_sizes + log_sizes[other] - distances[:, 1]
        self.log_unit = float(nearest_links.max())
        tiles = _tiles(places, np.arange(len(places)))
        kept, self.error = self._pairs_to_keep(tiles, nearest_links - self.log_unit)
        self._strips: list[tuple[Indices, Indices, Array | None]] = []
        room = _MOST_STORED
        for k, rows in enumerate(progress(tiles, description="Distances")):
            columns = np.concatenate([tiles[j] for j in np.flatnonzero(kept[k]) if j >= k])
            # A strip that is too long for the room left is stored as far as its share allows.
            stored = max(len(rows), room // (len(tiles) - k) * 2 // len(rows))
            stored = min(stored, len(columns), max(len(rows), room // len(rows)))
            room -= stored * len(rows)
            self._strips.append((rows, columns[:stored], self._block(rows, columns[:stored])))
            if stored < len(columns):
                self._strips.append((rows, columns[stored:], None))

    def times(self, x: Array) -> Array:
        result = np.zeros(x.shape)
        for rows, columns, stored in self._strips:
            block = self._block(rows, columns) if stored is None else stored
            result[rows] += block @ x[columns]
            result[columns] += block.T @ x[rows]
        return result

    def _block(self, rows: Indices, columns: Indices) -> Array:
        """A tile with itself keeps one triangle, as `times` adds the transpose."""
        block = cdist(self._places[rows], self._places[columns])
        np.subtract(self._log_sizes[columns], block, out=block)
        block += (self._log_sizes[rows] - self.log_unit)[:, None]
        if columns[0] == rows[0]:
            block[np.tril_indices(len(rows))] = -np.inf
        block[block < -300] = -np.inf  # subnormal products are very slow
        return np.exp(block, out=block)

    def _pairs_to_keep(self, tiles: list[Indices], nearest_links: Array) -> tuple[Array, float]:
        """A block's norm is at most ‖s‖ ‖s′‖ exp(−gap), for the gap between its tiles' boxes."""
        low, high = (
            np.array([f(self._places[t], axis=0) for t in tiles]) for f in (np.min, np.max)
        )
        apart = np.maximum(low[:, None] - high, low - high[:, None]).clip(0)
        log_norms = np.array([np.logaddexp.reduce(2 * self._log_sizes[t]) / 2 for t in tiles])
        logs = np.add.outer(log_norms, log_norms) - np.linalg.norm(apart, axis=2) - self.log_unit
        bounds = np.exp(np.minimum(logs, 300))
        np.fill_diagonal(bounds, np.inf)
        least_root = max(1, *(2 * self._block(t, t).sum() / len(t) for t in tiles))
        sizes = np.array(list(map(len, tiles)))

        def error(kept: Array) -> float:
            return float(np.where(kept, 0, bounds).sum(axis=1).max())

        # Judged by each patch's own nearest link, so that a weak cluster keeps what it needs.
        weakest = np.array([nearest_links[t].min() for t in tiles])
        kept = logs > np.minimum.outer(weakest, weakest) + np.log(_WANTED_ERROR / len(tiles))
        np.fill_diagonal(kept, True)
        for cut in least_root * np.logspace(-16, -4, 49):
            fewer = kept & (bounds > cut)
            fits = sizes @ np.triu(kept) @ sizes <= _MOST_STORED
            if fits or error(fewer) > _ALLOWED_ERROR * least_root:
                break
            kept = fewer
        return kept, error(kept)


def _tiles(places: Array, members: Indices) -> list[Indices]:
    if len(members) <= _TILE:
        return [members]
    along = places[members, np.ptp(places[members], axis=0).argmax()]
    halves = np.array_split(members[np.argsort(along)], 2)
    return [tile for half in halves for tile in _tiles(places, half)]
