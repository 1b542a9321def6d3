"""The report's account of its life table."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.base.wording import percent
from netsurv_core.data.bundled import BUNDLED
from netsurv_core.engine import coverage
from netsurv_core.exhibits.life_tables.figures import rates_by_age, rates_figure, year_in_force
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather

_EDGES = {
    "before": "Before its first year",
    "after": "After its last year",
    "too_young": "Below its first age",
    "too_old": "Beyond its last age",
    "outside": "Outside it on any count",
}


def life_table_section(inputs: ReportInputs) -> Section:
    return gather("Life table", {"its rates and coverage": partial(_life_table, inputs)})


def _life_table(inputs: ReportInputs) -> Exhibit:
    table, saved, group = inputs.table, inputs.saved.life_table, inputs.everyone()
    cohort, matching = group.cohort, group.population.notes
    shares, edges = coverage.coverage(cohort, table), coverage.coverage_notes(cohort, table)
    outside = pd.DataFrame({"where": _EDGES.values(), "share": asdict(shares).values()})
    year = year_in_force(table, int(np.median(cohort.diagnosis_year)))
    levels = {name: names[0] for name, names in list(table.strata.items())[1:]}
    years = " to ".join(dict.fromkeys(str(one) for one in table.years[[0, -1]]))
    ages = f"{table.ages[0]:g} to {table.ages[-1]:g}{'+' * table.open_ended}"
    name = table.name + " (simulated)" * table.simulated
    about = [f"{name}: years {years}; ages {ages}; by {', '.join(table.strata)}."]
    about += [f"Source: {table.source}."] * bool(table.source)
    if saved.bundled:
        about += [f"Terms: {BUNDLED[saved.bundled].terms}.", BUNDLED[saved.bundled].remarks]
    poor = shares.outside >= coverage.POOR_COVERAGE
    return Exhibit(
        "The life table",
        coverage.coverage_sentence(cohort, table),
        rates_figure(table, year, levels),
        pd.DataFrame(
            {
                "Follow-up outside the table": outside["where"],
                "Share": outside["share"].map(percent),
            }
        )
        if shares.outside
        else None,
        {"Coverage": outside, "Rates": rates_by_age(table, year, levels).assign(year=year)},
        f"The rates in {', '.join([str(year), *(f'{k} {v}' for k, v in levels.items())])}.",
        [*about, *(saved.embedded.notes if saved.embedded else ()), *matching, *edges * (not poor)],
        edges * poor,
        f"Population mortality is from the life table “{name}”, by "
        f"{', '.join(table.strata)}, attained age and calendar year"
        f"{f' (source: {table.source})' * bool(table.source)}.",
    )
