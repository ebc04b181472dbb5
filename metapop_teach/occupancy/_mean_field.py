"""The limit of many patches: three differential equations for the shares (x, y, z)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from metapop_teach._errors import InputError
from metapop_teach._results import Result
from metapop_teach._types import Array


@dataclass(frozen=True, repr=False, eq=False)
class FixedPoint(Result):
    """A state (x, y, z) at which the mean field rests, and its Jacobian's eigenvalues there.

    It is `stable` if no eigenvalue has a positive real part.

    Examples
    --------
    >>> from metapop_teach.papers.ross import bilby
    >>> [point.stable for point in bilby().fixed_points()]
    [False, True]
    """

    state: Array
    eigenvalues: NDArray[Any]
    stable: bool


class MeanField(NamedTuple):
    """The paper's symbols: the share that is protected, ρₚ, and the four rates."""

    rho: float
    c: float
    e: float
    r: float
    s: float

    def slope(self, state: Array) -> Array:
        (rho, c, e, r, s), (x, y, z) = self, state
        pressure = c * (y + z)
        return np.array(
            [
                r * (1 - rho - x) - s * x,
                pressure * (x - y) - (e + s) * y,
                pressure * (rho - z) - e * z,
            ]
        )

    def jacobian(self, state: Array) -> Array:
        (rho, c, e, r, s), (x, y, z) = self, state
        return np.array(
            [
                [-(r + s), 0, 0],
                [c * (y + z), c * (x - 2 * y - z) - e - s, c * (x - y)],
                [0, c * (rho - z), c * (rho - 2 * z - y) - e],
            ]
        )

    def equilibrium(self) -> Array:
        """Where a full landscape ends up.

        The appendix's quadratic in z degenerates at s = 0 or e = 0. The one in the colonization
        pressure c (y + z), which is used here, does not.
        """
        rho, c, e, r, s = self
        x = (1 - rho) * (r / (r + s) if s else 1)
        linear, constant = 2 * e + s - c * (x + rho), e * (e + s) - c * x * e - c * rho * (e + s)
        root = math.sqrt(max(linear**2 - 4 * constant, 0))
        pressure = (root - linear) / 2 if linear <= 0 else -2 * constant / (root + linear)
        pressure = pressure if pressure > 1e-14 * c else 0

        def occupied(loss: float) -> float:
            return pressure / (pressure + loss) if loss else 1

        return np.array([x, x * occupied(e + s), rho * occupied(e)])

    def fixed_points(self) -> list[FixedPoint]:
        living = self.equilibrium()
        points = []
        for state in [living * [1, 0, 0], living] if living[1:].any() else [living]:
            eigenvalues = np.real_if_close(np.sort(np.linalg.eigvals(self.jacobian(state))))
            stable = bool(eigenvalues.real.max() <= 1e-13 * sum(self[1:]))
            points.append(FixedPoint(state, eigenvalues, stable))
        return points

    def trajectory(self, start: Array, times: Array) -> Array:
        if not times.any():
            return np.tile(start, (*times.shape, 1))
        solved = solve_ivp(
            lambda _, state: self.slope(state),
            (0, times.max()),
            start,
            "LSODA",
            dense_output=True,
            jac=lambda _, state: self.jacobian(state),
            rtol=1e-10,
            atol=1e-14 * max(start[start > 0].min(initial=1), 1e-100),
        )
        if not solved.success:
            raise InputError("times are too long to integrate. Use equilibrium() for the long run.")
        return np.clip(solved.sol(times.ravel()).T, 0, 1).reshape(*times.shape, 3)
