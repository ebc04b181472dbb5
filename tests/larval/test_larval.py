import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse

from metapop_teach import InputError, larval, transient
from metapop_teach.larval import SpaceLimited, critical_fertility, gaussian_connectivity


def coast_at(C, relative, capacity=100):
    return SpaceLimited(C, relative * critical_fertility(C, 0.01), 0.01, capacity)


def random_coast(seed, sites, form=np.array):
    rng = np.random.default_rng(seed)
    C = rng.random((sites, sites)) * (rng.random((sites, sites)) < 0.4)
    rates = rng.uniform(0.1, 2, (3, sites))
    return SpaceLimited(form(C), *rates), rates[2]


@pytest.mark.parametrize(
    ("mean", "critical", "peak", "weeks", "reactivity"),
    [
        (0, 0.01272032, 1, 0, -0.001),
        (4, 0.03094122, 3.079316, 456.1, 0.00617094),
        (5, 0.05101345, 6.544416, 492.8, 0.01269832),
    ],
)
def test_reference_values(mean, critical, peak, weeks, reactivity):
    C = gaussian_connectivity(10, mean, 3)
    A = coast_at(C, 0.9).jacobian()
    assert critical_fertility(C, 0.01) == pytest.approx(critical, abs=5e-9)
    assert transient.reactivity(A) == pytest.approx(reactivity, abs=5e-9)
    assert transient.global_optimal(A).amplification == pytest.approx(peak, abs=5e-7)
    assert transient.global_optimal(A).time == pytest.approx(weeks, abs=0.05)


def test_a_long_coast_in_any_order():
    exact = 0.01 * math.exp(100 / 18) / np.linalg.eigvalsh(gaussian_connectivity(500, 0, 3))[-1]
    C, order = gaussian_connectivity(500, 10, 3), np.random.default_rng(0).permutation(500)
    assert exact == pytest.approx(2.5871594, abs=5e-8)
    for form in (C, C.T, C[order][:, order], sparse.csr_array(C[order][:, order])):
        assert critical_fertility(form, 0.01) == pytest.approx(exact, rel=1e-11)
    assert transient.resilience(coast_at(C, 0.9).jacobian()) == pytest.approx(0.001, rel=1e-9)


def test_equilibrium_of_a_long_coast_is_above_zero_and_still():
    coast = coast_at(gaussian_connectivity(150, 10, 3), 1.2)
    n = coast.equilibrium()
    assert n.min() > 0
    assert np.abs(coast.rate_of_change(n) / n).max() < 1e-9
    assert transient.resilience(coast.jacobian(n)) > 0


def read_coral(shared_data):
    edges = pd.read_csv(shared_data / "connectivity" / "coral_2011_JJA.csv")
    return sparse.csr_array((edges.probability, (edges.sink - 1, edges.source - 1)), (3776, 3776))


def read_chile(shared_data):
    return pd.read_csv(shared_data / "connectivity" / "chile_loco.csv", index_col=0)


@pytest.mark.parametrize(
    ("read", "radius", "growth"),
    [(read_chile, 17.768634, 0.984582), (read_coral, 0.96167, 1.299775)],
)
def test_the_reserve_analysis_on_real_coasts(shared_data, read, radius, growth):
    C = read(shared_data)
    coast = coast_at(C, 0.9)
    assert 0.01 / critical_fertility(C, 0.01) == pytest.approx(radius, abs=5e-7)
    assert sparse.issparse(coast.jacobian()) == sparse.issparse(C)
    best = transient.optimal_perturbation(coast.jacobian(), 52)
    assert best.amplification == pytest.approx(growth, abs=5e-7)

    ranking = coast.rank_sites(52)
    for site in ranking.order[[0, -1]]:
        seeded = 1e-6 * (np.arange(C.shape[0]) == site)
        assert coast.run(seeded, 52).sum() / 1e-6 == pytest.approx(ranking.effect[site], rel=1e-6)
    thriving = coast_at(C, 3)
    assert thriving.equilibrium().max() > 50
    assert np.abs(thriving.rate_of_change(thriving.equilibrium())).max() < 1e-10


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([np.array, sparse.csr_array]))
def test_jacobian_against_finite_differences(seed, sites, form):
    coast, capacity = random_coast(seed, sites, form)
    n = capacity * np.random.default_rng(seed).uniform(0.1, 0.9, sites)
    steps = 1e-6 * np.eye(sites)
    slopes = [(coast.rate_of_change(n + h) - coast.rate_of_change(n - h)) / 2e-6 for h in steps]
    np.testing.assert_allclose(coast.jacobian(n) @ np.eye(sites), np.transpose(slopes), atol=1e-7)


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_a_full_coast_runs_down_to_the_equilibrium(seed, sites):
    coast, capacity = random_coast(seed, sites)
    n = coast.equilibrium()
    decay = transient.resilience(coast.jacobian(n))
    assert decay > 0
    np.testing.assert_allclose(coast.run(capacity, min(25 / decay, 3000)), n, atol=1e-3)


