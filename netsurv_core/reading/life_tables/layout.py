"""Finds the tables in a grid of text, with their stacked headings and their subtitles."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.reading.files import Sheet
from netsurv_core.reading.files.numbers import decimal_comma_evidence
from netsurv_core.reading.life_tables.bands import parse_age, parse_period, period_in, plain
from netsurv_core.reading.life_tables.headings import (
    axis_of,
    has_ages_across,
    measure_named,
    read_headings,
    sex_in,
)
from netsurv_core.reading.life_tables.sexes import SEX_WORDS, sex_of_label

Grid = list[list[str]]

_NUMBER = re.compile(r"\d*[.,]\d+([eE][+-]?\d+)?|\d+[eE][+-]?\d+")
_FLAG = re.compile(r"(?<=[\d:]) [a-z]{1,3} *$")  # as in Eurostat's "0.012 ep"
_TALLEST_HEADING = 12  # rows
_FEWEST_AGES = 8  # in a column that has no heading


def has_packed_keys(headings: list[str]) -> bool:
    """Eurostat parts its keys by commas and its years by tabs: "sex,age,geo\\TIME_PERIOD"."""
    return any(re.search(r"\w\\time", heading, re.IGNORECASE) for heading in headings)


def _unpacked(grid: Grid) -> Grid:
    """The same cells, whichever of the two the file was split at."""
    rows = [re.split(r"[,\t]", "\t".join(row)) for row in grid]
    header = [cell.partition("\\")[0] for cell in rows[0]]
    return [header, *([_FLAG.sub("", cell) for cell in row] for row in rows[1:])]


def tables_in(grid: Grid, name: str) -> list[Sheet]:
    if grid and has_packed_keys(grid[0]):
        grid = _unpacked(grid)
    width = max(map(len, grid), default=0)
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in grid]
    return _headed_tables(grid, name) or (_headed_tables(grid, name) if _head_ages(grid) else [])


def _headed_tables(grid: Grid, name: str) -> list[Sheet]:
    tops = [index for index, row in enumerate(grid) if _is_header(row)]
    tables, titles_from = [], 0
    for top, bottom in zip(tops, [*tops[1:], len(grid)], strict=False):
        rows = [index for index in range(top + 1, bottom) if _is_data(grid[index])]
        if not rows:
            continue
        headings, banner_rows = _headings(grid, titles_from, top, rows)
        cells = pd.DataFrame([grid[index] for index in range(rows[0], rows[-1] + 1)], dtype=object)
        frame = cells.mask(cells == "").astype("category").set_axis(headings, axis=1)
        frame = frame.loc[:, frame.notna().any().to_numpy() | [bool(h) for h in grid[top]]]
        above = [index for index in range(titles_from, top) if index not in banner_rows]
        titles = tuple(filter(None, (" ".join(grid[index]).strip() for index in above)))
        frame = _with_subtitles(frame, grid[top + 1 : rows[-1] + 1], titles)
        table = Sheet(name, frame, np.arange(rows[0], rows[-1] + 1) + 1, preamble=titles)
        tables.append(replace(table, decimal_comma=decimal_comma_evidence(frame)))
        titles_from = rows[-1] + 1
    return tables


def _is_header(row: list[str]) -> bool:
    if row and row[0].startswith("#") and not any(row[1:]):
        return False
    axes = {cell: axis[0] for cell in row if not cell[:1].isdigit() and (axis := axis_of(cell))}
    if "age" not in axes.values():
        return bool(axes) and has_ages_across(read_headings(row))
    # A lone "A" or "x" among numbers is a cell of data, unless the numbers are years.
    named = any(len(cell) > 1 for cell, axis in axes.items() if axis == "age")
    return named or not any(
        (cell[:1].isdigit() or parse_age(cell)) and not parse_period(cell) for cell in row
    )


def _is_data(row: list[str]) -> bool:
    """An age or a number, and something beside it. Footers and titles have neither."""
    filled = [cell for cell in row if cell]
    if _numbers_the_columns(filled) or all(map(parse_period, filled)):
        return False
    return len(filled) > 1 and any(_NUMBER.fullmatch(cell) or parse_age(cell) for cell in filled)


def _numbers_the_columns(filled: list[str]) -> bool:
    """Printed tables often have a row of 1, 2, 3 … under their headings."""
    return len(filled) > 3 and filled == [str(number + 1) for number in range(len(filled))]


def _head_ages(grid: Grid) -> bool:
    """Write "age" over each run of ages that has no heading. Returns whether there was one."""
    data = [index for index, row in enumerate(grid) if _is_data(row)]
    for column in range(min(4, len(grid[0]) if grid else 0)):
        ages = [(parse_age(grid[index][column]) or (np.nan,))[0] for index in data]
        steps = np.diff(ages[:_FEWEST_AGES])
        # Row numbers rise too, but from 1 and without a word.
        numbered = bool(data) and grid[data[0]][column] == "1"
        if len(ages) < _FEWEST_AGES or numbered or not ((steps >= 1) & (steps <= 10)).all():
            continue
        for after, first in zip([-1, *data], data, strict=False):
            above = range(max(after + 1, first - _TALLEST_HEADING), first)
            if tops := [index for index in above if any(grid[index][column + 1 :])]:
                grid[tops[0]][column] = "age"
        return True
    return False


def _headings(grid: Grid, first: int, top: int, data: list[int]) -> tuple[list[str], list[int]]:
    """One heading a column, from the header, the rows beneath it and any banner above it."""
    zone = range(max(first, top - _TALLEST_HEADING), data[0])
    grid = list(grid)
    for index in range(zone.start, top):  # other words over an axis only describe it
        grid[index] = [
            cell if _names_a_group(cell) or not axis_of(title) else ""
            for cell, title in zip(grid[index], grid[top], strict=True)
        ]
    groups = [index for index in zone if _names_groups(grid[index])]
    measures = [i for i in zone if groups and i < groups[-1] and _names_measures(grid[i])]
    banners = sorted({*groups, *measures})
    layers = [
        _spread(grid[index]) if index in banners else grid[index]
        for index in zone
        if index in banners or index >= top
        if not _subtitle(grid[index]) or index == top
        if not _numbers_the_columns([cell for cell in grid[index] if cell])
    ]
    headings: list[str] = []
    for column, parts in enumerate(zip(*layers, strict=True)):
        cells = [grid[index][column] for index in data[:20] if grid[index][column]]
        if sum(map(bool, parts)) > 1:
            parts = tuple(part for part in parts if not _is_misplaced_axis(part, cells))
        axis = next((part for part in parts if axis_of(part)), None)
        if not any(parts):  # a heading in two languages may fill only the upper rows
            above = (grid[index][column] for index in reversed(range(zone.start, top)))
            axis = next(filter(axis_of, above), None)
        text = axis or " ".join(filter(None, parts)) or "column"
        twins = sum(re.sub(r" \(\d+\)$", "", other) == text for other in headings)
        headings.append(f"{text} ({twins + 1})" if twins else text)
    return headings, banners


def _is_misplaced_axis(part: str, cells: list[str]) -> bool:
    """Such as "Sex" over the sexes' own headings, or the unit "years" under life expectancy."""
    axis = (axis_of(part) or ("",))[0]
    if axis == "year":
        return not any(map(parse_period, cells))
    return axis == "sex" and not any(sex_of_label(cell) or len(cell) == 1 for cell in cells)


