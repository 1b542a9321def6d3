"""The flow from the rows of a file to the patients analysed."""

from collections.abc import Sequence

import pandas as pd

from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Filter
from netsurv_core.data.cohort import Cohort
from netsurv_core.exhibits.assumptions import Assumptions, describe_filters
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.cohorts import CohortOptions, CohortReading
from netsurv_core.reading.cohorts.account import PATIENTS_ANALYSED


def flow_exhibit(
    cohort: Cohort,
    reading: CohortReading | None,
    selected: Cohort,
    filters: tuple[Filter, ...] = (),
    remarks: Sequence[str] = (),
) -> Exhibit:
    """`selected` is the part of `cohort` that passes the filters. A simulation has no `reading`."""
    total, kept = len(cohort), len(selected)
    steps = [("Patients simulated", 0, total)]
    if reading:
        steps = list(reading.flow.iloc[:-1].itertuples(index=False, name=None))
    if kept < total:
        steps.append(("Outside the filters", total - kept, kept))
    flow = pd.DataFrame(
        [*steps, (PATIENTS_ANALYSED, 0, kept)], columns=["step", "excluded", "remaining"]
    )
    printed = {
        "Step": flow["step"],
        "Left out": [f"{count:,}" if count else "" for count in flow["excluded"]],
        "Remaining": [f"{count:,}" for count in flow["remaining"]],
    }
    left_out = int(flow["excluded"].sum())
    return Exhibit(
        "flow",
        "Cohort flow",
        Assumptions(selected, None, Analysis(filters=filters)),
        _sentence(kept + left_out, left_out, "row" if reading else "simulated patient"),
        printed=pd.DataFrame(printed),
        numbers={"Cohort flow": flow},
        caption="A row is counted once, under the first reason that applies." if left_out else "",
        remarks=remarks,
        method=_method(selected, filters, reading.options if reading else CohortOptions()),
    )


def _sentence(total: int, left_out: int, noun: str) -> str:
    if not left_out:
        return f"No {noun} was left out."
    return f"Of {counted(total, noun)}, {left_out:,} {'was' if left_out == 1 else 'were'} left out."


def _method(selected: Cohort, filters: tuple[Filter, ...], options: CohortOptions) -> str:
    who = counted(len(selected), "simulated patient" if selected.simulated else "patient")
    if conditions := describe_filters(filters):
        who += f" ({conditions})"
    rules = []
    if options.ages:
        rules.append("ages {} to {} at diagnosis".format(*options.ages))
    if options.first_primary:
        rules.append("first primary tumours")
    if options.exclude_dco:
        rules.append("cases not known from a death certificate only")
    said = [f"The analysis covers {who}."]
    if rules:
        said.append(f"It is restricted to {', and to '.join(rules)}.")
    if options.closing_date:
        said.append(f"Follow-up closes on {options.closing_date}.")
    return " ".join(said)
