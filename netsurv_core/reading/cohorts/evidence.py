"""What the rest of a file says about who died, apart from its column of vital status.

The dead have a cause or a date of death. The living leave together when the study closes.
"""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.units import Bools, Floats
from netsurv_core.base.wording import percent
from netsurv_core.reading.cohorts.date_choices import in_words

_MOST_ROWS = 50_000  # shares are as good from a sample
_LAST_YEAR = 366.0
_STRICT_RATIO = 5  # a sign with a lower one tells of a group, but not of one patient


@dataclass(frozen=True, eq=False)
class Sign:
    """Something that one vital status has often and the other seldom."""

    words: str  # completes "80% of them ..."
    of_death: bool
    rows: Bools
    fewest: int  # patients of one group who must have it
    least_share: float  # of that group
    ratio: float  # of that group's share to the other's

    def marks(self, group: Bools, others: Bools) -> bool:
        count, among_others = int((self.rows & group).sum()), int((self.rows & others).sum())
        if count < self.fewest or not others.any():
            return False
        share = count / group.sum()
        return bool(share >= self.least_share and share >= self.ratio * among_others / others.sum())


@dataclass(frozen=True)
class Verdict:
    agrees: bool
    sign: Sign
    why: str


@dataclass(frozen=True, eq=False)
class Evidence:
    signs: tuple[Sign, ...]

    @property
    def recorded_death(self) -> Bools | None:
        """Who has a date, a time or a cause of death, where the file has such a column."""
        return next((sign.rows for sign in self.signs if sign.of_death), None)

    def verdict(
        self, dead: Bools, living: Bools, names: tuple[str, str] = ("the dead", "the living")
    ) -> Verdict | None:
        """None if nothing speaks either way. One sign against outweighs any number in favour."""
        groups = {True: (dead, names[0]), False: (living, names[1])}
        for agrees in (False, True):
            for sign in self.signs:
                group, name = groups[sign.of_death == agrees]
                others, other_name = groups[sign.of_death != agrees]
                if sign.marks(group, others):
                    share, other_share = (percent(sign.rows[x].mean(), 0) for x in (group, others))
                    why = f"{share} of {name} {sign.words}, against {other_share} of {other_name}"
                    return Verdict(agrees, sign, why)
        return None

    def surely(self, died: bool) -> Bools | bool:
        """The rows whose own signs say so, for those whose status is blank."""
        strict = [s.rows for s in self.signs if s.of_death == died and s.ratio >= _STRICT_RATIO]
        return np.logical_or.reduce(strict) if strict else False


def recorded_death(rows: Bools, what: str, column: str) -> Sign:
    return Sign(f"have a {what} of death in '{column}'", True, rows, 3, 0.3, 5)


def signs_of_life(exits: Floats, lengths: Floats) -> list[Sign]:
    """`exits` are days since 1970, however rough, and `lengths` are those of follow-up."""
    signs = []
    if len(known := _sample(lengths)):
        longest = lengths == known.max()
        signs.append(Sign("have the longest follow-up of all", False, longest, 5, 0.3, 10))
    if len(known := _sample(exits)):
        days, counts = np.unique(np.floor(known), return_counts=True)
        day = days[np.argmax(counts)]
        if (known <= day).mean() >= 0.9 and counts.max() >= 3:
            words = f"leave on the closing day, {in_words(day)}"
            signs.append(Sign(words, False, np.floor(exits) == day, 4, 0.15, 10))
        late = exits > np.quantile(known, 0.98) - _LAST_YEAR
        signs.append(Sign("leave in the last year of the study", False, late, 10, 0.6, 3))
    return signs


def _sample(values: Floats) -> Floats:
    some = values[:: len(values) // _MOST_ROWS + 1]
    return some[np.isfinite(some)]
