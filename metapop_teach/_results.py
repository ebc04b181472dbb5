"""The base of every result: read-only arrays and a short printed form."""

import dataclasses
import textwrap
from typing import Any

import numpy as np


class Words(str):
    """Text that a result prints as it stands, without quotes."""


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Subclass with ``@dataclass(frozen=True, repr=False, eq=False)``."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        lines = [type(self).__name__]
        for name, value in self._shown().items():
            text = _summary(value)
            text = "\n" + textwrap.indent(text, "    ") if "\n" in text else " " + text
            lines.append(f"  {name}:{text}")
        return "\n".join(lines)

    def _shown(self) -> dict[str, Any]:
        names = (field.name for field in dataclasses.fields(self))
        return {name: getattr(self, name) for name in names if not name.startswith("_")}


def _summary(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Words):
        return value
    if isinstance(value, np.ndarray):
        if value.size > 36 or value.ndim > 2:
            return f"array of shape {value.shape}"
        return np.array2string(value, precision=4, suppress_small=True)
    return textwrap.shorten(repr(value), 90)
