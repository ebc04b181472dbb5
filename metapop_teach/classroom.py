"""The book's notebooks and example files, for a class to work in."""

import json
import re
from collections.abc import Iterator
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from metapop_teach._errors import InputError

__all__ = ["example_files", "write_notebooks"]

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the book inside the package; a checkout has it alongside.
_BOOK = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent / "book"
EXAMPLES = _BOOK / "practice" / "examples"
_INSTALL = """\
# Installs the book's package where it is missing, as in Colab.
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("metapop_teach") is None:
    address = {address!r}
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", address], check=True)
    importlib.invalidate_caches()"""


def write_notebooks(
    folder: str | PathLike[str], *, solutions: bool = False, install_from: str | None = None
) -> dict[Path, bool]:
    """Write the chapters and their example files to a folder. No file is ever overwritten.

    Outputs are cleared. Each solution is replaced by a place to work, unless `solutions` is True.
    For Colab, give `install_from`, an address for pip such as "git+URL". Each notebook then
    opens with a cell that installs the package if it is missing.

    Returns
    -------
    dict
        For each file, True if it was written, and False if one of that name was already there.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     first, second = write_notebooks(folder), write_notebooks(folder)
    >>> all(first.values()), any(second.values())
    (True, False)
    """
    contents = {
        Path(folder, path.name): class_copy(
            path, solutions=solutions, install_from=install_from
        ).encode()
        for path in sorted(_BOOK.glob("*/[0-9]*.ipynb"), key=lambda path: path.name)
    }
    return _write_new(contents | _examples(Path(folder, "examples")))


def example_files(folder: str | PathLike[str] = "examples") -> Path:
    """Put the synthetic files of Chapters 11, 13 and 14 in a folder, and return it.

    Files that are already there are kept.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     (example_files(folder) / "orchid.csv").exists()
    True
    """
    _write_new(_examples(Path(folder)))
    return Path(folder)


def class_copy(
    path: Path, *, solutions: bool = False, alone: bool = False, install_from: str | None = None
) -> str:
    """A book notebook without outputs, whose links work among its fellows, or `alone`."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    cells: list[dict[str, Any]] = []
    for solved, group in groupby(notebook["cells"], is_solution):
        run = list(group)
        cells += _workspace(run) if solved and not solutions else run
    for cell in cells:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        else:
            cell["source"] = _relinked("".join(cell["source"]), alone)
    if install_from or alone:
        cells.insert(0, _installation(install_from))
    return json.dumps({**notebook, "cells": cells}, indent=1, ensure_ascii=False) + "\n"


def _installation(address: str | None) -> dict[str, Any]:
    cell = {"id": "install", "metadata": {}}
    if not address:
        note = "*This notebook needs the book's package: `pip install .` in its source folder.*"
        return {**cell, "cell_type": "markdown", "source": note}
    code = _INSTALL.format(address=address)
    return {**cell, "cell_type": "code", "source": code, "outputs": [], "execution_count": None}


def is_solution(cell: dict[str, Any]) -> bool:
    return "solution" in cell["metadata"].get("tags", [])


def checked_in(solution: list[dict[str, Any]]) -> list[str]:
    """The numbers of the exercises whose answers these cells check."""
    code = "".join(line for cell in solution for line in cell["source"])
    return re.findall(r'check\(\s*"(.+?)"', code)


def _workspace(solution: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    checks = [f'\n\nanswer = ...\ncheck("{name}", answer)' for name in checked_in(solution)]
    source = "# Your work here." + "".join(checks)
    yield {"cell_type": "code", "id": solution[0]["id"], "metadata": {}, "source": source}


def _relinked(text: str, alone: bool) -> str:
    def replacement(link: re.Match[str]) -> str:
        name = link[2].rpartition("/")[2]
        return f"[{link[1]}]({name})" if name[0].isdigit() and not alone else link[1]

    return re.sub(r"\[([^\[\]]+)\]\(([\w./]+\.(?:md|ipynb))(#[\w-]+)?\)", replacement, text)


def _examples(folder: Path) -> dict[Path, bytes]:
    return {
        folder / p.relative_to(EXAMPLES): p.read_bytes() for p in sorted(EXAMPLES.rglob("*.csv"))
    }


def _write_new(contents: dict[Path, bytes]) -> dict[Path, bool]:
    written = {}
    for path, content in contents.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            written[path] = _create(path, content)
        except OSError as error:
            raise InputError(
                f"Cannot write in {path.parent}: {error.strerror}. Choose another folder."
            ) from None
    return written


def _create(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # or half a file would later be kept as a student's work
        raise
    return True
