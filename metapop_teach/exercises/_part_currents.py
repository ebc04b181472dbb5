"""Answers for chapters 7 and 8."""

from functools import cache

import numpy as np

from metapop_teach import transient
from metapop_teach._types import Array
from metapop_teach.exercises._answer import Answer
from metapop_teach.larval import SpaceLimited, critical_fertility, gaussian_connectivity
from metapop_teach.papers.aiken_navarrete import Release, coast, synthetic_release


@cache
def _release() -> Release:
    return synthetic_release(days=45, seed=1)


def _fertility_ratio(harder: Array, easier: Array) -> float:
    return critical_fertility(harder, 0.01) / critical_fertility(easier, 0.01)


def _downstream_share(C: Array) -> float:
    return float(np.triu(C, 1).sum() / C.sum())


def _best_stretch(C: Array) -> float:
    model = SpaceLimited(C, 0.9 * critical_fertility(C, 0.01), 0.01, 100)
    return float(50 * model.rank_sites(520).effect.reshape(10, 10).sum(axis=1).argmax())


ANSWERS = {
    "7.1": Answer(
        lambda: _fertility_ratio(gaussian_connectivity(10, 5, 3), gaussian_connectivity(10, 0, 3)),
        "divide larval.critical_fertility at μ = 5 by that at μ = 0.",
        relative=0.02,
    ),
    "7.2": Answer(
        lambda: transient.evolve(coast(5).jacobian(), np.eye(10)[9], range(1_000)).sum(1).max(),
        "site 10 has index 9. Sum over the sites at each time, for at least 1,000 weeks.",
        relative=0.02,
    ),
    "7.3": Answer(
        lambda: transient.global_optimal(coast(5, sites=20).jacobian()).amplification,
        "pass the coast's jacobian() to transient.global_optimal.",
    ),
    "8.1": Answer(
        lambda: _downstream_share(_release().connectivity()),
        "add the entries above the diagonal, and divide by the sum of all.",
        {"that is the upstream share.": lambda: _downstream_share(_release().connectivity().T)},
        absolute=0.006,
    ),
    "8.2": Answer(
        lambda: _fertility_ratio(_release().connectivity(45), _release().connectivity(15)),
        "divide the critical fertility for 45 days by that for release.connectivity(15).",
        relative=0.02,
    ),
    "8.3": Answer(
        lambda: _best_stretch(_release().connectivity().T),
        "build SpaceLimited from C.T, rank its sites at 520 weeks, and use favourite().",
    ),
}
