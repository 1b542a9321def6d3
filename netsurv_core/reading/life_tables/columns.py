"""Decides what each column of a block is: an axis, the values, or a possible stratum."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.base.wording import first_few
from netsurv_core.reading.files import parse_numbers
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.blocks import Block
from netsurv_core.reading.life_tables.headings import (
    PREFERRED,
    Heading,
    has_ages_across,
    read_headings,
)
from netsurv_core.reading.life_tables.options import LifeTableOptions, TableQuestion, choice

_MOST_AGES = 500  # every year of life, and every day of the first
# Files of the Human Mortality Database that look just like its death rates.
_NOT_RATES = re.compile(
    r"\(cohort \d+x\d+\)|, (deaths|exposure to risk|population size|life expectancy)[^,]*\("
)


@dataclass(frozen=True)
class Columns:
    headings: tuple[Heading, ...]
    values: tuple[Heading, ...]

    def axis(self, name: str, beside: Heading | None = None) -> str | None:
        """An axis's column. Of tables side by side, the nearest to the left of `beside`."""
        found = [heading for heading in self.headings if heading.axis == name]
        best = [heading for heading in found if heading.rank == min(h.rank for h in found)]
        if beside is not None:
            left = self.headings[: self.headings.index(beside)]
            best = [heading for heading in reversed(left) if heading in best] or best
        return best[0].text if best else None

    def partner(self, value: Heading, quantity: str) -> str | None:
        """The column of another quantity for the same cells, such as person-years for deaths."""
        same = [
            h for h in self.headings if h.quantity == quantity and _address(h) == _address(value)
        ]
        return min(same, key=lambda heading: heading.rank).text if same else None

    @property
    def unexplained(self) -> list[str]:
        return [
            heading.text
            for heading in self.headings
            if heading.axis in (None, "country") and not heading.quantity
            if heading not in self.values
        ]


def choose_columns(block: Block, options: LifeTableOptions) -> Columns:
    if found := _NOT_RATES.search(plain(" ".join(block.table.preamble))):
        raise NetsurvError(
            f"{block.place} holds {found[1] or 'birth cohorts'}, not death rates by calendar year. "
            "From the Human Mortality Database, take the period file Mx_1x1.txt, or mltper_1x1.txt "
            "with fltper_1x1.txt."
        )
    columns = Columns(tuple(read_headings(list(block.table.frame.columns))), ())
    if not columns.axis("age") and not has_ages_across(columns.headings):
        raise _not_a_life_table(block, "no column of ages")
    if (title := columns.axis("age")) and _ages_of_people(block.table.frame[title]):
        raise _not_a_life_table(block, "the ages of a list of people, not the same ones each year")
    values = _named_column(block, columns, options) or _best_columns(block, columns, options)
    return replace(columns, values=tuple(values))


def _ages_of_people(ages: pd.Series) -> bool:
    """A life table repeats most of its ages equally often; a cohort does not."""
    counts = ages.value_counts()
    counts = counts[counts > 0]
    if len(counts) > _MOST_AGES:
        return True
    return len(counts) > 30 and counts.value_counts().max() < 0.35 * len(counts)


def _named_column(block: Block, columns: Columns, options: LifeTableOptions) -> list[Heading]:
    if options.column is None:
        return []
    named = [h for h in columns.headings if plain(h.text) == plain(options.column)]
    if not named and block.had_measure_column:
        return []  # it named a row's measure
    if not named:
        raise _not_a_life_table(block, f"no column '{options.column}'")
    return [next((heading for heading in named if heading.text == options.column), named[0])]


def _best_columns(block: Block, columns: Columns, options: LifeTableOptions) -> list[Heading]:
    told = (options.measure or "").rpartition("-")[2]
    order = (told, *(("probability",) if told in ("qx", "px") else ()), *PREFERRED)
    usable = [heading for heading in columns.headings if heading.age or columns.axis("age")]
    for quantity in order:
        found = [heading for heading in usable if heading.quantity == quantity]
        # A column with no numbers holds flags. If all are like that, the error names the first.
        found = [heading for heading in found if (_numbers(block, heading) >= 0).any()] or found
        if quantity == "rate" and any(heading.quantity == "qx" for heading in usable):
            found = [heading for heading in found if not _falls_with_age(block, columns, heading)]
        if quantity == "deaths":
            found = [heading for heading in found if columns.partner(heading, "person_years")]
        if found:
            return _one_for_each_address(block, found)
    fractional = [
        heading
        for heading in usable
        if heading.text in columns.unexplained and (_numbers(block, heading) % 1 > 0).any()
    ]
    if not fractional:
        raise _not_a_life_table(block, "no rates, probabilities, lx, or deaths with person-years")
    return _one_for_each_address(block, fractional)


def _numbers(block: Block, heading: Heading) -> Floats:
    return parse_numbers(block.table.frame[heading.text], block.table.decimal_comma)


def _falls_with_age(block: Block, columns: Columns, heading: Heading) -> bool:
    """An actuary's M(x) is a sum over later ages, and no death rate."""
    if (title := columns.axis("age", heading)) is None:
        return False
    ages, values = parse_numbers(block.table.frame[title], False), _numbers(block, heading)
    adult = np.isfinite(values) & (ages >= 30)
    if len(np.unique(ages[adult])) < 2:
        return False
    older = ages[adult] > ages[adult].mean()
    return bool(np.median(values[adult][older]) < np.median(values[adult][~older]))


def _same_but_for_units(block: Block, first: Heading, other: Heading) -> bool:
    """Such as a rate a year beside the same rate a day, or per 100,000."""
    values, others = _numbers(block, first), _numbers(block, other)
    return any(
        np.allclose(values * factor, others, rtol=0.005 * (factor != 1), atol=0, equal_nan=True)
        for unit in (1, 12, DAYS_PER_YEAR, 1e3, 1e5)
        for factor in (unit, 1 / unit)
    )


def _one_for_each_address(block: Block, found: list[Heading]) -> list[Heading]:
    groups: dict[tuple[object, ...], list[Heading]] = {}
    for heading in found:
        groups.setdefault(_address(heading), []).append(heading)
    sexes = {heading.sex for heading in found}
    if None in sexes and len(sexes & {"male", "female"}) == 1:
        raise NetsurvError(
            f"In {block.place} it is not clear which columns are whose. Write Males and Females "
            "above the first column of each sex."
        )
    for rivals in groups.values():
        rivals.sort(key=lambda heading: heading.rank)
        if not all(_same_but_for_units(block, rivals[0], rival) for rival in rivals[1:]):
            raise TableQuestion(
                f"{block.place} has several columns that could hold its rates. Which is meant? "
                "(If they are the two sexes, write Males and Females above them.)",
                [choice(rival.text, column=rival.text) for rival in rivals],
            )
    return [rivals[0] for rivals in groups.values()]


def _address(heading: Heading) -> tuple[object, ...]:
    return heading.sex, heading.period, heading.age


def _not_a_life_table(block: Block, lack: str) -> NetsurvError:
    return NetsurvError(
        f"{block.place} cannot be read as a life table: it has {lack}. Its columns are "
        f"{first_few(block.table.frame.columns, 15)}. The plainest layout has "
        "the columns sex, year, age and rate."
    )
