"""The columns and codes as they were understood, each open to correction."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.reading.cohorts import ROLES, CohortOptions
from netsurv_core.reading.cohorts.columns import Codes
from netsurv_core.reading.cohorts.date_choices import CENTURY_WORDS, ORDER_WORDS, ORIGIN_WORDS
from netsurv_core.reading.cohorts.hazards import HAZARD_UNITS
from netsurv_core.reading.cohorts.roles import Roles, guess_roles
from netsurv_core.reading.files import Sheet
from netsurv_ui import display
from netsurv_ui.cohort.controls import Form, with_chosen

_MOST_OFFERED = 500
_ROWS_SHOWN = 6
_AGE_UNITS = {
    "years": "years",
    "months": "months",
    "days": "days",
    "mixed": "years up to 125, and a smaller unit above that",
}
_EXACT = {"ages": "Ages", "months": "Months of follow-up", "years": "Years of follow-up"}
_DOUBTS = {
    "exclusions": "Rows left out depend on the outcome",
    "late-deaths": "Deaths after the living have left",
    "birth-dates": "A date of birth that many share",
    "icd-revisions": "Causes in another revision of the ICD",
    "time-units": "Fractions among whole days",
}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows, Western European",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
    "cp1254": "Windows, Turkish",
    "cp1257": "Windows, Baltic",
    "mac_roman": "Macintosh",
}


def choose_sheet(form: Form) -> None:
    upload = form.upload
    if len(upload.sheets) > 1:
        with st.container(width=320):
            # Another sheet has other columns and codes, so its options start afresh.
            form.select(
                "Sheet",
                upload.asked.sheet,
                lambda sheet: CohortOptions(sheet=sheet or None),
                upload.sheets,
                "(work it out)",
            )


def choose_encoding(form: Form, label: str = "Text encoding") -> None:
    form.select_option(label, "encoding", _ENCODINGS)


def columns_and_codes(form: Form, sheet: Sheet) -> None:
    roles = roles_in_use(form, sheet)
    column = partial(column_control, form, sheet, roles)
    patient, follow_up, outcome, cause = st.columns(4, gap="medium")
    with patient:
        column("sex")
        if "sex" in roles:
            _sex_codes(form, _labels(form, sheet, roles["sex"]))
        else:
            sexes = {"male": "male", "female": "female"}
            chosen = form.upload.asked.sex
            form.select("Or everyone's sex", chosen, form.setting("sex"), sexes, "(not stated)")
        column("birth_date")
        column("age", "Or age at diagnosis")
    with follow_up:
        column("diagnosis_date")
        column("diagnosis_year", "Or year of diagnosis")
        if not roles.keys() & {"diagnosis_date", "diagnosis_year"}:
            year, changed = form.upload.asked.diagnosis_year, form.setting("diagnosis_year")
            form.control(_year_box, "Or everyone's year of diagnosis", year, changed)
        column("exit_date", "Date of death or last contact")
        column("time", "Or follow-up time")
    with outcome:
        column("status")
        if "status" in roles:
            _values(form, "Values that mean dead", "dead", _labels(form, sheet, roles["status"]))
        if roles.keys() & {"time", "death_time"}:
            units = {unit: unit for unit in ("days", "months", "years")}
            form.select_option("Unit of follow-up time", "time_unit", units)
    with cause:
        column("cause")
        column("reviewed_cause")
        names = [roles[role] for role in ("cause", "reviewed_cause") if role in roles]
        if names:
            causes = [label for name in names for label in _labels(form, sheet, name)]
            _values(form, "Causes that are the cancer", "cancer", causes, ranges=True)
            _values(form, "Causes that are unknown", "unknown", causes, ranges=True)
    with st.expander("Date formats and rarer options"):
        _rare_options(form, sheet, roles)
    display.caption(f"The first rows of {sheet.name}")
    st.dataframe(_first_rows(sheet), placeholder="")


def roles_in_use(form: Form, sheet: Sheet) -> Roles:
    """Also for a file that cannot be read yet, so that the visitor starts from the guesses."""
    if form.upload.reading:
        return {role: name for role, name in form.upload.options.columns if name}
    try:
        return form.work.cached(guess_roles, sheet, form.upload.asked)
    except NetsurvError:
        return {role: name for role, name in form.upload.asked.columns if name in sheet.frame}


def column_control(form: Form, sheet: Sheet, roles: Roles, role: str, label: str = "") -> None:
    form.select(
        label or ROLES[role].capitalize(),
        roles.get(role),
        partial(form.upload.asked.with_column, role),
        list(sheet.frame.columns),
        "(no column)",
    )


def _rare_options(form: Form, sheet: Sheet, roles: Roles) -> None:
    dates, numbers, columns = st.columns(3, gap="medium")
    with dates:
        form.select_option("Order of dates", "date_order", ORDER_WORDS)
        form.select_option("Dates written as a count of days", "date_origin", ORIGIN_WORDS)
        form.select_option("Two-digit years of birth", "two_digit_years", CENTURY_WORDS)
        _ticks(form, "Doubts that only give a warning", "accept", _DOUBTS)
    with numbers:
        form.select_option("Unit of age", "age_unit", _AGE_UNITS)
        _ticks(form, "Whole numbers that are exact", "exact", _EXACT)
        form.select_option("Decimal mark", "decimal", {".": "point: 1.5", ",": "comma: 1,5"})
        choose_encoding(form)
    with columns:
        column_control(form, sheet, roles, "death_date", "Date of death, if in its own column")
        column_control(form, sheet, roles, "death_time", "Time to death, if in its own column")
        column_control(form, sheet, roles, "expected_hazard", "Expected hazard at exit")
        if "expected_hazard" in roles:
            units = {unit: words for unit, (words, _) in HAZARD_UNITS.items()}
            form.select_option("Unit of the expected hazard", "hazard_unit", units)
        column_control(form, sheet, roles, "id")


def _year_box(label: str, **details: Any) -> None:
    st.number_input(label, min_value=1800, max_value=2200, value=None, **details)


def _ticks(form: Form, label: str, option: str, words: Mapping[str, str]) -> None:
    form.control(
        st.multiselect,
        label,
        list(getattr(form.upload.asked, option)),
        form.setting(option),
        options=list(words),
        format_func=words.get,
        placeholder="None",
        select_all=False,
        wrap=True,
    )


def _labels(form: Form, sheet: Sheet, name: str) -> list[str]:
    return form.work.cached(_commonest_labels, sheet, name)


def _commonest_labels(sheet: Sheet, name: str) -> list[str]:
    try:
        column = Codes.of(sheet, name)
    except NetsurvError:  # the reading has already shown it
        return []
    counts = column.counts(column.index >= 0)
    commonest = set(sorted(counts, key=lambda label: -counts[label])[:_MOST_OFFERED])
    return [label for label in column.labels if label in commonest]


def _sex_codes(form: Form, labels: list[str]) -> None:
    options = form.upload.options

    def changed(sex: str, other: str, value: str) -> CohortOptions:
        # Giving one sex the other's code swaps them.
        kept = getattr(options, sex if getattr(options, other) == value else other)
        return form.upload.asked.but(**{sex: value, other: value and kept})

    pairs = (("male", "female"), ("female", "male"))
    for half, (sex, other) in zip(st.columns(2, gap="xsmall"), pairs, strict=True):
        with half:
            code = getattr(options, sex)
            form.select(sex.capitalize(), code, partial(changed, sex, other), labels, "(not set)")


def _values(form: Form, label: str, option: str, offered: list[str], ranges: bool = False) -> None:
    chosen = list(getattr(form.upload.options, option) or ())
    form.control(
        st.multiselect,
        label,
        chosen,
        form.setting(option),
        options=with_chosen(offered, chosen),
        accept_new_options=ranges,
        placeholder="Choose, or type C18-C20" if option == "cancer" else "Choose values",
        select_all=False,
        wrap=True,
    )


def _first_rows(sheet: Sheet) -> pd.DataFrame:
    """As text, numbered as in the file, and without sending every category to the browser."""
    head = sheet.frame.head(_ROWS_SHOWN)
    cells = {
        name: ["" if pd.isna(cell) else label_of(cell).removesuffix(" 00:00:00") for cell in column]
        for name, column in head.items()
    }
    return pd.DataFrame(cells, index=sheet.rows[:_ROWS_SHOWN])
