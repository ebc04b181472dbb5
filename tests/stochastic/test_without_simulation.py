"""solve_two_patch, the small-noise approximation and quasi-extinction."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_teach import InputError, matrix
from metapop_teach.papers.strasser import elasticity_ratio, one_stage
from metapop_teach.stochastic import (
    Environment,
    quasi_extinction,
    simulate,
    small_noise_approximation,
    solve_two_patch,
)

COIN = Environment.independent([0.5, 0.5])


@pytest.mark.parametrize(
    ("moves", "storms", "log_rate", "share", "ratio"),
    [
        ((0.1, 0.9), (0.15, 0), 0.53817108, 0.85699364, 14.24614),
        ((0.9, 0.9), (0.5, -0.2), -0.35514114, 0.46408999, 1.159539),
        ((0.1, 0.1), (0.5, -0.2), -0.21791958, 0.60134291, 3.872571),
        ((0.9, 0.1), (0.15, 0), -0.17235779, 0.14300636, 0.380880),
    ],
)
def test_strasser_by_both_methods(moves, storms, log_rate, share, ratio):
    model = one_stage(*moves), Environment.disturbance(*storms)
    exact, run = solve_two_patch(*model), simulate(*model, seed=1)
    assert (exact.log_rate, exact.mean_distribution[0]) == pytest.approx(
        (log_rate, share), abs=1e-8
    )
    assert elasticity_ratio(exact.elasticity) == pytest.approx(ratio, rel=2e-6)
    assert abs(run.log_rate - exact.log_rate) < 3 * run.standard_error
    np.testing.assert_allclose(run.mean_distribution, exact.mean_distribution, atol=0.002)
    np.testing.assert_allclose(
        run.sensitivity_by_environment, exact.sensitivity_by_environment, 0.03
    )


@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([1, 3]))
def test_elasticities_are_the_derivatives_of_the_growth_rate(seed, states, orders):
    rng = np.random.default_rng(seed)
    matrices = 10.0 ** rng.uniform(-orders, 0, (states, 2, 2))
    environment = Environment.independent(rng.dirichlet(np.ones(states)))
    direction = rng.normal(size=matrices.shape)
    above, below = (
        solve_two_patch(matrices * np.exp(step * direction), environment) for step in (1e-4, -1e-4)
    )
    found = solve_two_patch(matrices, environment).elasticity_by_environment
    slope = (above.log_rate - below.log_rate) / 2e-4
    assert (found * direction).sum() == pytest.approx(slope, abs=1e-6)
    assert found.sum(axis=(1, 2)) == pytest.approx(environment.frequencies, abs=1e-8)


@pytest.mark.parametrize(
    ("matrices", "environment", "message"),
    [
        (np.ones((2, 3, 3)), COIN, "2 × 2"),
        (np.ones((2, 2, 2)), Environment.two_state(0.5, 0.1), "independent years"),
        ([np.ones((2, 2)), [[1, 0], [1, 1]]], COIN, r"matrices\[1\]\[0, 1\].* is 0"),
        ([[[2, 1e-200], [1e-200, 1]], [[1, 1e-200], [1e-200, 2]]], COIN, "did not converge"),
    ],
)
def test_what_cannot_be_solved_is_refused(matrices, environment, message):
    with pytest.raises(InputError, match=message):
        solve_two_patch(matrices, environment)


def test_small_noise_has_third_order_error_in_a_cycle_of_years():
    rng = np.random.default_rng(0)
    base, noise = rng.uniform(0.5, 1, (3, 3)), rng.normal(size=(3, 3, 3))
    cycle, errors = Environment.markov(np.roll(np.eye(3), 1, axis=0)), []
    for size in (2e-3, 1e-3):
        first, second, third = years = base + size * (noise - noise.mean(axis=0))
        exact = math.log(matrix.growth_rate(third @ second @ first)) / 3
        errors.append(small_noise_approximation(years, cycle) - exact)
    assert errors[0] / errors[1] == pytest.approx(2**3, rel=0.05)


def test_quasi_extinction_against_every_possible_sequence():
    matrices = np.array([[[0.1, 2], [0.5, 0.6]], [[0, 0.3], [0.2, 0.4]]])
    environment, exact = Environment.two_state(0.6, 0.4), np.zeros(7)
    for years in itertools.product(range(2), repeat=6):
        steps = environment.transition[years[1:], years[:-1]]
        path = itertools.accumulate(years, lambda n, year: matrices[year] @ n, initial=[10, 10])
        below = np.minimum.accumulate(np.sum(list(path), axis=1)) <= 8
        exact += environment.frequencies[years[0]] * steps.prod() * below
    risk = quasi_extinction(matrices, environment, [10, 10], 8, 6, runs=100_000, seed=1)
    assert exact[-1] > 0.3
    assert (np.abs(risk.probability - exact) < 3.5 * risk.standard_error).all()


def test_true_extinction_counts_at_threshold_zero():
    risk = quasi_extinction([[[1]], [[0]]], COIN, [5], 0, 2, seed=1)
    assert risk.probability == pytest.approx([0, 0.5, 0.75], abs=0.015)
