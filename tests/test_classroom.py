import re

import nbformat
import pytest

from metapop_teach import InputError
from metapop_teach.classroom import write_notebooks
from metapop_teach.cli import main
from metapop_teach.exercises._answer import answers


def test_student_notebooks_have_work_places_and_no_answers(tmp_path):
    write_notebooks(tmp_path)
    asked = []
    for path in sorted(tmp_path.glob("*.ipynb")):
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        for cell in notebook.cells:
            assert not cell.get("outputs")
            assert "solution" not in cell.metadata.get("tags", [])
            asked += re.findall(r'answer = \.\.\.\ncheck\("(.+)", answer\)', cell.source)
            for link in re.findall(r"\]\((.+?)\)", cell.source * (cell.cell_type == "markdown")):
                assert link.startswith("https://doi.org/") or (tmp_path / link).exists(), link
    assert sorted(asked) == sorted(answers())
    assert (tmp_path / "examples" / "years" / "dry.csv").exists()


def test_work_is_never_overwritten(tmp_path, capsys):
    mine = tmp_path / "01_metapopulations.ipynb"
    mine.write_text("my work")
    assert main(["notebooks", str(tmp_path), "--solutions"]) == 0
    assert mine.read_text() == "my work"
    assert "Left 1 " in capsys.readouterr().out
    assert "# Solution" in (tmp_path / "02_matrix_models.ipynb").read_text(encoding="utf-8")


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="Choose another folder"):
        write_notebooks(tmp_path / "taken")
