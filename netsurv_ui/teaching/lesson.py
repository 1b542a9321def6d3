"""One lesson on one screen."""

from functools import partial
from typing import Any

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.teaching.lesson import Lesson, lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_ui import controls, display, exhibit_view, live
from netsurv_ui.state import Workspace

_OPEN = "learn-open-lesson"


def draw(work: Workspace) -> None:
    lesson = _choose_lesson()
    main, side = st.columns([5, 2], gap="medium")
    with side:
        _controls(work, lesson)
        display.caption(lesson.story)
        st.container(border=True).markdown(f"**Takeaway.** {display.literal(lesson.takeaway)}")
    with main:
        exhibit = lesson_exhibit(lesson, work.choices(LearnChoices))
        display.lead(exhibit.sentence)
        exhibit_view.figure(exhibit)
    with side:
        own_patients = "Lessons use their own simulated patients, whatever cohort is loaded."
        display.caption(" ".join([own_patients, *exhibit.assumptions.notes]))


def _choose_lesson() -> Lesson:
    def remember(position: int) -> None:
        st.session_state[_OPEN] = position

    position = st.session_state.get(_OPEN, 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(LESSONS[position].question, anchor=False)
        st.selectbox(
            "Lesson",
            range(len(LESSONS)),
            format_func=lambda index: f"{index + 1} · {LESSONS[index].title}",
            label_visibility="collapsed",
            width=200,
            **controls.bound("learn-lesson", position, remember),
        )
        is_last = position == len(LESSONS) - 1
        st.button("Next lesson", on_click=remember, args=(position + 1,), disabled=is_last)
    return LESSONS[position]


def _controls(work: Workspace, lesson: Lesson) -> None:
    choices = work.choices(LearnChoices)
    switches = [one for one in lesson.controls if isinstance(one.values[0], bool)]
    sliders = [
        live.Steps(
            one.field,
            one.label,
            {value: one.words(value) for value in one.values},
            getattr(choices, one.field),
        )
        for one in lesson.controls
        if one not in switches
    ]
    switched = {one.field: getattr(choices, one.field) for one in switches}
    exhibit_at = partial(_exhibit_at, lesson, **switched)
    live.stepped_sliders(lesson.name, sliders, exhibit_at, partial(work.choose, LearnChoices))
    for one in switches:
        st.toggle(one.label, **controls.choice(work, LearnChoices, one.field))


def _exhibit_at(lesson: Lesson, **values: Any) -> Exhibit:
    return lesson_exhibit(lesson, LearnChoices(**values))
