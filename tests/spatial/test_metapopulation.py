"""The episodes against Hunter & Caswell's dense formulas, written out."""

import tracemalloc
from functools import reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse

from metapop_teach import InputError, ModelWarning, matrix
from metapop_teach.spatial import Demography, Dispersal, Metapopulation, vec_permutation

sizes = st.integers(1, 5)
seeds = st.integers(0, 10**6)


def random_blocks(rng, count, size):
    return rng.uniform(0.1, 1, (count, size, size)) / size


def diagonal_blocks(full, size):
    return [full[k : k + size, k : k + size] for k in range(0, len(full), size)]


@given(sizes, sizes)
def test_permutation_is_equation_9(stages, patches):
    units = np.eye(stages * patches).reshape(-1, stages, patches)
    assert (vec_permutation(stages, patches) == sum(np.kron(E, E.T) for E in units)).all()


@pytest.mark.parametrize("case", "abcd")
@given(seeds, sizes, sizes)
def test_table_1(case, seed, stages, patches):
    rng = np.random.default_rng(seed)
    local, moves = random_blocks(rng, patches, stages), random_blocks(rng, stages, patches)
    B, M, P = linalg.block_diag(*local), linalg.block_diag(*moves), vec_permutation(stages, patches)
    A = {"a": P.T @ M @ P @ B, "b": M @ P @ B @ P.T, "c": B @ P.T @ M @ P, "d": P @ B @ P.T @ M}[
        case
    ]
    S = matrix.sensitivity(A)
    S_B, S_M = {
        "a": (P.T @ M.T @ P @ S, P @ S @ B.T @ P.T),
        "b": (P.T @ M.T @ S @ P, S @ P @ B.T @ P.T),
        "c": (S @ P.T @ M.T @ P, P @ B.T @ S @ P.T),
        "d": (P.T @ S @ M.T @ P, P @ B.T @ P.T @ S),
    }[case]
    order = 1 if case in "ab" else -1
    model = Metapopulation([Demography(local), Dispersal(moves)][::order])
    np.testing.assert_allclose(model.matrix(by="patches" if case in "ac" else "stages"), A)
    demography, dispersal = model.sensitivities()[::order]
    np.testing.assert_allclose(demography, diagonal_blocks(S_B, stages))
    np.testing.assert_allclose(dispersal, diagonal_blocks(S_M, patches))
    demography, dispersal = model.elasticities()[::order]
    np.testing.assert_allclose(
        demography, diagonal_blocks(B * S_B, stages) / np.float64(model.growth_rate())
    )
    np.testing.assert_allclose(
        dispersal, diagonal_blocks(M * S_M, patches) / np.float64(model.growth_rate())
    )


@given(seeds, st.lists(st.sampled_from([Demography, Dispersal]), min_size=2, max_size=5))
def test_any_sequence_of_seasons_against_finite_differences(seed, middle):
    rng, P = np.random.default_rng(seed), vec_permutation(2, 3)
    kinds = [Demography, *middle, Dispersal]
    blocks = [random_blocks(rng, *((3, 2) if kind is Demography else (2, 3))) for kind in kinds]

    def rate(changed, step):
        factors = []
        for k, (kind, own) in enumerate(zip(kinds, blocks, strict=True)):
            own = own.copy()
            own[1, 0, 1] += step * (k == changed)
            full = linalg.block_diag(*own)
            factors.append(full if kind is Demography else P.T @ full @ P)
        return max(np.linalg.eigvals(reduce(np.matmul, factors[::-1])).real)

    model = Metapopulation([kind(own) for kind, own in zip(kinds, blocks, strict=True)])
    for k, found in enumerate(model.sensitivities()):
        assert found[1, 0, 1] == pytest.approx((rate(k, 1e-5) - rate(k, -1e-5)) / 2e-5, rel=1e-6)
    assert [own.sum() for own in model.elasticities()] == pytest.approx([1] * len(kinds))
    assert model.patch_contributions().sum() == pytest.approx(1)


