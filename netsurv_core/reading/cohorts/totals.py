"""Rows of totals or averages among the patients, which a spreadsheet's user has added."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.base.labels import label_of, plain
from netsurv_core.reading.cohorts.account import Account
from netsurv_core.reading.cohorts.columns import distinct, spread
from netsurv_core.reading.files import Sheet, parse_numbers
from netsurv_core.reading.files.columns import without_unused_levels

_SUMMARY_WORDS = re.compile(
    r"(grand |sub ?)?(totals?|totale|totaal|totalt|sum|summe|gesamt|insgesamt|mean|average|median"
    r"|mittelwert|moyenne|count|min(imum)?|max(imum)?|all( patients| cases)?)\b.*|.* (sub)?total"
)
_ROWS_AT_THE_END = 4
_MOST_SEXES = 50


def without_totals(sheet: Sheet, sex: str | None, account: Account) -> Sheet:
    """With such rows left out and blanked, so that their numbers are not taken for codes."""
    frame, count = sheet.frame, len(sheet.frame)
    ends = {0, *range(max(count - _ROWS_AT_THE_END, 0), count)}
    sexless = _without_sex(frame[sex])[:200] if sex else []
    filled = frame.iloc[1:-_ROWS_AT_THE_END].head(200).notna().all()
    totals = [row for row in sexless if _has_summary_word(frame.iloc[row])]
    for row in sorted(ends.difference(totals)):
        # A patient's row has a sex, or whatever else every other row has.
        suspect = row in sexless if sex else (frame.iloc[row].isna() & filled).any()
        if suspect and _sums_up(sheet, row, totals):
            totals.append(row)
    if not totals:
        return sheet
    rows = np.isin(np.arange(count), totals)
    account.exclude(rows, "Totals or averages, not a patient")
    columns = {name: column.mask(rows).array for name, column in frame.items()}
    tidy = {
        name: without_unused_levels(cells) if isinstance(cells, pd.Categorical) else cells
        for name, cells in columns.items()
    }
    return replace(sheet, frame=pd.DataFrame(tidy))


def _without_sex(column: pd.Series) -> list[int]:
    """The rows whose sex is blank, or a value that hardly another row has."""
    index, values = distinct(column)
    if len(values) > _MOST_SEXES:
        return []
    counts = np.bincount(index + 1, minlength=len(values) + 1)[1:]
    odd = [
        count == 1 or bool(_SUMMARY_WORDS.fullmatch(plain(label_of(value))))
        for value, count in zip(values.tolist(), counts, strict=True)
    ]
    rows = np.flatnonzero(spread(odd, index, True))
    return [*rows[-_ROWS_AT_THE_END:].tolist(), *rows[:-_ROWS_AT_THE_END][:200].tolist()]


def _has_summary_word(row: pd.Series) -> bool:
    """In its first filled cell, since "Total" further along can be a kind of surgery."""
    cells = row.dropna()
    return len(cells) > 0 and bool(_SUMMARY_WORDS.fullmatch(plain(label_of(cells.iloc[0]))))


def _sums_up(sheet: Sheet, row: int, totals: list[int]) -> bool:
    """Whether one of the row's numbers is its column's sum, or two are means or counts."""
    summaries = 0
    for name in sheet.frame.columns[sheet.frame.iloc[row].notna()]:
        try:
            numbers = parse_numbers(sheet.frame[name], sheet.decimal_comma)
        except AmbiguousInput:
            continue
        own, others = numbers[row], np.delete(numbers, [row, *totals])
        others = others[np.isfinite(others)]
        if len(others) < 5:
            continue
        if own > 2 * others.max() and np.isclose(own, others.sum(), rtol=1e-4):
            return True
        is_mean = np.isclose(own, others.mean(), rtol=5e-3)
        summaries += own not in others and (is_mean or own == len(others))
    return summaries >= 2
