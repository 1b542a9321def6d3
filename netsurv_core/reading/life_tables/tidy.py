"""Brings a publisher's habits into the plain form: one named column for each axis."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.base.labels import as_levels, label_of
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.reading.files import Sheet, parse_numbers
from netsurv_core.reading.life_tables.bands import parse_age, parse_period, plain
from netsurv_core.reading.life_tables.headings import has_ages_across, read_headings
from netsurv_core.reading.life_tables.sexes import sex_of_label

_BIRTH = re.compile(r"birth|born|cohort|yob|generation|geburt|naissance")
_TOTALS = re.compile(
    r"(grand )?(total[e]?|tot|sum|summe|all|insgesamt|zusammen|ensemble|totaal|i alt|unk|unknown)"
    r"( ?(ages?|years?))?"
)
_OLDEST_IN_YEARS = 250
_MOST_LABELS = 300


def tidied(table: Sheet, notes: list[str]) -> Sheet:
    frame = _axes_named(table.frame, notes)
    frame = _sexes_named(frame, notes)
    frame = _ages_in_years(frame, notes)
    frame = _filled_down(frame)
    return _without_totals(replace(table, frame=frame), notes)


def axis_column(frame: pd.DataFrame, axis: str) -> str | None:
    found = [heading for heading in read_headings(list(frame.columns)) if heading.axis == axis]
    return min(found, key=lambda heading: heading.rank).text if found else None


def _axes_named(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A column whose heading says nothing may still hold only sexes, only years or only ages."""
    headings = read_headings(list(frame.columns))
    present = {heading.axis for heading in headings}
    present |= {"sex" for h in headings if h.sex} | {"year" for h in headings if h.period}
    if has_ages_across(headings):
        present.add("age")
    for heading in headings:
        if heading.axis or heading.quantity or frame[heading.text].nunique() > _MOST_LABELS:
            continue
        axis = _axis_by_content(heading.text, list(as_levels(frame[heading.text]).categories))
        if axis and axis not in present:
            present.add(axis)
            frame = frame.rename(columns={heading.text: axis})
            notes.append(f"By its values, the life table's column '{heading.text}' is the {axis}.")
    return frame


def _axis_by_content(title: str, labels: list[str]) -> str | None:
    labels = [label for label in labels if not _TOTALS.fullmatch(plain(label))]
    if len(labels) < (1 if "year" in plain(title) else 2):
        return None
    sexes = set(map(sex_of_label, labels))
    if None not in sexes and {"male", "female"} <= sexes:
        return "sex"
    if all(map(parse_period, labels)) and not _BIRTH.search(plain(title)):
        return "year"
    # Bare numbers could be anything, but "1-4", "85+" and "70 years" are ages.
    worded = not all(re.fullmatch(r"[\d.,]+", label) for label in labels)
    return "age" if len(labels) > 7 and worded and all(map(parse_age, labels)) else None


def _sexes_named(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """By a legend in the heading, or by the actuaries' x for men and y for women."""
    if title := axis_column(frame, "sex"):
        pairs = re.findall(r"(\d) ?[-=:] ?([^\W\d]+)", title)
        legend = {code: sex for code, word in pairs if (sex := sex_of_label(word))}
        labels = as_levels(frame[title])
        if set(labels.categories) <= set(legend):
            notes.append(f"The life table's sexes follow the legend in its heading '{title}'.")
            return frame.assign(**{title: pd.Categorical(labels.map(legend))})
    elif pairs := [(f"{x}x", f"{x}y") for x in "qpl" if {f"{x}x", f"{x}y"} <= set(frame.columns)]:
        notes.append(
            "The life table's {} is read as men's, and its {} as women's.".format(*pairs[0])
        )
        men = {male: f"{male} male" for male, _ in pairs}
        return frame.rename(columns=men | {female: f"{male} female" for male, female in pairs})
    return frame


def _ages_in_years(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    title = axis_column(frame, "age")
    if title is None:
        return frame
    ages = parse_numbers(frame[title], False)
    known = ages[np.isfinite(ages)]
    if len(np.unique(known)) < 3 or np.median(known) <= _OLDEST_IN_YEARS:
        return frame
    for unit, in_a_year in (("days", DAYS_PER_YEAR), ("months", 12.0)):
        # Tables differ in their length of year, so the oldest age says which this one uses.
        length = known.max() / max(round(known.max() / in_a_year), 1)
        years = known / length
        if abs(length / in_a_year - 1) < 0.002 and (np.abs(years - years.round()) < 0.01).all():
            notes.append(f"The life table's ages, in '{title}', are read as {unit}.")
            return frame.assign(**{title: np.round(ages / length)})
    return frame


def _filled_down(frame: pd.DataFrame) -> pd.DataFrame:
    """A label that is written once, where the ages start again, holds until the next one."""
    title = axis_column(frame, "age")
    if title is None:
        return frame
    ages = _first_ages(frame[title])
    if np.isfinite(ages).sum() < 4:
        return frame
    starts = ages == np.nanmin(ages)
    for heading in read_headings(list(frame.columns)):
        written = frame[heading.text].notna().to_numpy()
        once = written[starts][0] and not written[np.isfinite(ages) & ~starts].any()
        if once and not heading.quantity and heading.axis != "age":
            filled = frame[heading.text].ffill().where(np.isfinite(ages) | written)
            frame = frame.assign(**{heading.text: filled})
    return frame


def _first_ages(column: pd.Series) -> Floats:
    labels = as_levels(column)
    bands = [(parse_age(label) or (np.nan,))[0] for label in labels.categories[: 4 * _MOST_LABELS]]
    return np.array([*bands, *[np.nan] * (len(labels.categories) - len(bands) + 1)])[labels.codes]


def _without_totals(table: Sheet, notes: list[str]) -> Sheet:
    """Rows for all ages or all years, and a last row of sums that has no labels."""
    frame = table.frame
    age, year = axis_column(frame, "age"), axis_column(frame, "year")
    total = np.zeros(len(frame), bool)
    for axis, title in (("age", age), ("year", year)):
        if title is None or frame[title].nunique() > _MOST_LABELS:
            continue
        labels = as_levels(frame[title])
        named = [label for label in labels.categories if _TOTALS.fullmatch(plain(label))]
        rows = np.asarray(labels.isin(named))
        if rows.any() and not rows.all():
            notes += [f"The life table's rows for {axis} '{name}' are not used." for name in named]
            total |= rows
    if age and len(frame) > 2 and not total[-1] and _ends_in_sums(table, age):
        notes.append(f"The life table's last row ({table.rows[-1]}) is a total, and is not used.")
        total[-1] = True
    if not total.any():
        return table
    return replace(table, frame=frame[~total].reset_index(drop=True), rows=table.rows[~total])


def _ends_in_sums(table: Sheet, age: str) -> bool:
    """Whether the last row has no age, and says "total", has no labels or adds up a column."""
    frame, last = table.frame, table.frame.iloc[-1]
    if parse_age(label_of(last[age])) or last.isna().all():
        return False
    axes = [heading.text for heading in read_headings(list(frame.columns)) if heading.axis]
    if any(_TOTALS.fullmatch(plain(str(cell))) for cell in last):
        return True
    columns = (parse_numbers(column, table.decimal_comma) for _, column in frame.items())
    adds_up = any(v[-1] > 0 and np.isclose(np.nansum(v[:-1]), v[-1], rtol=1e-3) for v in columns)
    return adds_up or (len(axes) > 1 and bool(last[axes].isna().all()))
