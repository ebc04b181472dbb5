"""Small tables that read well in a notebook, on a page and in a terminal."""

import numbers
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from metapop_teach._errors import InputError
from metapop_teach._text import html_text, printable

__all__ = ["Table"]


class Table:
    """Rows under a header. Text is always shown as text, never as markup or maths.

    Parameters
    ----------
    header, rows
        The column names, and a value for each column in each row.
    digits
        Decimals for floats. Very large or small ones are shown with an exponent.

    Examples
    --------
    >>> Table(["Patch", "λ"], [["north", 0.961417], ["south", 0.919417]])
    Patch      λ
    -----  -----
    north  0.961
    south  0.919
    """

    def __init__(
        self, header: Sequence[str], rows: Iterable[Iterable[Any]], digits: int = 3
    ) -> None:
        given = [list(row) for row in rows]
        for index, row in enumerate(given):
            if len(row) != len(header):
                raise InputError(
                    f"rows[{index}] has {len(row)} values, but header names {len(header)} columns."
                )
        self._lines = [[_cell(value, digits) for value in row] for row in [list(header), *given]]
        self._numeric = [
            any(isinstance(row[column], numbers.Real) for row in given)
            for column in range(len(header))
        ]

    def __repr__(self) -> str:
        widths = [max(map(_width, column)) for column in zip(*self._lines, strict=True)]
        lines = [self._lines[0], ["-" * width for width in widths], *self._lines[1:]]
        return "\n".join(
            "  ".join(map(_pad, line, widths, self._numeric)).rstrip() for line in lines
        )

    def _repr_html_(self) -> str:
        def row(line: list[str], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align:{"right" if numeric else "left"}">'
                f"{html_text(text)}</{tag}>"
                for text, numeric in zip(line, self._numeric, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(row(line, "td") for line in self._lines[1:])
        return f"<table><thead>{row(self._lines[0], 'th')}</thead><tbody>{body}</tbody></table>"


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        size = abs(float(value))
        plain = size == 0 or 0.5 * 10.0**-digits <= size < 1e7
        return f"{value:z.{digits}f}" if plain else f"{value:.1e}"
    return printable(str(value))


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.combining(letter) > 0 for letter in text)


def _pad(text: str, width: int, right: bool) -> str:
    gap = " " * (width - _width(text))
    return gap + text if right else text + gap
