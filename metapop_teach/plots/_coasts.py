"""Transients, and coasts with a current."""

import numpy as np
from matplotlib.axes import Axes

from metapop_teach import _checks, transient
from metapop_teach._types import MatrixLike
from metapop_teach.larval import ForcedRuns
from metapop_teach.papers.aiken_navarrete import Release
from metapop_teach.plots._style import BLUE, COLOURS, GREY, ORANGE, axes


def vector_sum(first: MatrixLike, second: MatrixLike, *, ax: Axes | None = None) -> Axes:
    """Two changing vectors and their sum, each given as one (x, y) for each time.

    Arrows show the first time faintly and the last boldly, and a dotted line joins the sums.

    Examples
    --------
    >>> len(vector_sum([[1, 0], [0.9, 0]], [[-1, 1], [-0.2, 0.2]]).texts)
    6
    """
    ax = axes(ax)
    one, two = (
        _checks.array(v, "each vector", low=-np.inf).reshape(-1, 2) for v in (first, second)
    )
    for path, colour, name in (one, BLUE, "slow"), (two, ORANGE, "fast"), (one + two, "k", "sum"):
        for tip, alpha in (path[0], 0.3), (path[-1], 1):
            style = {"arrowstyle": "-|>", "color": colour, "alpha": alpha, "lw": 2}
            ax.annotate("", tip, (0, 0), arrowprops={**style, "shrinkA": 0, "shrinkB": 0})
        ax.plot([], [], color=colour, label=name)
    ax.plot(*(one + two).T, "k:", linewidth=1)
    ax.set(xlabel="Change at site 1", ylabel="Change at site 2", aspect="equal")
    ax.legend(loc="lower left", ncols=3, columnspacing=0.8, handlelength=1, borderpad=0)
    return ax


def forced_run(runs: ForcedRuns, *, ax: Axes | None = None) -> Axes:
    """The first run of an ensemble in weekly units: a light line for each site, and their mean.

    Examples
    --------
    >>> from metapop_teach.papers.aiken_navarrete import coast
    >>> len(forced_run(coast(mean=5).forced_runs(520, seed=1)).lines)
    12
    """
    ax, shown = axes(ax), slice(None, None, max(len(runs.times) // 130, 1))
    years, sites = runs.times[shown] / 52, runs.abundance[shown, 0]
    ax.plot(years, sites, color="#9cc7df", linewidth=0.8)
    ax.plot(years, sites.mean(axis=1), color="black")
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="Year", ylabel="Adults at each site", xlim=(0, runs.times[-1] / 52))
    return ax


def eigenvalue_cloud(A: MatrixLike, perturbed: MatrixLike, *, ax: Axes | None = None) -> Axes:
    """A's eigenvalues as large dots, and those from `transient.perturbed_eigenvalues` as small.

    Examples
    --------
    >>> A = [[-1, 10], [0, -2]]
    >>> eigenvalue_cloud(A, transient.perturbed_eigenvalues(A, 0.1, seed=1)).get_ylabel()
    'Imaginary part'
    """
    ax, own, cloud = axes(ax), transient.perturbed_eigenvalues(A, 0, 1)[0], np.ravel(perturbed)
    ax.plot(cloud.real, cloud.imag, ".", color=BLUE, markersize=2, zorder=3)
    ax.plot(own.real, own.imag, "o", color="black", markerfacecolor="none", markersize=8, zorder=4)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="Real part", ylabel="Imaginary part")
    return ax


def larval_tracks(release: Release, days: int = 45, *, ax: Axes | None = None) -> Axes:
    """The synthetic flow on one day, with a few larvae from release (dot) to settlement (cross).

    Examples
    --------
    >>> from metapop_teach.papers.aiken_navarrete import synthetic_release
    >>> larval_tracks(synthetic_release(larvae=1, days=5, seed=1), days=5).get_ylabel()
    'Offshore (km)'
    """
    days = _checks.whole_number(days, "days", high=len(release.alongshore) - 1)
    ax, x, y = axes(ax), np.linspace(0, 500, 300), np.linspace(0, 30, 40)
    flow = release.stream_function(x, y)
    ax.contour(x, y, flow, 14, colors="#bbbbbb", linewidths=0.7, linestyles="solid")
    for site, colour in zip(range(18, 100, 16), COLOURS, strict=True):
        along, off = release.alongshore[: days + 1, site, 0], release.offshore[: days + 1, site, 0]
        ax.plot(along, off, color=colour, linewidth=1.5)
        ax.plot(along[0], off[0], "o", color=colour)
        ax.plot(along[-1], off[-1], "X", color=colour, markersize=9)
    ax.set(xlabel="Position along the coast (km)", ylabel="Offshore (km)", xlim=(0, 500))
    return ax
