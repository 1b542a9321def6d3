"""Finds the tables in a file: one in most, one a sheet in a workbook, or one beneath another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Sheet, Source, read_grid, read_sheet, sheet_names
from netsurv_core.reading.life_tables.bands import (
    parse_period,
    parted_at_capitals,
    plain,
)
from netsurv_core.reading.life_tables.headings import (
    has_ages_across,
    read_headings,
)
from netsurv_core.reading.life_tables.layout import has_packed_keys, tables_in
from netsurv_core.reading.life_tables.measure_column import with_measures_across
from netsurv_core.reading.life_tables.options import LifeTableOptions
from netsurv_core.reading.life_tables.sexes import SEX_WORDS, sex_of_label, sexes_in_names
from netsurv_core.reading.life_tables.tidy import tidied

_LARGEST_GRID_BYTES = 20 * 2**20  # a larger text file is taken to be one plain table


@dataclass(frozen=True, eq=False)
class Block:
    """One header and the rows beneath it."""

    table: Sheet
    file: str
    sheet: str | None = None
    sex_by_name: str | None = None  # where names of files or sheets differ by a letter for it
    had_measure_column: bool = False

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def titles(self) -> tuple[str, ...]:
        """The texts that may say what the rows leave out, the most telling first."""
        sheet = () if self.sheet is None else (self.sheet,)
        return (*sheet, *reversed(self.table.preamble), parted_at_capitals(self.file))


def find_blocks(
    sources: Sequence[Source], options: LifeTableOptions, notes: list[str]
) -> list[Block]:
    """The files' tables, each with a column for each of its axes and measures."""
    blocks, sexes = [], sexes_in_names([source.name for source in sources]) if sources else {}
    for source in sources:
        found, passed_over = _in_file(source, options)
        notes += passed_over
        of_sheets = sexes_in_names([block.sheet or "" for block in found])
        for block in found:
            tidy = tidied(block.table, notes)
            table = with_measures_across(tidy, options, notes)
            sex = of_sheets.get(block.sheet or "") or sexes.get(source.name)
            blocks.append(Block(table, block.file, block.sheet, sex, table is not tidy))
    return blocks


def _in_file(source: Source, options: LifeTableOptions) -> tuple[list[Block], list[str]]:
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
        tables = tables_in(read_grid(source, sheet), source.name)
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
    first_line = source.data[:200].decode(errors="ignore")
    if len(source.data) > _LARGEST_GRID_BYTES and not has_packed_keys([first_line]):
        return []
    try:
        grid = read_grid(source, encoding=options.encoding)
    except NetsurvError:
        return []
    return [Block(table, source.name) for table in tables_in(grid, source.name)]


def _is_plain(table: Sheet) -> bool:
    """Whether one row of headings says everything, and is not repeated further down."""
    if has_packed_keys(list(table.frame.columns)):
        return False
    headings = read_headings(list(table.frame.columns))
    ages = [heading.text for heading in headings if heading.axis == "age"]
    if not ages:
        return has_ages_across(headings)
    banner = [word for line in table.preamble for word in re.findall("[a-z]+", plain(line))]
    both_sexes = {"male", "female"} <= {SEX_WORDS.get(word) for word in banner}
    column = table.frame[ages[0]]
    repeated = isinstance(column.dtype, pd.CategoricalDtype) and ages[0] in column.cat.categories
    has_sex = any(heading.axis == "sex" or heading.sex for heading in headings)
    values = [(h.quantity, h.sex, h.period) for h in headings if h.quantity == "unnamed" or h.sex]
    has_twins = len(set(values)) < len(values)
    # Subtitles, units and a second row of headings all show as rows without an age.
    ageless = column.isna().any() or any(
        sex_of_label(str(label)) or parse_period(str(label)) for label in column.unique()[:500]
    )
    if repeated or has_twins or (ageless and not {"sex", "year"} <= {h.axis for h in headings}):
        return False
    return (has_sex or not both_sexes) and any(heading.quantity for heading in headings)
