"""Read a list of source, sink and value as a sparse matrix."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from metapop_teach._errors import InputError
from metapop_teach._labels import label_key, whole
from metapop_teach.io._files import natural_order
from metapop_teach.io._grid import Grid, Row, quoted
from metapop_teach.io._labelled import LabelledMatrix
from metapop_teach.io._layout import MOST_TITLE_ROWS, filled_columns, without_footnotes
from metapop_teach.io._numbers import ZERO_MARKS, is_number, is_text, to_values

_END_WORDS = (
    {"source", "sources", "from", "origin", "release", "src", "donor", "start"},
    {
        "sink",
        "sinks",
        "to",
        "target",
        "destination",
        "dest",
        "dst",
        "settlement",
        "recipient",
        "end",
    },
)
_VALUE_WORDS = {"value", "probability", "prob", "weight", "connectivity", "proportion"}


class EdgeList(NamedTuple):
    """`columns` are those of source, sink and value. They are `named` if a header said so."""

    rows: list[Row]
    columns: list[int]
    header: Sequence[str]
    named: bool
    width: int


def find_edges(grid: Grid, wanted: Sequence[Any] | None) -> EdgeList | None:
    rows = without_footnotes(grid.rows)
    # A real header outranks a comment.
    headers = [*enumerate(rows[:MOST_TITLE_ROWS], 1), *((0, Row(0, c)) for c in grid.comments)]
    for after, row in headers:
        if (body := rows[after:]) and (columns := _named_columns(row.cells, wanted)):
            shift = _has_unheaded_row_numbers(row.cells, body)
            shifted = [column + shift for column in columns]
            if any(is_number(each.at(shifted[2])) for each in body[:50]):
                return EdgeList(body, shifted, row.cells, True, len(row.cells) + shift)
    if wanted is not None:
        raise grid.error(f"no header row has the columns {list(wanted)}. Check their spelling.")
    columns = sorted(filled_columns(rows[len(rows) // 2 :]))
    top = next(
        (k for k, row in enumerate(rows) if len(columns) >= 3 and _is_edge(row, columns)), None
    )
    if top is None or any(_is_damaged_edge(row, columns) for row in rows[:top]):
        return None
    body = rows[top:]
    if not _are_three(body, columns) or not has_sites(body, columns[-3:]):
        return None
    header = [cell for cell in rows[top - 1].cells if cell] if top else []
    header = header or next((words for words in grid.comments[::-1] if len(words) == 3), [])
    return EdgeList(body, columns[-3:], header if len(header) >= 3 else [], False, columns[-1] + 1)


def read_edges(
    grid: Grid, edges: EdgeList, decimal: str | None, repeated: str, sites: Sequence[Any] | None
) -> LabelledMatrix:
    if edges.header and not edges.named:
        source, sink = map(quoted, edges.header[-3:-1])
        grid.warn(
            f"larvae were taken to go from {source} to {sink}. Confirm or reverse that with "
            "columns=(source, sink, value)."
        )
    for row in edges.rows:
        # A decimal comma in a comma-separated row would split its value in two.
        if any(row.cells[edges.width :]):
            raise grid.error("this row has more cells than the others.", row, edges.width)
    values = to_values(grid, edges.rows, edges.columns[2:], decimal, gaps=False)[:, 0]
    labels, (sources, sinks) = _number_sites(grid, edges, sites)
    pairs, first, inverse, counts = np.unique(
        sinks * len(labels) + sources, return_index=True, return_inverse=True, return_counts=True
    )
    if repeated == "error" and counts.max() > 1:
        again = int(np.argmax(first[inverse] != np.arange(len(values))))
        raise grid.error(
            f"the edge from {quoted(labels[sources[again]])} to {quoted(labels[sinks[again]])} is "
            f'also in row {edges.rows[first[inverse[again]]].line}. Pass repeated="sum" or '
            'repeated="mean" to combine them.',
            edges.rows[again],
            edges.columns[0],
        )
    totals = np.bincount(inverse, values) / (counts if repeated == "mean" else 1)
    matrix = sparse.csr_array((totals, np.divmod(pairs, len(labels))), (len(labels),) * 2)
    matrix.eliminate_zeros()
    return LabelledMatrix(matrix, tuple(labels))


def _named_columns(header: list[str], wanted: Sequence[Any] | None) -> list[int]:
    """The columns of source, sink and value, if this row names them."""
    if wanted is not None:
        hits = [
            [k for k, cell in enumerate(header) if label_key(cell) == label_key(str(name))]
            for name in wanted
        ]
    else:
        # Split from_id, "Source reef" and sinkID into words.
        words = [
            set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower()))
            for cell in header
        ]
        hits = [[k for k, own in enumerate(words) if own & known] for known in _END_WORDS]
        # Among several other columns, p_value or flow_speed must not pass for the value.
        spare = [k for k, cell in enumerate(header) if cell and k not in hits[0] + hits[1]]
        hits.append(
            spare if len(spare) == 1 else [k for k in spare if label_key(header[k]) in _VALUE_WORDS]
        )
    if any(len(own) != 1 for own in hits) or len({own[0] for own in hits}) < 3:
        return []
    # An edge between sites called "source" and "sink" is no header.
    return [own[0] for own in hits] if is_text(header[hits[2][0]]) else []


def _has_unheaded_row_numbers(header: list[str], body: list[Row]) -> bool:
    """R's write.table writes row names, but no heading for them."""
    numbers = {whole(row.at(0)) for row in body}
    return None not in numbers and len(numbers) == len(body) and bool(body[0].at(len(header)))


