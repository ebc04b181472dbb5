"""Find the stage or site names that a DataFrame, a Series or a table from `io` carries."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from metapop_teach._errors import InputError

Labels = tuple[str, ...]


def axis_labels(value: Any, axis: str) -> Labels | None:
    """The names along a pandas axis ("index" or "columns"); None for pandas' own 0, 1, 2..."""
    if not hasattr(value, "to_numpy") or not hasattr(value, axis):
        return None
    names = list(getattr(value, axis))
    return None if names == list(range(len(names))) else tuple(str(name) for name in names)


def labels_of(value: Any) -> Labels | None:
    """The names of a matrix's columns or a vector's entries, if it has any."""
    if hasattr(value, "to_numpy"):
        return axis_labels(value, "columns") or axis_labels(value, "index")
    labels = getattr(value, "labels", None)
    return None if labels is None else tuple(str(label) for label in labels)


def label_key(label: str) -> str:
    """What is left of a label when spacing, case and the spelling of accents are ignored."""
    return " ".join(unicodedata.normalize("NFKC", label).split()).casefold()


def matching_order(labels: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Positions that put `labels` in the order of `wanted`; None if they are other names."""
    if list(labels) == list(wanted):
        return list(range(len(labels)))
    for key in (str, label_key):
        position = {key(label): index for index, label in enumerate(labels)}
        keys = [key(label) for label in wanted]
        if len(position) == len(labels) and sorted(position) == sorted(keys):
            return [position[name] for name in keys]
    return None


def required_order(labels: Sequence[str], wanted: Sequence[str], name: str) -> list[int]:
    """As `matching_order`, but names that do not match are an error."""
    order = matching_order(labels, wanted)
    if order is None:
        raise InputError(
            f"{name} is labelled {_listing(labels)}, but {_listing(wanted)} is expected. "
            "Give the same names, in any order, or drop the labels to match by position."
        )
    return order


def _listing(labels: Sequence[str]) -> str:
    return ", ".join(map(repr, labels[:8])) + (", ..." if len(labels) > 8 else "")
