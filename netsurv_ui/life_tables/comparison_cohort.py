"""The tool that builds a table from a comparison cohort."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.life_tables.choices import TableChoices
from netsurv_core.analyses.life_tables.examples import example_comparison_cohort
from netsurv_core.analyses.life_tables.from_cohort import (
    covariate_columns,
    healthy_effect,
    lexis_counts,
    raw_table,
)
from netsurv_core.analyses.life_tables.rate_models import OLDEST_AGE
from netsurv_core.analyses.life_tables.smoothing import Smoothing
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import WARNING
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.healthy import healthy_exhibit
from netsurv_core.reading.cohorts import ROLES
from netsurv_core.reading.files import Sheet, read_sheet
from netsurv_core.reading.life_tables.comparison_cohort import (
    ComparisonCohort,
    ComparisonOptions,
    in_terms_of_entry,
    read_comparison_cohort,
)
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.life_tables import comparing, derived, inputs
from netsurv_ui.life_tables.smoothing import fit_and_candidates, model_picker, smoothed
from netsurv_ui.life_tables.uploading import ask
from netsurv_ui.state import Workspace

_TOOL, _WHOLE = "comparison-cohort", "comparison-cohort-whole"
_LAYOUT = (
    "One row a person: sex, birth_date, entry_date, exit_date, status (dead or alive), and "
    "cancer_date for those who got cancer. Any file that works on the Data page works here."
)
_RATES = {0: "Smoothed", 5: "Raw, in 5-year cells", 1: "Raw, in 1-year cells"}
_ROLES = ("sex", "birth_date", "age", "diagnosis_date", "exit_date", "death_date", "time", "status")


def draw(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    actions, settings = side.container(gap="xsmall"), side.container()
    with side:
        given = inputs.upload_box(_TOOL, "Comparison cohort", _LAYOUT, example_comparison_cohort())
        if not given.sources:
            display.caption("The example is 15,000 simulated volunteers, healthier than the Swiss.")
    with main, display.errors_shown():
        people = _read(given, side)
        if people is None:
            return
        with settings:
            covariates = _covariates(work, people.whole)
        counts = derived.latest(_TOOL, lexis_counts, people.cancer_free, covariates)
        smoothing = smoothed(_TOOL, counts, as_cohort=True)
        with settings:
            width = st.selectbox(
                "Rates",
                list(_RATES),
                format_func=_RATES.__getitem__,
                **controls.choice(work, TableChoices, "raw_cell_years"),
            )
            choice = model_picker(work, "cohort_model", smoothing)
            st.slider(
                "Ages compared",
                0,
                OLDEST_AGE,
                **controls.choice(work, TableChoices, "healthy_ages"),
            )
        table = derived.latest(_TOOL, Smoothing.table, smoothing, choice)
        if width:
            table = derived.latest(_TOOL, raw_table, smoothing, choice, width)
        with actions:
            derived.offer(work, _TOOL, table)
        for note in people.cancer_free.notes:
            if note.startswith(WARNING):
                display.warning(note.removeprefix(WARNING))
        shown = [] if work.awaits_table else _healthy_effect(work, people.whole)
        st.subheader("The table, from follow-up until a cancer diagnosis", anchor=False)
        shown += fit_and_candidates(smoothing, choice)
        comparing.what_it_changes(work, _TOOL, table, shown)


def _covariates(work: Workspace, people: Cohort) -> tuple[str, ...]:
    offered = derived.latest(_TOOL, covariate_columns, people)
    chosen = [name for name in work.choices(TableChoices).cohort_covariates if name in offered]
    if offered:
        st.multiselect(
            "Rates also depend on",
            offered,
            placeholder="Sex, age and time only",
            help="Such as centre or smoking. The patients then need the same column.",
            **controls.bound(
                "cohort-covariates",
                chosen,
                lambda names: work.choose(TableChoices, cohort_covariates=names),
            ),
        )
    return tuple(chosen)


def _read(given: inputs.Input, side: DeltaGenerator) -> ComparisonCohort | None:
    options: ComparisonOptions = given.options or ComparisonOptions()
    source, how = given.sources[0] if given.sources else example_comparison_cohort(), options.cohort
    try:
        sheet = derived.latest(_TOOL, read_sheet, source, how.sheet, how.encoding)
        if given.sources:
            with (
                side,
                st.popover("Change how it is read", width="stretch"),
                st.container(width=520),
            ):
                _column_pickers(given, options, sheet)
        return derived.latest(_TOOL, read_comparison_cohort, sheet, options)
    except AmbiguousInput as question:
        reworded = AmbiguousInput(in_terms_of_entry(question.question), question.choices)
        if answer := ask(reworded, f"{_TOOL}-{given.uploads}"):
            given.keep(options=options.answered(answer))
            st.rerun()
    except NetsurvError as problem:
        display.error(in_terms_of_entry(str(problem)))
    return None


def _column_pickers(given: inputs.Input, options: ComparisonOptions, sheet: Sheet) -> None:
    def choose(role: str, column: str | None) -> None:
        if role == "cancer_date":
            given.keep(options=options.but(cancer_date=column))
        elif column is None:
            others = {name: title for name, title in options.cohort.columns if name != role}
            change(columns=others)
        else:
            given.keep(options=options.but(cohort=options.cohort.with_column(role, column)))

    def change(**changes: object) -> None:
        given.keep(options=options.but(cohort=options.cohort.but(**changes)))

    labels = {role: in_terms_of_entry(ROLES[role]).capitalize() for role in _ROLES}
    labels["cancer_date"] = "Date of cancer diagnosis"
    chosen = {**options.cohort.mapped, "cancer_date": options.cancer_date}
    # By position: a select box takes None for no choice at all.
    columns = [None, "", *sheet.frame.columns]
    names = ["(work it out)", "(no column)", *sheet.frame.columns]
    cells = [cell for _ in range(4) for cell in st.columns(3)]
    for cell, (role, label) in zip(cells, labels.items(), strict=False):
        report = partial(lambda role, at: choose(role, columns[at]), role)
        tie = controls.bound(f"comparison-{role}", columns.index(chosen.get(role)), report)
        cell.selectbox(label, range(len(names)), format_func=names.__getitem__, **tie)
    dead = ", ".join(options.cohort.dead or ())
    cells[-3].text_input(
        "Values that mean dead",
        placeholder="(work it out)",
        **controls.bound("comparison-dead", dead, lambda text: change(dead=text or None)),
    )
    closing = str(options.cohort.closing_date or "")
    cells[-2].text_input(
        "Closing date",
        placeholder="YYYY-MM-DD",
        **controls.bound(
            "comparison-closing", closing, lambda text: change(closing_date=text or None)
        ),
    )
    st.button("Forget my answers", on_click=lambda: given.keep(options=None))


def _healthy_effect(work: Workspace, whole: Cohort) -> list[Exhibit]:
    population, choices = derived.starting_table(work, _TOOL), work.choices(TableChoices)
    try:
        smoothing = smoothed(_WHOLE, derived.latest(_WHOLE, lexis_counts, whole), as_cohort=True)
        own = derived.latest(_WHOLE, Smoothing.table, smoothing, choices.cohort_model)
        found = work.cached(healthy_effect, whole, own, population, choices.healthy_ages)
    except NetsurvError as problem:
        reason = problem.question if isinstance(problem, AmbiguousInput) else problem
        display.info(f"The comparison cohort cannot be set against {population.name}. {reason}")
        return []
    exhibit = healthy_exhibit(found, whole, population)
    exhibit_view.show(exhibit)
    return [exhibit]
