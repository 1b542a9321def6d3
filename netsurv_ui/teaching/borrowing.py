"""A laboratory cohort on the other pages, with the visitor's own file set aside meanwhile."""

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import Experiment, LaboratoryCohort, Results, rebuild
from netsurv_core.base.wording import counted, percent
from netsurv_ui import display, navigation
from netsurv_ui.cohort.choose import way_back
from netsurv_ui.cohort.upload import use_simulated
from netsurv_ui.state import Workspace


def use_laboratory_cohort(work: Workspace, recipe: LaboratoryCohort) -> None:
    choices = work.choices(LearnChoices)
    use_simulated(work, *rebuild(recipe))
    work.choose(LearnChoices, **dict(choices.but(in_use=recipe)))


def offer(work: Workspace, experiment: Experiment) -> None:
    def use_first() -> None:
        use_laboratory_cohort(work, experiment.cohort(0))
        work.change(horizon=experiment.years)

    if _in_use(work, experiment):
        navigation.link("compare", "See the cohort on Compare")
    else:
        st.button(
            "Use a cohort on the other pages",
            width="stretch",
            on_click=use_first,
            help="It takes the place of the cohort in use, and the other pages' settings start "
            "afresh. A file that you uploaded is kept, and a button here brings it back.",
        )
    way_back(work)


def say_if_in_use(work: Workspace, results: Results) -> None:
    if _in_use(work, results.experiment):
        display.info(
            "The other pages now use the first cohort. Its true net survival at "
            f"{counted(results.experiment.years, 'year')} is {percent(results.own_truths[0])}."
        )


def _in_use(work: Workspace, experiment: Experiment) -> bool:
    return work.choices(LearnChoices).in_use == experiment.cohort(0)
