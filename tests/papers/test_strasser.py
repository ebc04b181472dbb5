import numpy as np
import pytest

from metapop_teach import matrix
from metapop_teach.papers import strasser
from metapop_teach.stochastic import Environment, simulate


@pytest.mark.parametrize(
    ("moves", "storms", "expected"),
    [
        ((0.1, 0.1), (0.5, 0.2), [-0.271, 0.892, 0.613, 0.002, 0.384, 0.001, -0.041, 0.001]),
        ((0.1, 0.1), (0.5, -0.2), [-0.225, 0.666, 0.536, 0.072, 0.341, 0.052, -0.013, 0.019]),
        ((0.1, 0.9), (0.15, 0), [0.550, 0.878, 0.592, 0.019, 0.374, 0.015, -0.026, 0.010]),
        ((0.9, 0.1), (0.15, 0), [0.070, 0.235, 0.493, 0.186, 0.181, 0.141, -0.804, 0.076]),
    ],
)
def test_clam_reference_values_and_matrix_calculus(moves, storms, expected):
    rates = strasser.clam_parameters(*moves)
    growth = simulate(strasser.clam(**rates), Environment.disturbance(*storms), 4e6, seed=1)
    found = growth.parameter_elasticity(strasser.clam, rates)
    pairs = [found[name] for name in ("survival", "maturation", "migration")]
    ours = np.hstack([growth.log_rate, growth.mean_distribution[:2].sum(), *pairs])
    np.testing.assert_allclose(ours, expected, atol=0.002)

    vec_sensitivity = growth.sensitivity_by_environment.swapaxes(1, 2).reshape(4, 16)
    slopes = np.einsum("ek,ekp->p", vec_sensitivity, strasser.clam_derivative(rates))
    by_calculus = slopes * np.hstack(list(rates.values()))
    np.testing.assert_allclose(by_calculus, np.hstack(list(found.values())), rtol=1e-9)


def test_the_closed_form_surface_agrees_with_the_general_routine():
    surface = strasser.migration_surface(1.5, 0.5, points=6)
    for index in np.ndindex(6, 6):
        A = strasser.one_stage(surface.x[index], surface.y[index], 1.5, 0.5)[0]
        ratio = strasser.elasticity_ratio(matrix.elasticity(A))
        assert surface.log_rate[index] == pytest.approx(np.log(matrix.growth_rate(A)))
        assert surface.elasticity_ratio[index] == pytest.approx(ratio)
        assert surface.good_share[index] == pytest.approx(matrix.stable_distribution(A)[0])
