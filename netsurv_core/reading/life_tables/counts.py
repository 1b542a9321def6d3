"""Raw counts in a life table's layouts: deaths with person-years, or a cancer's share of deaths."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats, Ints
from netsurv_core.base.wording import counted, first_few
from netsurv_core.data.counts import Counts, span
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import sex_choices
from netsurv_core.reading.files import Source, read_sheet
from netsurv_core.reading.life_tables.age_bands import from_first_ages
from netsurv_core.reading.life_tables.assemble import Gathered, gather
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.blocks import Block, find_blocks
from netsurv_core.reading.life_tables.cells import Cells, long_cells, reject, strata_of
from netsurv_core.reading.life_tables.columns import Columns, choose_columns
from netsurv_core.reading.life_tables.grid import Grid, lay_out, refuse_skipped_ages
from netsurv_core.reading.life_tables.headings import Heading, read_headings
from netsurv_core.reading.life_tables.options import LifeTableOptions, TableQuestion
from netsurv_core.reading.life_tables.populations import keep_country
from netsurv_core.reading.life_tables.strata import constant_columns, keep_true_strata

Chooser = Callable[[Block, LifeTableOptions, list[str]], Columns]

_OLD = 90  # from here a single age may have nobody at risk
_OPEN_FROM = 75  # a last band that begins here or later is rarely closed
_SHARE = re.compile(r"share|proportion|fraction|alpha|percent|%")
_PERCENT = re.compile(r"percent|%")
_ALL_DEATHS = re.compile(r"(all|total|any)(causes?)?(deaths)?|deaths(all|total|fromall)?(causes?)?")
_CANCER_DEATHS = re.compile(r"(?<!non)(?<!other)cancer")


def read_counts(sources: Sequence[Source], options: LifeTableOptions | None = None) -> Counts:
    """Deaths and person-years by single ages or bands, and by single years or periods."""
    notes: list[str] = []
    options = options or LifeTableOptions()
    blocks = find_blocks(sources, options.but(measure="deaths"), notes)
    found = _gathered(blocks, options, _count_columns, notes)
    frame = _checked_counts(found.frame, notes)
    grid = lay_out(frame, found.strata)
    _refuse_uneven_bands(grid)
    deaths = np.nan_to_num(grid.hazard)
    person_years = np.nan_to_num(
        lay_out(frame.assign(value=frame["person_years"]), found.strata).hazard
    )
    if deaths.sum() >= person_years.sum():
        raise NetsurvError("There are more deaths than person-years. Are these in thousands?")
    last_end = _last_age_end(grid, person_years, notes)
    year_ends = _year_ends(found, grid.years)
    if (year_ends - grid.years > 1).any():
        notes.append("Person-years are taken to be summed over each period, as the deaths are.")
    # Smoothing fills the years that are skipped, and says so.
    notes = [note for note in notes if "skips years" not in note]
    cells = _described(found, sources, grid, 0 * deaths, notes)
    return Counts(cells, deaths, person_years, year_ends, last_end)


def read_shares(sources: Sequence[Source], options: LifeTableOptions | None = None) -> LifeTable:
    """A cancer's share of all deaths by sex, year and age, held where a table has its hazards."""
    notes: list[str] = []
    options = options or LifeTableOptions()
    blocks = [Block(read_sheet(one, options.sheet, options.encoding), one.name) for one in sources]
    notes += [note for block in blocks for note in block.table.notes]
    found = _gathered(blocks, options, _share_columns, notes)
    frame = found.frame
    if extra := list(found.strata)[1:]:
        raise NetsurvError(
            f"Shares can vary by sex, year and age, but not by '{extra[0].partition(':')[2]}'. "
            "Add up its rows."
        )
    part, whole = frame["value"].to_numpy(), frame["person_years"].to_numpy()
    reject(frame, ~((part >= 0) & (whole >= 0)), "a count or a share is blank or negative")
    reject(frame, part > whole, "that is more than all deaths (put % in a heading of percentages)")
    if none := int((whole == 0).sum()):
        notes.append(f"In {counted(none, 'cell')} nobody died, so the share is taken as zero.")
    grid = lay_out(frame.assign(value=part / np.where(whole > 0, whole, 1)), found.strata)
    refuse_skipped_ages(grid)
    if (holes := np.isnan(grid.hazard)).any():
        raise NetsurvError(f"There is no share for {grid.first_of(holes)}. Add it, even if zero.")
    notes = [note.replace("life table", "file").replace("rates", "shares") for note in notes]
    shares = _described(found, sources, grid, grid.hazard, notes)
    return replace(shares, open_ended=bool(np.isinf(grid.last_age[..., -1]).any()))


def says_made_up(name: str) -> bool:
    """The example files say what they are in their names, and stay so when they come back."""
    return bool(re.search("simulated|illustrative", name, re.IGNORECASE))


def _described(
    found: Gathered, sources: Sequence[Source], grid: Grid, values: Floats, notes: list[str]
) -> LifeTable:
    files = [source.name for source in sources]
    table = found.table(files, grid.years, grid.ages, values, notes)
    return replace(table, simulated=any(map(says_made_up, files)))


