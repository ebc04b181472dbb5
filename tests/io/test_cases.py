"""Invented files in forms that ecologists share, each with its right result."""

import json
from pathlib import Path

import numpy as np
import pytest

from metapop_teach import InputError, ModelWarning, io, matrix, stochastic, transient

CASES = Path(__file__).parent / "cases"
YEARS = [0.9, 1.243398, 0.721699]


@pytest.fixture
def analyze(run, monkeypatch):
    monkeypatch.chdir(CASES)

    def call(*arguments):
        status, out, err = run("analyze", *arguments, "--json", "--steps", 1e4)
        return json.loads(out) if status == 0 else None, err

    return call


def rates(tables):
    return [matrix.growth_rate(table) for table in tables.values()]


@pytest.mark.parametrize("name", ["corner", "comment"])
def test_a_stated_orientation_is_followed(analyze, name):
    path = CASES / f"rows_are_sources_{name}.csv"
    with pytest.warns(ModelWarning, match="rows were taken as the sources, because it says"):
        C = io.read_connectivity(path)
    assert (C.values @ [100, 0, 0]).tolist() == [10, 40, 10]
    assert np.array_equal(io.read_connectivity(path, sources="rows"), C)
    with pytest.warns(ModelWarning, match="as you asked"):
        assert np.array_equal(io.read_connectivity(path, sources="columns"), C.values.T)
    found, _ = analyze(path)
    assert found["link"] == {"from": "east", "to": "mid", "value": 0.4, "reverse": 0}
    assert (found["analysis"], found["sent"]) == ("connectivity", pytest.approx([0.6, 0.5, 0.1]))


def test_counts_raise_the_question_of_sources():
    with pytest.warns(ModelWarning, match='not probabilities.*sources="rows"'):
        io.read_connectivity(CASES / "rows_are_sources_counts.csv")


def test_a_migration_matrix_is_named():
    with pytest.warns(ModelWarning, match="a migration matrix") as caught:
        C = io.read_connectivity(CASES / "migration_matrix.csv", sources="rows")
    assert C.values[:, 0].tolist() == [1, 0.8, 0.2]
    assert "sources=" not in str(caught[0].message)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("all_missing.csv", "every entry is missing"),
        ("xlsxwriter.xlsx", "row 2, column 3: this is a formula that was never computed"),
        ("iferror.xlsx", "row 2, column 3: this is a formula that was never computed"),
        ("date.xlsx", "row 2, column 3: '2026-01-03' is a date"),
        ("err.xlsx", "row 2, column 3: '#DIV/0!' is a spreadsheet's error"),
    ],
)
def test_refusals_name_their_cause(analyze, name, message):
    for read in io.read_matrix, io.read_matrices, io.read_connectivity:
        with pytest.raises(InputError, match=message):
            read(CASES / name)
    found, err = analyze(name)
    assert (found, message in err) == (None, True)


@pytest.mark.parametrize("name", ["life_table.csv", "life_table_square.csv"])
def test_a_life_table_is_no_matrix_but_gives_one(analyze, name):
    for read in io.read_matrix, io.read_matrices, io.read_connectivity:
        with pytest.raises(InputError, match=r"a life table.*from_life_table"):
            read(CASES / name)
    found, err = analyze(name)
    assert (found["kind"], err) == ("a life table", "")
    assert found["growth_rate"] == pytest.approx(1.196609, abs=5e-7)
    assert found["net_reproductive_rate"] == pytest.approx(1.35)


def test_patches_are_no_matrix_but_have_a_capacity(analyze):
    for read in io.read_matrix, io.read_matrices, io.read_connectivity:
        with pytest.raises(InputError, match=r"a table of patches.*read_patches"):
            read(CASES / "patch_table_square.csv")
    found, _ = analyze("patch_table_square.csv")
    assert (found["kind"], found["most_valuable"][0]) == ("a table of patches", "P3")


def test_naming_the_labels_does_not_make_patches_a_matrix():
    with pytest.raises(InputError, match="a table of patches"):
        io.read_matrix(CASES / "patch_table_square.csv", labels="both")


@pytest.mark.parametrize(
    "name", ["row_per_year.csv", "stacked_years.csv", "blocks_years.csv", "bracket_strings.txt"]
)
def test_three_years_in_one_file(analyze, name):
    years = io.read_matrices(CASES / name)
    assert list(years) == ["2001", "2002", "2003"]
    assert rates(years) == pytest.approx(YEARS, abs=1e-6)
    assert years["2002"].values.tolist() == [[0, 2], [0.4, 0.6]]
    assert analyze(name)[0]["analysis"] == "years"
    with pytest.raises(InputError, match=r"holds 3 matrices.*where=") as caught:
        io.read_matrix(CASES / name)
    advice = json.loads(str(caught.value).split("where=")[1].split(", or")[0].replace("'", '"'))
    assert np.array_equal(io.read_matrix(CASES / name, where=advice), years["2001"])


def test_a_row_for_each_year_that_happens_to_be_square(analyze):
    found, err = analyze("row_per_year_square.csv")
    assert (found["growth_rates"], err) == (pytest.approx([*YEARS, 1.284077], abs=1e-6), "")


