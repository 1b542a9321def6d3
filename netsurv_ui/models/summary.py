"""What the Models page says of a fit whichever tab is open: failures, warnings and notes."""

from netsurv_core.analyses.models.results import Fits
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.coverage import coverage_notes
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.exhibits.models import tables, wording
from netsurv_core.exhibits.registry.phrases import describe_design
from netsurv_ui import display
from netsurv_ui.models.memory import latest
from netsurv_ui.registry.panel import offer_to_reset_sliders
from netsurv_ui.state import Workspace


def sliders(work: Workspace) -> None:
    """They change every ratio, and are set on another page, so this comes before any result."""
    analysis = work.analysis
    if analysis != analysis.baseline():
        moved = Analysis(reallocate=analysis.reallocate, inflate=analysis.inflate)
        display.caption(" ".join(describe_design(moved)))
        offer_to_reset_sliders(work)


def problems(work: Workspace, fits: Fits) -> None:
    reasons = set(fits.failed.values())
    if not fits.fitted and len(reasons) == 1:
        display.error(f"The model has no result. {reasons.pop()}")
    else:
        for setting, reason in fits.failed.items():
            display.error(f"The {setting} model has no result. {reason}")
    cautions = [
        one
        for setting, fit in fits.fitted.items()
        for one in latest(work, wording.cautions, fit, setting=setting)
    ]
    if cautions:
        display.warning(" ".join(dict.fromkeys(cautions)))


def details(work: Workspace, fits: Fits) -> None:
    analysis, cohort = work.analysis, work.everyone().cohort
    if fitted := list(fits.fitted.values()):
        display.table(tables.fit_table(fitted), "fit")
    notes = [describe_selection(analysis, len(cohort), len(work.cohort))]
    notes += [note for fit in fitted for note in wording.notes_on(fit)]
    if analysis.period:
        notes.append(
            "Only follow-up in {}-{} is used, with delayed entry.".format(*analysis.period)
        )
    if "relative" in fits.fitted and cohort.expected_hazard is None:
        notes += work.cached(coverage_notes, cohort, work.table)
    if no_cause := missing_cause(cohort, analysis.cause, analysis.definition):
        notes.append(f"There is no cause-specific model. {no_cause}")
    elif "cause-specific" in fits.fitted:
        notes.append(
            f"The cause-specific model uses the {analysis.cause} cause of death. The two settings "
            "count different deaths, so their log-likelihoods and AICs do not compare."
        )
    if analysis.by or analysis.standardise or analysis.conditional:
        notes.append("Models ignore the split, age standard and conditioning set on other pages.")
    display.bullets(filter(None, dict.fromkeys(notes)))
