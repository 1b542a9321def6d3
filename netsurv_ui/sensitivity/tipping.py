"""The tipping points by horizon."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.tipping_course import (
    tipping_course,
    tipping_sentence,
    tipping_text_table,
)
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.figures import tipping_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import display
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with side:
        display.caption(
            "A tipping point is the error that alone would close the gap. One that stays level "
            "across horizons could be the whole explanation. One that drifts needs an error that "
            "changes with time or age."
        )
    with main:
        course = shared.computed(work, _compute, work.everyone(), work.analysis.baseline())
        display.lead(tipping_sentence(course))
        shared.say_what_applies(work)
        if np.isfinite(course.filter(regex="^(reallocate|inflate)(_lower|_upper)?$")).any(
            axis=None
        ):
            display.chart(tipping_figure(course), "tipping-points", None)
        display.table(tipping_text_table(course), "tipping-points")
        doubtful = not course[["reallocate_reliable", "inflate_reliable"]].all(axis=None)
        display.caption(
            "95% intervals: bootstrap for the tipping points, paired for the gap. An arrowhead "
            "marks an interval that goes beyond its slider's range."
            + f" {DAGGER_NOTE} Those points are hollow."
            * doubtful
        )
        display.download(course, "tipping-points")


def _compute(group: Group, analysis: Analysis) -> pd.DataFrame:
    progress = display.progress_bar("Finding the tipping points and their intervals")
    return tipping_course(group, analysis, progress)
