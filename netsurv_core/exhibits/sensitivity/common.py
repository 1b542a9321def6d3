"""The remarks and warnings that the sensitivity exhibits share."""

import numpy as np

from netsurv_core.analyses.comparison.curves import RELATIVE, compare
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import above_one, too_old
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label
from netsurv_core.engine.marks import why_marked
from netsurv_core.engine.methods import curve


def require_cause(group: Group, analysis: Analysis) -> None:
    if problem := missing_cause(group.cohort, analysis.cause, analysis.definition):
        raise NetsurvError(f"{problem} So there is no gap to explain.")


def in_a_sentence(column: str) -> str:
    """A column's label without its capital. A file's own names stay as they are."""
    label = variable_label(column)
    return column if label == column else label.lower()


def what_is_ignored(analysis: Analysis, uses_sliders: bool = False) -> list[str]:
    """The settings that hold for the main comparison, and not for this result."""
    said = []
    if analysis != analysis.baseline() and not uses_sliders:
        said.append("This starts from no reallocation and no inflation.")
    if analysis.by:
        said.append("The groups that the comparison is split into are taken together here.")
    return said


def curve_notes(group: Group, analysis: Analysis) -> list[str]:
    """What the two settings' curves assume, such as how unknown causes are treated."""
    return [note for found in compare(group, analysis).settings.values() for note in found.notes]


def curve_warnings(group: Group, analysis: Analysis, years: float) -> list[str]:
    """What could make the gap at this time mislead."""
    relative, times = curve(group, RELATIVE, analysis), np.array([years])
    return [
        *(
            reason
            for method in compare(group, analysis).settings
            for reason in why_marked(group, method, analysis, times)
        ),
        *above_one(relative, "Relative survival", times),
        *too_old(group, relative, times),
    ]
