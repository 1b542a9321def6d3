"""One lesson on one screen."""

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.lesson import Control, Lesson
from netsurv_core.exhibits.teaching.lesson_figures import lesson_figure
from netsurv_ui import controls, display
from netsurv_ui.state import Workspace


def draw(lesson: Lesson, work: Workspace) -> None:
    main, side = st.columns([5, 2], gap="medium")
    with side:
        st.markdown(display.literal(lesson.story))
        for control in lesson.controls:
            _control(work, control)
        st.container(border=True).markdown(f"**Takeaway.** {display.literal(lesson.takeaway)}")
    with main:
        st.subheader(lesson.question, anchor=False)
        finding = lesson.finding(work.choices(LearnChoices))
        display.lead(finding.sentence)
        name = f"lesson-{lesson.title.lower().replace(' ', '-')}"
        display.chart(lesson_figure(lesson, finding), name, None)
        with st.container(horizontal=True, vertical_alignment="center"):
            display.download(finding.numbers, name)
            display.caption("Lessons use their own simulated patients, whatever cohort is loaded.")


def _control(work: Workspace, control: Control) -> None:
    binding = controls.choice(work, LearnChoices, control.field)
    values = list(control.options)
    if isinstance(values[0], bool):
        st.toggle(control.label, **binding)
    else:
        st.select_slider(control.label, values, format_func=control.options.__getitem__, **binding)
