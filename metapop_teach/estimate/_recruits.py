"""The births of a census: offspring of known parents, and recruits that must be shared out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._labels import label_key
from metapop_teach._records import Records, word
from metapop_teach._types import Array
from metapop_teach.estimate._fates import Fates

YEAR = "year", "yr"
PLACES = "site", "patch", "island", "population", "species", "treatment", "habitat"
_OFFSPRING = "offspring", "recruits", "young", "daughters"
_EFFORT = "fruits", "seeds", "flowers", "cones", "eggs", "pods"


@dataclass(frozen=True, eq=False)
class Births:
    """A row's births into the stages are `offspring * into + effort * recruits / total_effort`.

    `offspring` and `effort` have a value for each row, and `into` and `recruits` for each stage.
    """

    offspring: Array
    into: Array
    effort: Array
    recruits: Array
    total_effort: float


def find_births(
    fates: Fates,
    keys: list[str],
    born: str | None,
    where: Mapping[Any, Any] | None,
    offspring: Any,
    recruits: Any,
    parents: Any,
) -> Births:
    records = fates.records
    known = offspring
    if offspring is None and recruits != 0 and not isinstance(recruits, str):
        known = records._find(_OFFSPRING)
        known = None if known and records._find([word(parents)]) == known else known
    if known is not None and isinstance(recruits, str):
        raise records._error(
            "next year's rows include the known offspring. Give only one of the two."
        )
    if known is None and recruits is None and not fates.new.any():
        recruits = _guess_recruits(records, parents)
    into = np.array([key == born for key in keys], float)
    if born is None and (known is not None or (recruits and not isinstance(recruits, Mapping))):
        raise _which_newborn(records)
    young = np.zeros(len(fates.marked))
    if known is not None:
        known = records._heading(known, "offspring")
        young = _complete(fates, known)
        fates.notes.append(
            f"The column {known!r} counts the young found as {fates.listing([born or ''])} at the "
            "next census."
        )
    found = np.array([np.count_nonzero(fates.fates[fates.new] == key) for key in keys], float)
    counted = fates.marked
    if isinstance(recruits, Mapping):
        for name, count in recruits.items():
            if (key := label_key(word(name))) not in keys:
                raise records._error(f"recruits names {name!r}, not one of {fates.listing(keys)}.")
            found[keys.index(key)] += _checks.number(count, f"recruits[{name!r}]", low=0)
    elif isinstance(recruits, str):
        _checks.choice(recruits, "recruits", ["next year"])
        if fates.new.any():
            raise records._error(
                "rows without a stage, like this one, are already recruits. Leave out recruits.",
                int(fates.new.argmax()),
            )
        count, counted = _next_year(fates, born, where)
        found += count * into
    elif recruits is not None:
        found += _checks.number(recruits, "recruits", low=0) * into
    if not found.any():
        return Births(young, into, np.zeros(len(young)), found, 1)
    effort, rule = _effort(fates, keys, parents, found.sum())
    if not (total := effort[counted].sum()):
        raise records._error(
            f"{found.sum():g} recruits are to be shared {rule}, but there are none. They came "
            "from a seed bank or from outside. Pool several years, or add a stage for seeds."
        )
    entered = fates.listing([key for key, count in zip(keys, found, strict=True) if count])
    fates.notes.append(
        f"{found.sum():,g} recruits of unknown parent, found as {entered}, were shared {rule}."
    )
    return Births(young, into, effort, found, total)


def check_newborn(fates: Fates, born: str | None, births: Births) -> None:
    """A stage that no survivor entered may be the newborns', or only rare. If it breeds, ask."""
    breeds = fates.marked & (births.offspring + births.effort > 0)
    if born is not None and (fates.stages[breeds] == born).any():
        raise _which_newborn(fates.records)


def _which_newborn(records: Records) -> InputError:
    return records._error(
        'it does not show in which stage the young are first counted. Name it with newborn="...".'
    )


def _guess_recruits(records: Records, parents: Any) -> str:
    if records._find(YEAR) and (parents is not None or records._find(_EFFORT)):
        warn(
            "No births were given, so each year's recruits were taken to be the next year's new "
            'rows in the newborns\' stage. If that is right, pass recruits="next year".'
        )
        return "next year"
    raise records._error(
        "it shows no births. Name the column with each one's young at the next census, as in "
        'offspring="young". If their parents are unknown, give their number, as in recruits=40. '
        "For survival alone, pass recruits=0."
    )


