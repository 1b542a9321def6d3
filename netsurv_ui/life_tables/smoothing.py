"""The tool that smooths raw counts, and the parts that the comparison cohort shares with it."""

import streamlit as st

from netsurv_core.analyses.life_tables.choices import TableChoices
from netsurv_core.analyses.life_tables.examples import example_counts
from netsurv_core.analyses.life_tables.rate_models import current_label
from netsurv_core.analyses.life_tables.smoothing import CRITERIA, Smoothing, smooth
from netsurv_core.data.counts import Counts
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.smoothing import (
    candidates_exhibit,
    fitted_exhibit,
    period_names,
)
from netsurv_core.reading.life_tables.counts import read_counts
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.life_tables import comparing, derived, inputs
from netsurv_ui.state import Workspace

_TOOL = "smoothing"
_LAYOUT = (
    "The columns sex, year, age, deaths and person_years. Ages may be bands such as 1-4 and 85+, "
    "and years periods such as 2010-2014. A further column, such as region, becomes a stratum."
)
_ALL_YEARS = "All years together"


def draw(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    actions, settings = side.container(gap="xsmall"), side.container()
    example = example_counts(work.choices(TableChoices).abridged_example)
    with side:
        given = inputs.upload_box(_TOOL, "Deaths and person-years", _LAYOUT, example, multiple=True)
        if not given.sources:
            display.caption("The example is a simulated district of 30,000 under Finland's rates.")
            st.toggle(
                "Example in age bands", **controls.choice(work, TableChoices, "abridged_example")
            )
    with main, display.errors_shown():
        counts = inputs.read(given, example, read_counts)
        if counts is None:
            return
        smoothing = smoothed(_TOOL, counts)
        with settings:
            choice = model_picker(work, "counts_model", smoothing)
        table = derived.latest(_TOOL, Smoothing.table, smoothing, choice)
        with actions:
            derived.offer(work, _TOOL, table)
        comparing.what_it_changes(work, _TOOL, table, fit_and_candidates(smoothing, choice))


def smoothed(tool: str, counts: Counts, as_cohort: bool = False) -> Smoothing:
    with st.container(), st.spinner("Fitting the candidates…"):
        return derived.latest(tool, smooth, counts, as_cohort)


def model_picker(work: Workspace, field: str, smoothing: Smoothing) -> str:
    names = {name: f"Lowest {name.upper()}" for name in CRITERIA}
    names |= {one.model.label: one.model.label for one in smoothing.candidates}
    choice = current_label(getattr(work.choices(TableChoices), field))
    choice = choice if choice in names else CRITERIA[0]
    st.selectbox(
        "Model",
        list(names),
        format_func=names.__getitem__,
        help="AIC and BIC weigh a model's fit against its size. BIC favours smaller models.",
        **controls.bound(
            f"table-{field}", choice, lambda new: work.choose(TableChoices, **{field: new})
        ),
    )
    return choice


def fit_and_candidates(smoothing: Smoothing, choice: str) -> list[Exhibit]:
    above, periods = st.container(), [_ALL_YEARS, *period_names(smoothing)]
    period = st.selectbox(
        "Rates in",
        periods,
        key=f"fitted-period-{hash(tuple(periods))}",
        persist_state="session",
        label_visibility="collapsed",
        width=190,
    )
    fitted = fitted_exhibit(smoothing, choice, None if period == _ALL_YEARS else period)
    candidates = candidates_exhibit(smoothing)
    with above:
        exhibit_view.show(fitted)
    with st.expander("The candidates, with their AIC and BIC"):
        exhibit_view.show(candidates)
    return [fitted, candidates]
