"""The thesis's two questions in one table: which setting is more robust, and did review help?"""

from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.analyses.sensitivity.geneva import starting_point
from netsurv_core.analyses.sensitivity.geneva_sites import SITE, geneva_sites
from netsurv_core.analyses.sensitivity.ratios import Ratios
from netsurv_core.analyses.sensitivity.robustness import NEITHER, robustness
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import NO_VALUE, joined, percent, points_with_interval, signed
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sensitivity.common import curve_warnings
from netsurv_core.exhibits.sensitivity.scenarios import (
    describe_ratios,
    describe_scenarios,
    scenario_remarks,
    scenarios_method,
)
from netsurv_core.exhibits.sentences import (
    chance_verdict,
    reliability_mark,
    reliability_warning,
    when,
    why_no_interval,
)

Site = Mapping[Any, Any]  # a row of the table of numbers

_MOVES = {
    "A": "Points by which relative survival moves under…",
    "B": "Points by which cause-specific survival moves under…",
}
_CAPTION = (
    "The scenarios are named as in the Geneva studies. The A scenarios suppose that the life table "
    "is wrong, and move only relative survival: A1 gives each group, such as a level of "
    "deprivation, its own death rates, and A2 gives everyone the highest. B1 to B4 suppose that "
    "some causes of death are wrong, and move only cause-specific survival. The more robust "
    "setting is the one whose largest move is clearly the smaller. Larger errors in the life "
    "table can reverse that answer, so judge whether those supposed are plausible for these "
    "patients. Brackets are 95% intervals."
)


def robustness_exhibit(
    group: Group,
    analysis: Analysis,
    ratios: Ratios,
    choices: GenevaChoices,
    sites: Split | Literal["geneva"] | None = None,
    progress: Progress = silent,
) -> Exhibit:
    remarks = []
    if sites == "geneva":
        group = next(each_group(geneva_sites(), group.table, analysis.filters, ()))
        analysis, sites = analysis.but(definition=None), Split(column=SITE)
    elif sites:
        remarks.append(_one_definition(group, analysis, sites))
    start = starting_point(group, analysis, choices)
    found = robustness(group, start, ratios, choices, sites, progress)
    table, scenarios = found.table, describe_scenarios(ratios, choices.percents)
    return Exhibit(
        "robustness",
        "Which setting is more robust, and what reviewing the causes changed",
        Assumptions.of(group, start, mortality_ratios=describe_ratios(ratios)),
        _sentence(table, start, ratios.illustrative),
        printed=_printed(table, scenarios, start, side_by_side=sites is not None),
        numbers={"Robustness": table},
        caption=_CAPTION,
        remarks=[
            *scenario_remarks(analysis, start, ratios),
            *remarks,
            *why_no_interval(table),
            *found.notes,
        ],
        warnings=[] if sites else curve_warnings(group, start, table["years"].iloc[0]),
        method=f"{scenarios_method(start, ratios, choices)} The setting whose curve moves less is "
        f"called the more robust {cite('schaffar_thesis')}.",
    )


def _one_definition(group: Group, analysis: Analysis, sites: Split) -> str:
    causes = ", ".join(group.cohort.cause_codes.cancer)
    return (
        f"Every level of {sites.column} counts the same causes as cancer deaths "
        f"({analysis.definition.label if analysis.definition else causes}). If the levels are "
        "different cancers, a death from one of them therefore counts for patients with another, "
        "unless the cause of death says whether it was the patient's own cancer."
    )


def _sentence(table: pd.DataFrame, start: Analysis, illustrative: bool) -> str:
    sites = table[table["gap"].notna()].to_dict("records")
    opening = when(table["years"].iloc[0], start)
    if not sites:
        return f"{opening} none of these groups has an estimate. Choose a shorter horizon."
    under = "under these illustrative scenarios" if illustrative else "under these scenarios"
    said = _one_site(sites[0], under) if len(table) == 1 else _several_sites(sites, under)
    doubtful = [site["site"] for site in sites if not site["reliable"]]
    if doubtful and len(table) > 1:
        return f"{opening} {said} The numbers for {joined(doubtful)} are unreliable."
    return f"{opening} {said}{reliability_warning(not doubtful)}"


