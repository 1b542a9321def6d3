"""The controls that the views share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.wording import counted
from netsurv_core.engine.estimates import checked_times
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, YEAR, variable_label
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.estimators import net_methods, usable_method
from netsurv_ui import controls, design, display, selection
from netsurv_ui.state import Workspace


def layout() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """Room for the figure, for the controls beside it, and for what follows both.

    On a tablet the columns stack, so long tables and notes come after them, not inside the first.
    """
    main, side = st.columns((3, 1), gap="medium")
    return main, side, st.container()


def let_scroll(*names: str) -> None:
    """On a phone, these exhibits' panels keep a width that can be read, and scroll sideways."""
    rules = (
        f".st-key-exhibit-{name} {{overflow-x: auto}} .st-key-chart-{name} {{min-width: 620px}}"
        for name in names
    )
    st.html(f"<style>@media (max-width: 640px) {{{' '.join(rules)}}}</style>")


def view(tab: str, names: list[str]) -> str:
    """Which of a tab's views to show."""
    if len(names) == 1:
        return names[0]
    chosen = st.pills(
        f"What to show under {tab}",
        names,
        default=names[0],
        required=True,
        label_visibility="collapsed",
        key=f"registry-view-{tab}",
    )
    return chosen if chosen in names else names[0]


def choice(work: Workspace, name: str) -> dict[str, Any]:
    return controls.choice(work, RegistryChoices, name)


def shown_as(work: Workspace, name: str, value: object) -> dict[str, Any]:
    """The same, where the stored choice may not suit this cohort and `value` stands in for it."""
    return controls.bound(
        f"registry-{name}", value, lambda new: work.choose(RegistryChoices, **{name: new})
    )


def one_group(work: Workspace) -> Group:
    """Split the patients, and pick the group to show."""
    selection.split(work)
    groups = {group.label: group for group in work.groups()}
    label = work.choices(RegistryChoices).group
    label = label if label in groups else next(iter(groups))
    if work.analysis.by:
        st.selectbox("Group", list(groups), **shown_as(work, "group", label))
    return groups[label]


def method(work: Workspace, group: Group) -> None:
    chosen = usable_method(group, work.analysis, work.choices(RegistryChoices).method)
    names = net_methods(group, work.analysis)
    st.selectbox("Estimator", names, format_func=method_label, **shown_as(work, "method", chosen))


def method_label(name: str) -> str:
    return METHODS[name].label


def years(work: Workspace) -> int:
    st.number_input("Years since diagnosis", 1, MAX_FOLLOW_UP_YEARS, **choice(work, "years"))
    return work.choices(RegistryChoices).years


def window(work: Workspace, name: str, help: str) -> None:
    st.segmented_control(
        "Window",
        (1, 3, 5),
        format_func=lambda width: counted(width, "year"),
        required=True,
        width="stretch",
        help=help,
        **choice(work, name),
    )


def more(work: Workspace, *options: Callable[[Workspace], None]) -> None:
    """Fold away the filters, and the design choices that a tab does not show in the open."""
    label = "Filters and options" if options else "Filters"
    with st.popover(label, width="stretch"), st.container(width=380):
        selection.filters(work)
        for option in options:
            option(work)
    if work.analysis != work.analysis.baseline():
        st.button(
            "Reset the Compare page's sliders",
            on_click=lambda: work.change(reallocate=0.0, inflate=0.0),
            type="tertiary",
            icon=":material/restart_alt:",
        )


def all_options(work: Workspace) -> None:
    more(work, design.standard, design.period, design.conditional)


def columns(work: Workspace, name: str, label: str, help: str) -> None:
    """Several columns to split by. A continuous one starts in thirds, and can be cut anywhere."""
    chosen = {split.column: split for split in getattr(work.choices(RegistryChoices), name)}

    def choose(names: list[str]) -> None:
        splits = [chosen.get(one) or selection.default_split(work.cohort, one) for one in names]
        work.choose(RegistryChoices, **{name: splits})

    def cut(column: str, cuts: list[str]) -> None:
        changed = chosen | {column: chosen[column].but(cuts=cuts)}
        work.choose(RegistryChoices, **{name: tuple(changed.values())})

    st.multiselect(
        label,
        selection.split_choices(work, *chosen),
        format_func=variable_label,
        placeholder="Nothing",
        select_all=False,
        help=help,
        **controls.bound(f"registry-{name}", list(chosen), choose),
    )
    for column, split in chosen.items():
        if split.cuts or column in (AGE, YEAR):
            st.text_input(
                display.literal(f"Cut {phrases.readable(column)} at"),
                help="The first value of each new band, between commas.",
                **controls.cuts(f"registry-{name}-cuts-{column}", split.cuts, partial(cut, column)),
            )


def times(key: str, years: Sequence[float], on_change: Callable[[list[float]], None]) -> None:
    st.text_input(
        "At years",
        help="Numbers between commas, such as 1, 5, 10.",
        **controls.cuts(key, years, lambda typed: on_change(list(checked_times(typed)))),
    )


def file_button(label: str, content: Callable[[], str | bytes], name: str) -> None:
    """A download that is built only when it is asked for."""
    st.download_button(
        label, content, file_name=name, on_click="ignore", icon=":material/download:"
    )
