"""A registry's report on all its sites."""

from functools import partial
from typing import Any

import streamlit as st

from netsurv_core.analyses.registry.all_sites.patients import suggested_columns
from netsurv_core.analyses.registry.all_sites.run import RegistryRun, run_registry
from netsurv_core.analyses.registry.choices import RegistryChoices, RunChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.registry.all_sites.contents import run_exhibits
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.report.all_sites import registry_document
from netsurv_core.report.html_pages import report_html
from netsurv_core.report.workbook import workbook
from netsurv_core.simulation.examples import EXAMPLES, example_cohort
from netsurv_ui import controls, display, exhibit_view, selection
from netsurv_ui.cohort.upload import current_upload
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace

_EXAMPLE = "registry"


def draw(work: Workspace) -> None:
    main, side, below = panel.layout()
    upload, choices = current_upload(work), work.choices(RegistryChoices).run
    reading = upload.reading if upload else None
    with side:
        _controls(work, reading)
    # Nothing else in the analysis applies, so a change to the rest need not start the run again.
    used = {name: getattr(work.analysis, name) for name in ("filters", "cause", "definition")}
    asked = (work.cohort, work.table, reading, Analysis(**used), choices)
    room = main.empty()
    with room:
        run = work.cached(_run, *asked)
    sections = work.cached(run_exhibits, run)
    with side:
        _standards(work, run)
        panel.file_button(
            "Report (HTML)", lambda: report_html(registry_document(run)), "netsurv-registry.html"
        )
        panel.file_button(
            "Workbook (xlsx)", lambda: workbook(registry_document(run)), "netsurv-registry.xlsx"
        )
        if len(run.sites) > 1 and run.selection.area_column:
            display.caption("The workbook has every area by sex and period, so it takes a while.")
        if work.cohort.simulated and work.example != _EXAMPLE:
            st.button("Try a simulated registry of 20 sites", on_click=partial(_try_example, work))
    with room.container():
        first, *others = sections[panel.view("All sites", list(sections))]
        if not first.sentence:
            st.subheader(display.literal(first.title), anchor=False)
        exhibit_view.show(first, below if first.has_figure else None)
    with below:
        if len(run.sites) > 1:
            panel.let_scroll("all-sites-trend", "all-sites-funnel")
        for exhibit in others:
            st.subheader(display.literal(exhibit.title), anchor=False)
            exhibit_view.show(exhibit)
        with st.expander("The methods, for a paper"):
            document = work.cached(registry_document, run)
            st.code(
                "\n\n".join([*document.methods, *_numbered(document.references)]),
                None,
                wrap_lines=True,
            )


def _run(
    cohort: Cohort,
    table: LifeTable,
    reading: CohortReading | None,
    analysis: Analysis,
    choices: RunChoices,
) -> RegistryRun:
    return run_registry(
        cohort, table, reading, analysis, choices, display.progress_bar("Estimating each site")
    )


def _numbered(references: list[str]) -> list[str]:
    return [f"[{number}] {text}" for number, text in enumerate(references, start=1)]


def _choose(work: Workspace, **changes: Any) -> None:
    work.choose(RegistryChoices, run=work.choices(RegistryChoices).run.but(**changes))


def _controls(work: Workspace, reading: CohortReading | None) -> None:
    choices = work.choices(RegistryChoices).run
    with st.popover("Filters and options", width="stretch"), st.container(width=380):
        selection.filters(work)
        st.text_input(
            "Ages at diagnosis",
            placeholder="15-99",
            **controls.bound(
                "run-ages",
                "{}-{}".format(*choices.ages) if choices.ages else "",
                lambda text: _choose(work, ages=_ages(text)),
            ),
        )
        panel.times("run-times", choices.times, lambda years: _choose(work, times=years))
        st.text_input(
            "Periods start in",
            placeholder="Round years",
            help="Years between commas, such as 2005, 2010.",
            **controls.cuts(
                "run-periods",
                choices.period_starts,
                lambda years: _choose(work, period_starts=years),
            ),
        )
    site, area = suggested_columns(work.cohort, choices)
    roles = reading.options.mapped.values() if reading else ()
    columns = [name for name in work.cohort.columns if name not in roles]
    st.selectbox(
        "Site",
        list(dict.fromkeys(filter(None, [site, *columns]))),
        index=None,
        placeholder="One site",
        help="A column of ICD-10 codes, which are grouped into the usual sites, or of your own "
        "names.",
        **controls.bound(
            "run-site", site or None, lambda name: _choose(work, site=name or "", standards=())
        ),
    )
    st.selectbox(
        "Area",
        list(dict.fromkeys(filter(None, [area, *columns]))),
        index=None,
        placeholder="No areas",
        **controls.bound("run-area", area or None, lambda name: _choose(work, area=name or "")),
    )
    st.number_input(
        "Suppress counts below",
        0,
        help="Hides small counts and the estimates that rest on them, and enough other counts that "
        "none can be worked out from the totals. At 0 nothing is hidden.",
        **controls.bound(
            "run-suppress",
            choices.suppress_below,
            lambda limit: _choose(work, suppress_below=limit),
        ),
    )


def _standards(work: Workspace, run: RegistryRun) -> None:
    def choose(site: str, standard: str) -> None:
        chosen = dict(work.choices(RegistryChoices).run.standards) | {site: standard}
        _choose(work, standards=tuple(chosen.items()))

    with st.popover("Age standards", width="stretch"), st.container(width=380):
        for site in run.sites:
            st.selectbox(
                display.literal(words.site_name(site.name)),
                list(words.STANDARDS),
                format_func=words.STANDARDS.__getitem__,
                **controls.bound(
                    f"run-standard-{site.name}", site.standard, partial(choose, site.name)
                ),
            )


def _ages(text: str) -> list[str] | None:
    ends = text.replace("–", "-").split("-")
    if text.strip() and not (len(ends) == 2 and all(end.strip().isdigit() for end in ends)):
        raise NetsurvError("Write the ages like 15-99.")
    return ends if text.strip() else None


def _try_example(work: Workspace) -> None:
    table = EXAMPLES[_EXAMPLE].life_table
    work.use_cohort(example_cohort(_EXAMPLE), _EXAMPLE)
    work.use_table(bundled_table(table), table)
