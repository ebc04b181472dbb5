import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_teach import InputError, ModelWarning, matrix
from metapop_teach.papers.aberg import andropogon, critical_frequency
from metapop_teach.stochastic import (
    Environment,
    analyze_sequence,
    quasi_extinction,
    simulate,
    small_noise_approximation,
    solve_two_patch,
)

COIN = Environment.independent([0.5, 0.5])
A = np.array([[0.1, 2], [0.25, 0.5]])


@pytest.mark.parametrize(
    ("fires", "log_rate", "elasticity", "sensitivity"),
    [
        ((0.5, 0), -0.4911, [0.126, 0.052], [0.601, 2.86]),
        ((0.9, 0), 0.0896, [0.189, 0.007], [0.902, 0.404]),
        ((0.7, 0.5), -0.2121, [0.149, 0.035], [0.707, 1.94]),
    ],
)
def test_andropogon(fires, log_rate, elasticity, sensitivity):
    growth = simulate(andropogon(), Environment.two_state(*fires), 10**7, seed=1)
    assert growth.log_rate == pytest.approx(log_rate, abs=0.001)
    assert growth.elasticity_by_environment[:, 1, 0] == pytest.approx(elasticity, abs=0.001)
    assert growth.sensitivity_by_environment[:, 1, 0] == pytest.approx(sensitivity, rel=0.01)


def test_critical_frequency():
    assert critical_frequency(steps=2_000_000, seed=1) == pytest.approx(0.835, abs=0.001)


@pytest.mark.parametrize(("name", "log_rate"), [("hudsonia", -0.0366), ("fumana", 0.0137)])
def test_real_years(shared_data, name, log_rate):
    years = [pd.read_csv(path, index_col=0) for path in sorted((shared_data / name).iterdir())]
    environment = Environment.independent(np.ones(len(years)) / len(years))
    assert simulate(years, environment, 4e6, seed=1).log_rate == pytest.approx(log_rate, abs=2e-4)
    if name == "hudsonia":
        # popbio divides the variance of the four years by 3, and we divide it by 4.
        of_mean = math.log(matrix.growth_rate(np.mean(years, axis=0)))
        correction = small_noise_approximation(years, environment) - of_mean
        assert of_mean + correction * 4 / 3 == pytest.approx(-0.037126, abs=5e-7)


def test_a_constant_environment_gives_the_deterministic_results():
    growth = simulate([A], Environment.independent([1]), 1001, seed=1)
    rate = matrix.growth_rate(A)
    assert growth.log_rate == pytest.approx(math.log(rate), abs=1e-10)
    np.testing.assert_allclose(growth.sensitivity, matrix.sensitivity(A) / rate, rtol=1e-9)
    np.testing.assert_allclose(growth.mean_distribution, matrix.stable_distribution(A), rtol=1e-9)


def test_alternating_years_give_the_periodic_results():
    B = np.array([[0.6, 0.1], [0.9, 0.2]])
    growth = simulate([A, B], Environment.two_state(0.5, -1), 64 * 50, seed=1)
    first = (A @ matrix.stable_distribution(B @ A)).sum()
    yearly = np.log([first, matrix.growth_rate(B @ A) / first])
    assert growth.log_rate == pytest.approx(growth.frequencies @ yearly, abs=1e-10)
    expected = B.T @ matrix.sensitivity(B @ A) / matrix.growth_rate(B @ A)
    np.testing.assert_allclose(
        growth.sensitivity_by_environment[0] / growth.frequencies[0], expected
    )


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(500, 3000))
def test_an_environments_elasticities_sum_to_its_share_of_the_steps(seed, size, steps):
    matrices = np.random.default_rng(seed).uniform(0.1, 1, (2, size, size))
    growth = simulate(matrices, Environment.two_state(0.6, 0.3), steps, seed)
    visits = growth.elasticity_by_environment.sum(axis=(1, 2)) * steps
    assert visits == pytest.approx(np.round(growth.frequencies * steps))
    assert visits.sum() == pytest.approx(steps)


SLOW = np.array([[[1.02, 0.004], [0.004, 0.97]], [[0.99, 0.004], [0.004, 1.0]]])
MIXED = np.array([A, [[0.6, 0.1], [0.9, 0.2]]])


@pytest.mark.parametrize(
    ("matrices", "environment", "steps", "truth"),
    [
        (MIXED, COIN, 2_000, lambda: solve_two_patch(MIXED, COIN).log_rate),
        (
            [2 * A, A / 3],
            Environment.two_state(0.3, 0.997),
            40_000,
            lambda: math.log(matrix.growth_rate(A) * 2**0.3 / 3**0.7),
        ),
        (SLOW, COIN, 5_000, lambda: solve_two_patch(SLOW, COIN).log_rate),
    ],
    ids=["ordinary", "environments last centuries", "start forgotten slowly"],
)
def test_intervals_cover_the_truth_95_times_in_100(matrices, environment, steps, truth):
    runs = [simulate(matrices, environment, steps, seed) for seed in range(120)]
    scores = (np.array([run.log_rate for run in runs]) - truth()) / [r.standard_error for r in runs]
    # Both bands are three standard errors wide for 120 runs.
    assert np.mean(np.abs(scores) < 1.96) > 0.89
    assert 0.8 < np.sqrt(np.mean(scores**2)) < 1.2


