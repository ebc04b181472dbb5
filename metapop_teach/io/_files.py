"""Find and open a user's files."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from metapop_teach import _checks
from metapop_teach._errors import InputError
from metapop_teach.io._delimited import read_text
from metapop_teach.io._grid import MOST_BYTES, Grid, too_large
from metapop_teach.io._workbook import read_workbook

PathLike = str | os.PathLike[str]
_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


class Dialect(NamedTuple):
    """What the user said about the file. None means that it is to be detected."""

    labels: str | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None


def checked_dialect(labels: Any, decimal: Any, delimiter: Any, encoding: Any) -> Dialect:
    labels = {True: "both", False: "none"}[labels] if isinstance(labels, bool) else labels
    _checks.choice(labels, "labels", ("both", "header", "first-column", "none", None))
    _checks.choice(decimal, "decimal", (".", ",", None))
    delimiter = {"tab": "\t", r"\t": "\t", "space": " "}.get(str(delimiter), delimiter)
    if delimiter is not None and (len(str(delimiter)) != 1 or delimiter in list('"\r\n')):
        raise InputError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    return Dialect(labels, decimal, delimiter and str(delimiter), encoding and str(encoding))


def checked_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, but it is a {type(path).__name__}.")
    return Path(os.path.expanduser(path))


def open_grids(path: Path, dialect: Dialect) -> dict[str, Grid]:
    """A workbook's sheets by name, or a text file's one grid under the name ""."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it, or use read_matrices.")
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise too_large(str(path), f"it has {size / 1e6:,.0f} MB")
        with path.open("rb") as file:
            content = file.read(size or MOST_BYTES + 1)  # a pipe declares no size
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}. Check the name and folder.") from None
    if len(content) > MOST_BYTES:
        raise too_large(str(path), "it does not end")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or password-protected Excel file. Save it as xlsx.")
    if content.startswith(b"PK\x03\x04"):
        grids = read_workbook(str(path), content)
    else:
        grid = read_text(str(path), content, dialect.encoding, dialect.delimiter)
        grids = {"": grid} if grid.rows else {}
    if not grids:
        raise InputError(f"{path} is empty.")
    return grids


def tables_in(folder: Path) -> list[Path]:
    """The table files of a folder, without hidden ones and Excel's lock files."""
    found = [
        path
        for path in folder.iterdir()
        if path.is_file() and path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~"
    ]
    if not found:
        raise InputError(f"{folder} holds no file that ends in {', '.join(_SUFFIXES[:6])}.")
    return sorted(found, key=lambda path: natural_order(path.name))


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts year2 before year10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else (0, p) for k, p in enumerate(parts)]
