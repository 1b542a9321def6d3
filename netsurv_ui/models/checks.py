"""The tab that checks the model: its fit, other models' opinions, selection and stability."""

from functools import partial

import streamlit as st

from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.models import predictions
from netsurv_ui import display, exhibit_view
from netsurv_ui.models import effects, missing, panel, selecting, stability
from netsurv_ui.models.memory import latest
from netsurv_ui.models.widgets import fold, pick
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    missing.notice(work, panel.current(work))
    # Selection can find a smaller model where this one fails, so a failure must not hide it.
    with st.container(), display.errors_shown():
        _check(work)
    fold("Second opinions from other models", partial(_opinions, work))
    fold("Select the effects", partial(selecting.draw, work))
    fold("Stability of the selection", partial(stability.draw, work))


def _check(work: Workspace) -> None:
    fits = effects.current_fits(work)
    with st.container(width=320):
        options = [None, *predictions.checkable_covariates(fits)]
        by = pick("Check within", options, "check", _words)
    exhibit_view.show(latest(work, predictions.check_exhibit, fits, work.analysis, by))


def _words(name: str | None) -> str:
    return variable_label(name) if name else "All patients together"


def _opinions(work: Workspace) -> None:
    effects.show(work, effects.current_fits(work), predictions.opinions_exhibit)
