"""Turns a block, long or wide, into one row a cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels, label_of
from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.life_table import BOTH_SEXES, WARNING
from netsurv_core.reading.files import is_missing, parse_numbers
from netsurv_core.reading.life_tables.bands import parse_age, parse_period, period_in
from netsurv_core.reading.life_tables.blocks import Block
from netsurv_core.reading.life_tables.columns import Columns
from netsurv_core.reading.life_tables.headings import Heading, sex_in
from netsurv_core.reading.life_tables.options import LifeTableOptions

UNDATED = (1900, 2100)  # the period of a table that gives no year
STRATUM = "stratum:"  # keeps a user's headings apart from the frame's own
_OPEN_SPANS = (-1, 99)  # as the United Nations and the Human Life-Table Database write them


@dataclass(frozen=True, eq=False)
class Cells:
    """`frame` has the columns sex (as labelled), year, last_year, age, last_age, value, expectancy,
    place, row, and one for each stratum. `last_age` is NaN unless the label names it.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    country: str = ""
    candidates: tuple[str, ...] = ()  # every column that might have been a stratum
    constants: Mapping[str, str] = field(default_factory=dict)  # those with a single value
    sex_codes: Mapping[str, str] = field(default_factory=dict)  # by label, from value labels
    zero_is_male: bool = False


def strata_of(frame: pd.DataFrame) -> list[str]:
    return [column for column in frame.columns if column.startswith(STRATUM)]


def address(cell: Mapping[str, object]) -> str:
    """Such as "sex male, region North, year 1990, age 57"."""
    strata = [name for name in cell.keys() if name.startswith(STRATUM)]  # noqa: SIM118
    named = [name for name in ("sex", *strata, "year", "age") if cell[name] != BOTH_SEXES]
    if (cell["year"], cell.get("last_year")) == UNDATED:
        named.remove("year")
    return ", ".join(f"{name.removeprefix(STRATUM)} {label_of(cell[name])}" for name in named)


def located(cell: pd.Series) -> str:
    return f"{address(cell)} ({cell['place']}, row {cell['row']})"


def reject(frame: pd.DataFrame, wrong: Bools, problem: str) -> None:
    """Name the first wrong cell, if there is one."""
    if wrong.any():
        cell = frame.iloc[int(np.argmax(wrong))]
        value = "no value" if np.isnan(cell["value"]) else f"{cell['value']:g}"
        others = f" {wrong.sum():,} cells have this fault." if wrong.sum() > 1 else ""
        raise NetsurvError(f"The life table has {value} for {located(cell)}: {problem}.{others}")


def check_size(cells: int) -> None:
    if cells > limits.MAX_LIFE_TABLE_CELLS:
        raise NetsurvError(
            f"The life table would have {cells:,} cells, and the limit is "
            f"{limits.MAX_LIFE_TABLE_CELLS:,}. Keep only the years and strata that you need."
        )


def long_cells(
    block: Block, columns: Columns, options: LifeTableOptions, notes: list[str]
) -> pd.DataFrame:
    """One row a cell, with the block's unexplained columns as strata for now."""
    check_size(len(block.table.frame) * len(columns.values))
    reader = _Reader(block, columns, options, notes)
    frame = pd.concat([reader.cells_of(heading) for heading in columns.values], ignore_index=True)
    if frame["value"].isna().all():
        raise NetsurvError(f"{block.place} has no numbers under '{columns.values[0].text}'.")
    return frame


