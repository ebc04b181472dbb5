"""Answers for chapters 4 to 6."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from metapop_teach import matrix
from metapop_teach.exercises._answer import Answer
from metapop_teach.papers.aberg import andropogon
from metapop_teach.papers.strasser import clam, clam_parameters, elasticity_ratio, one_stage
from metapop_teach.stochastic import Environment, analyze_sequence, simulate, solve_two_patch


def _grazing_effect() -> float:
    years, (burned, unburned) = [0, 0, 0, 0, 1], andropogon()
    grazed = analyze_sequence([burned, 0.95 * unburned], years)
    return grazed.log_rate - analyze_sequence([burned, unburned], years).log_rate


def _cycle_log_rate() -> float:
    burned, unburned = andropogon()
    return math.log(matrix.growth_rate(unburned @ np.linalg.matrix_power(burned, 5)))


def _shared_storms(p: float) -> float:
    return solve_two_patch(one_stage(0.1, 0.1), Environment.disturbance(p, p * (1 - p))).log_rate


@cache
def _clam_elasticities() -> dict[str, Any]:
    growth = simulate(clam(**clam_parameters()), Environment.disturbance(0.5, -0.2), seed=1)
    return growth.parameter_elasticity(clam, clam_parameters())


ANSWERS = {
    "4.1": Answer(
        lambda: analyze_sequence([[[1.5]], [[0.2]]], [0, 0, 0, 1]).log_rate,
        "average the natural logs of the multipliers, weighted by their frequencies.",
        {"take logs before you average, not after.": lambda: math.log(0.75 * 1.5 + 0.25 * 0.2)},
    ),
    "4.2": Answer(
        _grazing_effect,
        "the unburned elasticities sum to that kind of year's frequency. Mind the sign.",
        relative=0.03,
    ),
    "4.3": Answer(
        lambda: _cycle_log_rate() / 6,
        "multiply the six matrices, take the log of the product's λ, and divide by six.",
        {"that is for the whole cycle, not for one year.": _cycle_log_rate},
        relative=0.02,
    ),
    "5.1": Answer(
        lambda: brentq(
            lambda m: elasticity_ratio(matrix.elasticity(one_stage(m, 0.1)[0])) - 1, 0.1, 0.9
        ),
        "solve eq. 8 for m₁.",
    ),
    "5.2": Answer(
        lambda: Environment.disturbance(0.3, 0.1).frequencies[3],
        "use the table of the four kinds of year.",
        {"that would be right for independent patches.": lambda: 0.3**2},
    ),
    "5.3": Answer(
        lambda: brentq(_shared_storms, 0, 1),
        "a year's log growth is log λ, plus log 0.1 if it is disturbed.",
    ),
    "6.1": Answer(
        lambda: 0.05 * _clam_elasticities()["survival"][0],
        "multiply the elasticity to σ₁ by the proportional change, 0.05.",
        relative=0.04,
    ),
    "6.2": Answer(
        lambda: (
            simulate(
                clam(**clam_parameters(0.8, 0.1)), Environment.disturbance(0.15), seed=1
            ).log_rate
        ),
        "simulate strasser.clam with m = (0.8, 0.1), p = 0.15 and c = 0, for a million steps.",
        absolute=0.005,
    ),
    "6.3": Answer(
        lambda: sum(_clam_elasticities()[name].sum() for name in ("survival", "maturation")),
        "add four rows of the table; β is not among them.",
    ),
}