def test_one_site_is_logistic():
    coast = SpaceLimited([[0.5]], 0.06, 0.01, 90)
    times = np.array([200, 0, 50])
    np.testing.assert_allclose(coast.run([1], times)[:, 0], 60 / (1 + 59 * np.exp(-0.02 * times)))
    assert SpaceLimited([[0.5]], 0.02 * (1 + 1e-6), 0.01, 1).equilibrium() == pytest.approx(
        1e-6, 1e-5
    )


def test_columns_are_sources():
    coast = SpaceLimited([[0.1, 0], [0.4, 0.2]], 100, 1, 1e300)
    assert coast.rate_of_change([1, 0]).tolist() == [10 - 1, 40]
    A = coast.jacobian()
    np.testing.assert_allclose(coast.rank_sites(0.1).effect, linalg.expm(0.1 * A).sum(axis=0))


def test_one_exactly_critical_site_beside_a_thriving_one():
    coast = SpaceLimited([[0.5, 0], [0, 0.25]], 0.04, 0.01, 100)
    assert coast.equilibrium() == pytest.approx([50, 0], abs=1e-9)


def test_a_stiff_run_and_an_empty_one():
    coast = SpaceLimited([[0.5]], 1e6, 0.1, 100)
    assert coast.run(1, 100) == pytest.approx(100 * (1 - 0.1 / 5e5), rel=1e-10)
    assert coast.run(1, []).shape == transient.evolve([[-1]], [1], []).shape == (0, 1)


def test_no_way_home():
    assert critical_fertility([[0, 0], [0.5, 0]], 0.01) == math.inf


def test_unclipped_noise_has_mean_zero_and_the_stationary_variance():
    coast = coast_at(gaussian_connectivity(10, 5, 3), 0.5)
    runs = coast.forced_runs(2000, time_step=2, runs=1500, clip=False, linear=True, seed=1)
    variance = np.diag(transient.stationary_covariance(coast.jacobian(), 0.01))
    assert (np.abs(runs.abundance[-1].mean(axis=0)) < 3.5 * np.sqrt(variance / 1500)).all()
    np.testing.assert_allclose(runs.abundance[-1].var(axis=0), variance, rtol=0.12)
    assert not runs.added.any()


def test_the_clipping_account_balances():
    options = {"runs": 4, "seed": 1, "linear": True, "variance": 1}
    still = SpaceLimited(np.eye(3), 0.01, 0.01, 2)  # births balance deaths, so only noise acts
    clipped, free = still.forced_runs(200, **options), still.forced_runs(200, clip=False, **options)
    assert clipped.removed.min() > 0
    change = (clipped.abundance - free.abundance)[-1].sum(axis=1)
    np.testing.assert_allclose(change, clipped.added - clipped.removed)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gaussian_connectivity(10, 5, 0), "sd is 0"),
        (lambda: gaussian_connectivity(10**5, 5, 3), "sites"),
        (lambda: critical_fertility(np.eye(2), [0.1, 0]), r"mortality\[1\] is 0"),
        (lambda: SpaceLimited(np.eye(2), 1, [1, 1, 1], 1), "mortality must be a list of 2"),
        (lambda: SpaceLimited(np.eye(2), 1, 1, 5).jacobian([1, 6]), r"state\[1\] is 6"),
        (lambda: SpaceLimited(np.eye(400), 1, 1, 5).run(1, [1e12]), "too long"),
        (lambda: SpaceLimited(np.eye(2), 1, 1, 5).forced_runs(10), r"at most 0\.5"),
        (lambda: larval.SpaceLimited([[1]], 1, 1, 5).forced_runs(1, clip=False), "linear=True"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
