"""What a date column leaves open: the order of day and month, day zero, and the century."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import examples
from netsurv_core.reading.cohorts.date_text import ORDERS
from netsurv_core.reading.cohorts.dates import (
    Dates,
    WrittenDates,
    from_parts,
    to_parts,
    written_dates,
)
from netsurv_core.reading.cohorts.options import ROLES, CohortOptions, choice
from netsurv_core.reading.cohorts.registries import is_encr_year
from netsurv_core.reading.cohorts.split_dates import finer_columns, joined_dates
from netsurv_core.reading.cohorts.status_words import died_in_words
from netsurv_core.reading.files import Sheet

ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ORIGINS = {"excel": -25_569.0, "stata": -3_653.0, "r": 0.0}
ORIGIN_WORDS = {
    "excel": "Excel's serial numbers",
    "stata": "days since 1960, as in Stata and SAS",
    "r": "days since 1970, as in R",
}
_YOUNGEST = {"under-100": 0, "adults": 15}
CENTURY_WORDS = {"under-100": "every patient is under 100", "adults": "no patient is under 15"}


def read_dates(
    sheet: Sheet, columns: Mapping[str, str], options: CohortOptions, account: Account
) -> tuple[dict[str, Dates], dict[str, str | None]]:
    """The dates of each role, and the options that were settled on the way."""
    timed_by_dates = bool(columns.keys() & {"exit_date", "death_date"})
    join_months = timed_by_dates or is_encr_year(columns.get("diagnosis_date", ""))
    written = {
        role: written_dates(_whole_dates(sheet, name, join_months, account))
        for role, name in columns.items()
    }
    orders = _settle_orders(written, options.date_order, account)
    origin = _settle_origin(written, options.date_origin, account)
    dates = {}
    for role, column in written.items():
        order, zero = orders.get(role, "ymd"), _ORIGINS[origin or "r"]
        found = _swapped_back(column, order, zero, account).settled(order, zero)
        if role == "death_date":
            found = _without_common_non_date(found, column, account)
        dates[role] = found
        if np.isfinite(found.days).sum() < 0.5 * (~found.blank).sum():
            unread = sheet.frame[column.name][np.isnan(found.days) & ~found.blank]
            raise NetsurvError(
                f"'{column.name}' should hold the {ROLES[role]}, but values such as "
                f"{quoted(examples(unread))} are not dates. Choose another column, or write dates "
                "like 1977-09-07 and years like 1977."
            )
        if column.form:
            account.assume(f"'{column.name}' is read as {column.form}.")
        if role != "birth_date" and found.short_year.any():
            account.assume(
                f"A two-digit year in '{column.name}' is the latest one not in the future."
            )
    used = set(orders.values())
    return dates, {"date_order": used.pop() if len(used) == 1 else None, "date_origin": origin}


def _without_common_non_date(dates: Dates, column: WrittenDates, account: Account) -> Dates:
    """One impossible date of death in many rows, such as 0001-01-01, is a way to leave it blank."""
    unread = np.isnan(dates.days) & ~dates.blank
    if not unread.any():
        return dates
    place = int(np.argmax(np.bincount(column.index[unread])))
    holders, text = column.index == place, column.texts[place]
    is_common = holders.sum() >= max(3, 0.05 * len(holders), 0.8 * unread.sum())
    if not is_common or died_in_words(text) or np.isnan(dates.days).all():
        return dates
    account.assume(f"In '{column.name}', {quoted([text])} stands for no date.")
    return replace(dates, blank=dates.blank | holders)


def _swapped_back(column: WrittenDates, order: str, zero: float, account: Account) -> WrittenDates:
    """A spreadsheet set to the other order makes day numbers of the dates up to the 12th alone."""
    if column.counts is None:
        return column
    is_count = np.isfinite(column.counts)
    year, month, day = to_parts(column.counts[is_count] + zero).T
    written = column.parts[:, ORDERS.index(order), 2]
    written = written[written > 0]
    if len(day) < 10 or len(written) < 3 or not day.max() <= 12 < written.min():
        return column
    account.warn(
        Topic.FOLLOW_UP,
        f"In '{column.name}' only the dates up to the 12th of a month are day numbers, so a "
        "spreadsheet has swapped their day and month. They are swapped back: check some against "
        "the source.",
    )
    counts = column.counts.copy()
    counts[is_count] = from_parts(year, day, month) - zero
    return replace(column, counts=counts)


def _whole_dates(sheet: Sheet, name: str, join_months: bool, account: Account) -> pd.Series:
    """Beside a duration a month alone is not joined, as is usual for SEER's listings."""
    finer = finer_columns(sheet, name)
    if len(finer) < (1 if join_months else 2):
        return sheet.frame[name]
    account.assume(f"{quoted([name, *finer])} are joined into one date.")
    return joined_dates(sheet, name, finer)


