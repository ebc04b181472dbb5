"""Progress bars for slow work."""

import os
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def publishing() -> bool:
    """Whether this code is running for the published book, which has no kernel behind it."""
    return os.environ.get("METAPOP_TEACH_PUBLISH") == "1"


def progress(
    iterable: Iterable[Any] | None = None, *, description: str, total: float | None = None
) -> "tqdm[Any]":
    """A tqdm bar that shows after two seconds. Loop over it, or use `with` and `update`."""
    hidden = publishing() or os.environ.get("METAPOP_TEACH_PROGRESS") == "0"
    options: dict[str, Any] = {"delay": 2, "leave": False, "disable": hidden}
    return tqdm(iterable, desc=description, total=total, **options)
