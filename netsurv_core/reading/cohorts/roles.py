"""Which column plays which role. A column that the user names always beats a guess."""

import difflib

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError
from netsurv_core.base.wording import joined
from netsurv_core.reading.answers import as_argument
from netsurv_core.reading.cohorts.account import quoted
from netsurv_core.reading.cohorts.columns import examples, name_words, number_in
from netsurv_core.reading.cohorts.dates import Precision, date_precision
from netsurv_core.reading.cohorts.names import names_a_year, rank, without_repeat
from netsurv_core.reading.cohorts.options import RIVALS, ROLES, CohortOptions
from netsurv_core.reading.cohorts.registries import is_encr_year, registry_rank, without_table_name
from netsurv_core.reading.cohorts.split_dates import finer_columns
from netsurv_core.reading.cohorts.status_words import stands_for_nothing
from netsurv_core.reading.files import Sheet

Roles = dict[str, str]

_DATES = ("birth_date", "diagnosis_date", "exit_date", "death_date")
_ENDS = ("exit_date", "death_date")
# A wrong guess at one of these changes no estimate unless a registry rule is asked for.
_INCIDENTAL = ("id", "sequence", "death_certificate_only")
_OPTIONAL = ("cause", "death_time", *_INCIDENTAL)


def guess_roles(sheet: Sheet, options: CohortOptions) -> Roles:
    """The column of each role that will be used, whether or not they are enough."""
    return _guess(sheet, options)[0]


def settle_roles(sheet: Sheet, options: CohortOptions) -> Roles:
    """The roles, once they are known to be enough and beyond doubt."""
    roles, candidates = _guess(sheet, options)
    _require_enough(sheet, roles, options)
    for role in roles:
        if role in candidates and role not in _INCIDENTAL:
            _require_one(sheet, role, candidates[role])
    return roles


def spare_column(sheet: Sheet, role: str, roles: Roles) -> str | None:
    """A column that suits a role but is not in use, such as an age beside a date of birth."""
    return next(iter(_candidates(sheet, role, roles, widely=True)), None)


def _guess(sheet: Sheet, options: CohortOptions) -> tuple[Roles, dict[str, list[str]]]:
    """By the usual names and, if those are not enough, by registries' names and by labels too."""
    given = {role: _column_named(sheet, name) for role, name in options.columns if name}
    for widely in (False, True):
        candidates = {
            role: found
            for role in ROLES
            if role not in options.mapped
            and (found := _candidates(sheet, role, given, widely or role in _OPTIONAL))
        }
        roles = given | {role: found[0] for role, found in candidates.items()}
        _drop_rivals(sheet, roles, set(given))
        if not _lacking(roles, options):
            break
    return {role: roles[role] for role in ROLES if role in roles}, candidates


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


def _candidates(sheet: Sheet, role: str, given: Roles, widely: bool) -> list[str]:
    """The columns whose names suit a role equally, and better than any other."""
    taken = {column for other, column in given.items() if {role, other} != {"status", "cause"}}
    ranks = {
        name: place
        for name in sheet.frame.columns
        if name not in taken
        and (place := _rank(sheet, name, role, widely)) is not None
        and _could_hold(sheet, name, role)
    }
    return [name for name, place in ranks.items() if place == min(ranks.values())]


def _rank(sheet: Sheet, name: str, role: str, widely: bool) -> tuple[int, int] | None:
    """The column's own name counts first, then a registry's name, then its other headings."""
    if not widely:
        place = rank(name, role)
        return None if place is None else (0, place)
    own, others = without_table_name(without_repeat(name)), sheet.descriptions.get(name, ())
    wordings = [text for other in others for text in (f"{other} {own}", f"{own} {other}", other)]
    places = [(0, rank(own, role)), (1, registry_rank(own, role))]
    if wordings and all(rank(own, other) is None for other in ROLES):
        places += [(2, rank(text, role)) for text in wordings]
    return min(((kind, place) for kind, place in places if place is not None), default=None)


