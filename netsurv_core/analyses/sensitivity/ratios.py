"""The mortality ratios of scenarios A1 and A2, and the life tables that they give."""

import re
from dataclasses import dataclass, replace

import numpy as np

from netsurv_core.analyses.life_tables.adjust import scaled_by_age, scaled_by_level, stratum_for
from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels, band_labels
from netsurv_core.data.analysis import Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import EVERYONE, MISSING, levels, variable

# The one published value at hand: A2 raised Geneva's rates by 30% at age 50.
HIGHEST_RATIO = 1.3
# Deprivation matters less in old age. By the first age of a band, the highest default ratio.
_NARROWING = {50: HIGHEST_RATIO, 60: 1.2, 75: 1.1}
MAX_LEVELS = 20
DEPRIVATION = re.compile(
    r"depriv|socio|income|townsend|carstairs|(?<![a-z])(ses|s?imd|edi|dep)(?![a-z])", re.IGNORECASE
)


@dataclass(frozen=True)
class Ratios:
    """With no column there is one row, for everyone."""

    column: str
    age_cuts: tuple[float, ...]
    rows: tuple[tuple[str, tuple[float, ...]], ...]  # each level, with a ratio for each band
    illustrative: bool  # whether any row is still a default

    @property
    def bands(self) -> list[str]:
        return band_labels(self.age_cuts, whole_numbers=True)

    @property
    def highest(self) -> tuple[float, ...]:
        """For each band of age."""
        return tuple(map(max, zip(*(ratios for _, ratios in self.rows), strict=True)))


def ratio_columns(cohort: Cohort) -> list[str]:
    """The columns with few enough values to give each a ratio."""
    return [name for name, values in cohort.columns.items() if 2 <= values.nunique() <= MAX_LEVELS]


def chosen_ratios(cohort: Cohort, table: LifeTable, choices: GenevaChoices) -> Ratios:
    """Pass the cohort before any filter, so that a level keeps its default when others go."""
    column = _deprivation_column(cohort, table) if choices.column is None else choices.column
    highest = np.full(len(choices.age_cuts) + 1, HIGHEST_RATIO)
    if choices.narrowing:
        highest = np.interp([0, *choices.age_cuts], list(_NARROWING), list(_NARROWING.values()))
    powers = _default_powers(cohort, column, choices.narrowing) if column else {EVERYONE: 1.0}
    defaults = {level: tuple((highest**one).round(2).tolist()) for level, one in powers.items()}
    given = dict(choices.ratios)
    if strangers := [level for level in given if level not in defaults]:
        raise NetsurvError(
            f"There is a ratio for '{strangers[0]}', but the levels are: {', '.join(defaults)}."
        )
    rows = tuple((defaults | given).items())
    untouched = any(ratios == defaults[level] for level, ratios in rows if level != MISSING)
    return Ratios(column, choices.age_cuts, rows, untouched)


def under_level_ratios(group: Group, table: LifeTable, ratios: Ratios) -> Group:
    """A1: the same patients, each under their own level's ratios."""
    level = levels(group.cohort, Split(column=ratios.column))
    cohort = replace(group.cohort, columns=group.cohort.columns.assign(**{ratios.column: level}))
    present = {name: row for name, row in ratios.rows if name in level.categories}
    adjusted = scaled_by_level(table, ratios.column, present, ratios.age_cuts)
    return Group(cohort, adjusted, group.levels, group.whole)


def under_highest_ratio(group: Group, table: LifeTable, ratios: Ratios) -> Group:
    """A2: the same patients, all under the highest ratio."""
    return group.under(scaled_by_age(table, ratios.highest, ratios.age_cuts))


def _deprivation_column(cohort: Cohort, table: LifeTable) -> str:
    """A table that is already split by a column needs no ratios for it."""
    for name in filter(DEPRIVATION.search, cohort.columns):
        if 2 <= cohort.columns[name].nunique() <= MAX_LEVELS and not stratum_for(table, name):
            return str(name)
    return ""


def _default_powers(cohort: Cohort, column: str, natural_order: bool) -> dict[str, float]:
    """Of the highest ratio: even steps from −1 for the first level to 1 for the last."""
    names = list(levels(cohort, Split(column=column)).categories)
    order = names if natural_order else as_levels(variable(cohort, column)).categories
    known = [name for name in order if name != MISSING]
    if not 2 <= len(known) <= MAX_LEVELS:
        raise NetsurvError(
            f"Ratios need a column with 2 to {MAX_LEVELS} values, and '{column}' has "
            f"{len(known):,}. Choose another."
        )
    steps = np.linspace(-1, 1, len(known)).tolist()
    return dict.fromkeys(names, 0.0) | dict(zip(known, steps, strict=True))
