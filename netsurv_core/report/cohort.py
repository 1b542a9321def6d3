"""The report's account of its patients and its life table."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.cohort.summary import summarise
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.bundled import BUNDLED
from netsurv_core.engine import coverage
from netsurv_core.exhibits.cohort.figure import cohort_figure
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.exhibits.life_tables.figures import rates_by_age, rates_figure, year_in_force
from netsurv_core.reading.cohorts.account import PATIENTS_ANALYSED
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather
from netsurv_core.saved.privacy import cohort_notes
from netsurv_core.simulation.examples import EXAMPLES

_EDGES = {
    "before": "Before its first year",
    "after": "After its last year",
    "too_young": "Below its first age",
    "too_old": "Beyond its last age",
    "outside": "Outside it on any count",
}


def cohort_section(inputs: ReportInputs) -> Section:
    parts = {"the flow": partial(_flow, inputs), "the patients": partial(_patients, inputs)}
    return gather("Cohort", parts)


def life_table_section(inputs: ReportInputs) -> Section:
    return gather("Life table", {"its rates and coverage": partial(_life_table, inputs)})


def _flow(inputs: ReportInputs) -> Exhibit:
    reading, total, kept = inputs.reading, len(inputs.cohort), len(inputs.everyone().cohort)
    steps: list[tuple[str, int, int]] = [("Patients simulated", 0, total)]
    notes, warnings = [], []
    if reading:
        steps = list(reading.flow.iloc[:-1].itertuples(index=False, name=None))
        notes = cohort_notes(reading.assumptions, reading.cohort, reading.options)
        warnings = cohort_notes(reading.warnings, reading.cohort, reading.options)
    elif example := inputs.saved.cohort.example:
        notes = [EXAMPLES[example].description]
    elif recipe := inputs.saved.cohort.laboratory:
        notes = [f"Simulated in the laboratory, with seed {recipe.seed}."]
    steps += [("Outside the filters", total - kept, kept)] * (kept < total)
    flow = pd.DataFrame(
        [*steps, (PATIENTS_ANALYSED, 0, kept)], columns=["step", "excluded", "remaining"]
    )
    printed = {
        "Step": flow["step"],
        "Left out": [f"{count:,}" if count else "" for count in flow["excluded"]],
        "Remaining": [f"{count:,}" for count in flow["remaining"]],
    }
    return Exhibit(
        "Cohort flow",
        lead=describe_selection(inputs.analysis, kept, total),
        table=pd.DataFrame(printed),
        numbers={"Cohort flow": flow},
        caption="A row is counted once, under the first reason that applies." * bool(reading),
        notes=notes,
        warnings=warnings,
        method=_who(inputs, kept),
    )


def _who(inputs: ReportInputs, kept: int) -> str:
    noun = "simulated patient" if inputs.cohort.simulated else "patient"
    filters = describe_selection(inputs.analysis, kept, len(inputs.cohort)).partition(": ")[2]
    said = [f"The analysis covers {counted(kept, noun)}{f' ({filters[:-1]})' * bool(filters)}."]
    if inputs.reading:
        options = inputs.reading.options
        rules = ["ages {} to {} at diagnosis".format(*options.ages)] if options.ages else []
        rules += ["first primary tumours"] * options.first_primary
        rules += ["cases not known from a death certificate only"] * options.exclude_dco
        said += [f"It is restricted to {', and to '.join(rules)}."] * bool(rules)
        said += [f"Follow-up closes on {options.closing_date}."] * bool(options.closing_date)
    return " ".join(said)


def _patients(inputs: ReportInputs) -> Exhibit:
    summary = summarise(inputs.everyone().cohort)
    analysis = inputs.analysis
    other_causes = bool(analysis.definition) or analysis.cause != "official"
    return Exhibit(
        "The patients analysed",
        summary.sentence,
        cohort_figure(summary.bands),
        summary.facts,
        {"Patients": summary.bands},
        "Causes here are by the file's codes, and the official ones if it has them." * other_causes,
        wide=True,
    )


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