@pytest.mark.parametrize(
    ("name", "passed_over"),
    [
        ("bracket_one.txt", ""),
        ("long_one_matrix.csv", ""),
        ("labels_last.csv", ""),
        ("notes_column.csv", "'notes'"),
        ("matrix_with_start_vector.csv", "'n0'"),
        ("matrix.npy", ""),
        ("matrix.mat", ""),
    ],
)
def test_one_matrix(analyze, recwarn, name, passed_over):
    assert io.read_matrix(CASES / name).values.tolist() == [[0, 1.2], [0.3, 0.5]]
    assert [passed_over in str(each.message) for each in recwarn] == [True] * bool(passed_over)
    assert analyze(name)[0]["growth_rate"] == pytest.approx(0.9)


def test_the_parts_of_one_matrix(analyze):
    found, err = analyze("parts_named")
    keys = "growth_rate", "net_reproductive_rate", "generation_time"
    assert ([found[key] for key in keys], err) == (pytest.approx([0.9, 0.72, 3.117905]), "")
    assert analyze("parts/U.txt", "parts/F.txt")[0]["growth_rate"] == pytest.approx(0.968466)
    assert "Give one of each" in analyze("parts")[1]
    U, F = (io.read_matrix(CASES / "parts" / f"mat{part}.csv") for part in "UF")
    assert matrix.net_reproductive_rate(U, F) == pytest.approx(0.72)
    assert np.array_equal(io.read_matrix(CASES / "parts_named", part="F"), F)


def test_parts_are_not_simulated_as_years_in_silence():
    parts = io.read_matrices(CASES / "parts_named")
    assert list(parts) == ["matA", "matF", "matU"]
    with pytest.warns(ModelWarning, match="parts of one matrix"):
        stochastic.mean_matrix(parts, stochastic.Environment.independent([0.5, 0.25, 0.25]))


def test_a_seed_bank(analyze, tmp_path):
    _, err = analyze("seed_bank.csv", "--fertility", "first-row")
    advice = err.split('--fertility "')[1].split('"')[0]
    (tmp_path / "births.csv").write_text("0,0,10,30\n" + "0,0,0,0\n" * 3)
    for births in advice, "3:1,4->1", tmp_path / "births.csv":
        found, err = analyze("seed_bank.csv", "--fertility", births)
        results = found["net_reproductive_rate"], found["generation_time"]
        assert (results, err) == (pytest.approx((2.232143, 6.206380)), "")
    assert "The order is FROM:TO" in analyze("seed_bank.csv", "--fertility", "seed:large")[1]
    assert "among the stages" in analyze("seed_bank.csv", "--fertility", "top")[1]
    (tmp_path / "births.csv").write_text("0,0,10,31\n" + "0,0,0,0\n" * 3)
    assert "only 30" in analyze("seed_bank.csv", "--fertility", tmp_path / "births.csv")[1]


def test_particles_are_counted():
    with pytest.warns(ModelWarning, match="count particles"):
        C = io.read_connectivity(CASES / "particles.csv")
    assert np.array(C).tolist() == [[1, 1], [2, 1]]


def test_a_misspelled_site():
    with pytest.warns(ModelWarning, match=r"'North' and 'North\.'"):
        io.read_connectivity(CASES / "site_typo.csv")


def test_age_classes_of_unequal_length(analyze):
    found, err = analyze("unequal_age_classes.csv")
    assert (found["growth_rate"], err) == (pytest.approx(1.137927), "")


def test_a_hidden_sheet_is_read_only_by_name(analyze):
    assert analyze("hidden.xlsx")[0]["growth_rate"] == pytest.approx(0.964, abs=5e-4)
    shown = io.read_matrix(CASES / "hidden.xlsx")
    assert not np.array_equal(io.read_matrix(CASES / "hidden.xlsx", sheet="old draft"), shown)


def test_dates_as_labels():
    assert io.read_matrix(CASES / "datelabels.xlsx").labels == ("2026-01-02", "2026-03-04")


def test_edges_by_habitat(analyze):
    with pytest.warns(ModelWarning, match="from 'id1' to 'id2'"):
        habitats = io.read_matrices(CASES / "edges_by_habitat.csv")
    assert list(habitats) == ["reef", "kelp"]
    assert rates(habitats) == pytest.approx([0.2, 0.244949])
    named = {"columns": ("id1", "id2", "value"), "where": {"habitat": "kelp"}}
    kelp = io.read_connectivity(CASES / "edges_by_habitat.csv", **named)
    assert np.array(kelp).tolist() == [[0, 0.3], [0.2, 0]]
    assert "log_rate" not in analyze("edges_by_habitat.csv")[0]


def test_a_projection_matrix_is_not_a_matrix_of_rates():
    A = io.read_matrix(CASES / "parts_named" / "matA.csv")
    with pytest.warns(ModelWarning, match="looks like a projection matrix.*matrix_power"):
        transient.amplification(A, 10)
    assert np.linalg.norm(np.linalg.matrix_power(A, 10), 2) == pytest.approx(0.424043, abs=1e-6)