def _one_site(site: Site, under: str) -> str:
    verdict = f"the {site['more_robust']} setting is the more robust"
    if site["more_robust"] == NEITHER:
        verdict = "neither setting is clearly the more robust"
    said = (
        f"a wrong life table moves relative survival by up to {100 * site['relative_move']:.1f} "
        "points, and wrong causes of death move cause-specific survival by up to "
        f"{100 * site['cause_specific_move']:.1f}. So {under} {verdict}."
    )
    if np.isnan(site["review_move"]):
        return said
    return (
        f"{said} Reviewing the causes moved cause-specific survival by "
        f"{signed(100 * site['review_move'])} points"
        f"{chance_verdict(site['review_move_lower'], site['review_move_upper'])}."
    )


def _several_sites(sites: list[Site], under: str) -> str:
    verdicts = []
    for setting in ("relative", "cause-specific", NEITHER):
        if names := [site["site"] for site in sites if site["more_robust"] == setting]:
            subject = "neither setting" if setting == NEITHER else f"the {setting} setting"
            verdicts.append(f"{subject} is the more robust for {joined(names)}")
    said = f"{under}, {'; '.join(verdicts)}."
    if reviewed := [site for site in sites if np.isfinite(site["review_move"])]:
        most = max(reviewed, key=lambda site: abs(site["review_move"]))
        said += (
            " Reviewing the causes moved cause-specific survival most for "
            f"{most['site']}, by {signed(100 * most['review_move'])} points."
        )
    return said


def _printed(
    table: pd.DataFrame, scenarios: Mapping[str, str], start: Analysis, side_by_side: bool
) -> pd.DataFrame:
    """A column for each site, and a row for each answer."""

    def with_interval(name: str) -> Callable[[Site], str]:
        return lambda site: points_with_interval(
            site[name], site[f"{name}_lower"], site[f"{name}_upper"]
        )

    def move(name: str) -> Callable[[Site], str]:
        return lambda site: signed(100 * site[f"move_{name}"])

    rows: dict[str, Callable[[Site], str] | None] = {
        f"Cause-specific survival, {start.cause} cause": lambda site: percent(
            site["cause_specific"]
        ),
        "Relative survival": lambda site: percent(site["relative"]),
        "Gap, points": with_interval("gap"),
    }
    for family, heading in _MOVES.items():
        rows[heading] = None
        rows |= {
            f"{name}: {text}": move(name) for name, text in scenarios.items() if name[:-1] == family
        }
    rows["The more robust setting"] = lambda site: str(site["more_robust"]).capitalize()
    if table["review_move"].notna().any():
        rows["Deaths that review gave to the cancer / took from it"] = _review_counts
        rows["Points by which review moved cause-specific survival"] = with_interval("review_move")
    sites = table.to_dict("records")
    headings = [site["site"] if side_by_side else "All patients" for site in sites]
    cells = [
        [label, *(_cell(site, text) if text else "" for site in sites)]
        for label, text in rows.items()
    ]
    cells.insert(0, ["Patients", *(f"{site['patients']:,}" for site in sites)])
    return pd.DataFrame(cells, columns=[when(sites[0]["years"], start).rstrip(","), *headings])


def _cell(site: Site, text: Callable[[Site], str]) -> str:
    return NO_VALUE if np.isnan(site["gap"]) else text(site) + reliability_mark(site["reliable"])


def _review_counts(site: Site) -> str:
    return (
        f"{site['review_to_cancer']:,.0f} / {site['review_from_cancer']:,.0f} "
        f"of {site['reviewed_deaths']:,.0f}"
    )
