"""What a lesson is made of, and how it becomes an exhibit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.teaching import cohorts
from netsurv_core.analyses.teaching.choices import LESSON_VALUES, LearnChoices
from netsurv_core.data.life_table import LifeTable
from netsurv_core.exhibits.exhibit import Exhibit, slug
from netsurv_core.exhibits.teaching.assumptions import simulated


@dataclass(frozen=True)
class Control:
    """One field of `LearnChoices`, with its label and the words for a value."""

    field: str
    label: str
    words: Callable[[Any], str]

    @property
    def values(self) -> Sequence[float]:
        return LESSON_VALUES[self.field]


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    question: str
    patients: str  # such as "30,000 simulated women"
    story: str  # what is true of them, and what the picture shows
    controls: tuple[Control, ...]
    takeaway: str
    numbers: Callable[..., pd.DataFrame]  # takes the controls' values, in their order
    sentence: Callable[..., str]  # takes the numbers, and then those values
    figure: Callable[[pd.DataFrame], go.Figure]
    life_table: Callable[[], LifeTable] = cohorts.life_table

    @property
    def name(self) -> str:
        return f"lesson-{slug(self.title)}"

    def chosen_values(self, choices: LearnChoices) -> list[Any]:
        return [getattr(choices, control.field) for control in self.controls]


def lesson_exhibit(lesson: Lesson, choices: LearnChoices) -> Exhibit:
    values = lesson.chosen_values(choices)
    numbers = lesson.numbers(*values)
    settings = {
        control.label: control.words(value)
        for control, value in zip(lesson.controls, values, strict=True)
    }
    return Exhibit(
        lesson.name,
        lesson.question,
        simulated(lesson.patients, lesson.life_table(), settings),
        lesson.sentence(numbers, *values),
        draw=partial(lesson.figure, numbers),
        numbers={f"Lesson, {lesson.title}": numbers},
        caption=lesson.story,
        remarks=[lesson.takeaway],
        wide=True,
    )