def _settle_orders(
    written: Mapping[str, WrittenDates], given: str | None, account: Account
) -> dict[str, str]:
    """A column's own evidence comes first, then what the other columns agree on."""
    days = {
        role: {order: column.days_if(order) for order in ORDERS}
        for role, column in written.items()
        if (column.parts != column.parts[:, :1]).any()
    }
    possible = {role: _possible_orders(days[role]) for role in days}
    shared = [order for order in ORDERS if all(order in own for own in possible.values())]
    orders = {}
    for role, own in possible.items():
        column = written[role]
        if given and given not in own:
            raise NetsurvError(
                f"'{column.name}' cannot be read {ORDER_WORDS[given]}: it has values such as "
                f"{_telling(column, days[role][own[0]], days[role][given])}. "
                f"Try --date-order {own[0]}."
            )
        fitting = [given] if given else own if _is_mixed(days[role]) else shared or own
        for first, second in combinations(fitting, 2):
            if not np.array_equal(days[role][first], days[role][second], equal_nan=True):
                raise _order_question(column, {order: days[role][order] for order in fitting})
        orders[role] = fitting[0]
        if _is_half_converted(column, fitting[0]):
            account.warn(
                Topic.FOLLOW_UP,
                f"In '{column.name}' the dates up to the 12th of a month are written differently "
                "from the later ones. A spreadsheet may have swapped their day and month: check "
                "some against the source.",
            )
    for order in dict.fromkeys(orders.values()):
        names = [written[role].name for role in orders if orders[role] == order]
        account.assume(f"Dates in {quoted(names)} are read {ORDER_WORDS[order]}.")
    if len(set(orders.values())) > 1:
        account.warn(
            Topic.FOLLOW_UP,
            "The date columns are not all written in one order. Check that this is so.",
        )
    return orders


def _possible_orders(days: Mapping[str, Floats]) -> list[str]:
    """All but those that fail on values which another order reads, a few slips aside."""
    readable = {order: np.isfinite(values) for order, values in days.items()}

    def beats(one: str, other: str) -> bool:
        wins = int((readable[one] & ~readable[other]).sum())
        losses = int((readable[other] & ~readable[one]).sum())
        return wins > 0 and (losses == 0 or wins >= max(5, 20 * (losses - 1)))

    return [order for order in ORDERS if not any(beats(other, order) for other in ORDERS)]


def _is_mixed(days: Mapping[str, Floats]) -> bool:
    """Several dates that can only be day first, and several that can only be month first."""
    day_first, month_first = np.isfinite(days["dmy"]), np.isfinite(days["mdy"])
    return min((day_first & ~month_first).sum(), (month_first & ~day_first).sum()) >= 3


def _is_half_converted(column: WrittenDates, order: str) -> bool:
    """A spreadsheet set to the other order misreads the dates it can and skips the rest."""
    day = column.parts[:, ORDERS.index(order), 2]
    one_way = (column.parts == column.parts[:, :1]).all(axis=(1, 2))
    converted, skipped = day[one_way & (day > 0)], day[~one_way & (day > 0)]
    return min(len(converted), len(skipped)) >= 3 and converted.max() <= 12 < skipped.min()


def _telling(column: WrittenDates, read: Floats, unread: Floats) -> str:
    places = np.flatnonzero(np.isfinite(read) & np.isnan(unread))[:2]
    return quoted(column.texts[place] for place in places)


