import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, sparse

from metapop_teach import InputError, transient

SHEAR = np.array([[-1.0, 10], [0, -2]])


def stable_matrix(seed, size):
    A = np.random.default_rng(seed).normal(size=(size, size))
    A += 3 * np.triu(A, 1)
    return A - (np.linalg.eigvals(A).real.max() + 0.2) * np.eye(size)


def jordan(rate, shear):
    """A 2 × 2 block whose envelope is known: its peak and the time of that peak."""
    time = math.sqrt(shear**2 - 4) / shear
    half = shear * time / 2
    return (
        rate * np.array([[-1, shear], [0, -1]]),
        math.exp(-time) * (half + math.hypot(half, 1)),
        time / rate,
    )


def sparse_network(size, signed):
    rng = np.random.default_rng(1)
    rows, columns = rng.integers(size, size=(2, 4 * size))
    values = rng.normal(size=rows.size) if signed else rng.random(rows.size)
    return (
        sparse.csr_array((values / 3, (rows, columns)), (size, size)) - sparse.eye_array(size) * 0.8
    )


def test_envelope_against_mpmath():
    A = stable_matrix(0, 4)
    for time in (0.01, 1, 60):
        with mpmath.workdps(40):
            exact = max(
                mpmath.svd_r(mpmath.expm(mpmath.matrix(A.tolist()) * time), compute_uv=False)
            )
        assert transient.amplification(A, time) == pytest.approx(float(exact), rel=1e-10)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_no_time_beats_the_global_optimal(seed, size):
    A = stable_matrix(seed, size)
    best = transient.global_optimal(A)
    envelope = np.linalg.norm(linalg.expm(A * np.linspace(0, 30, 200)[:, None, None]), 2, (1, 2))
    assert envelope.max() <= best.amplification * (1 + 2e-5)
    np.testing.assert_allclose(linalg.expm(A * best.time) @ best.initial, best.response, atol=1e-8)
    assert np.linalg.norm(best.response) == pytest.approx(best.amplification)
    assert best.initial.sum() >= 0


def test_reactivity_and_resilience_are_the_first_and_last_slopes():
    first, late, later = np.log(transient.amplification(SHEAR, [1e-7, 200, 201]))
    assert transient.reactivity(SHEAR) == pytest.approx(first / 1e-7, rel=1e-5)
    assert transient.resilience(SHEAR) == pytest.approx(late - later)
    assert transient.resilience([[-1, 5], [-5, -1]]) == pytest.approx(1)


@pytest.mark.parametrize("rate", [1e-9, 1, 1e9])
@pytest.mark.parametrize("shear", [2.001, 30, 1e8])
def test_the_peak_on_any_time_scale(rate, shear):
    A, peak, time = jordan(rate, shear)
    best = transient.global_optimal(A)
    assert (best.amplification, best.time) == pytest.approx((peak, time), rel=1e-6)


@pytest.mark.parametrize("shears", [(20, 20.01), (20.01, 20)])
@pytest.mark.parametrize("slow", [0.1, 1e-6])
def test_the_higher_of_two_peaks(shears, slow):
    blocks = jordan(1, shears[0]), jordan(slow, shears[1])
    turn = linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    best = transient.global_optimal(turn @ linalg.block_diag(blocks[0][0], blocks[1][0]) @ turn.T)
    assert (best.amplification, best.time) == pytest.approx(max(b[1:] for b in blocks), rel=1e-5)


def test_many_narrow_peaks_under_a_slow_rise():
    spin, (slow, peak, time) = np.array([[0, 30], [-1 / 30, 0]]) * 40, jordan(0.5, 10)
    best = transient.global_optimal(np.kron(slow, np.eye(2)) + np.kron(np.eye(2), spin))
    assert best.amplification == pytest.approx(30 * peak, rel=5e-4)
    assert best.time == pytest.approx(time, abs=math.pi / 40)


