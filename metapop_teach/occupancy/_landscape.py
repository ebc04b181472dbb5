"""A landscape of protected and unprotected patches, and all that can be asked of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._results import Result
from metapop_teach._types import Array, Indices, MatrixLike, Seed
from metapop_teach.occupancy import _absorbing, _states
from metapop_teach.occupancy._gillespie import SamplePath, gillespie
from metapop_teach.occupancy._mean_field import FixedPoint, MeanField

MOST_STATES = 2_000_000
_MOST_FACTORS = 350_000_000  # 2.8 GB
_MOST_EVENTS = 10_000_000


@dataclass(frozen=True, repr=False, eq=False)
class QuasiStationary(Result):
    """Where a population spends its time, given that it has not died out.

    Attributes
    ----------
    probabilities, states
        The chance of each state that is not extinct, and its (m, n, p).
    decay_rate
        ν, the constant rate of extinction once this distribution is reached.

    Examples
    --------
    >>> settled = Landscape(5, 5, 0.6, 0.1, recovery=0.6, disturbance=0.1).quasi_stationary()
    >>> (settled.probabilities @ settled.states).round(3), round(settled.decay_rate, 6)
    (array([4.286, 2.699, 3.815]), 0.000844)
    """

    probabilities: Array
    states: Indices
    decay_rate: float


@dataclass(frozen=True)
class Landscape:
    """Patches that are colonized and die out. Unprotected ones are also disturbed, and recover.

    A `start` is a state (m, n, p); by default every patch is suitable and occupied. Exact results
    keep a relative accuracy of 1e-8, however safe the landscape is. They are refused at once past
    2,000,000 states or about ten minutes' work. Mean times and the quasi-stationary distribution
    also need 2.8 GB at most, which allows any 120 patches. The mean field has no limit.

    Parameters
    ----------
    unprotected, protected
        The numbers of patches, Mᵤ and Mₚ.
    colonization
        c. An empty, suitable patch is colonized at c times the share of all patches occupied.
    extinction
        e, the rate at which an occupied patch dies out and stays suitable.
    recovery, disturbance
        r and s, the rates at which an unprotected patch becomes suitable and unsuitable.

    Examples
    --------
    >>> bilby = Landscape(4, 0, colonization=3, extinction=0.1, recovery=2, disturbance=2 / 3)
    >>> round(bilby.extinction_probability(20), 4), round(bilby.mean_time_to_extinction(), 3)
    (0.9872, 5.264)
    >>> bilby.equilibrium().round(3)
    array([0.75 , 0.494, 0.   ])
    """

    unprotected: int
    protected: int
    colonization: float
    extinction: float
    recovery: float
    disturbance: float

    def __post_init__(self) -> None:
        for name in ("unprotected", "protected"):
            object.__setattr__(self, name, _checks.whole_number(getattr(self, name), name))
        for name in ("colonization", "extinction", "recovery", "disturbance"):
            rate = _checks.number(getattr(self, name), name, low=0, high=1e100)
            object.__setattr__(self, name, rate)
        if self.patches == 0:
            raise InputError("unprotected and protected are both 0. Give at least one patch.")

    @property
    def patches(self) -> int:
        """M, the number of patches of both kinds."""
        return self.unprotected + self.protected

    @property
    def state_count(self) -> int:
        """The number of states: (Mₚ + 1)(Mᵤ + 1)(Mᵤ + 2)/2."""
        return (self.protected + 1) * _states.pairs(self.unprotected)

    def states(self) -> Indices:
        """Every (m, n, p), in the appendix's order. Row k is the state with index k."""
        if self.state_count > MOST_STATES:
            raise _too_large(
                f"This landscape has {self.state_count:,} states, and the limit is {MOST_STATES:,}."
            )
        return _states.states_at(self.unprotected, np.arange(self.state_count))

    def state_index(self, state: MatrixLike) -> int:
        """The row of a state in `states()` and in Q: the appendix's number, less 1."""
        return int(_states.number(self.unprotected, *self._state(state, "state").tolist()))

    def generator(self) -> sparse.csr_array:
        """Q. Entry [i, j] is the rate from state i to state j, and each row sums to 0."""
        rates = _states.jump_rates(self, self.states())
        return sparse.csr_array(rates - sparse.diags_array(rates.sum(axis=1)))

    def simulate(self, time: float, start: MatrixLike = None, seed: Seed = None) -> SamplePath:
        """One random history up to `time`, by Gillespie's method."""
        time = _checks.number(time, "time", low=0)
        if time * self._fastest_rate > _MOST_EVENTS:
            raise _too_large(
                f"By time {time:g} there could be {time * self._fastest_rate:.2g} events, and "
                f"the limit is {_MOST_EVENTS:,}. Use a shorter time."
            )
        return gillespie(self, self._state(start), time, _checks.generator(seed))

    def distribution(self, time: MatrixLike, start: MatrixLike = None) -> Array:
        """The chance of each of `states()` at a time, or a row of them for each of several."""
        times = _checks.array(time, "time")
        _checks.whole_number(times.size, "The number of times", high=2e8 // self.state_count or 1)
        return self._evolve(times, start, None).reshape(*times.shape, self.state_count)

    def extinction_probability(self, time: MatrixLike, start: MatrixLike = None) -> Any:
        """The chance that no patch is occupied by a time. An array of times gives an array."""
        times = _checks.array(time, "time")
        extinct = np.arange(min(self.unprotected, MOST_STATES) + 1)
        risk = np.minimum(self._evolve(times, start, extinct), 1).reshape(times.shape)
        can_end = self.extinction > 0 or (self.disturbance > 0 and self.protected == 0)
        if can_end and (risk[times > 0] < 1e-280).any():
            warn("An extinction probability is below 1e-280, where floating point loses it.")
        return risk if risk.ndim else float(risk)

    def mean_time_to_extinction(self, start: MatrixLike = None) -> float:
        """The expected time until no patch is occupied; infinite if that may never happen."""
        living_index = self.state_index(self._state(start)) - self.unprotected - 1
        return float(self._mean_times[living_index]) if living_index >= 0 else 0.0

    def quasi_stationary(self, start: MatrixLike = None) -> QuasiStationary:
        """The long-run distribution given survival. `start` matters only if some rate is 0."""
        chain, living = self._living_chain(), slice(self.unprotected + 1, None)
        certain = self._certainty(start)[living]
        if not certain.any():
            raise InputError(
                "start has no occupied patch, so there is no survival to condition on."
            )
        shares, decay_rate = _absorbing.quasi_stationary(chain, certain)
        if self.extinction > 0 and decay_rate < 1e-280:
            warn("The decay rate is below 1e-280, where floating point loses it.")
        return QuasiStationary(shares, self.states()[living], decay_rate)

    def equilibrium(self) -> Array:
        """The mean field's long-run (x, y, z), which is (m, n, p) as shares of all M patches."""
        return self._mean_field.equilibrium()

    def fixed_points(self) -> list[FixedPoint]:
        """The mean field's extinct state and, above the threshold, its occupied one."""
        return self._mean_field.fixed_points()

    def jacobian(self, state: MatrixLike = None) -> Array:
        """The mean field's Jacobian at (x, y, z); by default at the equilibrium."""
        shares = self.equilibrium() if state is None else self._shares(state, "state")
        return self._mean_field.jacobian(shares)

    def trajectory(self, times: MatrixLike, initial: MatrixLike = None) -> Array:
        """The mean field's (x, y, z) at each time, from `initial` shares or a full landscape."""
        start = (
            self._state(None) / self.patches
            if initial is None
            else self._shares(initial, "initial")
        )
        return self._mean_field.trajectory(start, _checks.array(times, "times"))

    @property
    def _mean_field(self) -> MeanField:
        rates = self.colonization, self.extinction, self.recovery, self.disturbance
        return MeanField(self.protected / self.patches, *rates)

    @property
    def _fastest_rate(self) -> float:
        """An upper bound on any state's total rate, without listing the states."""
        changing = self.unprotected * max(self.recovery, self.disturbance)
        return changing + self.patches * (self.colonization / 4 + self.extinction)

    @cached_property
    def _mean_times(self) -> Array:
        return _absorbing.mean_times(self._living_chain())

    def _living_chain(self) -> _absorbing.Chain:
        coordinate, factors = _states.narrowest_levels(self.unprotected, self.protected)
        if factors > _MOST_FACTORS:
            raise _too_large(
                f"Solving this landscape's {self.state_count:,} states would need "
                f"{8 * factors / 1e9:.3g} GB, and the limit is {8 * _MOST_FACTORS / 1e9:g}."
            )
        states, first = self.states(), self.unprotected + 1
        rates = _states.jump_rates(self, states)[first:]
        return _absorbing.Chain(
            rates[:, first:], rates[:, :first].sum(1), states[first:, coordinate]
        )

    def _evolve(self, times: Array, start: MatrixLike, watched: Indices | None) -> Array:
        generator, certain = self.generator(), self._certainty(start)
        if times.size == 0:
            return np.zeros(0)
        try:
            return _absorbing.evolve(generator, certain, times.ravel(), watched)
        except _absorbing.TooLargeError as error:
            raise _too_large(error) from None

    def _certainty(self, start: MatrixLike) -> Array:
        return (np.arange(self.state_count) == self.state_index(self._state(start))).astype(float)

    def _state(self, state: MatrixLike, name: str = "start") -> Indices:
        if state is None:
            return np.array([self.unprotected, self.unprotected, self.protected])
        m, n, p = counts = _checks.vector(state, name, size=3)
        if (counts % 1).any() or not n <= m <= self.unprotected or p > self.protected:
            raise InputError(
                f"{name} is (m, n, p) = ({m:g}, {n:g}, {p:g}), but these must be whole numbers "
                f"with n ≤ m ≤ {self.unprotected} and p ≤ {self.protected}."
            )
        return counts.astype(np.intp)

    def _shares(self, state: MatrixLike, name: str) -> Array:
        x, y, z = shares = _checks.vector(state, name, size=3)
        most_x, most_z = self.unprotected / self.patches, self.protected / self.patches
        if max(y - x, x - most_x, z - most_z) > 1e-9:
            raise InputError(
                f"{name} is (x, y, z) = ({x:g}, {y:g}, {z:g}), but these are shares of all the "
                f"patches, with y ≤ x ≤ {most_x:.6g} and z ≤ {most_z:.6g}."
            )
        return shares


def _too_large(cause: object) -> InputError:
    return InputError(
        f"{cause} The mean field has no such limit: see equilibrium(), trajectory() and "
        "occupancy.mean_field_plan()."
    )
