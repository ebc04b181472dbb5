"""Life courses, LTREs and transient bounds, against Rage 1.8.0, popdemo 1.3-2 and popbio 2.8."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from metapop_teach import InputError, ModelWarning, io, matrix, spatial, transient

BIRTHS = {"teasel": np.s_[:, -1], "whale": np.s_[0, :], "tortoise": np.s_[0, :]}
FORMS = st.sampled_from([np.array, sparse.csr_array])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("teasel", [2.0314297, 0.0838486168, 2.90965287, 3.81112605, 0.0113614212, 3.81112605]),
        ("whale", [69.4105624, 3341.40538, 23.6920481, 33.2038305, 0.9775, 2]),
        ("tortoise", [3.77973082, 15.5430512, 23.076477, 19.2105528, 0.0257283707, 11.4169174]),
    ],
)
def test_rage(shared_data, name, expected):
    A = np.asarray(io.read_matrix(shared_data / f"{name}.csv"))
    F = np.zeros(A.shape)
    F[BIRTHS[name]] = A[BIRTHS[name]]
    life, maturity = matrix.life_expectancy(A - F), matrix.age_at_maturity(A - F, F)
    times = [matrix.generation_time(A - F, F, method) for method in ("parent age", "cohort")]
    found = [life.mean[0], life.variance[0], *times, maturity.probability, maturity.mean]
    assert found == pytest.approx(expected, rel=3e-8)


@given(st.integers(0, 10**6), st.integers(2, 6), FORMS)
def test_a_cohort_followed_step_by_step(seed, size, form):
    rng = np.random.default_rng(seed)
    U, F = 0.9 * rng.random((size, size)) / size, np.zeros((size, size))
    F[0, -1] = 5 * rng.random() + 0.1
    ages = np.arange(1, 402)
    cohort = matrix.project(U, np.eye(size)[0], 400)
    dying = -np.diff(cohort.sum(axis=1), append=0)
    life = matrix.life_expectancy(form(U))
    assert life.mean[0] == pytest.approx(dying @ ages)
    assert life.variance[0] == pytest.approx(dying @ (ages - life.mean[0]) ** 2)

    births, rate = cohort @ F[0], matrix.growth_rate(U + F)
    for method, weights in (
        ("cohort", births),
        ("parent age", births * np.exp(-ages * np.log(max(rate, 0.2)))),
    ):
        if method == "cohort" or rate > 0.7:
            found = matrix.generation_time(form(U), form(F), method)
            assert found == pytest.approx(np.average(ages, weights=weights))

    first_time = matrix.project(U * (F[0] == 0), np.eye(size)[0], 400)[:, -1]
    maturity = matrix.age_at_maturity(form(U), form(F))
    assert maturity.probability == pytest.approx(first_time.sum())
    assert maturity.mean == pytest.approx(np.average(ages, weights=first_time))


def test_only_the_stages_that_lead_to_immortality_live_for_ever():
    with pytest.warns(ModelWarning, match="infinite from stage 1"):
        life = matrix.life_expectancy([[0, 0, 0], [0.5, 1, 0], [0.2, 0, 0.5]])
    assert life.mean.tolist() == life.variance.tolist() == [np.inf, np.inf, 2]


def test_life_courses_that_are_undefined_say_why():
    U, F = [[0, 0], [0, 0.5]], [[0, 1], [0, 0]]
    with pytest.raises(InputError, match="nobody ever reaches a stage that breeds"):
        matrix.age_at_maturity(U, F)
    with pytest.raises(InputError, match="Births have no effect"):
        matrix.generation_time(U, F, "parent age")
    with pytest.raises(InputError, match="never die"):
        matrix.generation_time([[0, 0], [0.5, 1]], F, "cohort")
    labelled = pd.DataFrame(U, index=["young", "old"], columns=["young", "old"])
    assert matrix.generation_time(labelled, F, "cohort", start="Old") == pytest.approx(2)
    with pytest.raises(InputError, match="the stages are 'young', 'old'"):
        matrix.age_at_maturity(labelled, F, start="egg")


def test_popbio_ltre(shared_data):
    years = io.read_matrices(shared_data / "hudsonia")
    found = matrix.ltre(years["A85"], years["A87"])
    assert [found.sum(), found[4, 3]] == pytest.approx([-0.111408411, -0.093837212], abs=5e-10)


@given(st.integers(0, 10**6), FORMS, FORMS)
def test_contributions_add_up_to_a_small_change_block_by_block(seed, one, other):
    rng = np.random.default_rng(seed)
    before = [rng.random((2, 3, 3)) / 3.1, rng.random((3, 2, 2))]
    after = [blocks * rng.uniform(0.999, 1.001, blocks.shape) for blocks in before]

    def model(blocks, form=np.array):
        moves, local = (list(map(form, each)) for each in blocks)
        return spatial.Metapopulation([spatial.Dispersal(moves), spatial.Demography(local)])

    found = spatial.ltre(model(before, one), model(after, other))
    for episode, block in (0, 1), (1, 2):
        alone = [each.copy() for each in before]
        alone[episode][block] = after[episode][block]
        change = model(alone).growth_rate() - model(before).growth_rate()
        assert found[episode][block].sum() == pytest.approx(change, abs=2e-6)
    change = model(after).growth_rate() - model(before).growth_rate()
    whole = matrix.ltre(model(before, one), model(after, other))
    in_blocks = sum(block.sum() for blocks in found for block in blocks)
    assert [in_blocks, whole.sum()] == pytest.approx([change] * 2, abs=1e-9)


def test_ltre_matches_patches_by_name_and_refuses_another_design():
    def model(**patches):
        return spatial.Metapopulation([spatial.Demography(patches)])

    (found,) = spatial.ltre(model(a=[[2]], b=[[1]]), model(b=[[1]], a=[[3]]))
    assert found.ravel().tolist() == pytest.approx([1, 0])
    with pytest.raises(InputError, match=r"Use spatial\.ltre"):
        matrix.ltre(model(a=[[2]], b=[[1]]), model(b=[[1]], a=[[3]]))
    with pytest.raises(InputError, match="same stages, patches and order"):
        spatial.ltre(model(a=[[2]]), model(a=[[2]], b=[[1]]))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "teasel",
            [0.00428447931, 152.916494, 0.000105465393, 152.916494, 0.00282721583, 74.4453166],
        ),
        ("tortoise", [0.747344205, 3.5801545, 0.122840016, 6.8298909, 0.195496826, 5.12370872]),
    ],
)
def test_popdemo(shared_data, name, expected):
    bounds = transient.projection_bounds(io.read_matrix(shared_data / f"{name}.csv"))
    assert [*bounds.first_step, *bounds.extreme, *bounds.inertia] == pytest.approx(expected, 1e-8)


def totals(A, steps):
    A = np.asarray(A, float)
    return matrix.project(A.T / matrix.growth_rate(A), np.ones(len(A)), steps)[1:]


def test_the_whale_that_popdemo_refuses(shared_data):
    whale = io.read_matrix(shared_data / "whale.csv")
    bounds, path = transient.projection_bounds(whale), totals(whale, 3_000)
    assert bounds.first_step == pytest.approx((0.953248105, 1.08421611))
    assert bounds.extreme == pytest.approx((0, path.max()))
    assert bounds.inertia == pytest.approx((0, path[-1].max()))


@given(st.integers(0, 10**6), st.integers(1, 6), FORMS)
def test_bounds_against_a_long_projection(seed, size, form):
    rng = np.random.default_rng(seed)
    A = rng.random((size, size)) * (rng.random((size, size)) < 0.4)
    A += np.diag(rng.permutation(size) + 1) / size
    bounds, path = transient.projection_bounds(form(A)), totals(A, 4_000)
    assert bounds.extreme == pytest.approx((path.min(), path.max()), abs=1e-9)
    assert bounds.inertia == pytest.approx((path[-1].min(), path[-1].max()), abs=1e-9)


def test_a_cycle_has_extremes_and_a_mean():
    beetle = [[0, 0, 8], [0.5, 0, 0], [0, 0.5, 0]]
    with pytest.warns(ModelWarning, match="cycles every 3 steps"):
        bounds = transient.projection_bounds(beetle)
    path = totals(beetle, 3)
    assert bounds.extreme == pytest.approx((path.min(), path.max()))
    assert bounds.inertia == pytest.approx((path.mean(axis=0).min(), path.mean(axis=0).max()))
    with pytest.raises(InputError, match="λ is 0"):
        transient.projection_bounds([[0, 0], [0.5, 0]])
