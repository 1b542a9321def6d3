"""Cohorts and life tables for scripts, through the readers that the pages use."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.cohorts import CohortOptions, interpret_cohort, read_cohort_source
from netsurv_core.reading.files import Source, sheet_from_frame
from netsurv_core.reading.life_tables import LifeTableOptions, load_life_table


def read_cohort(source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Cohort:
    """Read a file or a data frame. What was assumed or left out is in the cohort's `notes`.

    For example, `read_cohort("patients.csv", columns={"time": "surv"}, dead=[1, 2])`. An option
    that is not given is worked out from the file. Where the file leaves it open, `AmbiguousInput`
    is raised, and each of its `choices` has the `options` that settle it.

    Args:
        source: The path of a file, or a data frame.
        columns: The column for each role, or "" for none. The roles are sex, birth_date, age,
            diagnosis_date, diagnosis_year, exit_date, death_date, time, death_time, status, cause,
            reviewed_cause, expected_hazard, id, sequence and death_certificate_only.
        dead: The values of the vital status that mean dead, from any cause.
        cancer: The causes that are the cancer: values, ICD codes, or ranges such as "C18-C20".
        unknown: The causes that mean unknown, besides those that always do.
        male: The code for male.
        female: The code for female.
        sex: "male" or "female" for everyone, where the file has no column for it.
        diagnosis_year: Everyone's year of diagnosis, where the file has no column for it.
        time_unit: "days", "months" or "years".
        age_unit: "days", "months" or "years", or "mixed" for years up to 125 and a smaller unit
            above that.
        hazard_unit: What the expected hazard is per: "year", "month" or "day", or "percent",
            "per-1000" or "per-100000" of person-years.
        exact: Which whole numbers are exact, and not completed units: any of "ages", and "months"
            and "years" of follow-up.
        date_order: "dmy", "mdy" or "ymd", for dates that read in several ways.
        date_origin: "excel", "stata" or "r", for dates that are a count of days.
        two_digit_years: "under-100" or "adults", for two-digit years of birth.
        sheet: The sheet of a workbook, or the file in a zip.
        encoding: The text's encoding, such as "cp1250".
        decimal: The decimal mark, "point" or "comma".
        ages: The lowest and highest age at diagnosis to keep, such as (15, 99).
        first_primary: Whether to keep first primary tumours only.
        exclude_dco: Whether to leave out cases known from a death certificate only.
        closing_date: The day on which all follow-up ends, as a date or like "2012-12-31".
        alive_at_closing: Whether the living who have no date or time of exit are followed to the
            closing date, and not left out.
        accept: The doubts that give a warning and no longer stop the reading: any of "exclusions",
            "late-deaths", "birth-dates", "icd-revisions" and "time-units".
    """
    settings = CohortOptions(**options)
    if isinstance(source, pd.DataFrame):
        return interpret_cohort(sheet_from_frame(source, "data frame"), settings).cohort
    return read_cohort_source(Source.from_path(Path(source)), settings).cohort


def read_life_table(*sources: str | PathLike[str], **options: Any) -> LifeTable:
    """A country's table, or one read from files. What was assumed is in the table's `notes`.

    The reader asks where the files leave something open, and the options are the answers.

    Args:
        sources: A country's name or ISO code, or the paths of one or more files.
        male, female: The files' code for each sex.
        column: The heading of the values, where several could be meant.
        measure: What the values are: "rate", "qx", "px", "lx", "deaths", "daily-rate",
            "weekly-rate", "monthly-rate", "annual-qx" or "annual-px".
        per: The number of people that a rate is given for, such as 100000.
        country: The country to take from a file that has several.
        sheet: The workbook's sheet, or the zip's member.
        year: The year of a table that gives none.
        encoding: The text's encoding, such as "cp1250".
        decimal: The decimal mark, "point" or "comma".
        strata: The cohort's column for each further stratum, such as {"race": "origin"}.

    >>> read_life_table("us-race").strata["sex"]
    ('male', 'female')
    """
    named = [source if isinstance(source, str) else Path(source) for source in sources]
    return load_life_table(named, LifeTableOptions(**options))