def _could_hold(sheet: Sheet, name: str, role: str) -> bool:
    if role in _ENDS and names_a_year(name):  # a year alone is too coarse to guess at
        return bool(finer_columns(sheet, name))
    if role in _DATES:
        return date_precision(sheet.frame[name]) is not None
    cells = sheet.frame[name]
    if role == "death_time":  # "time of death" can as well be a date, or a time of day
        written = [text for text in examples(cells, 30) if not stands_for_nothing(text)]
        return bool(written) and all(number_in(text) is not None for text in written[:3])
    return bool(cells.notna().any())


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
            if other == "age" and is_encr_year(roles.get("diagnosis_date", "")):
                dates_win = bool(finer_columns(sheet, roles["birth_date"]))
        for loser in (other,) if dates_win else dates:
            roles.pop(loser, None)
    coarser = as_fine_as(Precision.DAY, "exit_date") and names_a_year(roles.get("death_date", ""))
    if ("exit_date" in given or coarser) and "death_date" not in given and "status" in roles:
        roles.pop("death_date", None)
    # Beside dates, or beside a time of the user's own choosing such as that to relapse.
    is_own_time = (
        "time" in given and rank(without_table_name(roles.get("time", "")), "time") is None
    )
    if "death_time" in given and "time" not in roles:
        for role in set(_ENDS) - given:
            roles.pop(role, None)
    if roles.keys() & _ENDS or (is_own_time and "death_time" not in given):
        roles.pop("death_time", None)


def _lacking(roles: Roles, options: CohortOptions) -> list[tuple[str, ...]]:
    """For each need that is not met, the roles to ask for."""
    have = {*roles, *(role for role in ("sex", "diagnosis_year") if getattr(options, role))}
    needs: list[tuple[str, ...]] = [("exit_date", "time"), ("status",)]
    if have & {"death_date", "death_time"}:
        needs = []
    start = ("diagnosis_date", "diagnosis_year")
    if "expected_hazard" not in have:
        needs = [("sex",), ("birth_date", "age"), start, *needs]
    elif have & {"birth_date", *_ENDS}:
        needs = [start, *needs]
    return [need for need in needs if not have.intersection(need)]


def _require_enough(sheet: Sheet, roles: Roles, options: CohortOptions) -> None:
    lacking = _lacking(roles, options)
    if not lacking:
        return
    faults = {need: _fault_in_values(sheet, need, roles, options) for need in lacking}
    said = list(filter(None, faults.values()))
    if unnamed := [need for need in lacking if not faults[need]]:
        words = joined(f"the {' or '.join(ROLES[role] for role in need)}" for need in unnamed)
        said.append(f"No column of {sheet.name} was recognised as {words}.")
    flags = "; ".join(" or ".join(f"--map {role}=COLUMN" for role in need) for need in lacking)
    said.append(f"Say which column to use ({flags}).")
    if ("sex",) in lacking:
        said.append("If all the patients are of one sex, state it (--sex male or --sex female).")
    if any("diagnosis_year" in need for need in lacking):
        said.append("If all were diagnosed in one year, state it (--diagnosis-year YEAR).")
    raise NetsurvError(" ".join([*said, f"The columns are {quoted(sheet.frame.columns, 30)}."]))


def _fault_in_values(
    sheet: Sheet, need: tuple[str, ...], roles: Roles, options: CohortOptions
) -> str | None:
    """Why a column with the right name could not be used, if there is one."""
    for role in (*need, "death_date") if "exit_date" in need else need:
        for name in sheet.frame.columns:
            if role in options.mapped or name in roles.values():
                continue
            if _rank(sheet, name, role, widely=True) is None or _could_hold(sheet, name, role):
                continue
            if not (values := examples(sheet.frame[name])):
                fault = "it is empty"
            elif names_a_year(name):
                fault = "a year alone is too coarse to be used unless you name it"
            else:
                fault = f"values such as {quoted(values)} are not dates like 1977-09-07"
            return f"'{name}' should hold the {ROLES[role]}, but {fault}."
    return None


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
