"""Finds the tables in a file: one in most, one a sheet in a workbook, or one beneath another."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Sheet, Source, read_grid, read_sheet, sheet_names
from netsurv_core.reading.files.numbers import decimal_comma_evidence
from netsurv_core.reading.life_tables.bands import parse_age, parse_period, plain
from netsurv_core.reading.life_tables.headings import (
    axis_of,
    has_ages_across,
    read_headings,
    sex_in,
)
from netsurv_core.reading.life_tables.options import LifeTableOptions
from netsurv_core.reading.life_tables.sexes import SEX_WORDS

Grid = list[list[str]]

_NUMBER = re.compile(r"\d*[.,]\d+([eE][+-]?\d+)?")
_LARGEST_GRID_BYTES = 20 * 2**20  # a larger text file is taken to be one plain table


@dataclass(frozen=True, eq=False)
class Block:
    """One header and the rows beneath it."""

    table: Sheet
    file: str
    sheet: str | None = None

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def titles(self) -> tuple[str, ...]:
        """The texts that may say what the rows leave out, the most telling first."""
        sheet = () if self.sheet is None else (self.sheet,)
        return (*sheet, *reversed(self.table.preamble), self.file)


def find_blocks(source: Source, options: LifeTableOptions) -> tuple[list[Block], list[str]]:
    """The file's tables, and notes on what was passed over."""
    if sheets := sheet_names(source):
        return _in_workbook(source, sheets, options)
    try:
        table = read_sheet(source, encoding=options.encoding)
    except NetsurvError:
        if laid_out := _in_text(source, options):
            return laid_out, []
        raise
    if not _is_plain(table) and (laid_out := _in_text(source, options)):
        return laid_out, []
    return [Block(table, source.name)], list(table.notes)


def _in_workbook(
    source: Source, sheets: tuple[str, ...], options: LifeTableOptions
) -> tuple[list[Block], list[str]]:
    if options.sheet is not None:
        wanted = [sheet for sheet in sheets if plain(sheet) == plain(options.sheet)]
        if not wanted:
            raise NetsurvError(
                f"{source.name} has no sheet '{options.sheet}'. It has: {', '.join(sheets)}."
            )
        sheets = (wanted[0],)
    blocks, passed_over = [], []
    for sheet in sheets:
        tables = _tables_in(read_grid(source, sheet), source.name)
        blocks += [Block(table, source.name, sheet) for table in tables]
        passed_over += [] if tables else [sheet]
    if not blocks:
        raise NetsurvError(
            f"No life table was found in {source.name}. A sheet needs a column headed 'age', and "
            "rates or probabilities beside it."
        )
    note = f"These sheets of {source.name} hold no life table: {', '.join(passed_over)}."
    return blocks, [note] if passed_over else []


def _in_text(source: Source, options: LifeTableOptions) -> list[Block]:
    """A spreadsheet's layout, saved as text."""
    if len(source.data) > _LARGEST_GRID_BYTES:
        return []
    try:
        grid = read_grid(source, encoding=options.encoding)
    except NetsurvError:
        return []
    return [Block(table, source.name) for table in _tables_in(grid, source.name)]


def _is_plain(table: Sheet) -> bool:
    """Whether one row of headings says everything, and is not repeated further down."""
    headings = read_headings(list(table.frame.columns))
    ages = [heading.text for heading in headings if heading.axis == "age"]
    if not ages:
        return has_ages_across(headings)
    banner = [word for line in table.preamble for word in re.findall("[a-z]+", plain(line))]
    both_sexes = {"male", "female"} <= {SEX_WORDS.get(word) for word in banner}
    column = table.frame[ages[0]]
    repeated = isinstance(column.dtype, pd.CategoricalDtype) and ages[0] in column.cat.categories
    has_sex = any(heading.axis == "sex" or heading.sex for heading in headings)
    return not repeated and (has_sex or not both_sexes) and any(h.quantity for h in headings)


def _tables_in(grid: Grid, name: str) -> list[Sheet]:
    width = max(map(len, grid), default=0)
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in grid]
    tops = [index for index, row in enumerate(grid) if _is_header(row)]
    tables, titles_from = [], 0
    for top, bottom in zip(tops, [*tops[1:], len(grid)], strict=False):
        rows = [index for index in range(top + 1, bottom) if _is_data(grid[index])]
        if not rows:
            continue
        headings, banner_rows = _headings(grid, titles_from, top, rows[0])
        cells = pd.DataFrame([grid[index] for index in range(rows[0], rows[-1] + 1)], dtype=object)
        frame = cells.mask(cells == "").astype("category").set_axis(headings, axis=1)
        frame = frame.loc[:, frame.notna().any().to_numpy() | [bool(h) for h in grid[top]]]
        above = [index for index in range(titles_from, top) if index not in banner_rows]
        titles = tuple(filter(None, (" ".join(grid[index]).strip() for index in above)))
        table = Sheet(name, frame, np.arange(rows[0], rows[-1] + 1) + 1, preamble=titles)
        tables.append(replace(table, decimal_comma=decimal_comma_evidence(frame)))
        titles_from = rows[-1] + 1
    return tables


def _is_header(row: list[str]) -> bool:
    axes = {cell: axis[0] for cell in row if not cell[:1].isdigit() and (axis := axis_of(cell))}
    if "age" not in axes.values():
        return bool(axes) and has_ages_across(read_headings(row))
    # A lone "A" or "x" among numbers is a cell of data, unless the numbers are years.
    named = any(len(cell) > 1 for cell, axis in axes.items() if axis == "age")
    return named or not any(cell[:1].isdigit() and not parse_period(cell) for cell in row)


def _is_data(row: list[str]) -> bool:
    """An age or a number, and something beside it. Footers and titles have neither."""
    filled = [cell for cell in row if cell]
    return len(filled) > 1 and any(_NUMBER.fullmatch(cell) or parse_age(cell) for cell in filled)


def _headings(grid: Grid, first: int, top: int, data: int) -> tuple[list[str], list[int]]:
    """One heading a column, from the header, the rows beneath it and any banner above it."""
    banners = [index for index in range(max(first, top - 3), top) if _is_banner(grid[index])]
    layers = [
        _spread(grid[index]) if _is_banner(grid[index]) else grid[index]
        for index in (*banners, *range(top, data))
    ]
    headings: list[str] = []
    for parts in zip(*layers, strict=True):
        axis = next((part for part in parts if axis_of(part)), None)
        text = axis or " ".join(filter(None, parts)) or "column"
        twins = sum(re.sub(r" \(\d+\)$", "", other) == text for other in headings)
        headings.append(f"{text} ({twins + 1})" if twins else text)
    return headings, banners


def _is_banner(row: list[str]) -> bool:
    """Sexes or periods, each set over a group of columns."""
    spans = [cell for cell in row if cell and not axis_of(cell)]
    return len(spans) > 1 and all(
        sex_in(cell) or parse_period(cell) or plain(cell).split()[0] in SEX_WORDS for cell in spans
    )


def _spread(banner: list[str]) -> list[str]:
    spread: list[str] = []
    for cell in banner:
        spread.append(cell or (spread[-1] if spread and not axis_of(spread[-1]) else ""))
    return spread
