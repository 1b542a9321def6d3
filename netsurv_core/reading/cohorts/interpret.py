"""The steps from a Sheet to a Cohort, in order."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.data.cohort import Coding, Cohort
from netsurv_core.reading.cohorts import causes, rules
from netsurv_core.reading.cohorts.account import Account, Check, Topic
from netsurv_core.reading.cohorts.checks import Parts, cross_check
from netsurv_core.reading.cohorts.checks.unmatched_causes import check_causes
from netsurv_core.reading.cohorts.columns import Codes
from netsurv_core.reading.cohorts.covariates import covariates
from netsurv_core.reading.cohorts.durations import read_amounts
from netsurv_core.reading.cohorts.evidence import Evidence, Sign, recorded_death
from netsurv_core.reading.cohorts.hazards import expected_hazards
from netsurv_core.reading.cohorts.options import ROLES, CohortOptions
from netsurv_core.reading.cohorts.registries import status_codes
from netsurv_core.reading.cohorts.roles import Roles, settle_roles
from netsurv_core.reading.cohorts.sex import Sexes, one_sex, read_sex
from netsurv_core.reading.cohorts.status import Status, read_status
from netsurv_core.reading.cohorts.timeline import Timeline, TimelineReader, point_out_unlikely
from netsurv_core.reading.cohorts.totals import without_totals
from netsurv_core.reading.files import Sheet, Source, read_sheet

_CODINGS: dict[Coding, str] = {"official": "cause", "reviewed": "reviewed_cause"}


@dataclass(frozen=True, eq=False)
class CohortReading:
    cohort: Cohort
    options: CohortOptions  # with every guess filled in: reading with these gives the same cohort
    flow: pd.DataFrame  # step, excluded, remaining
    excluded: pd.DataFrame  # the file's row, reason
    excluded_columns: pd.DataFrame  # the cells of those rows, in the same order
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]  # the warnings again, by topic, with what passed


def read_cohort_source(source: Source, options: CohortOptions | None = None) -> CohortReading:
    options = options or CohortOptions()
    return interpret_cohort(read_sheet(source, options.sheet, options.encoding), options)


def interpret_cohort(sheet: Sheet, options: CohortOptions | None = None) -> CohortReading:
    """Raises AmbiguousInput where the file reads in several ways and `options` do not say which."""
    options = (options or CohortOptions()).upgraded()
    if sheet.frame.empty:
        raise NetsurvError(f"{sheet.name} has no rows of patients under its column names.")
    if options.decimal:
        sheet = replace(sheet, decimal_comma=options.decimal == ",")
    account, cells = Account(sheet.rows, options.accept), sheet.frame
    roles = settle_roles(sheet, options)
    sheet = without_totals(sheet, roles.get("sex"), account)
    times = TimelineReader(sheet, roles, options, account)
    sexes = _sexes(sheet, roles, options, account)
    evidence = _evidence(sheet, roles, times)
    status = _status(sheet, roles, options, evidence, times.recorded_death, account)
    died = status.dead
    timeline = times.read(died)
    hazard, hazard_unit = _expected_hazard(sheet, roles, options, timeline, sexes, account)
    account.require_patients()
    parts = Parts(sheet, roles, options, timeline, died, status.living, evidence)
    if correction := cross_check(parts, account):
        return interpret_cohort(replace(sheet, frame=cells), options.answered(correction))

    rules.apply_rules(sheet, roles, options, timeline, account)
    dead, closing = died, rules.closing_day(options)
    if closing is not None:
        timeline, dead = rules.close_follow_up(timeline, died, closing, account)
    account.require_patients()
    _point_out_oddities(sheet, roles, timeline, dead, account)

    roles = _with_status_as_cause(sheet, roles, options, died)
    recorded, cause_codes = _causes(sheet, roles, options, died, dead, account)
    kept = account.kept
    years = _at_least_a_day(timeline.years[kept], account)
    columns = covariates(sheet, roles.get("id"), account)
    used = ", ".join(f"{ROLES[role]} is '{roles[role]}'" for role in ROLES if role in roles)
    assumptions = (*sheet.notes, f"Columns: {used}.", *account.assumptions)
    cohort = Cohort(
        name=sheet.name,
        sex=sexes.sex[kept],
        age=timeline.age[kept],
        diagnosis=timeline.diagnosis[kept],
        days=np.maximum(timeline.days[kept], 1).astype(np.int64),
        years=years,
        dead=dead[kept],
        columns=columns,
        causes=recorded,
        cause_codes=cause_codes,
        sex_codes=sexes.codes,
        expected_hazard=None if hazard is None else hazard[kept],
        closing_date=closing,
        notes=(*assumptions, account.sentence(), *(f"Warning: {w}" for w in account.warnings)),
    )
    settled: dict[str, Any] = {
        **times.settled,
        **sexes.settled,
        "columns": {role: roles.get(role, "") for role in ROLES},
        "dead": status.dead_values,
        "hazard_unit": hazard_unit,
        "cancer": cause_codes.cancer or options.cancer,
        "unknown": cause_codes.unknown or None,
    }
    return CohortReading(
        cohort,
        options.but(**settled),
        account.flow(),
        account.excluded(),
        cells[~kept].reset_index(drop=True),
        assumptions,
        tuple(account.warnings),
        account.checks(),
    )


def _point_out_oddities(
    sheet: Sheet, roles: Roles, timeline: Timeline, dead: Bools, account: Account
) -> None:
    point_out_unlikely(timeline, account)
    if "id" in roles:
        rules.point_out_repeated_ids(sheet.frame[roles["id"]], account)
    if not (dead & account.kept).any():
        account.warn(
            Topic.STATUS, "Nobody in this cohort died. Check the vital status and its codes."
        )


def _sexes(sheet: Sheet, roles: Roles, options: CohortOptions, account: Account) -> Sexes:
    column = Codes.of(sheet, roles["sex"]) if "sex" in roles else None
    if options.sex:
        return one_sex(options.sex, column, account)
    if column:
        return read_sex(column, options, account)
    return Sexes(
        pd.Categorical.from_codes(np.full(len(sheet.rows), -1), ["male", "female"]), {}, {}
    )


def _evidence(sheet: Sheet, roles: Roles, times: TimelineReader) -> Evidence:
    signs = [times.recorded_death]
    if "cause" in roles and roles["cause"] != roles.get("status"):
        has_cause = causes.signs_of_death(Codes.of(sheet, roles["cause"]))
        signs.append(recorded_death(has_cause, "cause", roles["cause"]))
    return Evidence((*filter(None, signs), *times.signs_of_life()))


def _status(
    sheet: Sheet,
    roles: Roles,
    options: CohortOptions,
    evidence: Evidence,
    dated: Sign | None,
    account: Account,
) -> Status:
    """`dated` is who has a date of death or a time to death."""
    dating = roles.get("death_date") or roles.get("death_time")
    if "status" not in roles:
        assert dated is not None  # or the roles would not have been enough
        what = "date" if "death_date" in roles else "time"
        account.assume(f"The dead are those with a {what} in '{dating}'.")
        return Status(dated.rows, ~dated.rows & account.kept, None)
    column = Codes.of(sheet, roles["status"])
    registry = status_codes(column.name, sheet.frame.columns)
    status = read_status(column, options.dead, evidence, registry, account)
    if dated is not None and (revived := dated.rows & status.living & account.kept).any():
        account.warn(
            Topic.STATUS,
            f"'{dating}' gives a {'date' if 'death_date' in roles else 'time'} of death to the "
            f"living: {account.point_at(revived)}. They are kept as alive.",
        )
    return status


def _expected_hazard(
    sheet: Sheet,
    roles: Roles,
    options: CohortOptions,
    timeline: Timeline,
    sexes: Sexes,
    account: Account,
) -> tuple[Floats | None, str | None]:
    if "expected_hazard" not in roles:
        return None, None
    column = read_amounts(sheet, roles["expected_hazard"], "expected_hazard")
    female = np.select([sexes.sex == "female", sexes.sex == "male"], [1.0, 0.0], np.nan)
    age_at_exit = timeline.age + timeline.years
    return expected_hazards(column, options.hazard_unit, age_at_exit, female, account)


def _with_status_as_cause(sheet: Sheet, roles: Roles, options: CohortOptions, dead: Bools) -> Roles:
    if "cause" in roles or "cause" in options.mapped or "status" not in roles:
        return roles
    if options.cancer and "reviewed_cause" not in roles:
        return {**roles, "cause": roles["status"]}
    gives_cause = causes.status_gives_cause(Codes.of(sheet, roles["status"]), dead)
    return {**roles, "cause": roles["status"]} if gives_cause else roles


def _causes(
    sheet: Sheet, roles: Roles, options: CohortOptions, died: Bools, dead: Bools, account: Account
) -> tuple[dict[Coding, pd.Categorical], CauseCodes]:
    """`died` is as the file has it, and `dead` is by the closing date."""
    columns = {c: Codes.of(sheet, roles[role]) for c, role in _CODINGS.items() if role in roles}
    if not columns:
        if options.cancer:
            raise NetsurvError("--cancer needs a column of causes (--map cause=COLUMN).")
        return {}, CauseCodes()
    codes = causes.settle_cause_codes(columns, died, options, account)
    for column in columns.values():
        check_causes(column, dead & account.kept, codes, account)
        causes.describe_causes(column, dead & account.kept, codes, account)
        if column.name != roles.get("status"):
            causes.point_out_living_with_cause(column, ~died & account.kept, codes, account)
    recorded = {
        coding: pd.Categorical.from_codes(
            np.where(dead, column.index, -1)[account.kept], column.labels
        ).remove_unused_categories()
        for coding, column in columns.items()
    }
    return recorded, codes


def _at_least_a_day(years: Floats, account: Account) -> Floats:
    if count := int((years == 0).sum()):
        account.assume(f"Zero days of follow-up count as one day ({count:,} of the patients).")
    return np.where(years == 0, 1 / DAYS_PER_YEAR, years)
