"""The three readers, and their checks on which way a matrix points."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._labels import label_key, matching_order
from metapop_teach._types import Array
from metapop_teach.io._edges import find_edges, has_sites, read_edges
from metapop_teach.io._files import (
    Dialect,
    PathLike,
    checked_dialect,
    checked_path,
    open_grids,
    tables_in,
)
from metapop_teach.io._grid import Grid
from metapop_teach.io._labelled import LabelledMatrix
from metapop_teach.io._layout import Layout, find_layout, is_notes, required_layout
from metapop_teach.io._square import read_square

_ONE = 1.001  # probabilities that were rounded may sum to a little more
_OTHER_WAY = {"columns": "rows", "rows": "columns"}


def read_matrix(
    path: PathLike,
    *,
    sources: str = "columns",
    sheet: str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> LabelledMatrix:
    """Read one projection matrix.

    Rows are matched to columns by label. A blank or a dash is read as 0, with a warning, and NA
    is an error. The arguments after `sources` are needed only when an error asks for one.

    Parameters
    ----------
    sources
        "columns" if the cell in row i and column j is from j to i, or else "rows".
    sheet
        The sheet's name, if a workbook has several tables.
    labels
        Where they are: "both", "header", "first-column" or "none".
    decimal, delimiter, encoding
        "." or ","; the character between cells; and a code page such as "cp1250".

    Examples
    --------
    >>> import tempfile
    >>> from metapop_teach.classroom import example_files
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table = read_matrix(example_files(folder) / "orchid.csv")
    >>> table.labels, table.values[1]
    (('seedling', 'vegetative', 'flowering'), array([0.3 , 0.6 , 0.35]))
    """
    dialect = checked_dialect(labels, decimal, delimiter, encoding)
    grid = _one_grid(checked_path(path), sheet, dialect)
    table = _square_table(grid, dialect, sources)
    _warn_if_transposed(grid.name, table.values, sources)
    return table


def read_matrices(
    paths: PathLike | Iterable[PathLike],
    *,
    sources: str = "columns",
    labels: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> dict[str, LabelledMatrix]:
    """Read a matrix for each year or patch: a folder of files, a workbook, or a list of these.

    Stages are matched by label and put in the order of the first matrix. In a folder or a
    workbook, a file or sheet of notes is passed over with a warning. The other arguments are
    those of `read_matrix`.

    Returns
    -------
    dict
        By file or sheet name, in the order given. A folder's files are sorted by name.

    Examples
    --------
    >>> import tempfile
    >>> from metapop_teach.classroom import example_files
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     list(read_matrices(example_files(folder) / "years"))
    ['dry', 'normal', 'wet']
    """
    dialect = checked_dialect(labels, decimal, delimiter, encoding)
    given: list[Any] = [paths] if isinstance(paths, str) or not np.iterable(paths) else list(paths)
    found: dict[str, LabelledMatrix] = {}
    for path in map(checked_path, given):
        files = tables_in(path) if os.path.isdir(path) else [path]
        grids = [(f, *item) for f in files for item in open_grids(f, dialect).items()]
        for file, sheet, grid in grids:
            if len(grids) > 1 and is_notes(grid):
                grid.warn("this holds no table of numbers, and was passed over.")
                continue
            names = sheet or file.stem, f"{file} {sheet}".strip(), f"{file} ({len(found) + 1})"
            name = next(name for name in names if name not in found)
            found[name] = _square_table(grid, dialect, sources)
    values, shared = _checks.matrices(found, "matrices")
    _warn_if_transposed(", ".join(found), np.max(values, axis=0), sources)
    if shared and (bare := [name for name, table in found.items() if table.labels is None]):
        warn(f"{bare[0]!r} has no labels, so its stages were taken to be in the others' order.")
    return {name: LabelledMatrix(own, shared) for name, own in zip(found, values, strict=True)}


def read_connectivity(
    path: PathLike,
    *,
    sources: str = "columns",
    layout: str | None = None,
    columns: Sequence[str] | None = None,
    repeated: str = "error",
    sites: Iterable[Any] | None = None,
    sheet: str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> LabelledMatrix:
    """Read a connectivity matrix from a square table, or as a sparse one from an edge list.

    In the result, columns are always sources. A matrix that looks transposed, or whose sources
    send out more than 1 in all, gets a warning. Other arguments are those of `read_matrix`.

    Parameters
    ----------
    sources
        For a square table: whether its "columns" (the default) or its "rows" are the sources.
    layout
        "square" or "edges", for a file that could be either.
    columns
        For an edge list: the headings of its source, sink and value. Usual ones such as "from"
        and "to" are recognized in any order. Otherwise the order is source, sink, value.
    repeated
        An edge that is listed twice is an "error", or its values are combined by "sum" or "mean".
    sites
        For an edge list: all the sites, in order. By default they are those that it names,
        sorted, so a site without any edge is left out.

    Examples
    --------
    >>> import tempfile
    >>> from metapop_teach.classroom import example_files
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     reefs = read_connectivity(example_files(folder) / "reefs.csv")
    >>> reefs.labels[:2], reefs.values.nnz
    (('Bay', 'Cape'), 14)
    """
    dialect = checked_dialect(labels, decimal, delimiter, encoding)
    _checks.choice(sources, "sources", list(_OTHER_WAY))
    _checks.choice(layout, "layout", ("square", "edges", None))
    _checks.choice(repeated, "repeated", ("error", "sum", "mean"))
    if columns is not None and (isinstance(columns, str) or np.shape(columns) != (3,)):
        raise InputError("columns must be three headings: those of source, sink and value.")
    if sites is not None and (isinstance(sites, str) or not np.iterable(sites)):
        raise InputError("sites must list every site, as in sites=range(1, 101).")
    grid = _one_grid(checked_path(path), sheet, dialect)
    edges = None if layout == "square" or (labels and not layout) else find_edges(grid, columns)
    found = None if layout == "edges" or columns else find_layout(grid, dialect.labels)
    square = found[0] if found and found[1] == 0 else None
    if edges and square and has_sites(edges.rows, edges.columns) and not _names_both_sides(square):
        if not edges.named:
            raise grid.error(
                'this could be a square table or an edge list. Pass layout="square" or '
                'layout="edges".',
                edges.rows[0],
                edges.columns[0],
            )
        square = None
    if edges and not square:
        if sources == "rows":
            grid.warn("sources has no effect on an edge list. To reverse it, use columns.")
        table = read_edges(
            grid, edges, dialect.decimal, repeated, None if sites is None else list(sites)
        )
        _check_probabilities(grid, table, "swap source and sink with columns")
        return table
    if layout == "edges":
        raise grid.error("an edge list needs three columns: source, sink and value.")
    if found is None and layout is None and len(grid.rows) > 2 * len(grid.rows[-1].cells):
        raise grid.error(
            "this is neither a square matrix nor a plain edge list. If it is an edge list, name "
            "three of its headings with columns=(source, sink, value)."
        )
    if sites is not None:
        raise grid.error("sites is for an edge list, and this is a square table. Leave it out.")
    table = _square_table(grid, dialect, sources, square)
    _check_probabilities(grid, table, f'pass sources="{_OTHER_WAY[sources]}"')
    return table


def _one_grid(path: Path, sheet: str | None, dialect: Dialect) -> Grid:
    grids = open_grids(path, dialect)
    tables = [grid for grid in grids.values() if len(grids) == 1 or not is_notes(grid)]
    if sheet is None and len(tables) == 1:
        return tables[0]
    if "" in grids:
        raise InputError(f"{path} is a text file and has no sheets. Leave out sheet.")
    for name, grid in grids.items():
        if sheet is not None and label_key(name) == label_key(str(sheet)):
            return grid
    raise InputError(
        f"{path} has the sheets {', '.join(map(repr, grids))}. Choose one of them, as in "
        f'sheet="{next(iter(grids))}", or read them all with read_matrices.'
    )


def _warn_if_transposed(name: str, A: Array, sources: str) -> None:
    # Only births exceed 1, and they lead to earlier stages.
    if np.tril(A, -1).max() > _ONE >= np.triu(A).max():
        warn(
            f"{name}: it looks transposed, because its only entries above 1 lead to later stages. "
            f'If those are births into an earlier one, pass sources="{_OTHER_WAY[sources]}".'
        )


def _square_table(
    grid: Grid, dialect: Dialect, sources: str, layout: Layout | None = None
) -> LabelledMatrix:
    other = _OTHER_WAY[_checks.choice(sources, "sources", list(_OTHER_WAY))]
    layout = layout or required_layout(grid, dialect.labels)
    table = read_square(grid, dialect, layout)
    if _corner_says(layout) == other:
        grid.warn(f'its corner cell suggests that it is transposed. If so, pass sources="{other}".')
    return table if sources == "columns" else LabelledMatrix(table.values.T.copy(), table.labels)


def _names_both_sides(square: Layout) -> bool:
    return bool(square.names and matching_order(square.row_names(), square.names))


def _corner_says(square: Layout) -> str | None:
    """A corner such as "from/to" names the rows first."""
    if square.header is None or square.label_column is None:
        return None
    corner = square.header.at(square.label_column).casefold()
    named = re.fullmatch(r"(?:(from|source|origin)|to|sink|destination)(?:\s*[/\\].*)?", corner)
    shifted = corner in map(str.casefold, square.names)
    return None if not named or shifted else "rows" if named[1] else "columns"


def _check_probabilities(grid: Grid, table: LabelledMatrix, remedy: str) -> None:
    sent, received = table.values.sum(axis=0), table.values.sum(axis=1)
    if sent.max() <= _ONE:
        return
    worst = int(sent.argmax())
    site = repr(table.labels[worst]) if table.labels else f"site {worst + 1}"
    if received.max() <= _ONE:
        grid.warn(
            f"it looks transposed: {site} sends out {sent.max():.4g} in all, but no site receives "
            f"more than 1. If so, {remedy}."
        )
    else:
        grid.warn(
            f"its values are not probabilities: {site} sends out {sent.max():.4g} in all. If they "
            "are counts or percentages, divide each source's values by what it released."
        )