def test_tables_have_stages_in_rows():
    rng = np.random.default_rng(0)
    model = Metapopulation(
        [Demography(random_blocks(rng, 3, 2)), Dispersal(random_blocks(rng, 2, 3))]
    )
    w, v, A = model.stable_distribution(), model.reproductive_value(), model.matrix("stages")
    assert w.shape == v.shape == (2, 3)
    np.testing.assert_allclose(v.ravel() @ A, model.growth_rate() * v.ravel())
    np.testing.assert_allclose(model.project(w, 2)[2], model.growth_rate() ** 2 * w)


def test_sparse_blocks_give_the_dense_values_on_their_pattern():
    rng = np.random.default_rng(0)
    moves = 0.7 * np.eye(30) + 0.3 * np.roll(np.eye(30), 1, axis=0)
    local = Demography(random_blocks(rng, 30, 3))
    dense = Metapopulation([Dispersal([moves, moves.T, np.eye(30)]), local])
    mixed = Metapopulation([Dispersal([sparse.csc_matrix(moves), moves.T, np.eye(30)]), local])
    assert isinstance(dense.matrix(), np.ndarray)
    np.testing.assert_allclose(mixed.matrix().toarray(), dense.matrix())
    found, expected = mixed.sensitivities()[0], dense.sensitivities()[0]
    np.testing.assert_allclose(found[0].toarray(), expected[0] * (moves > 0))
    np.testing.assert_allclose(found[1], expected[1])


def test_a_large_sparse_model_forms_nothing_dense():
    patches, rng = 3000, np.random.default_rng(0)
    sources = np.repeat(np.arange(patches), 8)
    sinks = rng.integers(patches, size=sources.size)
    moves = sparse.coo_array((np.full(sources.size, 1 / 8), (sinks, sources)), (patches, patches))
    local = np.tile([[0, 2], [0.25, 0.5]], (patches, 1, 1))
    tracemalloc.start()
    model = Metapopulation([Dispersal([moves, sparse.eye_array(patches)]), Demography(local)])
    dispersal, _ = model.elasticities()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < patches**2 * 8 / 4
    assert model.growth_rate() == pytest.approx(1, rel=1e-11)
    assert dispersal[0].sum() == pytest.approx(1 / 3)


def test_named_patches_are_matched_by_name():
    moves = pd.DataFrame([[0.9, 0.5], [0.1, 0.5]], index=["n", "s"], columns=["n", "s"])
    named = Metapopulation([Dispersal([moves]), Demography({"s": [[0.5]], "n": [[2]]})])
    np.testing.assert_allclose(named.matrix(), [[1.8, 1], [0.05, 0.25]])


def test_a_labelled_census_is_matched_and_a_misspelt_patch_is_refused():
    local = Demography({"n": [[2]], "s": [[0.5]]})
    assert Metapopulation([local]).project(pd.DataFrame({"s": [1], "n": [10]}), 1)[1].tolist() == [
        [20, 0.5]
    ]
    with pytest.raises(InputError, match="'m'"):
        Metapopulation([local, Dispersal([pd.DataFrame(np.eye(2), ["s", "m"], ["s", "m"])])])


def test_dispersal_given_by_rows_is_noticed():
    with pytest.warns(ModelWarning, match="transpose"):
        Dispersal([[[0.75, 0.25], [0.375, 0.625]]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Metapopulation([]), "at least one"),
        (lambda: Metapopulation([np.eye(2)]), "Wrap its matrices"),
        (
            lambda: Metapopulation([Demography([np.eye(2)] * 3), Dispersal([np.eye(2)] * 2)]),
            "3 pat",
        ),
        (lambda: Demography([np.eye(2), np.eye(3)]), r"blocks\[1\] has 3 rows"),
        (lambda: Demography([np.eye(2), [[0, -1], [1, 0]]]), r"blocks\[1\]\[0, 1\]"),
        (lambda: Demography(np.eye(2)), "square matrix"),
        (lambda: Metapopulation([Dispersal([np.eye(2)])]).matrix(by="site"), "'patches' or"),
        (lambda: Metapopulation([Dispersal([np.eye(2)])]).project([1, 1], 2), "row for each stage"),
        (lambda: vec_permutation(5, 10_000), "never forms P"),
        (lambda: vec_permutation(2.5, 2), "whole number"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
