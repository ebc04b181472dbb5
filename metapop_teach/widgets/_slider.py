"""The declaration of one slider."""

import numbers
from collections.abc import Iterable
from typing import Any

from metapop_teach import _checks
from metapop_teach._errors import InputError


class Slider:
    """The stops of one slider.

    Parameters
    ----------
    label
        The parameter's name as the reader sees it, with its symbol and unit.
    values
        The stops: numbers, or words for a choice.
    start
        The stop at which the slider opens; by default the first. A number that is not among
        `values` is added to them.

    Examples
    --------
    >>> Slider("Dispersal, d", [0, 0.5, 1], start=0.27)
    Slider('Dispersal, d', [0, 0.27, 0.5, 1], start=0.27)
    """

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        stops = [_tidy(value) for value in values] if isinstance(values, Iterable) else []
        if isinstance(values, str) or len(set(stops)) < 2:
            raise InputError(f"values of the slider {label!r} must list at least two stops.")
        start = stops[0] if start is None else _tidy(start)
        if start not in stops:
            if any(isinstance(stop, str) for stop in [*stops, start]):
                _checks.choice(start, "start", stops)
            stops = sorted([*stops, start])
        self.label = str(label)
        self.values = tuple(dict.fromkeys(stops))
        self.start = start

    def __repr__(self) -> str:
        return f"Slider({self.label!r}, {list(self.values)}, start={self.start!r})"


def value_text(value: Any) -> str:
    return f"{value:z.4g}" if isinstance(value, float) else str(value)


def _tidy(value: Any) -> Any:
    """A plain Python value, without the rounding noise that np.linspace leaves."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(f"{_checks.number(value, 'Each stop of a slider'):.12g}")
