"""A file's cells as text, with their places, before any meaning is given to them."""

from dataclasses import dataclass
from typing import NamedTuple

from metapop_teach._errors import InputError, warn
from metapop_teach._text import printable

MOST_BYTES = 200_000_000
MOST_CELLS = 25_000_000


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, with each cell trimmed.

    `blank_rows` have delimiters only, and `comments` are the words of each comment above the table.
    A worksheet is not `counted`: its rows simply end at their last filled cell.
    """

    name: str
    rows: list[Row]
    blank_rows: list[Row]
    comments: list[list[str]]
    counted: bool

    def place(self, row: Row, column: int) -> str:
        return f"row {row.line}, column {column + 1}"

    def error(self, message: str, row: Row | None = None, column: int = 0) -> InputError:
        where = f", {self.place(row, column)}" if row else ""
        return InputError(f"{printable(self.name)}{where}: {message}")

    def warn(self, message: str) -> None:
        warn(f"{printable(self.name)}: {message}")


def too_large(name: str, size: str) -> InputError:
    return InputError(
        f"{name} is too large: {size}. The limits are {MOST_BYTES // 10**6} MB and "
        f"{MOST_CELLS:,} cells. Save a large connectivity matrix as an edge list."
    )


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")
