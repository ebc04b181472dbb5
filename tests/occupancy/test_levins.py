import numpy as np
import pytest
from scipy.integrate import solve_ivp

from metapop_teach import InputError
from metapop_teach.occupancy import levins_equilibrium, levins_trajectory


@pytest.mark.parametrize(("c", "e", "h"), [(0.5, 0.2, 1), (0.5, 0.25, 0.5), (1, 3, 0.8), (0, 1, 1)])
def test_the_closed_form_solves_the_equation(c, e, h):
    times = np.linspace(0, 20, 9)
    solved = solve_ivp(
        lambda _, p: c * p * (h - p) - e * p, (0, 20), [0.3], t_eval=times, rtol=1e-11, atol=1e-14
    )
    np.testing.assert_allclose(levins_trajectory(times, 0.3, c, e, h), solved.y[0], atol=1e-9)
    assert levins_trajectory(1e12, 0.3, c, e, h) == pytest.approx(
        levins_equilibrium(c, e, h), abs=1e-9
    )


def test_more_occupied_than_remains():
    with pytest.raises(InputError, match=r"initial is 0\.6.*0 to 0\.5"):
        levins_trajectory([1], 0.6, 1, 0.1, habitat=0.5)
