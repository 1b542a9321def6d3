"""The rows that could not be used, against those that could, by vital status and by age."""

from contextlib import suppress

import numpy as np

from netsurv_core.base.errors import Choice, NetsurvError
from netsurv_core.base.units import Bools
from netsurv_core.base.wording import percent
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.checks.parts import Parts
from netsurv_core.reading.cohorts.date_choices import date_of, in_words
from netsurv_core.reading.cohorts.durations import counts_completed_months
from netsurv_core.reading.cohorts.options import choice
from netsurv_core.reading.cohorts.rules import certificate_only

_MANY_LEFT_OUT = 0.1
_LEAST_SHIFT = 0.0025  # in the share who died; a smaller one cannot move an estimate far
# How much more often than the others a group must be left out for the reading to stop. It is
# higher for the dead, since cases known from a death certificate only are usually left out.
_SERIOUS_EXCESS = {"living": 0.05, "dead": 0.1}
_BY_CHANCE = 0.01


def check_exclusions(parts: Parts, account: Account) -> None:
    dropped = ~account.kept
    if not dropped.any():
        account.passed(Topic.EXCLUSIONS, "Every row can be used.")
        return
    if dropped.mean() > _MANY_LEFT_OUT:
        account.warn(
            Topic.EXCLUSIONS,
            f"{dropped.mean():.0%} of the rows cannot be used. If they differ from the rest, the "
            "estimates are biased.",
        )
    unknown = ~parts.dead & ~parts.living
    dead = parts.dead | (unknown & parts.evidence.surely(died=True))
    living = parts.living | (unknown & ~dead & parts.evidence.surely(died=False))
    dead = dead & ~(dropped & _certificate_only(parts))
    _compare_status("living", living, dead, parts, account)
    _compare_status("dead", dead, living, parts, account)
    _compare_ages(parts, account)
    account.passed(
        Topic.EXCLUSIONS,
        f"The rows that cannot be used ({dropped.sum():,}) do not differ enough from the rest, in "
        "vital status or age, to show a bias.",
    )


def _certificate_only(parts: Parts) -> Bools | bool:
    if column := parts.roles.get("death_certificate_only"):
        with suppress(NetsurvError):
            return certificate_only(parts.sheet.frame[column])
    return False


def _compare_status(who: str, group: Bools, others: Bools, parts: Parts, account: Account) -> None:
    dropped = group & ~account.kept
    lost, size = int(dropped.sum()), int(group.sum())
    others_lost, others_size = int((others & ~account.kept).sum()), int(others.sum())
    if lost < 4 or not others_size:
        return
    rate, others_rate = lost / size, others_lost / others_size
    kept = size - lost + others_size - others_lost
    shift = size / (size + others_size) - (size - lost) / max(kept, 1)
    if rate < 2 * others_rate or shift < _LEAST_SHIFT:
        return
    from scipy.stats import fisher_exact

    if (
        fisher_exact([[lost, size - lost], [others_lost, others_size - others_lost]])[1]
        > _BY_CHANCE
    ):
        return
    other, direction = ("dead", "low") if who == "living" else ("living", "high")
    reason, rows = account.commonest_reason(dropped)
    problem = (
        f"The rows left out depend on the outcome: they hold {percent(rate, 0)} of the {who}, but "
        f"{percent(others_rate, 0)} of the {other}. The commonest reason is “{reason}”, for "
        f"{account.point_at(rows)}. Without those who {'lived' if who == 'living' else 'died'}, "
        f"survival comes out too {direction}."
    )
    # SEER works out no survival time for a case known from a death certificate or an autopsy only.
    is_usual = who == "dead" and counts_completed_months(parts.roles.get("time", ""))
    if rate - others_rate < _SERIOUS_EXCESS[who] or is_usual:
        account.warn(Topic.EXCLUSIONS, problem)
        return
    remedies = _follow_to_closing(parts, dropped, account) if who == "living" else []
    advice = f"{problem} It is best to complete those rows in the file."
    account.doubt("exclusions", Topic.EXCLUSIONS, advice, remedies, "leave them out all the same")


def _follow_to_closing(parts: Parts, dropped: Bools, account: Account) -> list[Choice]:
    timeline, closing = parts.timeline, parts.options.closing_date
    if not (dropped & timeline.no_end & np.isfinite(timeline.diagnosis)).any():
        return []
    if closing:
        return [choice("they were alive on the closing date", alive_at_closing=True)]
    exits = timeline.exit[account.kept & parts.living]
    if timeline.blur > 31 or not len(exits):
        return []
    label = f"they were alive on {in_words(exits.max())}, when the last of the living left"
    return [choice(label, closing_date=date_of(exits.max()), alive_at_closing=True)]


def _compare_ages(parts: Parts, account: Account) -> None:
    age = parts.timeline.age
    possible = (age >= 0) & (age <= 110)
    dropped, kept = age[possible & ~account.kept], age[possible & account.kept]
    if len(dropped) < 5 or len(kept) < 5:
        return
    difference = dropped.mean() - kept.mean()
    error = kept.std() * np.sqrt(1 / len(dropped) + 1 / len(kept))
    shift = abs(difference) * len(dropped) / (len(dropped) + len(kept))
    if abs(difference) > max(3.3 * error, 3) and shift >= 0.25:
        account.warn(
            Topic.EXCLUSIONS,
            f"The rows left out are {'older' if difference > 0 else 'younger'} than the rest: "
            f"their mean age is {dropped.mean():.0f}, against {kept.mean():.0f}. Survival falls "
            "with age, so the estimates are biased unless they are standardised by age.",
        )
