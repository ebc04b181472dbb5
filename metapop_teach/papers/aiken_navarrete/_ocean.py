"""A synthetic coastal current, and the larvae that it carries. Units are km and days.

The flow is the curl of a stream function ψ, so it neither creates nor destroys water. It has a
steady current towards site 0, standing eddies such as headlands make, and travelling eddies,
all within a band 30 km wide.
"""

from dataclasses import dataclass

import numpy as np

from metapop_teach import _checks
from metapop_teach._progress import progress
from metapop_teach._results import Result
from metapop_teach._types import Array, Seed

SITES, SPACING = 100, 5.0
_CURRENT, _EDDY_SPEED = 2.0, 4.0
_BAND, _SETTLING_ZONE = 30.0, 10.0
_STANDING, _TRAVELLING = 4, 8
_STEPS_A_DAY, _RELEASE_DAYS = 2, 4 * 365


@dataclass(frozen=True, repr=False, eq=False)
class Release(Result):
    """Larvae tracked through the synthetic current, from 100 sites that are 5 km apart.

    Attributes
    ----------
    alongshore, offshore
        Each larva's position in km on each day of its life, with shape (days + 1, sites, larvae).

    Examples
    --------
    >>> release = synthetic_release(larvae=4, days=10, seed=1)
    >>> release.connectivity(days=10).shape, release.stream_function([0, 5, 10], [0, 1]).shape
    ((100, 100), (2, 3))
    """

    alongshore: Array
    offshore: Array
    _waves: Array

    def connectivity(self, days: int = 45) -> Array:
        """The share of site j's larvae that are within 10 km of the shore at site i on that day."""
        days = _checks.whole_number(days, "days", high=len(self.alongshore) - 1)
        sink = np.floor(self.alongshore[days] / SPACING).astype(np.intp)
        settled = (sink >= 0) & (sink < SITES) & (self.offshore[days] < _SETTLING_ZONE)
        counts = np.zeros((SITES, SITES))
        np.add.at(counts, (sink[settled], np.nonzero(settled)[0]), 1)
        return counts / sink.shape[1]

    def stream_function(self, alongshore: Array, offshore: Array, day: float = 0) -> Array:
        """ψ on a grid, with a row for each offshore distance. Water follows its contours."""
        x, y = np.meshgrid(
            _checks.vector(alongshore, "alongshore", low=-np.inf),
            _checks.vector(offshore, "offshore"),
        )
        phases = _phases(self._waves, x, y, np.full(x.shape, _checks.number(day, "day")))
        return np.sin(np.pi * y / _BAND) * (np.sin(phases) @ self._waves[4]) - _CURRENT * y


def synthetic_release(larvae: int = 250, days: int = 60, seed: Seed = None) -> Release:
    """Release passive larvae from every site at random times over four years, and track them.

    Parameters
    ----------
    larvae, days
        How many from each site, and for how long.
    seed
        Sets both the eddies and the releases.

    Examples
    --------
    >>> synthetic_release(larvae=4, days=10, seed=1).alongshore.shape
    (11, 100, 4)
    """
    larvae = _checks.whole_number(larvae, "larvae", low=1, high=2_000)
    days, rng = _checks.whole_number(days, "days", low=1, high=365), _checks.generator(seed)
    waves = _random_waves(rng)
    x = (np.arange(SITES)[:, None] + rng.random((SITES, larvae))) * SPACING
    position = np.array([x, rng.uniform(0, _SETTLING_ZONE, x.shape)])
    born, tracks, step = rng.uniform(0, _RELEASE_DAYS, x.shape), [position], 1 / _STEPS_A_DAY
    for day in progress(range(days), description="Tracking larvae"):
        for time in day + step * np.arange(_STEPS_A_DAY):  # the midpoint method
            middle = position + step / 2 * _velocity(waves, position, born + time)
            position = position + step * _velocity(waves, middle, born + time + step / 2)
            position[1] = np.clip(position[1], 0, _BAND)
        tracks.append(position)
    alongshore, offshore = np.swapaxes(tracks, 0, 1)
    return Release(alongshore, offshore, waves)


def _random_waves(rng: np.random.Generator) -> Array:
    """Rows: the two wavenumbers, the frequency, the phase and the amplitude of each wave."""
    count = _STANDING + _TRAVELLING
    wavenumber, angle = 2 * np.pi / rng.uniform(50, 150, count), rng.uniform(0, np.pi, count)
    frequency = 2 * np.pi / rng.uniform(15, 60, count) * (np.arange(count) >= _STANDING)
    amplitude = np.full(count, _EDDY_SPEED * _BAND / np.pi * np.sqrt(2 / count))
    along, across = wavenumber * np.cos(angle), wavenumber * np.sin(angle)
    return np.array([along, across, frequency, rng.uniform(0, 2 * np.pi, count), amplitude])


def _phases(waves: Array, x: Array, y: Array, time: Array) -> Array:
    return np.stack([x, y, time, np.ones_like(x)], axis=-1) @ waves[:4]


def _velocity(waves: Array, position: Array, time: Array) -> Array:
    """(∂ψ/∂y, −∂ψ/∂x)."""
    phases, across = _phases(waves, position[0], position[1], time), np.pi * position[1] / _BAND
    eddies, slopes = np.sin(phases) @ waves[4], np.cos(phases) @ (waves[:2] * waves[4]).T
    along = np.pi / _BAND * np.cos(across) * eddies + np.sin(across) * slopes[..., 1] - _CURRENT
    return np.array([along, -np.sin(across) * slopes[..., 0]])