@dataclass(frozen=True)
class _Reader:
    block: Block
    columns: Columns
    options: LifeTableOptions
    notes: list[str]

    def cells_of(self, heading: Heading) -> pd.DataFrame:
        table = self.block.table
        age_column = self.columns.axis("age", heading)
        value = self._numbers(heading.text, strictly=False)
        ages = self._ages(heading, age_column)
        # Without an age or a value, a row is a footer or a subtitle.
        used = np.isfinite(ages[:, 0]) | np.isfinite(value)
        if age_column is None:
            used &= table.frame.notna().sum(axis=1).to_numpy() > 1
        else:
            self._require(age_column, used & np.isnan(ages[:, 0]), "an age")
        years = self._years(heading, used)
        cells = {
            "sex": self._sexes(heading, used),
            "year": years[:, 0],
            "last_year": years[:, 1],
            "age": ages[:, 0],
            "last_age": ages[:, 1],
            "value": self._numbers(heading.text, used),
            "expectancy": self._expectancy(heading),
            "place": self.block.place,
            "row": table.rows,
            **{
                STRATUM + title: as_levels(table.frame[title]) for title in self.columns.unexplained
            },
        }
        if heading.quantity == "deaths" and (
            title := self.columns.partner(heading, "person_years")
        ):
            cells["person_years"] = self._numbers(title, used)
        return pd.DataFrame(cells)[used]

    def _numbers(self, title: str, strictly: Bools | bool) -> Floats:
        """`strictly` marks the rows in which text other than "NA" and the like is an error."""
        column, mark = self.block.table.frame[title], self.options.decimal
        numbers = parse_numbers(column, mark == "," if mark else self.block.table.decimal_comma)
        if (unread := np.isnan(numbers) & column.notna().to_numpy() & strictly).any():
            unread[unread] = [not is_missing(str(text)) for text in column[unread]]
            self._require(title, unread, "a number")
        return numbers

    def _expectancy(self, heading: Heading) -> Floats:
        """Only that of an open last band is used, where it is also Lx over lx."""
        stated, lived, survivors = (
            self._numbers(title, strictly=False)
            if title
            else np.full(len(self.block.table.frame), np.nan)
            for title in (self.columns.partner(heading, q) for q in ("expectancy", "lived", "lx"))
        )
        return np.where(stated > 0, stated, lived / np.where(survivors > 0, survivors, np.nan))

    def _ages(self, heading: Heading, title: str | None) -> Floats:
        if title is None:
            return self._repeated(parse_age(heading.age or "") or (np.nan, np.nan))
        ages = self._parsed(title, parse_age)
        if span_column := self.columns.axis("span"):
            span = self._numbers(span_column, strictly=False)
            if np.isin(span[np.isfinite(span)], (*_OPEN_SPANS, *range(1, 26))).all():
                ages[:, 1] = np.where(np.isnan(ages[:, 1]), ages[:, 0] + span - 1, ages[:, 1])
                ages[np.isin(span, _OPEN_SPANS), 1] = np.inf
        return ages

    def _years(self, heading: Heading, used: Bools) -> Floats:
        title = self.columns.axis("year", heading)
        if title is None:
            return self._repeated(heading.period or self._period_of_block())
        years = self._parsed(title, parse_period)
        self._require(title, used & np.isnan(years[:, 0]), "a calendar year")
        if last := self.columns.axis("last_year"):
            years[:, 1] = np.fmax(years[:, 1], self._parsed(last, parse_period)[:, 1])
        return years

    def _period_of_block(self) -> tuple[int, int]:
        if self.options.year is not None:
            return self.options.year, self.options.year
        if period := next(filter(None, map(period_in, self.block.titles)), None):
            self.notes.append("The life table's years are taken from its titles or names.")
            return period
        self.notes.append("The life table gives no year, so its rates serve for every year.")
        return UNDATED

    def _sexes(self, heading: Heading, used: Bools) -> pd.Categorical | str:
        if title := self.columns.axis("sex", heading):
            labels = as_levels(self.block.table.frame[title])
            self._require(title, used & (labels.codes < 0), "a sex")
            return labels
        if heading.sex:
            return heading.sex
        for sex in (*map(sex_in, self.block.titles), self.block.sex_by_name):
            if sex:
                self.notes.append(f"The {sex} rates are those of {self.block.file}, as it says.")
                return sex
        if re.search(r"(?<![A-Za-z])[MFmf](?![A-Za-z])", self.block.titles[-1].rpartition(".")[0]):
            self.notes.append(
                f"{WARNING}The rates in {self.block.file} serve for both sexes, though its name "
                "suggests one. If so, give the other sex's file with it."
            )
        return BOTH_SEXES

    def _parsed(self, title: str, parse: Callable[[str], tuple[float, float] | None]) -> Floats:
        labels = as_levels(self.block.table.frame[title])
        bands = [parse(label) or (np.nan, np.nan) for label in (*labels.categories, "")]
        return np.array(bands, dtype=np.float64)[labels.codes]

    def _repeated(self, band: tuple[float, float]) -> Floats:
        return np.tile(np.array(band, dtype=np.float64), (len(self.block.table.frame), 1))

    def _require(self, title: str, wrong: Bools, expected: str) -> None:
        if wrong.any():
            first = int(np.argmax(wrong))
            cell = self.block.table.frame[title].iloc[first]
            text = "an empty cell" if pd.isna(cell) else f"'{label_of(cell)[:40]}'"
            raise NetsurvError(
                f"{self.block.place}, row {self.block.table.rows[first]}, has {text} under "
                f"'{title}', where {expected} belongs. Correct the cell."
            )
