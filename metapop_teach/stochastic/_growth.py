"""What every analysis of a random environment returns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from metapop_teach._errors import InputError
from metapop_teach._results import Result
from metapop_teach._types import Array
from metapop_teach.matrix._chain_rule import call_model, chain_rule
from metapop_teach.stochastic._environment import checked_matrices


@dataclass(frozen=True, repr=False, eq=False)
class Growth(Result):
    """The stochastic growth rate, and how it responds to change.

    Attributes
    ----------
    log_rate
        log λs (eq. 2). It is -inf if some possible run of years kills everybody; the structure
        and the sensitivities are then undefined, and asking for them is an error.
    standard_error
        The sampling error of `log_rate`; 0 where nothing was sampled.
    frequencies
        The share of the counted years that each environment took.

    Examples
    --------
    >>> from metapop_teach.stochastic import Environment, solve_two_patch
    >>> def build(good, bad):
    ...     return [np.full((2, 2), good / 2), np.full((2, 2), bad / 2)]
    >>> growth = solve_two_patch(build(2, 0.4), Environment.independent([0.75, 0.25]))
    >>> round(growth.log_rate, 4)
    0.2908
    >>> growth.elasticity_by_environment.sum(axis=(1, 2)).round(4)
    array([0.75, 0.25])
    >>> round(growth.parameter_sensitivity(build, {"good": 2, "bad": 0.4})["bad"], 4)
    0.625
    """

    log_rate: float
    standard_error: float
    frequencies: Array
    _matrices: Array
    _mean_distribution: Array | None
    _sensitivity: Array | None
    _errors: Sequence[Array] | None = field(default=None, kw_only=True)
    """Of the sensitivity by environment, the sensitivity and the elasticity, if sampled."""

    @property
    def mean_distribution(self) -> Array:
        """The mean of w(t), the share of each stage."""
        return self._defined(self._mean_distribution)

    @property
    def sensitivity_by_environment(self) -> Array:
        """∂ log λs / ∂aᵢⱼ for a change in one environment only (eq. 12): (environments, n, n)."""
        return self._defined(self._sensitivity)

    @property
    def elasticity_by_environment(self) -> Array:
        """∂ log λs / ∂ log aᵢⱼ in one environment only. Each sums to its frequency."""
        return self.sensitivity_by_environment * self._matrices

    @property
    def sensitivity(self) -> Array:
        """∂ log λs / ∂aᵢⱼ for the same change in every year (eq. 8)."""
        return self.sensitivity_by_environment.sum(axis=0)

    @property
    def elasticity(self) -> Array:
        """∂ log λs / ∂ log aᵢⱼ for the same proportional change in every year (eq. 10)."""
        return self.elasticity_by_environment.sum(axis=0)

    @property
    def sensitivity_by_environment_error(self) -> Array:
        """The standard error of each entry. Like the three below, it is 0 if nothing was sampled.

        These are the errors of the simulation. For those of your data, use `estimate.interval`.
        """
        return self._error(0, self.sensitivity_by_environment)

    @property
    def elasticity_by_environment_error(self) -> Array:
        """The standard error of each entry of `elasticity_by_environment`."""
        return self.sensitivity_by_environment_error * self._matrices

    @property
    def sensitivity_error(self) -> Array:
        """The standard error of each entry of `sensitivity`."""
        return self._error(1, self.sensitivity)

    @property
    def elasticity_error(self) -> Array:
        """The standard error of each entry of `elasticity`."""
        return self._error(2, self.elasticity)

    def parameter_sensitivity(
        self, build: Callable[..., Any], parameters: Mapping[str, Any]
    ) -> dict[str, Any]:
        """∂ log λs / ∂θ, where ``build(**parameters)`` returns the matrices that were analysed.

        Parameters are treated as in `matrix.parameter_sensitivity`. Those of the environment,
        such as a frequency, are not in the matrices and cannot be included.
        """
        return self._chain_rule(build, parameters, proportional=False)

    def parameter_elasticity(
        self, build: Callable[..., Any], parameters: Mapping[str, Any]
    ) -> dict[str, Any]:
        """∂ log λs / ∂ log θ (Strasser's eqs. 19 and 40), as `parameter_sensitivity`."""
        return self._chain_rule(build, parameters, proportional=True)

    def _error(self, index: int, estimate: Array) -> Array:
        return self._errors[index].copy() if self._errors else np.zeros_like(estimate)

    def _shown(self) -> dict[str, Any]:
        if self.log_rate == -math.inf:
            return super()._shown()
        more = {"mean_distribution": self.mean_distribution, "elasticity": self.elasticity}
        return super()._shown() | more

    def _chain_rule(
        self, build: Callable[..., Any], parameters: Mapping[str, Any], *, proportional: bool
    ) -> dict[str, Any]:
        def entries(**values: Any) -> Array:
            return checked_matrices(build(**values), "build(**parameters)")

        weights, built = self.sensitivity_by_environment, call_model(entries, build, parameters)
        if built.shape != weights.shape or not np.allclose(built, self._matrices, 1e-9, 0):
            raise InputError(
                "build(**parameters) does not give the matrices that were analysed. Pass the "
                "same parameter values, or analyse the new matrices first."
            )
        return chain_rule(entries, parameters, weights.__getitem__, proportional=proportional)

    @staticmethod
    def _defined(value: Array | None) -> Array:
        if value is None:
            raise InputError(
                "log λs is -inf, because some run of years leaves no survivors, so there is no "
                "structure or sensitivity. Give that catastrophe a small survival in place of 0."
            )
        return value
