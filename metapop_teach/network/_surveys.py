"""Checks on the surveys that are given to `fit`."""

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._types import Array, MatrixLike
from metapop_teach.matrix._graph import Mask


def checked_surveys(surveys: MatrixLike, size: int) -> Array:
    if hasattr(surveys, "to_numpy") and hasattr(surveys, "isna"):
        surveys = surveys.astype(object).where(~surveys.isna(), np.nan)
    seen = _checks.floats(surveys, "surveys")
    if seen.ndim != 2 or seen.shape[0] != size or seen.shape[1] < 2:
        raise InputError(
            f"surveys must have a row for each of the {size:,} patches and a column for each of at "
            f"least two surveys, but its shape is {seen.shape}."
            + " Transpose it."
            * (seen.ndim == 2 and seen.shape[1] == size)
        )
    for index in np.argwhere((seen < 0) | np.isinf(seen)).tolist():
        raise InputError(
            f"{_checks.entry_name('surveys', index)} is {seen[tuple(index)]:g}, but it must be "
            "0, 1 or a count. For a missed survey, use NaN."
        )
    if np.isnan(seen).all():
        raise InputError("surveys is all NaN. Give 0 where a patch was surveyed and empty.")
    if np.isnan(seen[:, :-1] + seen[:, 1:]).all():
        raise InputError(
            "No patch has records from two successive surveys, so no change was seen. If the "
            "surveys were evenly spaced, remove the empty columns between them."
        )
    _question(seen)
    return np.sign(seen)


def _question(seen: Array) -> None:
    """Name what is valid, but more likely a slip or a source of bias."""
    if (share := np.isnan(seen[:, ~np.isnan(seen).all(axis=0)]).mean()) > 0.25:
        warn(
            f"{share:.0%} of the records are missing. Colonists from those patches are credited to "
            "others, so the distance will tend to be too long, or colonization too high."
        )
    occupied = (seen > 0).sum(axis=0)
    for k, column in enumerate(seen.T):
        if 10 <= len(column) == occupied[k] and len(set(column)) > 0.9 * len(column):
            warn(
                f"Survey {k + 1} is above 0 in every patch, and its values differ. If it is an id "
                "or an area, leave it out."
            )
        if k and occupied[k - 1] >= 10 and (column == 0).all():
            warn(
                f"Survey {k + 1} is all 0, which counts as {occupied[k - 1]:,} extinctions. If it "
                "was not made, use NaN."
            )


def explicable_steps(seen: Array) -> Mask:
    """In the model, nothing can be colonized when no patch is occupied."""
    founded = ((seen[:, :-1] == 0) & (seen[:, 1:] == 1)).any(axis=0)
    impossible = founded & ~(seen[:, :-1] == 1).any(axis=0)
    if impossible.any():
        warn(
            f"No patch was found occupied in survey {impossible.argmax() + 1}, yet some were "
            "colonized by the next. Populations were overlooked, or came from outside. "
            f"{impossible.sum()} such steps were left out."
        )
    return ~impossible
