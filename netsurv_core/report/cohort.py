"""The report's account of its patients."""

from functools import partial

import pandas as pd

from netsurv_core.analyses.cohort.summary import summarise
from netsurv_core.base.wording import counted
from netsurv_core.exhibits.cohort.figure import cohort_figure
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.reading.cohorts.account import PATIENTS_ANALYSED
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather
from netsurv_core.saved.privacy import cohort_notes
from netsurv_core.simulation.examples import EXAMPLES


def cohort_section(inputs: ReportInputs) -> Section:
    parts = {"the flow": partial(_flow, inputs), "the patients": partial(_patients, inputs)}
    return gather("Cohort", parts)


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
