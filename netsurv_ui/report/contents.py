"""The controls for what the report holds."""

from functools import partial

import streamlit as st

from netsurv_core.report.contents import TOPICS, chosen_entries
from netsurv_core.report.inputs import ReportInputs
from netsurv_core.saved.report_choices import MAX_TITLE, ReportChoices
from netsurv_ui import controls, display
from netsurv_ui.state import Workspace


def draw(work: Workspace, inputs: ReportInputs) -> None:
    title = controls.choice(work, ReportChoices, "title")
    st.text_input("Title", max_chars=MAX_TITLE, placeholder="Net survival", **title)
    sections = work.choices(ReportChoices).sections
    with st.container(gap="xxsmall"):
        for name, topic in TOPICS.items():
            if topic.optional:
                change = partial(_choose_section, work, name)
                st.checkbox(
                    topic.title, **controls.bound(f"report-{name}", name in sections, change)
                )
    with st.popover("Choose figures and tables", width="stretch"), st.container(gap="xxsmall"):
        for name, topic in TOPICS.items():
            display.caption(topic.title)
            chosen = chosen_entries(inputs, name)
            for entry in topic.entries:
                change = partial(_choose_entry, work, entry.key)
                tie = controls.bound(f"report-entry-{entry.key}", entry in chosen, change)
                st.checkbox(entry.title, **tie)
    display.caption("Each section follows the choices on its own page. The report opens offline.")


def _choose_section(work: Workspace, name: str, wanted: bool) -> None:
    """A section comes and goes whole, so single choices within it are forgotten."""
    choices, within = work.choices(ReportChoices), {one.key for one in TOPICS[name].entries}
    others = [one for one in choices.sections if one != name]
    work.choose(
        ReportChoices,
        sections=[*others, name] if wanted else others,
        added=sorted(set(choices.added) - within),
        left_out=sorted(set(choices.left_out) - within),
    )


def _choose_entry(work: Workspace, key: str, wanted: bool) -> None:
    choices = work.choices(ReportChoices)
    added, left_out = set(choices.added) - {key}, set(choices.left_out) - {key}
    (added if wanted else left_out).add(key)
    work.choose(ReportChoices, added=sorted(added), left_out=sorted(left_out))