def test_never_amplifies_and_unstable():
    calm = transient.global_optimal([[-1, 0.5], [0, -2]])
    assert (calm.amplification, calm.time, calm.amplifies) == (1, 0, False)
    for call in (transient.global_optimal, transient.stationary_covariance):
        for A in ([[0.1]], [[0, 1], [0, 0]]):
            with pytest.raises(InputError, match="not stable"):
                call(A)


def test_extreme_times_keep_the_vectors_or_are_refused():
    late = transient.optimal_perturbation(SHEAR, 5000)
    assert late.amplification == 0
    assert late.initial == pytest.approx(np.array([1, 10]) / math.sqrt(101))
    with pytest.raises(InputError, match="cannot hold"):
        transient.amplification([[1]], 1000)


@pytest.mark.parametrize("signed", [False, True])
def test_sparse_agrees_with_dense_linear_algebra(signed):
    A = sparse_network(700, signed)
    final, sizes, initial = np.linalg.svd(linalg.expm(3 * A.toarray()))
    best, sign = transient.optimal_perturbation(A, 3), np.sign(initial[0].sum())
    assert best.amplification == pytest.approx(sizes[0], rel=1e-11)
    np.testing.assert_allclose(best.initial, sign * initial[0], atol=1e-8)
    np.testing.assert_allclose(best.response, sign * sizes[0] * final[:, 0], atol=1e-7)
    assert transient.reactivity(A) == pytest.approx(np.linalg.eigvalsh((A + A.T).toarray())[-1] / 2)


def test_global_optimal_of_a_large_sparse_operator():
    block, peak, time = jordan(1, 8)
    A = sparse.block_diag([block, -sparse.eye_array(5_500)])
    best = transient.global_optimal(A)
    assert (best.amplification, best.time) == pytest.approx((peak, time), rel=1e-6)


def test_reactivity_of_a_long_uniform_coast():
    A = sparse.diags_array([0.3, -0.38, 0.1], offsets=[-1, 0, 1], shape=(20_000, 20_000))
    assert transient.reactivity(A) == pytest.approx(-0.38 + 0.4 * math.cos(math.pi / 20_001), 1e-10)


def test_dense_work_on_a_large_matrix_is_refused():
    A = sparse_network(6_000, signed=True)
    for call in (transient.resilience, transient.stationary_covariance):
        with pytest.raises(InputError, match="limit is 5,000"):
            call(A)
    with pytest.raises(InputError, match="too long"):
        transient.optimal_perturbation(A, 1e7)


def test_perturbed_eigenvalues_lie_in_the_pseudospectrum():
    eigenvalues = transient.perturbed_eigenvalues(SHEAR, 0.05, 30, seed=1).ravel()
    least = [transient.pseudospectrum(SHEAR, [z.real], [z.imag])[0, 0] for z in eigenvalues]
    assert 0.04 < max(least) <= 0.05


def test_the_pseudospectrum_of_a_normal_matrix_is_the_distance_to_an_eigenvalue():
    found = transient.pseudospectrum([[0, 1], [-1, 0]], [0, 3], [1, 0.25, 5])
    np.testing.assert_allclose(found[:, 0], [0, 0.75, 4], atol=1e-14)
    assert found[2, 1] == pytest.approx(5)


def test_covariance_is_the_integral_of_past_noise():
    def contribution(time):
        R = linalg.expm(SHEAR * time)
        return R @ np.diag([0.1, 0.3]) @ R.T

    expected = integrate.quad_vec(contribution, 0, 40)[0]
    np.testing.assert_allclose(transient.stationary_covariance(SHEAR, [0.1, 0.3]), expected)


def test_evolve_in_any_order_of_times():
    expected = [linalg.expm(SHEAR * time) @ [1, -1] for time in (2, 0, 0.5)]
    np.testing.assert_allclose(transient.evolve(SHEAR, [1, -1], [2, 0, 0.5]), expected)