def _spans(row: list[str]) -> list[str]:
    return [cell for cell in row if cell and not axis_of(cell)]


def _names_groups(row: list[str]) -> bool:
    """Sexes or periods, each set over a group of columns."""
    return len(_spans(row)) > 1 and all(map(_names_a_group, _spans(row)))


def _names_a_group(cell: str) -> bool:
    return bool(sex_in(cell) or parse_period(cell) or plain(cell).partition(" ")[0] in SEX_WORDS)


def _names_measures(row: list[str]) -> bool:
    return len(_spans(row)) > 1 and any(map(measure_named, _spans(row)))


def _spread(banner: list[str]) -> list[str]:
    spread: list[str] = []
    for cell in banner:
        spread.append(cell or (spread[-1] if spread and not axis_of(spread[-1]) else ""))
    return spread


def _subtitle(row: list[str]) -> tuple[str, str] | None:
    """The axis and the label of a row that holds only a period or a sex."""
    filled = [cell for cell in row if cell]
    if len(filled) == 1 and parse_period(filled[0]):
        return "year", filled[0]
    if len(filled) == 1 and len(filled[0].split()) <= 3 and (sex := sex_of_label(filled[0])):
        return "sex", sex
    return None


def _with_subtitles(frame: pd.DataFrame, rows: Grid, titles: tuple[str, ...]) -> pd.DataFrame:
    """A subtitle holds for the rows beneath it. `rows` end with those of `frame`."""
    headings = read_headings(list(frame.columns))
    subtitles = [_subtitle(row) for row in rows]
    periods = filter(None, map(period_in, reversed(titles)))
    opening = {
        "sex": next(filter(None, map(sex_in, reversed(titles))), None),
        "year": next((f"{first}-{last}" for first, last in periods), None),
    }
    for axis, part in (("sex", "sex"), ("year", "period")):
        labels = [found[1] if found and found[0] == axis else None for found in subtitles]
        if any(labels) and not any(h.axis == axis or getattr(h, part) for h in headings):
            filled = pd.Series([opening[axis], *labels], dtype=object).ffill()
            frame = frame.assign(**{axis: pd.Categorical(filled.iloc[-len(frame) :])})
    return frame
