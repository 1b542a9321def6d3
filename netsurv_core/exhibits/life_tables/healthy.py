"""The healthy-cohort effect: a comparison cohort's mortality against the population's."""

from functools import partial

import pandas as pd

from netsurv_core.analyses.life_tables.from_cohort import HealthyEffect
from netsurv_core.base.wording import counted, signed
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.coverage import remarks_on_table
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.building_figures import healthy_figure
from netsurv_core.exhibits.references import cite

_CAPTION = (
    "All follow-up counts here, after a cancer diagnosis too, because the population's rates "
    "include deaths from cancer. The difference is the cohort's hazard minus the population's, in "
    "the same calendar years. The area is in hazard times years of age."
)


def healthy_exhibit(found: HealthyEffect, people: Cohort, population: LifeTable) -> Exhibit:
    warnings, notes = remarks_on_table(people, population)
    simulated = " (simulated)" if people.simulated else ""
    described = f"{people.name}{simulated}, {counted(len(people), 'person', 'people')}"
    return Exhibit(
        "healthy-cohort",
        "The healthy-cohort effect",
        Assumptions(
            life_table=population,
            further={"comparison_cohort": described},
            warnings=warnings,
            notes=notes,
        ),
        _sentence(found),
        draw=partial(healthy_figure, found),
        printed=_table(found),
        numbers={"Healthy-cohort effect": found.curves},
        caption=_CAPTION,
        method="A life table was built from a comparison cohort, with follow-up ending at a cancer "
        "diagnosis. The healthy-cohort effect was measured on all of its follow-up "
        f"{cite('gonzalez2020')}.",
    )


def _sentence(found: HealthyEffect) -> str:
    overall, ages = found.overall, found.curves["age"]
    verdict = "Chance could explain the difference."
    if overall.upper < 1:
        verdict = "It is healthier than the population, so its table lowers net survival."
    elif overall.lower > 1:
        verdict = "It is less healthy than the population, so its table raises net survival."
    return (
        f"At ages {ages.min():g} to {ages.max():g} the comparison cohort had "
        f"{counted(overall.observed, 'death')} where {found.population} expects "
        f"{overall.expected:,.0f}: a ratio of {overall}. {verdict}"
    )


def _table(found: HealthyEffect) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Sex": str(row["sex"]).capitalize(),
            "Ages": f"{row['from_age']:g} to {row['to_age']:g}",
            "Largest difference, per 1,000 a year": signed(1000 * row["largest_difference"]),
            "At age": f"{row['at_age']:g}",
            "Area between the curves": f"{row['area']:.3f}",
        }
        for row in found.by_sex.to_dict("records")
    )
