"""Answers for chapter 13."""

import math
from functools import cache

import numpy as np

from metapop_teach import estimate, io, matrix
from metapop_teach._types import Array
from metapop_teach.classroom import EXAMPLES
from metapop_teach.exercises._answer import Answer
from metapop_teach.spatial import Demography, Dispersal, Metapopulation


@cache
def _island(name: str) -> estimate.Estimate:
    return estimate.from_census(io.read_records(EXAMPLES / "census.csv"), where={"island": name})


def _margin(extra: list[int]) -> float:
    birds, north = io.read_records(EXAMPLES / "census.csv"), _island("north")
    result = matrix.analyze(north)
    worth = dict(zip(north.labels or (), result.reproductive_value, strict=True))
    legacies: dict[str, list[float]] = {stage: [] for stage in worth}
    for island, _, stage, fate, daughters in zip(*birds.values(), strict=True):
        if island == "north":
            legacies[stage].append(worth.get(fate, 0) + daughters * worth["chick"])
    terms = zip(result.stable_distribution, legacies.values(), extra, strict=True)
    return 1.96 * math.sqrt(sum(w**2 * np.var(own) / (len(own) + more) for w, own, more in terms))


@cache
def _plants() -> estimate.Interval:
    model = estimate.from_counts([120, 50], [[48, 3], [18, 40]], [[0, 30], [0, 0]])
    return estimate.interval(matrix.growth_rate, model, seed=1)


@cache
def _elasticity_error() -> float:
    found = estimate.interval(matrix.elasticity, _island("north"), seed=1)
    return float(found.draws[:, 2, 2].std())


def _fewest_breeders() -> float:
    chick, _, breeder = matrix.reproductive_value(_island("north"))
    return math.ceil(40 * (1 - chick) / (breeder - chick))


@cache
def _odds_for_trapping() -> float:
    crossing = Dispersal([np.eye(2), [[0.8, 0.2], [0.2, 0.8]], np.eye(2)])

    def is_better(north: Array, south: Array) -> bool:
        trapping, feeding = (
            Metapopulation([Demography(plan), crossing]).growth_rate()
            for plan in ([north, south * [1, 1, 1.2]], [north * 1.05, south])
        )
        return trapping > feeding

    found = estimate.interval(is_better, _island("north"), _island("south"), seed=1)
    return float(found.draws.mean())


def _lizard(census: str, column: int) -> float:
    model = estimate.from_life_table([1, 0.4, 0.3, 0.15], [0, 0, 4, 6], census)
    return float(model.fertility[0, column])


ANSWERS = {
    "13.1": Answer(
        lambda: _margin([0, 0, 200]),
        "Set the slider to 200, choose breeders, and read the line under the figure.",
        {"That is for chicks. Choose breeders.": lambda: _margin([200, 0, 0])},
        absolute=0.001,
    ),
    "13.2": Answer(
        lambda: math.sqrt(0.31 * 0.69 / 100),
        "Multiply the shares that lived and died, divide by the number ringed, and take the root.",
        {
            "Take the square root.": lambda: 0.31 * 0.69 / 100,
            "The warden does not know the truth. Use her estimate.": lambda: math.sqrt(
                0.35 * 0.65 / 100
            ),
        },
    ),
    "13.3": Answer(
        lambda: _lizard("after breeding", 1),
        "She must survive from age 1 to age 2, and then breeds as a two-year-old.",
        {
            "She must survive the year first.": lambda: 4,
            "She will be two by the next census, and breeds just before it.": lambda: 0,
            "She has already reached age 1, so divide by that survivorship.": lambda: 0.3 * 4,
        },
    ),
    "13.4": Answer(
        lambda: _plants().low,
        "The transitions are [[48, 3], [18, 40]], and the 30 births are from large to small.",
        {"That is the estimate. Give the interval's low end.": lambda: _plants().estimate},
        absolute=0.015,
    ),
    "13.5": Answer(_elasticity_error, "Append matrix.elasticity(A)[2, 2].", relative=0.1),
    "13.8": Answer(_fewest_breeders, "Move the slider until the ratio first reaches 1."),
    "13.9": Answer(
        lambda: matrix.life_expectancy([[0, 0], [0.4, 0.95]]).mean[0],
        "An adult can expect 1 / (1 − 0.95) censuses. What is the chance of becoming one?",
        {"Count the present census too.": lambda: 0.4 / 0.05},
    ),
    "13.10": Answer(
        lambda: 1.0 * 0.04 - 0.1 * 0.7,
        "Multiply each change by its sensitivity, and add. One change is negative.",
        {"Survival fell, so its contribution is negative.": lambda: 1.0 * 0.04 + 0.1 * 0.7},
    ),
    "13.12": Answer(
        _odds_for_trapping,
        "South's matrix with trapping is on_south * [1, 1, 1.2]. Count the draws above 0.",
        absolute=0.04,
    ),
}
