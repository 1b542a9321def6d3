"""One lesson on one screen."""

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.exhibits.teaching.lesson import Control, Lesson, lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.state import Workspace

_OPEN = "learn-open-lesson"


def draw(work: Workspace) -> None:
    lesson = _choose_lesson()
    main, side = st.columns([5, 2], gap="medium")
    with side:
        for control in lesson.controls:
            _control(work, control)
        display.caption(lesson.story)
        st.container(border=True).markdown(f"**Takeaway.** {display.literal(lesson.takeaway)}")
    with main:
        exhibit = lesson_exhibit(lesson, work.choices(LearnChoices))
        display.lead(exhibit.sentence)
        exhibit_view.figure(exhibit)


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


def _control(work: Workspace, control: Control) -> None:
    binding = controls.choice(work, LearnChoices, control.field)
    if isinstance(control.values[0], bool):
        st.toggle(control.label, **binding)
    else:
        st.select_slider(control.label, control.values, format_func=control.words, **binding)
