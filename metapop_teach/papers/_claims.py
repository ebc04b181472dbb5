"""The three kinds of claim. A verdict is always computed, never typed in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from metapop_teach._types import Array


class Outcome(NamedTuple):
    holds: bool
    text: str
    value: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Claim:
    where: str
    what: str
    printed: str
    evaluate: Callable[[], Outcome] | None
    explanation: str = ""
    group: str = ""


def number(
    where: str,
    what: str,
    printed: str,
    compute: Callable[[], float],
    *,
    rounded_to: float | None = None,
    sampling_error: Callable[[], float] | None = None,
    explanation: str = "",
    group: str = "",
) -> Claim:
    """A printed number, whose last word is the figure, as in "about 300".

    It is reproduced if ours rounds to it: at its last printed digit, or to the nearest
    `rounded_to`. If the paper simulated it, two of that run's standard errors are allowed too.
    """
    figure = Decimal(printed.split()[-1])
    unit = rounded_to or 10.0 ** int(figure.as_tuple().exponent)

    def evaluate() -> Outcome:
        value = float(compute())
        tolerance = unit / 2 + (2 * sampling_error() if sampling_error else 0)
        holds = abs(value - float(figure)) <= tolerance * (1 + 1e-9)
        decimals = max(2 - Decimal(str(unit)).adjusted(), 2 if abs(value) < 100 else 0)
        return Outcome(holds, f"{value:z.{decimals}f}", value, tolerance)

    return Claim(where, what, printed, evaluate, explanation, group)


def entries(
    where: str, what: str, printed: str, compute: Callable[[], Array], *, decimals: int
) -> Iterator[Claim]:
    """A claim for each entry of a printed matrix. A dash marks one that is not printed."""
    for row, line in enumerate(printed.strip().splitlines()):
        for column, text in enumerate(line.split()):

            def entry(row: int = row, column: int = column) -> float:
                return float(compute()[row, column])

            if text != "-":
                name = f"{what}, row {row + 1}, column {column + 1}"
                yield number(where, name, text, entry, rounded_to=10.0**-decimals, group=what)


def statement(
    where: str, what: str, test: Callable[[], tuple[object, str]], *, explanation: str = ""
) -> Claim:
    """A statement in words. `test` returns whether it holds, and the evidence in a phrase."""

    def evaluate() -> Outcome:
        holds, evidence = test()
        return Outcome(bool(holds), evidence)

    return Claim(where, what, "in words", evaluate, explanation)


def unavailable(where: str, what: str, printed: str, *, missing: str) -> Claim:
    """A claim that cannot be tested without something that is not to hand."""
    return Claim(where, what, printed, None, missing)
