"""What users may pass as a matrix, and what they are told when it will not do."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from metapop_teach import InputError, matrix

A = [[0, 2], [0.25, 0.5]]
NAMES = ["young", "old"]


@pytest.mark.parametrize("form", [list, np.array, sparse.csc_matrix, pd.DataFrame])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -0.1])
def test_a_bad_entry_is_located(form, bad):
    with pytest.raises(InputError, match=r"A\[1, 0\] \(row 2, column 1\)"):
        matrix.growth_rate(form([[0, 2], [bad, 0.5]]))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([[1, 2, 3], [4, 5, 6]], r"square.*\(2, 3\)"),
        ([], "square"),
        ([[1, 2], [3]], "differ in length"),
        ([[1, None], [0, 1]], "row 1, column 2"),
        ([[1, "2"], [0, 1]], "row 1, column 2"),
        ([[1j]], "real number"),
        ("whale.csv", "metapop_teach.io"),
        (np.ma.masked_equal(A, 2), "row 1, column 2"),
        (pd.DataFrame({"stage": NAMES, "young": [0, 1], "old": [2, 0]}), "index_col=0"),
        (pd.DataFrame([[0, -2], [1, 0]], NAMES, NAMES), "from 'old' to 'young'"),
    ],
)
def test_not_a_matrix(value, message):
    with pytest.raises(InputError, match=message):
        matrix.growth_rate(value)


def test_rows_and_vectors_are_matched_by_label():
    frame = pd.DataFrame(A, NAMES, NAMES).iloc[::-1]
    assert matrix.project(frame, pd.Series({"Old ": 8, "young": 0}), 1)[1].tolist() == [16, 4]
    with pytest.raises(InputError, match="'adult'"):
        matrix.project(frame, pd.Series({"adult": 8, "young": 0}), 1)


def test_a_dataframes_rows_are_never_paired_with_the_wrong_columns():
    assert matrix.growth_rate(pd.DataFrame(A).iloc[::-1]) == pytest.approx(1)
    from_r = pd.DataFrame(A, ["a b", "1"], ["a.b", "X1"]).iloc[::-1]
    assert matrix.growth_rate(from_r) == pytest.approx(1)
    assert matrix.project(A, pd.Series({1: 8, 0: 0}), 1)[1].tolist() == [16, 4]
    with pytest.raises(InputError, match="index of A is labelled 'b', 'c'"):
        matrix.growth_rate(pd.DataFrame(A, ["b", "c"], ["a", "b"]))


def test_inputs_are_not_modified():
    stored_zero = sparse.csr_array(([0.0, 2, 0.25, 0.5], [0, 1, 0, 1], [0, 2, 4]))
    matrix.elasticity(stored_zero)
    assert stored_zero.data.tolist() == [0, 2, 0.25, 0.5]


@pytest.mark.parametrize("steps", [-1, 2.5, "3", True, 10**12])
def test_bad_counts(steps):
    with pytest.raises(InputError, match="steps"):
        matrix.project(A, [1, 1], steps)


def test_the_numerics_import_nothing_that_draws():
    code = (
        "import sys; from metapop_teach import larval, matrix, occupancy, spatial, stochastic;"
        "print([name for name in ('matplotlib', 'ipywidgets', 'pandas') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
