"""Which column plays which role. A column that the user names always beats a guess."""

import difflib

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError
from netsurv_core.base.wording import joined
from netsurv_core.reading.answers import as_argument
from netsurv_core.reading.cohorts.account import quoted
from netsurv_core.reading.cohorts.columns import examples, name_words
from netsurv_core.reading.cohorts.dates import Precision, date_precision
from netsurv_core.reading.cohorts.names import names_a_year, rank
from netsurv_core.reading.cohorts.options import RIVALS, ROLES, CohortOptions
from netsurv_core.reading.cohorts.split_dates import finer_columns
from netsurv_core.reading.files import Sheet

Roles = dict[str, str]

_DATES = ("birth_date", "diagnosis_date", "exit_date", "death_date")
_ENDS = ("exit_date", "death_date")
# A wrong guess at one of these changes no estimate unless a registry rule is asked for.
_INCIDENTAL = ("id", "sequence", "death_certificate_only")


def guess_roles(sheet: Sheet, options: CohortOptions) -> Roles:
    """The column of each role that will be used, whether or not they are enough."""
    given = {role: _column_named(sheet, name) for role, name in options.columns if name}
    roles = dict(given)
    for role in ROLES:
        if role not in options.mapped and (found := _candidates(sheet, role, given)):
            roles[role] = found[0]
    _drop_rivals(sheet, roles, set(given))
    return {role: roles[role] for role in ROLES if role in roles}


def settle_roles(sheet: Sheet, options: CohortOptions) -> Roles:
    """The roles, once they are known to be enough and beyond doubt."""
    roles = guess_roles(sheet, options)
    _require_enough(sheet, roles)
    given = {role: column for role, column in roles.items() if role in options.mapped}
    for role in roles:
        if role not in given and role not in _INCIDENTAL:
            _require_one(sheet, role, _candidates(sheet, role, given))
    return roles


def _column_named(sheet: Sheet, wanted: str) -> str:
    names = list(sheet.frame.columns)
    for same in (str.strip, str.casefold, name_words):
        matches = [name for name in names if same(name) == same(wanted.strip())]
        if len(matches) == 1:
            return matches[0]
    close = difflib.get_close_matches(wanted, names, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    raise NetsurvError(
        f"{sheet.name} has no column '{wanted}'.{hint} Its columns are {quoted(names, 30)}."
    )


def _candidates(sheet: Sheet, role: str, given: Roles) -> list[str]:
    """The columns whose names suit a role equally, and better than any other."""
    taken = {column for other, column in given.items() if {role, other} != {"status", "cause"}}
    ranks = {
        name: place
        for name in sheet.frame.columns
        if name not in taken
        and (place := rank(name, role)) is not None
        and _could_hold(sheet, name, role)
    }
    return [name for name, place in ranks.items() if place == min(ranks.values())]


def _could_hold(sheet: Sheet, name: str, role: str) -> bool:
    if role in _ENDS and names_a_year(name):  # a year alone is too coarse to guess at
        return bool(finer_columns(sheet, name))
    if role in _DATES:
        return date_precision(sheet.frame[name]) is not None
    return bool(sheet.frame[name].notna().any())


def _drop_rivals(sheet: Sheet, roles: Roles, given: set[str]) -> None:
    """Of two ways to say one thing keep the one that was named, or else full dates."""

    def as_fine_as(needed: Precision, role: str) -> bool:
        found = date_precision(sheet.frame[roles[role]]) if role in roles else None
        return found is not None and found <= needed

    for dates, other in RIVALS:
        if other not in roles or not roles.keys() & dates:
            continue
        dates_win = bool(given.intersection(dates))
        if dates_win == (other in given):
            needed = Precision.MONTH if other == "diagnosis_year" else Precision.DAY
            dates_win = as_fine_as(needed, dates[0]) and as_fine_as(needed, "diagnosis_date")
        for loser in (other,) if dates_win else dates:
            roles.pop(loser, None)
    coarser = as_fine_as(Precision.DAY, "exit_date") and names_a_year(roles.get("death_date", ""))
    if ("exit_date" in given or coarser) and "death_date" not in given and "status" in roles:
        roles.pop("death_date", None)


def _require_enough(sheet: Sheet, roles: Roles) -> None:
    needs: list[tuple[str, ...]] = [("exit_date", "time", "death_date"), ("status", "death_date")]
    start = ("diagnosis_date", "diagnosis_year")
    if "expected_hazard" not in roles:
        needs = [("sex",), ("birth_date", "age"), start, *needs]
    elif roles.keys() & {"birth_date", *_ENDS}:
        needs = [start, *needs]
    lacking = [need[:2] for need in needs if not roles.keys() & need]
    if lacking:
        wanted = [need[:1] if "status" in need else need for need in lacking]
        words = joined(f"the {' or '.join(ROLES[role] for role in need)}" for need in wanted)
        flags = "; ".join(" or ".join(f"--map {role}=COLUMN" for role in need) for need in wanted)
        raise NetsurvError(
            f"No column of {sheet.name} was recognised as {words}. Say which it is ({flags}). "
            f"The columns are {quoted(sheet.frame.columns, 30)}."
        )


def _require_one(sheet: Sheet, role: str, candidates: list[str]) -> None:
    first = sheet.frame[candidates[0]]
    if all(sheet.frame[name].equals(first) for name in candidates[1:]):
        return
    raise AmbiguousInput(
        f"The columns {quoted(candidates)} differ, and each could be the {ROLES[role]}.",
        [
            Choice(
                f"'{name}', with values such as {joined(examples(sheet.frame[name]))}",
                {"columns": {role: name}},
                f"--map {as_argument(f'{role}={name}')}",
            )
            for name in candidates
        ],
    )