@pytest.mark.parametrize(
    ("matrices", "environment", "cause"),
    [
        ([A, 2 * A], Environment.two_state(0.5, 0.999), "expected to begin"),
        ([A, 2 * A], Environment.independent([0.999, 0.001]), "state 1"),
        ([[[1, 1e-6], [2e-6, 1]]] * 2, COIN, "depends on its start"),
        ([[[0, 2], [0.5, 0]]] * 2, COIN, "periodic"),
    ],
)
def test_a_run_that_is_too_short_warns(matrices, environment, cause):
    with pytest.warns(ModelWarning, match=f"too short.*{cause}"):
        simulate(matrices, environment, 2_000, seed=1)


def test_nothing_overflows():
    plain = simulate([A, A], COIN, 10_000, seed=1)
    wild = simulate([1e300 * A, 1e-300 * A], COIN, 10_000, seed=1)
    shift = 300 * math.log(10) * (plain.frequencies[0] - plain.frequencies[1])
    assert wild.log_rate == pytest.approx(plain.log_rate + shift)
    np.testing.assert_allclose(wild.elasticity, plain.elasticity)


def test_memory_does_not_grow_with_the_steps():
    peaks = []
    for steps in (1_500_000, 6_000_000):
        tracemalloc.start()
        simulate(MIXED, COIN, steps, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("fatal", [np.zeros((2, 2)), [[0, 1], [0, 0]]], ids=["one year", "two"])
def test_a_fatal_run_of_years_however_rare(fatal):
    growth = simulate([A, fatal], Environment.independent([1 - 1e-9, 1e-9]), 1000, seed=1)
    assert growth.log_rate == -math.inf
    assert "-inf" in repr(growth)
    with pytest.raises(InputError, match="no survivors"):
        _ = growth.elasticity


def test_a_fatal_year_that_never_comes_is_harmless():
    growth = simulate([A, 0 * A], Environment.independent([1, 0]), 1000, seed=1)
    assert growth.log_rate == pytest.approx(math.log(matrix.growth_rate(A)))


def test_unlinked_parts_that_underflow_are_refused():
    apart = [np.diag([1e3, 1]), np.diag([1, 1e3])]
    with pytest.warns(ModelWarning), pytest.raises(InputError, match="not linked"):
        simulate(apart, Environment.two_state(0.5, 0.999), 20_000, seed=1)


def test_a_sequence_against_the_plain_product():
    years, start = [0, 1, 1, 0, 1], np.array([3.0, 1])

    def log_rate(matrices):
        product = np.linalg.multi_dot([matrices[year] for year in years[::-1]])
        return math.log((product @ start).sum() / start.sum()) / 5

    growth = analyze_sequence(MIXED, years, start)
    assert growth.log_rate == pytest.approx(log_rate(MIXED))
    for index in np.ndindex(2, 2, 2):
        step = np.zeros((2, 2, 2))
        step[index] = 1e-6
        slope = (log_rate(MIXED + step) - log_rate(MIXED - step)) / 2e-6
        assert growth.sensitivity_by_environment[index] == pytest.approx(slope, rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate([A], COIN), "1 matrices, but environment has 2"),
        (lambda: simulate([A, A], [0.5, 0.5]), "must be an Environment"),
        (lambda: simulate([A, -A], COIN), r"matrices\[1\]\[0, 0\]"),
        (lambda: simulate([A, A], COIN, seed=1.5), "seed"),
        (lambda: analyze_sequence([A, A], [0, 2]), r"sequence\[1\] must be 0 or 1"),
        (lambda: analyze_sequence([A], []), "at least one year"),
        (lambda: analyze_sequence([A], [0], [0, 0]), "all zeros"),
        (
            lambda: analyze_sequence([A], [0]).parameter_elasticity(lambda x: [x * A], {"x": 2}),
            "does not give the matrices",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_intervals_for_sensitivities_and_elasticities_cover_the_exact_ones():
    matrices = [[[2.2, 0.1], [0.3, 0.8]], [[0.2, 0.1], [0.05, 0.8]]]
    environment = Environment.independent([0.7, 0.3])
    exact = solve_two_patch(matrices, environment)
    runs = [simulate(matrices, environment, 10_000, seed) for seed in range(300)]
    for name in "sensitivity", "elasticity":
        for result in name, f"{name}_by_environment":
            errors = np.array([getattr(run, f"{result}_error") for run in runs])
            misses = np.array([getattr(run, result) - getattr(exact, result) for run in runs])
            assert 0.92 <= (np.abs(misses) <= 1.96 * errors).mean() <= 0.98
            assert not getattr(exact, f"{result}_error").any()


def test_seeds_need_not_count_towards_quasi_extinction():
    halving, certain = [np.diag([1, 0.5])], Environment.independent([1])

    def risk(**options):
        found = quasi_extinction(halving, certain, [900, 100], 30, 3, runs=5, **options)
        return found.probability.tolist()

    assert risk() == risk(weights=[1, 1]) == [0, 0, 0, 0]
    assert risk(weights=[0, 1]) == [0, 0, 1, 1]
    assert risk(weights=[0.01, 1]) == [0, 0, 0, 1]
    with pytest.raises(InputError, match="weights is all zeros"):
        risk(weights=[0, 0])
    start, weights = pd.Series({"seed": 900, "plant": 100}), pd.Series({"plant": 1, "seed": 0})
    by_name = quasi_extinction(halving, certain, start, 30, 3, runs=5, weights=weights)
    assert by_name.probability.tolist() == [0, 0, 1, 1]
