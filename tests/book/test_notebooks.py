"""Guards for what nbval cannot see, and for the chapters' shared style."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from metapop_teach.exercises._answer import answers

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted(
    p for p in (ROOT / "book").rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts
)
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def cells(path, kind=None):
    return [cell for cell in nbformat.read(path, 4).cells if kind in (None, cell.cell_type)]


@each(NOTEBOOKS)
def test_is_in_the_table_of_contents(path):
    listed = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
    assert path.relative_to(ROOT).with_suffix("").as_posix() in listed


@each(NOTEBOOKS)
def test_outputs_are_stored_without_pictures(path):
    code = cells(path, "code")
    # nbval passes a cleared cell without comparing anything.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert outputs
    for output in outputs:
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        assert set(output.get("data", {})) <= {"text/plain", "text/html"}
    text = path.read_text(encoding="utf-8")
    assert "base64" not in text
    assert "widget-state" not in text
    assert "NBVAL" not in text.upper()


@each(NOTEBOOKS)
def test_prose_is_plain_markdown(path):
    for cell in cells(path, "markdown"):
        assert not re.search(r"(```|:::)\{|\{[a-z:]+\}`|^\(\S+\)=", cell.source, re.MULTILINE)


@each(CHAPTERS)
def test_figures_have_alt_text_and_captions_and_sliders_have_questions(path):
    found = cells(path)
    for before, cell, after in zip(found, found[1:], [*found[2:], None], strict=False):
        if "<Figure" in str(cell.get("outputs")):
            assert cell.metadata.mystnb.image.alt
            assert after.source.startswith("**Figure.**")
        if cell.cell_type == "code" and "explore(" in cell.source:
            assert "alt=" in cell.source
            assert "**Predict.**" in before.source
            assert after.source.startswith("> **Notice.**")


@each(CHAPTERS)
def test_exercises_have_solutions_that_pass_their_checks(path):
    found, chapter = cells(path), f"{int(path.name[:2])}."
    asked = [k for k, cell in enumerate(found) if cell.source.startswith(f"### Exercise {chapter}")]
    assert len(asked) >= 4
    assert all(found[k + 1].metadata.tags == ["solution"] for k in asked)
    printed = "".join(out.get("text", "") for cell in found for out in cell.get("outputs", []))
    correct = re.findall(r"Exercise (\S+): \S+ is correct", printed)
    assert correct == [name for name in answers() if name.startswith(chapter)]


def test_a_changed_rate_in_the_package_fails_nbval(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "metapop_teach", tmp_path / "metapop_teach")
    shutil.copy(ROOT / "conftest.py", tmp_path)
    shutil.copy(ROOT / "book" / "index.ipynb", tmp_path)
    model = tmp_path / "metapop_teach" / "papers" / "hunter_caswell" / "__init__.py"
    model.write_bytes(model.read_bytes().replace(b"float = 0.77", b"float = 0.78"))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    command = [sys.executable, "-m", "pytest", "--nbval", "index.ipynb"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 1
    assert "mismatch 'text/plain'" in result.stdout
