"""Period, age standard and conditioning: the choices that apply to both settings alike."""

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import band_labels, label_of
from netsurv_core.base.units import calendar_year
from netsurv_core.data.analysis import Standard
from netsurv_core.estimators.standardise import ICSS_CUTS, MIN_IN_AGE_GROUP, STANDARDS
from netsurv_core.reading.files import Source
from netsurv_core.reading.standard import read_standard
from netsurv_ui import display
from netsurv_ui.controls import bound, setting
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_STANDARDS = {
    "icss1": "ICSS 1: most cancers",
    "icss2": "ICSS 2: melanoma, cervix, brain, thyroid",
    "icss3": "ICSS 3: testis, Hodgkin lymphoma",
    "prostate": "ICSS for the prostate",
    "internal": "The cohort's own ages",
    "own": "Your own weights",
}
_FIRST_OWN = Standard(name="own", ages=(0, *ICSS_CUTS), weights=STANDARDS["icss1"][1])
_WINDOW_YEARS = 5


def period(work: Workspace) -> None:
    cohort, window = work.cohort, work.analysis.period
    first = int(cohort.diagnosis_year.min())
    last = int(calendar_year((cohort.diagnosis + cohort.days).max()))
    # A window with no new diagnoses has nobody at risk on the first day.
    newest = int(cohort.diagnosis_year.max())
    recent = (max(first, newest - _WINDOW_YEARS + 1), newest)
    st.toggle(
        "Period analysis",
        help="Use only the follow-up and deaths inside a window of calendar years.",
        **bound("period-on", bool(window), lambda on: work.change(period=recent if on else None)),
    )
    if window:
        st.slider(
            "Calendar window",
            min(first, window[0]),
            max(last, window[1], first + 1),
            **setting(work, "period"),
        )
        if window[1] > newest or work.analysis.hybrid:
            st.toggle(
                "Hybrid analysis",
                help="For a window that runs past the last diagnoses: the latest patients count "
                "from their diagnosis, so that the first years of follow-up have someone at risk.",
                **setting(work, "hybrid"),
            )


def standard(work: Workspace) -> None:
    current = work.analysis.standardise
    if current and current.name == "own":
        st.session_state["own-standard"] = current  # kept while another standard is tried

    def choose(name: str | None) -> None:
        chosen = st.session_state.get("own-standard", _FIRST_OWN) if name == "own" else None
        chosen = chosen or (name and Standard.model_validate({"name": name}))
        work.change(standardise=chosen and _applied_like(current, chosen))

    st.selectbox(
        "Age standard",
        list(_STANDARDS),
        index=None,
        format_func=_STANDARDS.__getitem__,
        placeholder="None",
        **bound("standard", current and current.name, choose),
    )
    if current and current.name == "own":
        _own_weights(work, current)
    if current:
        st.toggle(
            "Merge thin age groups",
            help=f"An age group with fewer than {MIN_IN_AGE_GROUP} patients joins a neighbour, and "
            "each patient is weighted by Brenner's method. Small groups then have an estimate.",
            **bound(
                "merge-sparse",
                current.merge_sparse,
                lambda on: work.change(standardise=current.but(merge_sparse=on)),
            ),
        )
    if current and not current.merge_sparse:
        st.toggle(
            "Brenner's individual weights",
            help="Weights each patient instead of averaging age groups, so that the curve goes on "
            "when one age group runs out.",
            **bound(
                "brenner",
                current.brenner,
                lambda on: work.change(standardise=current.but(brenner=on)),
            ),
        )


def _applied_like(current: Standard | None, chosen: Standard) -> Standard:
    """Another standard keeps the method in use. The first one merges thin age groups."""
    if current is None:
        return chosen.but(brenner=False, merge_sparse=True)
    return chosen.but(brenner=current.brenner, merge_sparse=current.merge_sparse)


def _own_weights(work: Workspace, current: Standard) -> None:
    """Typed or uploaded. Both go through the reader that the command line uses."""

    def use(source: Source) -> None:
        work.change(standardise=_applied_like(current, read_standard(source)))

    def use_typed(text: str) -> None:
        lines = [
            line.replace(":", " ").rsplit(maxsplit=1) for line in text.splitlines() if line.strip()
        ]
        if not lines or any(len(line) != 2 for line in lines):
            raise NetsurvError("Write an age group and its weight on each line, like '45-54: 12'.")
        rows = "".join(f"{ages.strip(' ,;')};{weight}\n" for ages, weight in lines)
        use(Source("the list", f"age;weight\n{rows}".encode()))

    labels = band_labels(current.ages[1:], whole_numbers=True) if current.ages[1:] else ["0+"]
    written = zip(labels, current.weights, strict=True)
    st.text_area(
        "Age groups and weights",
        height="content",
        help="One group a line: its ages, a colon and its weight. The weights need not add up to "
        "100. The first and the last group are open-ended.",
        **bound(
            "own-weights", "\n".join(f"{ages}: {label_of(one)}" for ages, one in written), use_typed
        ),
    )
    if files := uploader("Or a file of 'age' and 'weight'", "own-weights-file"):
        with display.errors_shown():
            use(files[0])
            st.rerun()


def conditional(work: Workspace) -> None:
    st.number_input(
        "Conditional on surviving, years",
        0.0,
        step=1.0,
        format="%g",
        **setting(work, "conditional"),
    )
