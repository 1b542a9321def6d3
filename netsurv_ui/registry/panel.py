"""The controls that the tabs share, and the lines that say what they are set to."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.side_by_side import net_methods
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.wording import counted
from netsurv_core.engine.coverage import coverage_notes
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, YEAR, variable_names
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits import no_deaths
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.exhibits.registry.figures import MAX_SERIES
from netsurv_core.exhibits.registry.phrases import describe_design
from netsurv_ui import controls, design, display, selection
from netsurv_ui.state import Workspace

# On a tablet the columns stack, so long tables and notes come after them, not inside the first.
WIDTHS = (3, 1)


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


def method(work: Workspace, group: Group) -> str:
    names = net_methods(group, work.analysis)
    chosen: str = work.choices(RegistryChoices).method
    chosen = chosen if chosen in names else names[0]
    st.selectbox("Estimator", names, format_func=method_label, **shown_as(work, "method", chosen))
    return chosen


def method_label(name: str) -> str:
    return METHODS[name].label


def years(work: Workspace) -> int:
    st.number_input("Years since diagnosis", 1, MAX_FOLLOW_UP_YEARS, **choice(work, "years"))
    return work.choices(RegistryChoices).years


def window(work: Workspace, name: str, help: str) -> int:
    st.segmented_control(
        "Window",
        (1, 3, 5),
        format_func=lambda width: counted(width, "year"),
        required=True,
        width="stretch",
        help=help,
        **choice(work, name),
    )
    return getattr(work.choices(RegistryChoices), name)


def more(work: Workspace, *options: Callable[[Workspace], None]) -> None:
    """Fold away the filters, and the design choices that a tab does not show in the open."""
    label = "Filters and options" if options else "Filters"
    with st.popover(label, width="stretch"), st.container(width=380):
        selection.filters(work)
        for option in options:
            option(work)


def all_options(work: Workspace) -> None:
    more(work, design.standard, design.period, design.conditional)


def say_settings(work: Workspace, group: Group | None = None, **unused: object) -> None:
    """Which patients and settings are behind a tab. `unused` resets those that it ignores."""
    kept = describe_selection(work.analysis, len(work.everyone().cohort), len(work.cohort))
    shown = f"Group: {group.label}." if group and group.levels else ""
    said = [shown, kept, *describe_design(work.analysis.but(**unused))]
    ignored = [line for line in describe_design(work.analysis) if line not in said]
    said += [f"Not applied on this tab: {' '.join(ignored)}"] * bool(ignored)
    if any(said):
        display.caption(" ".join(filter(None, said)))
    for warning in no_deaths.warnings_for(group or work.everyone()):
        display.warning(warning)
    if work.analysis != work.analysis.baseline():
        offer_to_reset_sliders(work)


def offer_to_reset_sliders(work: Workspace) -> None:
    st.button(
        "Reset the Compare page's sliders",
        on_click=lambda: work.change(reallocate=0.0, inflate=0.0),
        type="tertiary",
        icon=":material/restart_alt:",
    )


def notes(work: Workspace, lines: Iterable[str]) -> None:
    """A tab's own notes, then how much follow-up lies outside the life table."""
    outside = work.cached(coverage_notes, work.everyone().cohort, work.table)
    display.bullets(list(dict.fromkeys([*lines, *outside])))


def columns(work: Workspace, name: str, label: str, help: str) -> None:
    """Several columns to split by. A continuous one starts in thirds, and can be cut anywhere."""
    chosen = {split.column: split for split in getattr(work.choices(RegistryChoices), name)}

    def choose(names: list[str]) -> None:
        splits = [chosen.get(one) or selection.default_split(work.cohort, one) for one in names]
        work.choose(RegistryChoices, **{name: splits})

    def cut(column: str, text: str) -> None:
        changed = chosen | {column: chosen[column].but(cuts=listed_numbers(text))}
        work.choose(RegistryChoices, **{name: tuple(changed.values())})

    st.multiselect(
        label,
        variable_names(work.cohort),
        placeholder="Nothing",
        select_all=False,
        help=help,
        **controls.bound(f"registry-{name}", list(chosen), choose),
    )
    for column, split in chosen.items():
        if split.cuts or column in (AGE, YEAR):
            cuts = ", ".join(f"{one:g}" for one in split.cuts)
            st.text_input(
                display.literal(f"Cut {column} at"),
                help="The first value of each new band, between commas.",
                **controls.bound(f"registry-{name}-cuts-{column}", cuts, partial(cut, column)),
            )


def listed_numbers(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()


def say_series_left_out(groups: int) -> None:
    if groups > MAX_SERIES:
        display.caption(f"The figure shows the first {MAX_SERIES} of {groups:,} groups.")
