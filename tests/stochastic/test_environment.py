import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_teach import InputError
from metapop_teach.stochastic import Environment, mean_matrix

DISTURBED = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


@given(st.floats(0, 1), st.sampled_from([0, 0.3, 1]))
def test_disturbance_has_the_asked_moments_up_to_the_boundary(p, height):
    c = (1 - height) * max(-(p**2), -((1 - p) ** 2)) + height * p * (1 - p)
    chances = Environment.disturbance(p, c).frequencies
    assert chances @ DISTURBED == pytest.approx([p, p], abs=1e-12)
    assert chances[3] - p**2 == pytest.approx(c, abs=1e-12)


@pytest.mark.parametrize(("p", "c", "never"), [(0.1, 0.09, 1), (0.7, -0.09, 0), (0.1, -0.01, 3)])
def test_typed_boundary_values_make_a_state_impossible(p, c, never):
    assert Environment.disturbance(p, c).frequencies[never] == 0


@pytest.mark.parametrize("autocorrelation", [-0.4, 0, 0.8])
def test_two_state_sequences_have_the_asked_moments(autocorrelation):
    first = Environment.two_state(0.7, autocorrelation).sample(30_000, seed=1) == 0
    assert first.mean() == pytest.approx(0.7, abs=0.025)
    assert np.corrcoef(first[:-1], first[1:])[0, 1] == pytest.approx(autocorrelation, abs=0.02)


def test_named_states_pair_with_named_matrices():
    names, years = ["dry", "wet"], {"wet": [[2]], "dry": [[0.5]]}
    chain = Environment.markov(pd.DataFrame([[0.6, 0.1], [0.4, 0.9]], names, names))
    chances = {"dry": 0.2, "wet": 0.8}
    for named in (
        chain,
        Environment.independent(chances),
        Environment.independent(pd.Series(chances)),
    ):
        assert mean_matrix(years, named)[0, 0] == pytest.approx(1.7)


def test_columns_are_sources():
    cycle = Environment.markov(np.roll(np.eye(3), 1, axis=0))
    assert (np.diff(cycle.sample(9, seed=0)) % 3 == 1).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Environment.disturbance(0.15, -0.2), r"from -0\.0225 to 0\.1275"),
        (lambda: Environment.disturbance(1.5, 0), "from 0 to 1"),
        (lambda: Environment.markov([[0.9, 0.1], [0.5, 0.5]]), "given by rows"),
        (lambda: Environment.markov([[0.9, 0.3], [0.1, 0.5]]), r"Column 2.*0\.8"),
        (lambda: Environment.markov(np.eye(2)), "never lead to each other"),
        (lambda: Environment.independent([0.5, 0.4]), r"sum to 0\.9"),
        (lambda: Environment.two_state(0.8, -0.5), r"at least -0\.25"),
        (lambda: Environment.two_state(0.8, 1), "below 1"),
    ],
)
def test_impossible_environments(make, message):
    with pytest.raises(InputError, match=message):
        make()
