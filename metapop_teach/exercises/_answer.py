"""What is known about each exercise's answer."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Answer:
    """How to compute the answer, a hint, and a closer hint for each foreseen slip."""

    compute: Callable[[], float]
    hint: str
    slips: Mapping[str, Callable[[], float]] = field(default_factory=dict)
    relative: float = 0.005
    absolute: float = 0.0

    def response(self, given: float) -> str:
        right = float(self.compute())
        if self._agrees(given, right):
            return f"{given:.4g} is correct."
        slips = (hint for hint, slip in self.slips.items() if self._agrees(given, slip()))
        side = "high" if given > right else "low"
        return f"{given:.4g} is too {side}. Hint: {next(slips, self.hint)}"

    def _agrees(self, given: float, value: float) -> bool:
        return abs(given - value) <= max(self.absolute, self.relative * abs(value))


@cache
def answers() -> dict[str, Answer]:
    """The answers from every `_part_*` module, in the book's order."""
    found: dict[str, Answer] = {}
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name.startswith("_part_"):
            found |= importlib.import_module(f"metapop_teach.exercises.{module.name}").ANSWERS
    return dict(sorted(found.items(), key=lambda item: [int(k) for k in item[0].split(".")]))
