"""What drives excess mortality, and when?"""

import streamlit as st

from netsurv_core.analyses.models.results import fit_both, what_models_use
from netsurv_core.exhibits.models.wording import ASSOCIATIONS
from netsurv_ui import display, frame
from netsurv_ui.models import effects, panel, predictions, selecting, stability, summary
from netsurv_ui.models.memory import latest

OF_THE_FIT = {
    "Ratios": effects.hazard_ratios,
    "Curves": effects.curves,
    "Hazard": effects.baseline,
    "Clusters": effects.clusters,
    "One patient": predictions.patient,
    "Check of fit": predictions.check,
    "Second opinions": predictions.opinions,
}
OF_THE_COVARIATES = {"Selection": selecting.draw, "Stability": stability.draw}

with frame.page("Models") as work:
    if work.cohort.expected_hazard is None:
        frame.require_life_table(work)
    main, side = st.columns([3, 1], gap="medium")
    below = st.container()  # after the controls, which a tablet stacks under the first column
    with side:
        panel.draw(work)
        display.caption(ASSOCIATIONS)
    with main:
        names = [*OF_THE_FIT, *OF_THE_COVARIATES]
        tabs = st.tabs(names, key="models-tab", on_change="rerun")
        name, tab = next(pair for pair in zip(names, tabs, strict=True) if pair[1].open)
        with tab, display.errors_shown():
            summary.sliders(work)
            if name in OF_THE_COVARIATES:
                OF_THE_COVARIATES[name](work)
            else:
                used = what_models_use(work.analysis)
                with st.spinner("Fitting the model"):
                    fits = latest(work, fit_both, work.everyone(), used, panel.current(work))
                summary.problems(work, fits)
                if fits.fitted:
                    with display.errors_shown():
                        OF_THE_FIT[name](work, fits)
                with below:
                    summary.details(work, fits)
