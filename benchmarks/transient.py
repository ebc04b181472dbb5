"""The optimal perturbation on 3,776 real reefs, against a dense exponential and SVD."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse

from benchmarks._measure import SHARED_DATA, Row, peak_gigabytes, seconds, speed_up
from metapop_teach import larval, transient

REEFS = 3_776


def reef_operator(copies: int = 1) -> sparse.csr_array:
    """The coral network, or several in a row, each reef sending a little to its next twin."""
    path = SHARED_DATA / "connectivity" / "coral_2011_JJA.csv"
    source, sink, chance = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    C = sparse.csr_array((chance, (sink.astype(int) - 1, source.astype(int) - 1)), (REEFS, REEFS))
    strengths = sparse.diags_array(np.linspace(1, 0.8, copies))
    onward = sparse.kron(sparse.eye_array(copies, k=-1), 0.01 * sparse.eye_array(REEFS))
    C = sparse.kron(strengths, C) + onward if copies > 1 else C
    return larval.SpaceLimited(C, 0.9 * larval.critical_fertility(C, 0.01), 0.01, 100).jacobian()


def ten_times_the_size() -> None:
    transient.optimal_perturbation(reef_operator(10), 52)


def run() -> Iterator[Row]:
    name = "Optimal perturbation at 52 weeks, 3,776 reefs"
    if not SHARED_DATA.is_dir():
        yield Row.skipped(name)
        return
    A = reef_operator()
    ours = seconds(lambda: transient.optimal_perturbation(A, 52))
    dense = seconds(lambda: np.linalg.svd(linalg.expm(52 * A.toarray())), repeats=1)
    yield speed_up(name, ours, dense, "dense `expm` and SVD", 30)
    memory = peak_gigabytes(ten_times_the_size)
    yield Row(
        "The same, 37,760 reefs, peak memory", f"{memory:.2f} GB", "", "", "under 1 GB", memory < 1
    )
