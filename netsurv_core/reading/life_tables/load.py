"""The way in: bundled names, paths or uploads."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.bundled import BUNDLED, bundled_key, bundled_table, how_to_name_a_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.files import Source, read_r_array
from netsurv_core.reading.life_tables.age_bands import from_first_ages, without_subtotals
from netsurv_core.reading.life_tables.assemble import assemble
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.blocks import Block, find_blocks
from netsurv_core.reading.life_tables.cells import Cells, long_cells, strata_of
from netsurv_core.reading.life_tables.checks import checked
from netsurv_core.reading.life_tables.columns import choose_columns
from netsurv_core.reading.life_tables.measures import as_hazards
from netsurv_core.reading.life_tables.options import (
    LifeTableOptions,
    TableQuestion,
    about_the_table,
    choice,
)
from netsurv_core.reading.life_tables.populations import keep_country
from netsurv_core.reading.life_tables.ratetable import ratetable_cells
from netsurv_core.reading.life_tables.saved import read_saved, with_saved_flags
from netsurv_core.reading.life_tables.strata import (
    DuplicateCell,
    constant_columns,
    keep_true_strata,
    refuse_duplicates,
)

_POPEPI_COLUMNS = {"sex", "year", "agegroup", "haz"}  # documented as 0 male, 1 female
_MORTALITY_DATABASE_TITLE = re.compile(r"(.+?),\s+(?:Life tables|Death rates)\s+\(period")


def load_life_table(
    names_or_paths: Sequence[str | Path] | str | Path, options: LifeTableOptions | None = None
) -> LifeTable:
    """A bundled table by its name, or one table from one or more files.

    >>> load_life_table("finland")
    <LifeTable 'Finland': 1951-2013>
    """
    given = [names_or_paths] if isinstance(names_or_paths, str | Path) else list(names_or_paths)
    options = options or LifeTableOptions()
    for name in given:
        if isinstance(name, str) and _means_a_bundled_table(name):
            if len(given) > 1:
                raise NetsurvError(f"The bundled life table '{name}' cannot be joined with others.")
            if options.country is not None:
                raise NetsurvError(f"'{name}' is one country's table. Leave out --country.")
            return _with_matches(bundled_table(name), options)
        if not os.path.exists(os.path.expanduser(name)):
            raise NetsurvError(
                f"'{name}' is neither a file nor a bundled life table. "
                + how_to_name_a_table(str(name))
            )
    return read_life_table_sources([Source.from_path(path) for path in given], options)


def _means_a_bundled_table(name: str) -> bool:
    """A file comes before a country of the same name, and a path is never a country."""
    if name.casefold() in BUNDLED:
        return True
    is_path = os.path.isfile(name) or "/" in name or "\\" in name
    return not is_path and bundled_key(name) is not None


def read_life_table_sources(
    sources: Sequence[Source], options: LifeTableOptions | None = None
) -> LifeTable:
    """One table from files that may each hold a sex or a period. Its `notes` list assumptions."""
    if not sources:
        raise NetsurvError("Give a life table file, or a country's name.")
    options = options or LifeTableOptions()
    try:
        saved = read_saved(sources[0]) if len(sources) == 1 else None
        # Sex codes that were open when the table was saved can still be settled.
        if saved is None or options.male is not None or options.female is not None:
            saved = _read(sources, options)
        return _with_matches(saved, options)
    except AmbiguousInput as question:
        if question.about == "life table":
            raise
        raise about_the_table(question) from None


def _read(sources: Sequence[Source], options: LifeTableOptions) -> LifeTable:
    notes: list[str] = []
    arrays = {source.name: array for source in sources if (array := read_r_array(source))}
    blocks = find_blocks([one for one in sources if one.name not in arrays], options, notes)
    parts = [ratetable_cells(array, name) for name, array in arrays.items()]
    parts += [_cells(block, options) for block in blocks]
    try:
        table = assemble(parts, [source.name for source in sources], options)
    except DuplicateCell as duplicate:
        raise _which_sheet(duplicate, blocks) or duplicate from None
    for block in blocks:
        table = with_saved_flags(table, block.table)
    return checked(replace(table, notes=tuple(dict.fromkeys((*table.notes, *notes)))), options)


def _cells(block: Block, options: LifeTableOptions) -> Cells:
    notes: list[str] = []
    columns = choose_columns(block, options)
    block, country = keep_country(block, columns, options)
    if options.country is not None and not country:
        notes.append(f"{block.file} has no column of countries to find '{options.country}' in.")
    everything = long_cells(block, columns, options, notes)
    frame = without_subtotals(from_first_ages(keep_true_strata(everything, options), notes), notes)
    refuse_duplicates(frame, "year", "last_year", "age")
    frame = as_hazards(frame, block, columns.values[0], options, notes)
    title = _MORTALITY_DATABASE_TITLE.match(" ".join(block.table.preamble))
    return Cells(
        frame,
        tuple(notes),
        country=title[1] if title else country,
        candidates=tuple(strata_of(everything)),
        constants=constant_columns(everything),
        sex_codes=block.table.value_codes.get(columns.axis("sex") or "", {}),
        zero_is_male=set(block.table.frame.columns) >= _POPEPI_COLUMNS,
    )


def _which_sheet(duplicate: DuplicateCell, blocks: list[Block]) -> TableQuestion | None:
    """Sheets that repeat one another's cells are alternatives, such as one a region."""
    clashing = {(block.file, block.sheet) for block in blocks if block.place in duplicate.places}
    files = {file for file, _ in clashing}
    if len(clashing) < 2 or len(files) > 1:
        return None
    sheets = dict.fromkeys(block.sheet for block in blocks if block.file in files and block.sheet)
    return TableQuestion(
        f"Several sheets of {files.pop()} cover the same sex, year and age. Which is meant?",
        [choice(sheet, sheet=sheet) for sheet in sheets],
    )


def _with_matches(table: LifeTable, options: LifeTableOptions) -> LifeTable:
    if not options.strata:
        return table
    names = {plain(name): name for name in list(table.strata)[1:]}
    matched = dict(table.matched_columns)
    for stratum, column in options.strata:
        if plain(stratum) not in names:
            others = f"It is split by: {', '.join(table.strata)}."
            raise NetsurvError(f"The life table has no stratum '{stratum}' to match. {others}")
        matched[names[plain(stratum)]] = column
    return replace(table, matched_columns=matched)
