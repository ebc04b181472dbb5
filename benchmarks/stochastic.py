"""`simulate` and `solve_two_patch` against a plain step-by-step numpy loop."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks._measure import SHARED_DATA, Row, seconds, speed_up
from metapop_teach.papers import strasser
from metapop_teach.stochastic import Environment, simulate, solve_two_patch


def plain_loop(matrices: np.ndarray, chances: np.ndarray, steps: int) -> tuple[float, np.ndarray]:
    """Åberg's eqs. 3-12 as one would first write them."""
    years = np.random.default_rng(1).choice(len(matrices), steps, p=chances)
    size = matrices.shape[1]
    w, growth = np.full((steps + 1, size), 1 / size), np.empty(steps)
    for t, year in enumerate(years):
        projected = matrices[year] @ w[t]
        growth[t] = projected.sum()
        w[t + 1] = projected / growth[t]
    v, sensitivity = np.ones(size), np.zeros(matrices.shape)
    for t in reversed(range(steps)):
        sensitivity[years[t]] += np.outer(v, w[t]) / (growth[t] * (v @ w[t + 1]))
        v = v @ matrices[years[t]]
        v /= v.sum()
    return np.log(growth).mean(), sensitivity / steps


def read(path: Path) -> np.ndarray:
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 7))


def figure_4_point() -> float:
    growth = solve_two_patch(strasser.one_stage(0.1, 0.1), Environment.disturbance(0.5, -0.2))
    return strasser.elasticity_ratio(growth.elasticity)


def run() -> Iterator[Row]:
    name = "Hudsonia, a million steps with sensitivities"
    if SHARED_DATA.is_dir():
        years = np.array([read(path) for path in sorted((SHARED_DATA / "hudsonia").iterdir())])
        environment = Environment.independent([0.25] * 4)
        ours = seconds(lambda: simulate(years, environment, 10**6, seed=1))
        loop = seconds(lambda: plain_loop(years, environment.frequencies, 10**6), repeats=1)
        yield speed_up(name, ours, loop, "plain loop", 25)
    else:
        yield Row.skipped(name)

    chances = Environment.disturbance(0.5, -0.2).frequencies
    loop = seconds(lambda: plain_loop(strasser.one_stage(0.1, 0.1), chances, 10_000))
    ours = seconds(figure_4_point, repeats=50)
    yield speed_up("One point of Strasser's Fig. 4", ours, loop, "plain loop, T = 10,000", 100)
