"""What a report can hold, and what one report's choices put in it."""

from collections.abc import Sequence
from dataclasses import dataclass

from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report import (
    causes,
    cohort,
    comparison,
    life_tables,
    models,
    registry,
    sensitivity,
    teaching,
)
from netsurv_core.report.inputs import Entry, ReportInputs


@dataclass(frozen=True)
class Topic:
    title: str
    entries: Sequence[Entry]
    optional: bool = True


# In the report's order. Saved analyses hold the names of the optional ones.
TOPICS = {
    "survival": Topic("Findings", comparison.ENTRIES, optional=False),
    "cohort": Topic("Patients", cohort.ENTRIES, optional=False),
    "life table": Topic("Life table", life_tables.ENTRIES, optional=False),
    "sensitivity": Topic("Sensitivity analyses", sensitivity.ENTRIES),
    "concordance": Topic("Cause of death", causes.ENTRIES),
    "registry": Topic("Registry estimates", registry.ENTRIES),
    "models": Topic("Excess hazard models", models.ENTRIES),
    "learn": Topic("Lessons", teaching.ENTRIES),
}


def chosen_entries(inputs: ReportInputs, name: str) -> list[Entry]:
    """A chosen topic's usual entries, less those left out, and any that were added."""
    topic, choices = TOPICS[name], inputs.saved.pages.report
    wanted = not topic.optional or name in choices.sections
    return [
        entry
        for entry in topic.entries
        if entry.key in choices.added
        or (wanted and entry.key not in choices.left_out and entry.usual(inputs))
    ]


def make_entry(inputs: ReportInputs, entry: Entry) -> Sequence[Exhibit] | str:
    """The entry's exhibits, or the reason why the data do not allow them."""
    try:
        if entry.needs_life_table:
            inputs.require_life_table()
        made = entry.make(inputs)
    except NetsurvError as reason:
        return str(reason)
    return [made] if isinstance(made, Exhibit) else made