def has_sites(rows: list[Row], columns: list[int]) -> bool:
    """Whether the columns of source and sink hold names or ids, and not rates."""
    return all(_is_site(row.at(column)) for row in rows for column in columns[:2])


def _is_site(cell: str) -> bool:
    return cell not in ZERO_MARKS and (
        cell.isalnum() or not is_number(cell) or whole(cell) is not None
    )


def _is_edge(row: Row, columns: list[int]) -> bool:
    *_, source, sink, value = map(row.at, columns)
    return _is_site(source) and _is_site(sink) and value != "" and not is_text(value)


def _is_damaged_edge(row: Row, columns: list[int]) -> bool:
    """A row with numbers in it must not be passed over as a title."""
    return sum(not is_text(row.at(c)) and row.at(c) != "" for c in columns) >= 2


def _are_three(body: list[Row], columns: list[int]) -> bool:
    """Three columns, perhaps after the row numbers that R and pandas write."""
    if len(columns) == 4:
        numbers = [whole(row.at(columns[0])) for row in body]
        return None not in numbers and len(set(numbers)) == len(numbers)
    return len(columns) == 3


def _number_sites(
    grid: Grid, edges: EdgeList, sites: Sequence[Any] | None
) -> tuple[list[str], Any]:
    """The sites in order, and the number of each edge's source and sink."""

    def tidy(name: str) -> str:
        name, number = unicodedata.normalize("NFC", name), whole(name)
        return " ".join(name.split()) if number is None or name.isdigit() else str(number)

    def key(name: str) -> str:
        number = whole(name)
        return label_key(name) if number is None else str(number)

    ends = [[row.at(column) for row in edges.rows] for column in edges.columns[:2]]
    keys = {name: key(name) for name in dict.fromkeys(ends[0] + ends[1])}
    if sites is None:
        spellings = {keys[name]: tidy(name) for name in reversed(keys)}
        labels = sorted(spellings.values(), key=natural_order)
    else:
        labels = [tidy(str(site)) for site in sites]
    position = {key(label): index for index, label in enumerate(labels)}
    if len(position) < len(labels):
        raise InputError("sites names a site twice. List each once.")
    for name, own in keys.items():
        missing = name in ZERO_MARKS or not (is_text(name) or is_number(name))
        if own not in position or (missing and sites is None):
            end = 0 if name in ends[0] else 1
            fault = "is no site's name" if missing else "is not among sites"
            row = edges.rows[ends[end].index(name)]
            raise grid.error(f"{quoted(name)} {fault}. Correct it.", row, edges.columns[end])
    return labels, np.array([[position[keys[name]] for name in end] for end in ends], np.int64)
