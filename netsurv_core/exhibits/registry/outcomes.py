"""What becomes of a hundred patients in the real world."""

from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.analyses.registry.outcomes import Outcomes, numbers, outcomes
from netsurv_core.base.wording import NO_VALUE, counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.estimators.crude import years_lost
from netsurv_core.estimators.curve import Curve
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.estimators import plotted_years, printed_years
from netsurv_core.exhibits.registry.outcome_figures import outcomes_figure
from netsurv_core.exhibits.sentences import reliability_warning

SETTINGS = {"relative": "The life table", "cause-specific": "The recorded cause"}


def outcomes_exhibit(group: Group, analysis: Analysis, setting: str, years: int) -> Exhibit:
    """The sentence and the figure are in one setting, and the table has both."""
    by_setting = outcomes(group, analysis)
    found = by_setting.get(setting, by_setting["relative"])
    heading = (
        "crude",
        phrases.titled("Crude probabilities of death", group),
        phrases.assumed_for(group, analysis, uses_cause=True),
        _sentence(found, years, analysis),
    )
    if not found.cancer.last_years:
        return Exhibit(*heading)
    times, plotted = sorted({years, *printed_years(analysis)}), plotted_years(analysis)
    people = found.of_100(years) if years > analysis.conditional else None
    method = "Crude probabilities of death come from the excess and population hazards "
    method += cite("cronin2000")
    if len(by_setting) > 1:
        method += ", and from the recorded causes by the Aalen-Johansen method"
    return Exhibit(
        *heading,
        draw=partial(outcomes_figure, found, plotted, years, people),
        printed=_printed_table(by_setting, times),
        numbers={
            "Crude probabilities": partial(numbers, by_setting, times),
            "Crude probability curves": partial(numbers, {found.setting: found}, list(plotted)),
        },
        caption=f"The figure tells the causes apart by {SETTINGS[found.setting].lower()}. "
        "Unlike net survival, these are real-world chances: a patient who dies of one cause cannot "
        "die of the other. Years lost are for each patient, up to that time; they are the areas in "
        "the figure. The 95% intervals take the life table and the patients' ages as given, so "
        "they are narrow for its other causes.",
        remarks=[note for one in by_setting.values() for note in one.cancer.notes],
        method=f"{method}.",
        wide=True,
    )


def _sentence(found: Outcomes, years: float, analysis: Analysis) -> str:
    at = found.cancer.point(years)
    if years <= analysis.conditional:
        return f"Choose a time beyond the {counted(analysis.conditional, 'year')} already survived."
    if np.isnan(at["estimate"]):
        return why_missing(found.cancer, years)
    people = found.of_100(years)
    if people is None:
        return (
            "Fewer of these patients died than the life table expects, so their probability of "
            f"dying of the cancer within {counted(years, 'year')} comes out as "
            f"{percent(at['estimate'])}, which cannot be counted in people."
        )
    who = "with the standard's ages" if analysis.standardise else "like these"
    if analysis.conditional:
        who += f" who are alive at {counted(analysis.conditional, 'year')}"
    return (
        f"Of 100 patients {who}, within "
        f"{counted(years, 'year')} of diagnosis {people[0]} die of the cancer, {people[1]} die of "
        f"other causes, and {people[2]} are still alive." + reliability_warning(at["reliable"])
    )


def _printed_table(by_setting: dict[str, Outcomes], times: list[float]) -> pd.DataFrame:
    def lost(crude: Curve, years: float) -> str:
        area = years_lost(crude, years)
        return f"{area:z.2f}" if np.isfinite(area) else NO_VALUE

    return pd.DataFrame(
        {
            "Years": f"{years:g}",
            "From": SETTINGS[setting],
            "Dead of the cancer": phrases.cell(found.cancer.point(years)),
            "Dead of other causes": phrases.cell(found.other.point(years)),
            "Alive": percent(float(1 - found.cancer.value(years) - found.other.value(years))),
            "Years lost to the cancer": lost(found.cancer, years),
            "Years lost to other causes": lost(found.other, years),
        }
        for years in times
        for setting, found in by_setting.items()
    )
