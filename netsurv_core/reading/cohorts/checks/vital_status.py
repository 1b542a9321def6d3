"""The vital status against the rest of the file, and deaths against the end of follow-up."""

import math

import numpy as np

from netsurv_core.base.units import Bools, Floats
from netsurv_core.base.wording import counted
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.checks.parts import Parts
from netsurv_core.reading.cohorts.date_choices import date_of, days_of, in_words
from netsurv_core.reading.cohorts.options import choice

_A_MONTH = 31
_OVERSTATED = "Only deaths are seen after that, so survival comes out too low."


def check_status(parts: Parts, account: Account) -> None:
    """A guess that the evidence is against has been asked about already, so this only warns."""
    name = parts.roles.get("status")
    verdict = parts.evidence.verdict(parts.dead, parts.living) if name else None
    if verdict and not verdict.agrees:
        account.warn(
            Topic.STATUS,
            f"'{name}' may be the wrong way round: {verdict.why}. Check which values mean dead "
            "(--dead).",
        )
    elif verdict:
        account.passed(Topic.STATUS, f"It fits the rest of the file: {verdict.why}.")
    _check_heap_of_deaths(parts, account)


def _check_heap_of_deaths(parts: Parts, account: Account) -> None:
    """The living look like this when their closing date stands in the column of deaths."""
    dead, exits = parts.dead & account.kept, parts.timeline.exit
    if parts.timeline.blur or not dead.any() or np.isnan(exits[dead]).all():
        return
    last = np.nanmax(exits[dead])
    heap = dead & (exits == last)
    if heap.sum() >= max(5, 0.1 * dead.sum()) and len(np.unique(exits[dead][:500])) >= 20:
        account.warn(
            Topic.STATUS,
            f"The last day with a death, {in_words(last)}, is the day of death of "
            f"{account.point_at(heap)}. If it is the closing date, they are the living.",
        )


def check_late_deaths(parts: Parts, account: Account) -> None:
    """Deaths that are recorded when nobody living is followed any longer."""
    timeline = parts.timeline
    dead, living = parts.dead & account.kept, parts.living & account.kept
    if living.sum() < 5 or not dead.any():
        return
    exits, margin = timeline.exit, _A_MONTH + timeline.blur / 2
    if np.isfinite(exits[living]).all():
        last, together = _last_exit(exits[living], timeline.blur)
        closing = days_of(parts.options.closing_date) if parts.options.closing_date else np.inf
        if closing <= last + margin:
            return
        late = dead & (exits > last + margin) & (exits <= closing)
        if _are_telling(late, dead, living, together):
            _doubt_the_closing_date(last, late, together and not timeline.blur > _A_MONTH, account)
            return
    longest, together = _last_exit(timeline.days[living], 0)
    late = dead & (timeline.days > longest + _A_MONTH + timeline.grain)
    if together and _are_telling(late, dead, living, together):
        account.warn(
            Topic.FOLLOW_UP,
            f"The living are followed for {longest:,.0f} days at most, but "
            f"{account.point_at(late)} died later. {_OVERSTATED} Use no estimate beyond that "
            "closing time.",
        )


def _last_exit(exits: Floats, blur: float) -> tuple[float, bool]:
    """When the living have left, a few slips aside, and whether most of them left together."""
    last = float(np.quantile(exits[:: len(exits) // 50_000 + 1], 0.98, method="higher"))
    together = bool((np.abs(exits - last) <= blur + 1).mean() >= 0.5)
    return (last if together else float(exits.max())), together


def _are_telling(late: Bools, dead: Bools, living: Bools, together: bool) -> bool:
    count, deaths = int(late.sum()), int(dead.sum())
    if together:
        return count >= max(3, 0.01 * deaths)
    # Where the living leave one by one, the last exits can all be deaths by chance.
    by_chance = count * math.log(deaths / (deaths + living.sum()))
    return count >= 0.05 * deaths and by_chance < math.log(1e-4)


def _doubt_the_closing_date(last: float, late: Bools, is_clear: bool, account: Account) -> None:
    problem = (
        f"The living have left by '{in_words(last)}', which looks like the closing date, but "
        f"{account.point_at(late)} died later. {_OVERSTATED}"
    )
    if not is_clear:
        account.warn(Topic.FOLLOW_UP, f"{problem} Set a closing date (--closing-date).")
        return
    close = choice(f"close follow-up on {in_words(last)}", closing_date=date_of(last))
    keep = f"count the {counted(late.sum(), 'later death')} all the same"
    account.doubt("late-deaths", Topic.FOLLOW_UP, problem, [close], keep)