def _next_year(fates: Fates, born: str | None, where: Mapping[Any, Any] | None) -> tuple[int, Any]:
    """The newcomers to the newborns' stage, and the rows whose next year is in the table."""
    records = fates.records
    if not (heading := records._find(YEAR)):
        raise records._error('recruits="next year" needs a column called year. Give their number.')
    years = records._numbers(heading)
    others = {name: v for name, v in (where or {}).items() if records._find([str(name)]) != heading}
    present = records._matches(others) & fates.stages.astype(bool)
    if (undated := np.flatnonzero(present & np.isnan(years))).size:
        raise records._error(f"{heading} is blank. Fill it in.", undated[0])
    # Sites may have been watched in different years.
    places = [records._words(each) for name in PLACES if (each := records._find([name]))]
    visits = list(zip(years.tolist(), *(map(label_key, each) for each in places), strict=True))

    def follows(rows: Any, step: int) -> Any:
        made = set(compress(visits, rows))
        return np.array([(year + step, *place) in made for year, *place in visits])

    counted = fates.marked & follows(present, 1)
    if not counted.any():
        last = years[fates.marked].max()
        raise records._error(
            f"the recruits of {last:g} would be among the rows of {last + 1:g}, and there are "
            "none. Give their number, as in recruits=40."
        )
    if uncounted := sorted(set(years[fates.marked & ~counted])):
        listed = ", ".join(f"{year:g}" for year in uncounted)
        fates.notes.append(f"Where no census follows, recruits were not counted: in {listed}.")
    later = Counter(fates.stages[present & follows(counted, -1)])
    survived = Counter(fates.fates[counted])
    there, survivors = later.pop(born, 0), survived[born]
    if others_new := sum((later - survived).values()):
        warn(
            f"The next year has {others_new:,} more rows in other stages than survived into them. "
            "They were not counted as recruits. If they are, give recruits as a dict by stage."
        )
    if survivors > there:
        raise records._error(
            f"{survivors} survived into the newborns' stage, but the next year has only {there} "
            "rows in it. Give the number of recruits, as in recruits=40."
        )
    return int(there - survivors), counted


def _effort(fates: Fates, keys: list[str], parents: Any, count: float) -> tuple[Array, str]:
    """Each row's claim on the recruits, and that rule in words."""
    records = fates.records
    if parents is None:
        if not (parents := records._find(_EFFORT)):
            raise records._error(
                f"{count:g} recruits have no known parent. Name a column to share them by, as in "
                f'parents="fruits", or the stage that breeds: parents="{fates.spelling[keys[-1]]}".'
            )
        warn(
            f"Recruits of unknown parent were shared in proportion to {parents!r}. If that is "
            f'right, pass parents="{parents}".'
        )
    names = list(parents) if np.iterable(parents) and not isinstance(parents, str) else [parents]
    breeding = [label_key(word(name)) for name in names]
    heading = records._find([word(parents)]) if names == [parents] else None
    if heading:
        if breeding[0] in keys:
            raise records._error(
                f"{heading!r} is both a column and a stage. Rename the column, or for the stage "
                f'pass parents=["{heading}"].'
            )
        return _complete(fates, heading), f"in proportion to {heading!r}"
    if not breeding or set(breeding) - set(keys):
        raise records._error(
            f"parents is {parents!r}, which is neither a column nor among {fates.listing(keys)}."
        )
    effort = np.array([key in breeding for key in fates.stages], float)
    return effort, f"equally among those in {fates.listing(breeding)}"


def _complete(fates: Fates, heading: str) -> Array:
    """A column of counts. A blank is 0 only in a stage that never has any."""
    values = fates.records._numbers(heading)
    breeding = set(fates.stages[fates.marked & (values > 0)])
    blanks = np.flatnonzero(fates.marked & np.isnan(values))
    for row in blanks:
        if fates.stages[row] in breeding:
            raise fates.records._error(
                f"{heading} is blank, but others of this stage have some. Write 0 if it had none, "
                "or remove the row if they were not counted.",
                row,
            )
    if blanks.size:
        fates.notes.append(f"Blank {heading!r} taken as 0, in stages with none: {blanks.size:,}.")
    return np.nan_to_num(values)