def _gathered(
    blocks: list[Block], options: LifeTableOptions, choose: Chooser, notes: list[str]
) -> Gathered:
    """Cells whose `value` is the numerator, and whose `person_years` is the denominator."""
    parts = []
    for block in blocks:
        columns = choose(block, options, notes)
        kept, country = keep_country(block, columns, options)
        cells = long_cells(kept, columns, options, notes)
        if "person_years" not in cells:
            cells["person_years"] = columns.values[0].per
        frame = from_first_ages(keep_true_strata(cells, options), notes)
        parts.append(Cells(frame, (), country, tuple(strata_of(cells)), constant_columns(cells)))
    named = [part.frame[["year", "last_year"]].drop_duplicates().to_numpy() for part in parts]
    periods = np.unique(np.concatenate(named), axis=0)
    if (periods[1:, 0] < periods[:-1, 1]).any():
        raise NetsurvError("The periods overlap, so deaths would count twice. Keep some only.")
    found = gather(parts, options, notes)
    if codes := [sex for sex in found.strata["sex"] if sex.isdigit()]:
        raise TableQuestion(
            f"Sex is coded {' and '.join(codes)}, and nothing says which sex a code stands for.",
            sex_choices(codes, "--table-"),
        )
    return found


def _count_columns(block: Block, options: LifeTableOptions, notes: list[str]) -> Columns:
    quantities = {heading.quantity for heading in read_headings(list(block.table.frame.columns))}
    if quantities >= {"deaths", "person_years"}:
        columns = choose_columns(block, options.but(measure="deaths"))
        partners = [columns.partner(value, "person_years") for value in columns.values]
        if all(partners) and all(value.quantity == "deaths" for value in columns.values):
            notes.append(
                f"Deaths are '{columns.values[0].text}', and person-years '{partners[0]}'."
            )
            return columns
    raise _lacking(block, "sex, year, age, deaths and person_years")


def _share_columns(block: Block, options: LifeTableOptions, notes: list[str]) -> Columns:
    axes = [h for h in read_headings(list(block.table.frame.columns)) if h.axis]
    others = [name for name in block.table.frame.columns if name not in {h.text for h in axes}]
    words = {name: re.sub("[^a-z%]", "", plain(name)) for name in others}
    shares = [name for name in others if _SHARE.search(words[name])]
    cancer = [n for n in others if _CANCER_DEATHS.search(words[n]) and n not in shares]
    total = [name for name in others if _ALL_DEATHS.fullmatch(words[name])]
    if len(cancer) == len(total) == 1:
        used = [Heading(cancer[0], quantity="deaths"), Heading(total[0], quantity="person_years")]
        notes.append(f"The cancer's share of deaths is '{cancer[0]}' over '{total[0]}'.")
    elif len(shares) == 1:
        in_percent = bool(_PERCENT.search(words[shares[0]]))
        used = [Heading(shares[0], quantity="unnamed", per=100.0 if in_percent else 1.0)]
        notes.append(f"'{shares[0]}' is read as a {'percentage' if in_percent else 'proportion'}.")
    else:
        used = []
    if not used or not any(heading.axis == "age" for heading in axes):
        raise _lacking(
            block, "sex, year, age and either share or both cancer_deaths and all_deaths"
        )
    rest = [Heading(name) for name in others if name not in {heading.text for heading in used}]
    return Columns((*axes, *rest, *used), (used[0],))


def _lacking(block: Block, wanted: str) -> NetsurvError:
    return NetsurvError(
        f"{block.place} needs the columns {wanted}. Its columns are "
        f"{first_few(block.table.frame.columns, 15)}."
    )


def _checked_counts(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    deaths, years = frame["value"].to_numpy(), frame["person_years"].to_numpy()
    age = frame["age"].to_numpy()
    reject(frame, age % 1 != 0, "an age must be the first whole year of its band")
    reject(frame, (deaths < 0) | (years < 0), "deaths and person-years cannot be negative")
    # A blank is often a small count withheld, and leaving those out would raise the rates.
    reject(frame, np.isnan(deaths) & (years > 0), "write 0 if nobody died")
    nobody = ~(years > 0)
    reject(frame, nobody & (deaths > 0) & (age < _OLD), "deaths need some person-years")
    if lost := deaths[nobody & (deaths > 0)].sum():
        notes.append(
            f"Left out for lack of person-years: {counted(lost, 'death')} from age {_OLD}."
        )
    return frame.assign(value=np.where(nobody, 0, deaths), person_years=np.where(nobody, 0, years))


def _refuse_uneven_bands(grid: Grid) -> None:
    refuse_skipped_ages(grid)
    holes = np.isnan(grid.hazard)
    if (np.diff(grid.ages) == 1).all():
        holes &= grid.ages < _OLD
    holes[..., 1:] |= grid.last_age[..., :-1] > grid.ages[1:]
    if holes.any():
        raise NetsurvError(
            f"The counts have no row of their own for {grid.first_of(holes)}. Every sex, stratum "
            "and year needs the same bands of age; write 0 where nobody died."
        )


def _last_age_end(grid: Grid, person_years: Floats, notes: list[str]) -> float:
    ages = grid.ages
    named = np.fmax.reduce(grid.last_age.reshape(-1, len(ages)))
    if not np.isnan(named[-1]):
        touching = len(ages) > 1 and named[-2] == ages[-1]  # 75-80, then 80-85
        return max(float(named[-1] + 1 - touching), ages[-1] + 1)
    width = ages[-1] - ages[-2] if len(ages) > 1 else 1
    by_age = person_years.reshape(-1, len(ages)).sum(axis=0)
    # An open single age holds more people than the age before it.
    is_open = ages[-1] >= _OPEN_FROM and (width > 1 or by_age[-1] > by_age[-2:][0])
    last = ages[-1]
    end = np.inf if is_open else last + width
    otherwise = f"{last:g}-{last + width - 1:g}" if is_open else span(last, np.inf)
    notes.append(
        f"The last age is read as {span(last, end)}. If it is not, write it as {otherwise}."
    )
    return float(end)


def _year_ends(found: Gathered, years: Ints) -> Ints:
    named = found.frame.groupby("year")["last_year"].max().to_numpy().astype(np.int64) + 1
    return np.minimum(named, np.append(years[1:], found.final_year + 1))
