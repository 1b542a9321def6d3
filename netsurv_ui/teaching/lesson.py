"""One lesson on one screen."""

from functools import partial
from typing import Any

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.teaching.lesson import Lesson, lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_ui import display, exhibit_view, live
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
    # Nothing sets the box's value on an ordinary run: runs come unasked while a lesson's positions
    # load, and one of them could undo the visitor's choice.
    position = st.session_state.get(_OPEN, 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(LESSONS[position].question, anchor=False)
        st.selectbox(
            "Lesson",
            range(len(LESSONS)),
            format_func=lambda index: f"{index + 1} · {LESSONS[index].title}",
            label_visibility="collapsed",
            width=200,
            key=_OPEN,
            persist_state="session",
        )
        st.button(
            "Next lesson",
            on_click=partial(st.session_state.update, {_OPEN: position + 1}),
            disabled=position == len(LESSONS) - 1,
        )
    return LESSONS[position]


def _controls(work: Workspace, lesson: Lesson) -> None:
    chosen = lesson.chosen_values(work.choices(LearnChoices))
    sliders = [
        live.Steps(one.field, one.label, {step: one.words(step) for step in one.values}, value)
        for one, value in zip(lesson.controls, chosen, strict=True)
    ]
    live.stepped_sliders(
        lesson.name, sliders, partial(_exhibit_at, lesson), partial(work.choose, LearnChoices)
    )


def _exhibit_at(lesson: Lesson, **values: Any) -> Exhibit:
    return lesson_exhibit(lesson, LearnChoices(**values))
