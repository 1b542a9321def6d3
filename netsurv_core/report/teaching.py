"""The lessons and the laboratory, for a handout. They use their own simulated patients."""

from functools import partial

from netsurv_core.analyses.teaching.laboratory import run
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.teaching.laboratory import laboratory_exhibit
from netsurv_core.exhibits.teaching.lesson import Lesson, lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_core.report.inputs import Entry, ReportInputs, never


def _lesson(lesson: Lesson, inputs: ReportInputs) -> Exhibit:
    return lesson_exhibit(lesson, inputs.saved.pages.learn)


def _laboratory(inputs: ReportInputs) -> Exhibit:
    return laboratory_exhibit(run(inputs.saved.pages.learn.shown))


ENTRIES = (
    *(
        Entry(one.name, f"Lesson: {one.title}", partial(_lesson, one), needs_life_table=False)
        for one in LESSONS
    ),
    Entry("laboratory", "The laboratory", _laboratory, usual=never, needs_life_table=False),
)
