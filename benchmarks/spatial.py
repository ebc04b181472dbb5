"""λ and all elasticities of 10,000 patches × 5 stages, against two bare calls of `eigs`."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigs

from benchmarks._measure import Row, peak_gigabytes, seconds
from metapop_teach.spatial import Demography, Dispersal, Metapopulation

PATCHES, STAGES, LINKS = 10_000, 5, 8


def synthetic_blocks(layout: str) -> tuple[list[sparse.csr_array], list[np.ndarray]]:
    rng = np.random.default_rng(1)
    sources = np.repeat(np.arange(PATCHES), LINKS)
    if layout == "random":
        sinks = rng.integers(PATCHES, size=sources.size)
    elif layout == "ring":
        sinks = (sources + np.tile([-4, -3, -2, -1, 1, 2, 3, 4], PATCHES)) % PATCHES
    else:
        sinks = (sources + np.tile([-101, -100, -99, -1, 1, 99, 100, 101], PATCHES)) % PATCHES
    stay = sparse.eye_array(PATCHES, format="csr")
    leave = sparse.csr_array((np.full(sources.size, 1 / LINKS), (sinks, sources)), stay.shape)
    local = np.zeros((PATCHES, STAGES, STAGES))
    local[:, 0, 1:] = rng.uniform(0.1, 0.5, (PATCHES, STAGES - 1))
    local[:, [1, 2, 3, 4, 4], [0, 1, 2, 3, 4]] = rng.uniform(0.6, 0.9, (PATCHES, STAGES))
    return [0.7 * stay + 0.3 * leave] * STAGES, list(local)


def analyse(blocks: tuple | None = None) -> Metapopulation:
    moves, local = blocks or synthetic_blocks("random")
    model = Metapopulation([Dispersal(moves), Demography(local)])
    model.growth_rate()
    model.elasticities()
    return model


def run() -> Iterator[Row]:
    for layout in ("random", "grid", "ring"):
        blocks = synthetic_blocks(layout)
        A = analyse(blocks).matrix()
        ours = seconds(lambda blocks=blocks: analyse(blocks), repeats=5)
        bare = seconds(lambda A=A: (eigs(A, k=1), eigs(A.T, k=1)), repeats=5)
        yield Row(
            f"λ and elasticities, 10,000 patches × 5 stages, {layout} links",
            f"{ours:.2f} s",
            f"{bare:.2f} s (two `eigs`)",
            f"{ours / bare:.1f}× the time",
            "at most 3×",
            ours <= 3 * bare,
        )
    memory = peak_gigabytes(analyse)
    yield Row("The same, peak memory", f"{memory:.2f} GB", "", "", "under 1 GB", memory < 1)
