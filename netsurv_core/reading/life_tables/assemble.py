"""Joins the cells of every block into one LifeTable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import natural_key
from netsurv_core.base.units import Floats, Ints
from netsurv_core.base.wording import first_few
from netsurv_core.data.life_table import BOTH_SEXES, LifeTable
from netsurv_core.reading.life_tables.cells import STRATUM, UNDATED, Cells, strata_of
from netsurv_core.reading.life_tables.grid import completed, lay_out
from netsurv_core.reading.life_tables.options import LifeTableOptions
from netsurv_core.reading.life_tables.sexes import read_sexes
from netsurv_core.reading.life_tables.strata import keep_true_strata, refuse_duplicates

_SEX_ORDER = {"male": "", "female": " "}


@dataclass(frozen=True, eq=False)
class Gathered:
    """Every block's cells in one frame, with their sexes and years settled."""

    frame: pd.DataFrame
    strata: dict[str, tuple[str, ...]]
    sex_codes: dict[str, str]
    country: str
    final_year: int

    def table(
        self, files: list[str], years: Ints, ages: Floats, hazard: Floats, notes: list[str]
    ) -> LifeTable:
        if self.strata["sex"] == (BOTH_SEXES,):
            notes = [*notes, "The life table is not split by sex."]
        return LifeTable(
            name=self.country or first_few(files, 2),
            strata={name.removeprefix(STRATUM): levels for name, levels in self.strata.items()},
            years=years,
            ages=ages,
            hazard=hazard,
            sex_codes=self.sex_codes,
            source=", ".join(files),
            notes=tuple(dict.fromkeys(notes)),
        )


def assemble(parts: Sequence[Cells], files: list[str], options: LifeTableOptions) -> LifeTable:
    notes: list[str] = []
    gathered = gather(parts, options, notes)
    grid = lay_out(gathered.frame, gathered.strata)
    years, hazard = grid.years, completed(grid, notes)
    if gathered.final_year > years[-1]:  # so that the whole of a last period counts as covered
        years = np.append(years, gathered.final_year)
        hazard = np.concatenate([hazard, hazard[..., -1:, :]], axis=-2)
    table = gathered.table(files, years, grid.ages, hazard, notes)
    return replace(table, open_ended=bool(np.isinf(grid.last_age[..., -1]).any()))


def gather(parts: Sequence[Cells], options: LifeTableOptions, notes: list[str]) -> Gathered:
    notes += [note for part in parts for note in part.notes]
    countries = _refuse_mixtures(parts)
    frame = _joined(parts, options, notes)
    frame, sex_codes = _with_sexes(frame, parts, options, notes)
    frame, final_year = _with_years(frame, notes)
    refuse_duplicates(frame, "year", "age")
    strata = {
        "sex": tuple(sorted(frame["sex"].unique(), key=lambda sex: _SEX_ORDER.get(sex, sex))),
        **{name: tuple(sorted(frame[name].unique(), key=natural_key)) for name in strata_of(frame)},
    }
    return Gathered(frame, strata, sex_codes, "".join(countries), final_year)


def _refuse_mixtures(parts: Sequence[Cells]) -> set[str]:
    """Returns the one country that the parts name, if they name any."""
    countries = {part.country for part in parts} - {""}
    if len(countries) > 1:
        raise NetsurvError(
            f"The life table files are for different populations: {', '.join(sorted(countries))}. "
            "Give the files of one."
        )
    for part in parts:
        if different := set(strata_of(part.frame)) ^ set(strata_of(parts[0].frame)):
            raise NetsurvError(
                f"Only one of {parts[0].frame['place'].iloc[0]} and {part.frame['place'].iloc[0]} "
                f"is split by '{min(different).removeprefix(STRATUM)}'. Give them the same columns."
            )
    return countries


def _joined(parts: Sequence[Cells], options: LifeTableOptions, notes: list[str]) -> pd.DataFrame:
    """All the cells. With one file a region, the region only now shows itself to be a stratum."""
    shared = [name for name in parts[0].constants if all(name in p.constants for p in parts)]
    frames = [
        part.frame.assign(**{name: part.constants[name] for name in shared}) for part in parts
    ]
    frame = keep_true_strata(
        pd.concat(frames, ignore_index=True), options, strata_of(parts[0].frame)
    )
    candidates = dict.fromkeys(name for part in parts for name in part.candidates)
    if unused := [name.removeprefix(STRATUM) for name in candidates if name not in frame]:
        notes.append(f"These columns of the life table are not used: {', '.join(unused)}.")
    return frame


def _with_sexes(
    frame: pd.DataFrame, parts: Sequence[Cells], options: LifeTableOptions, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    labels = frame["sex"].astype(object)
    sexes = read_sexes(list(labels.unique()), options, all(part.zero_is_male for part in parts))
    notes += sexes.notes
    labelled = {
        sexes.level_of[label]: code
        for part in parts
        for label, code in part.sex_codes.items()
        if label in sexes.level_of
    }
    codes = {**labelled, **sexes.codes}
    frame = frame.assign(sex=labels.map(dict(sexes.level_of))).dropna(subset="sex")
    return frame, codes if set(codes) == set(sexes.level_of.values()) else {}


def _with_years(frame: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, int]:
    """Give each period the year from which its rates hold. Also returns the last year covered."""
    periods = np.unique(frame[["year", "last_year"]].drop_duplicates().to_numpy(), axis=0)
    first, last = periods.T
    if len(periods) > 1 and (periods == UNDATED).all(axis=1).any():
        place = frame.loc[frame["last_year"] - frame["year"] > 100, "place"].iloc[0]
        raise NetsurvError(f"{place} gives no year, but other parts do. Add a column 'year' to it.")
    if (first[1:] < last[:-1]).any():
        notes.append("The life table's periods overlap, so each stands for its middle year.")
        return frame.assign(year=(frame["year"] + frame["last_year"]) // 2), int(last[-1])
    if (gaps := first[1:] > last[:-1] + 1).any():
        at = int(np.argmax(gaps))
        notes.append(
            f"The life table skips years, first from {last[at]:.0f} to {first[at + 1]:.0f}. "
            "Each year's rates hold until the next one listed."
        )
    # 1950-1955 before 1955-1960 ends as 1955 begins.
    touching = bool(((first[1:] == last[:-1]) & (last[:-1] > first[:-1])).any())
    return frame, int(last[-1]) - touching
