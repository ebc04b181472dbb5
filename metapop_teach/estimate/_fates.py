"""The stages of a census, and what became of each individual."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import warn
from metapop_teach._labels import label_key
from metapop_teach._records import Records, word
from metapop_teach.estimate._counts import stage_names

_STAGE = "stage", "stage t", "stage now", "state", "class", "size class"
_FATE = "fate", "next stage", "stage next", "stage t+1", "next state", "next class"
_DEAD = {"dead", "died", "death", "deceased"}
_UNSEEN = re.compile(
    r"|\?|unknown|missing|(?:tag |mark )?lost|lost (?:tag|mark)|not.?(?:found|seen)"
)
_TALLIES = "n", "count", "freq", "frequency", "number"
_MOST_STAGES = 200


class Fates:
    """The chosen rows of a census.

    `stages` and `fates` have a key for every row of the table: "" if unseen, and None if dead.
    `followed` marks the chosen rows that began in a stage and whose fate counts, and `new` those
    that were first found at the second census.
    """

    def __init__(
        self, records: Records, chosen: Any, stage: Any, fate: Any, dead: Any, missing: str | None
    ) -> None:
        _checks.choice(missing, "missing", (None, "dead", "leave out"))
        self.records, self.notes = records, list[str]()
        first = records._heading(stage, "stage", _STAGE)
        if fate is None and not records._find(_FATE):
            raise records._error(
                "no column is called 'fate'. Each row needs one individual's stage at two censuses "
                'in a row, side by side. Name the second, as in fate="stage_2024".'
            )
        second = records._heading(fate, "fate", _FATE)
        if first == second:
            raise records._error(f"stage and fate are both {first!r}. Name two columns.")
        own = dead if np.iterable(dead) and not isinstance(dead, str) else [dead]
        codes = _DEAD | {label_key(word(code)) for code in own if code is not None}
        words = records._words(first), records._words(second)
        self.spelling = {label_key(each): each for each in reversed(words[0] + words[1])}
        self.stages, self.fates = (
            np.array(
                [None if key in codes else "" if _UNSEEN.fullmatch(key) else key for key in keys],
                object,
            )
            for keys in (map(label_key, column) for column in words)
        )
        started, alive = self.stages.astype(bool), self.fates.astype(bool)
        self.marked = chosen & started
        self.new = chosen & (self.stages == "") & alive
        self.followed = self.marked.copy()
        if (risen := np.flatnonzero(chosen & ~started & (self.stages != "") & alive)).size:
            raise records._error("this one was dead, and then alive. Correct one.", risen[0])
        if idle := np.count_nonzero(chosen & ~started & ~alive):
            self.notes.append(f"Left out: {idle:,} rows with nobody alive at either census.")
        self._settle_unseen(missing)
        if not self.followed.any():
            raise records._error("no row has both a stage and a fate.")
        self._question_tallies()

    def order(self, stages: Sequence[Any] | None, newborn: Any) -> tuple[list[str], str | None]:
        """The keys of the stages in order, and that of the newborns' stage if it can be told."""
        seen = list(dict.fromkeys(self.stages[self.followed]))
        if len(seen) > _MOST_STAGES or len(seen) > max(12, self.followed.sum() / 3):
            raise self.records._error(
                f"it has {len(seen):,} different stages. If they are sizes, group them in classes."
            )
        born = None if newborn is None else label_key(word(newborn))
        if stages is None:
            marked = self.stages.astype(bool)
            unreached = set(self.stages[marked]) - set(self.fates[marked])
            if born is None and len(unreached) == 1:
                (born,) = unreached
            keys = self._along_life(seen, born)
            keys += [born] if born and born in unreached - set(keys) else []
        else:
            names = [word(name) for name in stage_names(stages)]
            keys = list(map(label_key, names))
            self.spelling |= dict(zip(keys, names, strict=True))
            born = born or keys[0]
        self._check_stages(keys, seen)
        if born is not None and born not in keys:
            raise self.records._error(
                f"newborn is {newborn!r}, but the stages are {self.listing(keys)}."
            )
        return keys, born

    def listing(self, keys: Sequence[str]) -> str:
        return ", ".join(repr(self.spelling[key]) for key in keys)

    def _question_tallies(self) -> None:
        if not (heading := self.records._find(_TALLIES)):
            return
        pairs = list(zip(self.stages[self.marked], self.fates[self.marked], strict=True))
        advice = "Give such totals to estimate.from_counts. If it means something else, rename it."
        if len(set(pairs)) == len(pairs):
            raise self.records._error(f"{heading!r} seems to count each fate. {advice}")
        if heading.casefold() != "number":
            warn(
                f"Each row was taken as one individual, but {heading!r} may count several. {advice}"
            )

    def _settle_unseen(self, missing: str | None) -> None:
        unseen = self.marked & (self.fates == "")
        if not (count := unseen.sum()):
            return
        if missing is None:
            raise self.records._error(
                f"this one was not found again ({count:,} in all). If such have died, pass "
                'missing="dead". If only their marks or plots were lost, pass missing="leave out". '
                "If you cannot tell, try both.",
                int(unseen.argmax()),
            )
        if missing == "dead":
            self.fates[unseen] = None
        else:
            self.followed &= ~unseen
        taken = "taken as dead" if missing == "dead" else "left out of survival"
        self.notes.append(f"Not found again, and {taken}: {count:,}.")

    def _along_life(self, seen: list[str], born: str | None) -> list[str]:
        """Numbered stages by number. Others by the commonest move on from those before."""
        if all(key.isdecimal() for key in seen):
            return sorted(seen, key=int)
        moves = Counter(zip(self.stages[self.followed], self.fates[self.followed], strict=True))
        keys = [born if born is not None and born in seen else seen[0]]
        while rest := [key for key in seen if key not in keys]:
            keys.append(max(rest, key=lambda key: sum(moves[source, key] for source in keys)))
        return keys

    def _check_stages(self, keys: list[str], seen: list[str]) -> None:
        for column, rows in (self.stages, self.marked), (self.fates, self.followed | self.new):
            for row in np.flatnonzero(rows):
                if (key := column[row]) is None or key in keys:
                    continue
                name = self.spelling[key]
                if key in seen:
                    raise self.records._error(f"{name!r} is not among stages. Add it.", row)
                raise self.records._error(
                    f"nobody was followed from the stage {name!r}, so its fates are unknown. The "
                    f"others are {self.listing(keys)}. Correct its spelling, merge it with a "
                    f'neighbour, or pool several years. If it means "not found", leave it blank. '
                    f'If it means death, add it to the codes in dead="{name}".',
                    row,
                )
        if empty := [key for key in keys if key not in seen]:
            raise self.records._error(
                f"nobody was followed from the stage {self.listing(empty[:1])}, so its fates are "
                "unknown. Merge it with a neighbour, or pool several years."
            )
