"""One date of birth that far too many patients share, as when 1900-01-01 stands for unknown."""

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.date_choices import in_words
from netsurv_core.reading.cohorts.placeholders import STOCK_DATES

_NEARBY = 3 * 366  # days on either side
_MOST_TRIED = 20
_TOO_OLD = 95


def without_birth_heaps(birth: Floats, diagnosis: Floats, name: str, account: Account) -> Floats:
    """The dates of birth, less a well-known stand-in that makes its patients very old."""
    known = birth[account.kept]
    if not len(known):
        return birth
    first = int(known.min())
    counts = np.bincount((known - first).astype(np.int64))
    stock = [int(day) - first for day in STOCK_DATES if 0 <= day - first < len(counts)]
    shared = np.flatnonzero(counts >= 3)
    commonest = shared[np.argsort(-counts[shared], kind="stable")[:_MOST_TRIED]]
    for at in dict.fromkeys([*stock, *shared[:1].tolist(), *commonest.tolist()]):
        start = max(at - _NEARBY, 0)
        nearby = np.delete(counts[start : at + _NEARBY], at - start).max(initial=0)
        if not 3 + 2 * nearby <= counts[at] <= len(known) / 2:
            continue
        holders = account.kept & (birth == first + at)
        age = float(np.median(diagnosis[holders] - first - at)) / DAYS_PER_YEAR
        # A few at an ordinary age can be one patient's several tumours.
        if age < _TOO_OLD and counts[at] < 8 + 3 * nearby:
            continue
        is_stand_in = at in stock and age >= _TOO_OLD and "birth-dates" not in account.accepted
        advice = "If it stands for an unknown date, blank those cells."
        if is_stand_in:
            advice = "It is taken to stand for an unknown date (--accept birth-dates keeps them)."
            account.exclude(holders, "Missing date of birth")
            birth = np.where(holders, np.nan, birth)
        account.warn(
            Topic.AGES,
            f"In '{name}', '{in_words(first + at)}' is shared by {account.point_at(holders)}, far "
            f"more than any date near it, and makes them about {age:.0f} at diagnosis. {advice}",
        )
    return birth
