"""A matrix from a row for each individual."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop_teach._errors import warn
from metapop_teach._records import Records, as_records
from metapop_teach._types import Array, Indices
from metapop_teach.estimate._estimate import Estimate, redrawn_survival, weights
from metapop_teach.estimate._fates import Fates
from metapop_teach.estimate._recruits import PLACES, YEAR, Births, check_newborn, find_births


def from_census(
    census: Any,
    *,
    where: Mapping[Any, Any] | None = None,
    stage: str | None = None,
    fate: str | None = None,
    stages: Sequence[Any] | None = None,
    newborn: Any = None,
    offspring: str | None = None,
    recruits: float | str | Mapping[Any, float] | None = None,
    parents: Any = None,
    dead: Any = None,
    missing: str | None = None,
) -> Estimate:
    """Count the fates and the births of each stage, from a row for each individual and step.

    Most arguments are needed only when an error or a warning asks for one. The result's `notes`
    say what was assumed. `interval` keeps each individual's fate and births together.

    Parameters
    ----------
    census
        A DataFrame, a dict of columns, or a file read with `io.read_records`.
    where
        Keeps the rows with these values, as in {"site": "hill", "year": [2001, 2002]}.
    stage, fate
        The headings of the stage at one census, and of the stage at the next or "dead".
    stages, newborn
        The stages in order, and the one in which the young are first counted. By default that is
        the first of `stages`, or else the only one that no survivor enters.
    offspring
        The heading of each one's own young, as counted alive at the next census.
    recruits
        Young of unknown parent at the next census: a number, a dict by stage, or "next year" to
        count the new rows of `newborn` in the next year. A row with a fate and no stage is a
        recruit too. All their possible parents must be in the census, and for "next year" the
        same plots must be searched each time. Recruits are added to any known `offspring`.
    parents
        How to share those out: in proportion to a column such as "fruits", or equally within a
        stage or a list of stages.
    dead
        Your code for death, or a list of them, besides "dead" and "died".
    missing
        What to make of a fate that is blank, "?", "lost" or "not found": "dead", or "leave out"
        of survival. Their births count either way.

    Examples
    --------
    >>> plants = {
    ...     "stage": ["small", "small", "large", "large"],
    ...     "fate": ["dead", "large", "large", "dead"],
    ...     "offspring": [0, 0, 3, 1],
    ... }
    >>> from_census(plants).matrix
    array([[0. , 2. ],
           [0.5, 0.5]])
    """
    records = as_records(census, "census")
    fates = Fates(records, records._matches(where), stage, fate, dead, missing)
    keys, born = fates.order(stages, newborn)
    births = find_births(fates, keys, born, where, offspring, recruits, parents)
    if stages is None and newborn is None:
        check_newborn(fates, born, births)
    _question_pooling(records, fates, where)
    sample = _Individuals.of(fates, keys, births)
    found, died = (each[0] for each in sample.fates(sample.counts[None]))
    followed = found.sum(axis=0) + died
    fertility = sample.fertility(sample.counts[None], births.recruits[None])[0]
    labels = tuple(fates.spelling[key] for key in keys)
    if not died.any():
        warn("Nobody in the census died. If the dead were left out, survival is far too high.")
    return Estimate(
        found / followed, fertility, labels, followed, found, tuple(fates.notes), sample
    )


@dataclass(frozen=True, eq=False)
class _Individuals:
    """The distinct rows, and how many there are of each. Fate n is death, and n + 1 is unknown."""

    stage: Indices
    fate: Indices
    offspring: Array
    effort: Array
    counts: Array
    births: Births

    @classmethod
    def of(cls, fates: Fates, keys: list[str], births: Births) -> "_Individuals":
        number = {key: k for k, key in enumerate([*keys, None, ""])}
        stage, fate = (
            [number[key] for key in column[fates.marked]] for column in (fates.stages, fates.fates)
        )
        rows = [stage, fate, births.offspring[fates.marked], births.effort[fates.marked]]
        kinds, counts = np.unique(np.array(rows), axis=1, return_counts=True)
        stages, ends = kinds[:2].astype(np.intp)
        return cls(stages, ends, kinds[2], kinds[3], counts.astype(float), births)

    def fates(self, weight: Array) -> tuple[Array, Array]:
        """The survivors and the dead, for each row of weights."""
        size = len(self.births.into)
        table = np.zeros((size + 2, size, len(weight)))
        np.add.at(table, (self.fate, self.stage), weight.T)
        return table[:size].transpose(2, 0, 1), table[size].T

    def fertility(self, weight: Array, recruits: Array) -> Array:
        members = np.eye(len(self.births.into))[self.stage]
        young, effort = (
            (weight * each) @ members / (weight @ members) for each in (self.offspring, self.effort)
        )
        per_effort = recruits / self.births.total_effort
        return self.births.into[:, None] * young[:, None] + per_effort[:, :, None] * effort[:, None]

    def redraw(self, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
        weight, seen = weights(self.counts, draws, rng), self.births.recruits
        survival = redrawn_survival(*self.fates(weight), self.fates(self.counts[None])[0][0], rng)
        return survival, self.fertility(weight, weights(seen + 0.5 * (seen > 0), draws, rng))


def _question_pooling(records: Records, fates: Fates, where: Mapping[Any, Any] | None) -> None:
    chosen = {records._find([str(name)]) for name in where or ()}
    for heading in filter(None, (records._find([name]) for name in YEAR + PLACES)):
        values = list(dict.fromkeys(np.array(records._words(heading))[fates.marked].tolist()))
        if len(values) > 1:
            fates.notes.append(f"{len(values)} values of {heading!r} were pooled.")
            if heading not in chosen:
                warn(
                    f"{fates.notes[-1]} An interval will not show how they differ. To choose one, "
                    f"or a list of them, pass where={ {heading: values[0]}!r}."
                )
