"""R0 and generation time, and popbio 2.8's values on real matrices."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from metapop_teach import InputError, ModelWarning, matrix


@pytest.mark.parametrize(
    ("name", "births", "rate", "damping", "net_rate", "time"),
    [
        ("teasel", np.s_[:, -1], 2.33400590, 1.3153149, 14.379000, 3.145131),
        ("whale", np.s_[0, :], 1.02544133, 1.0459418, 2.013144, 27.850791),
        ("tortoise", np.s_[0, :], 0.95805921, 1.1419540, 0.407475, 20.953707),
    ],
)
def test_popbio(shared_data, name, births, rate, damping, net_rate, time):
    A = pd.read_csv(shared_data / f"{name}.csv", index_col=0)
    fertility = np.zeros(A.shape)
    fertility[births] = A.to_numpy()[births]
    assert matrix.growth_rate(A) == pytest.approx(rate, abs=5e-9)
    assert matrix.damping_ratio(A) == pytest.approx(damping, abs=5e-8)
    assert matrix.net_reproductive_rate(A - fertility, fertility) == pytest.approx(
        net_rate, abs=5e-7
    )
    assert matrix.generation_time(A - fertility, fertility) == pytest.approx(time, abs=5e-7)


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([np.array, sparse.csr_array]))
def test_net_rate_is_the_root_of_the_next_generation_matrix(seed, size, form):
    rng = np.random.default_rng(seed)
    U, F = rng.random((size, size)) / size, rng.random((size, size)) * rng.choice([0.01, 1, 100])
    expected = max(abs(np.linalg.eigvals(F @ np.linalg.inv(np.eye(size) - U))))
    assert matrix.net_reproductive_rate(form(U), form(F)) == pytest.approx(expected, rel=1e-10)


def test_two_kinds_of_newborn():
    assert matrix.net_reproductive_rate([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0.5]]) == pytest.approx(
        2
    )


def test_immortal_breeders():
    U, F = [[0, 0], [0.5, 1]], [[0, 2], [0, 0]]
    assert matrix.net_reproductive_rate(U, F) == math.inf
    with pytest.raises(InputError, match="never dies"):
        matrix.generation_time(U, F)


def test_an_immortal_stage_that_never_breeds_does_not_count():
    U, F = [[0, 0, 0], [0.5, 0, 0], [0, 0.5, 1]], [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
    assert matrix.net_reproductive_rate(U, F) == pytest.approx(0.5)
    with pytest.warns(ModelWarning, match="never reproduces"):
        assert matrix.generation_time(U, F) == pytest.approx(2)


def test_no_births():
    assert matrix.net_reproductive_rate([[0.5]], [[0]]) == 0
    with pytest.raises(InputError, match="no newborn ever breeds"):
        matrix.generation_time([[0.5]], [[0]])


def test_survival_above_one_is_only_a_warning():
    with pytest.warns(ModelWarning, match=r"Column 1 of survival sums to 1\.01"):
        found = matrix.net_reproductive_rate([[0.5, 0], [0.51, 0.5]], [[0, 1], [0, 0]])
    assert found == pytest.approx(2.04)


@pytest.mark.parametrize("excess", [0, 1e-15, -1e-12, 1e-9, 9e-6, 2e-5])
def test_generation_time_is_smooth_through_replacement(excess):
    found = matrix.generation_time([[0, 0], [0.5, 0.5]], [[0, 1 + excess], [0, 0]])
    assert found == pytest.approx(3 - excess / 3, rel=1e-9)
