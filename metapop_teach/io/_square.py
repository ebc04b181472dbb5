"""Read a square table whose layout is known, with its rows matched to its columns."""

from collections.abc import Sequence

from metapop_teach._labels import label_key, matching_order
from metapop_teach.io._files import Dialect
from metapop_teach.io._grid import Grid, Row, quoted
from metapop_teach.io._labelled import LabelledMatrix
from metapop_teach.io._layout import Layout, is_counting
from metapop_teach.io._numbers import to_values


def read_square(grid: Grid, dialect: Dialect, layout: Layout) -> LabelledMatrix:
    if layout.doubt:
        raise grid.error(layout.doubt, layout.header, layout.columns[0])
    for row in layout.rows if grid.counted else []:
        if len(row.cells) <= layout.columns[-1]:
            raise grid.error("this row ends early. Write 0 for each gap.", row, len(row.cells))
    values = to_values(grid, layout.rows, layout.columns, dialect.decimal, gaps=True)
    labels, order = _labels(grid, layout, by_position=dialect.labels == "both")
    return LabelledMatrix(values[order], tuple(labels) or None)


def _labels(grid: Grid, layout: Layout, *, by_position: bool) -> tuple[list[str], list[int]]:
    """The labels in the order of the columns, and the order of the rows that matches them."""
    across = [" ".join(name.split()) for name in layout.names]
    down = [" ".join(name.split()) for name in layout.row_names()]
    places = [(layout.header, column) for column in layout.columns]
    _require_distinct(grid, across, places)
    _require_distinct(grid, down, [(row, layout.label_column or 0) for row in layout.rows])
    in_place = list(range(len(layout.rows)))
    if not (across and down):
        return across or down, in_place
    if order := matching_order(down, across):
        same = set(map(label_key, down)) == set(map(label_key, across))
        return across if same else [down[k] for k in order], order
    if by_position or is_counting(down):
        return across, in_place
    if is_counting(across):
        return down, in_place
    keys = set(map(label_key, across))
    strangers = [k for k, name in enumerate(down) if label_key(name) not in keys]
    if len(strangers) < len(down):
        raise grid.error(
            f"no column is labelled {quoted(down[strangers[0]])}. Correct the label, or pass "
            'labels="both" to pair rows with columns by position.',
            layout.rows[strangers[0]],
            layout.label_column or 0,
        )
    grid.warn(
        "the rows' labels are all different from the columns', so they were paired by position. "
        'Pass labels="both" if that is right.'
    )
    return down, in_place


def _require_distinct(
    grid: Grid, names: list[str], places: Sequence[tuple[Row | None, int]]
) -> None:
    seen = set()
    for name, place in zip(names, places, strict=False):
        if name in seen:
            raise grid.error(f"the label {quoted(name)} is used twice. Rename one.", *place)
        seen.add(name)