def _order_question(column: WrittenDates, days: Mapping[str, Floats]) -> AmbiguousInput:
    table = np.array(list(days.values()))
    differing = np.flatnonzero(np.isfinite(table).all(axis=0) & (table != table[0]).any(axis=0))
    first, second, *_ = days.values()
    if _telling(column, first, second) and _telling(column, second, first):
        problem = (
            f"'{column.name}' mixes orders: {_telling(column, first, second)} against "
            f"{_telling(column, second, first)}. It is best mended in the file, since dates that "
            "do not fit the order you choose are left out and others may be misread."
        )
    else:
        shown = quoted(column.texts[place] for place in differing[:3])
        problem = f"Dates in '{column.name}', such as {shown}, can be read in more than one order."
    choices = []
    for order, values in days.items():
        meaning = (f": {column.texts[at]} is {in_words(values[at])}" for at in differing[:1])
        choices.append(choice(ORDER_WORDS[order] + "".join(meaning), date_order=order))
    return AmbiguousInput(problem, choices)


def _settle_origin(
    written: Mapping[str, WrittenDates], given: str | None, account: Account
) -> str | None:
    counts = {
        column.name: column.counts[np.isfinite(column.counts)]
        for column in written.values()
        if column.counts is not None
    }
    if not counts:
        return None
    today = days_of(datetime.date.today())
    latest = max(np.quantile(values, 0.9) for values in counts.values())
    possible = [name for name, zero in _ORIGINS.items() if latest + zero <= today] or ["excel"]
    if any(c.counts is not None and (c.parts[:, :, 0] >= 0).any() for c in written.values()):
        possible = ["excel"]  # only a spreadsheet mixes day numbers with text
    if not given and len(possible) > 1:
        name, values = max(counts.items(), key=lambda item: item[1].max())
        raise AmbiguousInput(
            f"'{name}' holds counts of days, such as {values[0]:.0f}, and programs count from "
            "different days.",
            [
                choice(
                    f"{ORIGIN_WORDS[origin]}: {in_words(values[0] + _ORIGINS[origin])}",
                    date_origin=origin,
                )
                for origin in possible
            ],
        )
    origin = given or possible[0]
    account.assume(f"Dates in {quoted(counts)} are read as {ORIGIN_WORDS[origin]}.")
    return origin


def settle_birth_century(
    birth: Dates, diagnosis: Floats, name: str, given: str | None, account: Account
) -> Dates:
    """Put two-digit years of birth in the century before diagnosis, or ask which century."""
    short = birth.short_year & np.isfinite(birth.days) & np.isfinite(diagnosis)
    if not short.any():
        return birth
    year, month, day = to_parts(birth.days[short]).T
    age = (diagnosis[short] - birth.days[short]) / DAYS_PER_YEAR
    # A coarse date of birth may fall some months after a diagnosis in infancy.
    age += np.where(birth.precision[short] > 0, 0.5, 0.005)
    years = {
        rule: year + 100 * ((age - youngest) // 100).astype(np.int64)
        for rule, youngest in _YOUNGEST.items()
    }
    doubtful = np.flatnonzero(years["under-100"] != years["adults"])
    if len(doubtful) and not given:
        at = doubtful[0]
        raise AmbiguousInput(
            f"'{name}' has two-digit years. {account.point_at(np.flatnonzero(short)[doubtful])} "
            f"could be under 15 or over 100 at diagnosis, as with the year '{year[at] % 100:02}'.",
            [
                choice(f"{words}: born in {years[rule][at]}", two_digit_years=rule)
                for rule, words in CENTURY_WORDS.items()
            ],
        )
    rule = given or "under-100"
    account.assume(f"Two-digit years in '{name}' are read so that {CENTURY_WORDS[rule]}.")
    days = birth.days.copy()
    days[short] = from_parts(years[rule], month, day)
    return replace(birth, days=days)


def days_of(date: datetime.date) -> float:
    return float((date - datetime.date(1970, 1, 1)).days)


def date_of(days: float) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(days=int(np.floor(days)))


def in_words(days: float) -> str:
    date = date_of(days)
    return f"{date.day} {date:%B} {date.year}"
