"""Two life tables as one cohort meets them: their rates, and the net survival that each gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.expected import deaths_by_age
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.limits import MAX_AGE_YEARS
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import above_one
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import levels
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import Curve

_POINTS = 241


@dataclass(frozen=True, eq=False)
class TwoTables:
    names: tuple[str, str]
    # group, age, person_years, first, second: each table's mean hazard over that person-time
    rates: pd.DataFrame
    curves: tuple[Curve, Curve]
    years: float  # the horizon or, if follow-up ends sooner, its end
    notes: tuple[str, ...]

    @property
    def expected_ratio(self) -> float:
        """The deaths that the second table expects, over those that the first does."""
        first, second = (self.rates["person_years"] @ self.rates[k] for k in ("first", "second"))
        return float(second / first) if first else np.nan

    def survival(self) -> pd.DataFrame:
        times = np.linspace(0, self.years, _POINTS)
        columns = ["years", "estimate", "lower", "upper", "reliable"]
        parts = zip(self.names, self.curves, strict=True)
        return pd.concat([one.at(times)[columns].assign(life_table=name) for name, one in parts])


def compare_tables(
    group: Group, first: LifeTable, second: LifeTable, analysis: Analysis, by: str | None = None
) -> TwoTables:
    """Pohar-Perme with the inflation slider at zero. Rates are by sex, or by a column's levels."""
    analysis = analysis.baseline()
    names = (first.name, second.name + (" (2)" if first.name == second.name else ""))
    one, other = (
        group if table is group.table else group.under(table) for table in (first, second)
    )
    curves = curve(one, "pohar-perme", analysis), curve(other, "pohar-perme", analysis)
    years = min(analysis.horizon, *(found.last_years for found in curves))
    if years <= analysis.conditional:
        raise NoEstimate(curves[0].why_empty or "There is no net survival up to this horizon.")
    notes = [
        f"{name}: {note}"
        for name, found in zip(names, curves, strict=True)
        for note in (
            *found.notes,
            *above_one(found, "Net survival", np.array([years])),
        )
    ]
    return TwoTables(names, _rates(one, other, analysis, by), curves, years, tuple(notes))


def _rates(one: Group, other: Group, analysis: Analysis, by: str | None) -> pd.DataFrame:
    cohort = one.cohort
    risk_set = one.followed(analysis).until(analysis.horizon)
    level = cohort.sex if by is None else levels(cohort, Split(column=by))
    ages, parts = np.arange(MAX_AGE_YEARS + 1.0), []
    for code, name in enumerate(level.categories):
        members = np.asarray(level.codes == code)
        first, second = (
            deaths_by_age(group.population.take(members), risk_set.take(members), ages)
            for group in (one, other)
        )
        years = first["person_years"]
        rates = {"first": first["expected"] / years, "second": second["expected"] / years}
        part = pd.DataFrame({"group": name, "age": ages, "person_years": years, **rates})
        parts.append(part[years > 1e-6])
    return pd.concat(parts, ignore_index=True)
