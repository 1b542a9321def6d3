"""The exhibits on how survival depends on the coding, the definition and the unknown causes."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from netsurv_core.analyses.causes.candidates import candidates, label
from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.survival import (
    CODINGS,
    coding_years,
    difference_by_subgroup,
    survival_by_coding,
    survival_by_definition,
)
from netsurv_core.analyses.causes.unknown import ByRule, compare_rules
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.sites import SEER_EDITION
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.marks import why_marked
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.causes import assumptions, text
from netsurv_core.exhibits.causes import survival_figures as figures
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sentences import reliability_mark

_SHADING = "Grey marks the times with too few deaths or patients to be reliable."


def coding_exhibit(group: Group, analysis: Analysis) -> Exhibit:
    result = survival_by_coding(group, analysis)
    reasons = [
        reason
        for coding in CODINGS
        for reason in why_marked(
            group,
            "cause-specific",
            result.analysis.but(cause=coding),
            result.years,
            f"Survival by the {coding} cause",
        )
    ]
    return Exhibit(
        "survival-by-coding",
        "Survival by the official and by the reviewed cause",
        assumptions.of_both_codings(group, analysis),
        text.coding_sentence(result),
        draw=partial(figures.coding_figure, result),
        numbers={"Survival by coding": result.over_time},
        caption="Weighted cause-specific survival, with 95% bands. Both curves come from the same "
        f"patients, and the interval of their difference allows for that. {_SHADING}",
        remarks=[*result.notes, *assumptions.unused_settings(analysis)],
        warnings=reasons,
        wide=True,
    )


def coding_by_subgroup_exhibit(
    cohort: Cohort, everyone: Group, analysis: Analysis, splits: Sequence[Split]
) -> Exhibit:
    """`everyone` is the cohort after the filters."""
    years = coding_years(everyone, analysis)
    rows = difference_by_subgroup(cohort, everyone.table, analysis, splits, years)
    return Exhibit(
        "difference-by-subgroup",
        "What the review changes in each subgroup",
        assumptions.of_both_codings(everyone, analysis),
        text.subgroup_sentence(rows, years, analysis),
        draw=partial(figures.subgroup_difference_figure, rows, years),
        printed=text.subgroup_table(rows),
        numbers={"Codings by subgroup": rows},
        caption="Official minus reviewed, with 95% intervals. Hollow markers are unreliable.",
        wide=True,
    )


def offered_definitions(
    cohort: Cohort, analysis: Analysis, choices: CauseChoices
) -> tuple[Definition | None, ...]:
    """The codes as read, then those that the cohort allows, then any other that is in use."""
    offered = candidates(cohort, choices).definitions.values()
    return tuple(dict.fromkeys([None, *offered, analysis.definition]))


def definitions_exhibit(
    cohort: Cohort, everyone: Group, analysis: Analysis, choices: CauseChoices
) -> Exhibit:
    """`everyone` is the cohort after the filters."""
    offered = candidates(cohort, choices)
    if not offered.definitions:
        problem = missing_cause(cohort, analysis.cause)
        raise NetsurvError(f"This needs causes of death as ICD-10 or ICD-9 codes. {problem}")
    definitions, used = offered_definitions(cohort, analysis, choices), analysis.baseline()
    result = survival_by_definition(everyone, used.but(definition=None), definitions)
    remarks = [*offered.notes, *result.notes, *assumptions.unused_settings(analysis)]
    if "seer" in offered.definitions:
        remarks.insert(
            0, f"SEER, the US registries' programme, also counts related deaths: {SEER_EDITION}."
        )
    if not offered.has_icd:
        remarks.insert(0, text.not_icd(cohort))
    return Exhibit(
        "definitions",
        "Survival under each definition of a cancer death",
        assumptions.of_definitions(everyone, used),
        text.definition_sentence(result),
        draw=partial(figures.definition_figure, result, label(analysis.definition)),
        printed=text.definition_table(result),
        numbers={"Definitions": result.curves, "Codes": text.codes_table(cohort, definitions)},
        caption="The gap is cause-specific minus relative (Pohar-Perme) survival, which uses no "
        f"cause. Brackets are 95% intervals. {_SHADING}",
        remarks=remarks,
        warnings=why_marked(everyone, "pohar-perme", used, result.years, "Relative survival"),
        wide=True,
    )


def unknown_causes_exhibit(group: Group, analysis: Analysis) -> Exhibit:
    result = compare_rules(group, analysis)
    used = result.analysis
    net = curve(group, "pohar-perme", used).point(result.years)
    mark = reliability_mark(net["reliable"] or np.isnan(net["estimate"]))
    return Exhibit(
        "unknown-cause-rules",
        "Four rules for deaths of unknown cause",
        assumptions.of_rules(group, used),
        text.rule_sentence(result),
        draw=partial(figures.rule_figure, result),
        printed=text.rule_table(result, percent(net["estimate"]) + mark),
        numbers={"Unknown causes": result.survival, "Rule distances": result.scores.reset_index()},
        caption=f"{_why_ederer(result, net['estimate'])} Differences are in points, at each year's "
        "end. The closest rule need not be the right one: it may only offset another error.",
        remarks=[
            "Leaving a patient out drops all their follow-up. Apportioning splits each such death "
            "like the known deaths of the same year of follow-up. Relative survival keeps "
            "everyone. CS-1 to CS-4 are Gamel and Vogel's names for the rules.",
            "These curves are not age-standardised." if analysis.standardise else "",
            *assumptions.unused_settings(analysis),
        ],
        method="Four rules for deaths of unknown cause are compared with actuarial Ederer I "
        f"relative survival {cite('gamel2001')}.",
        wide=True,
    )


def _why_ederer(result: ByRule, pohar_perme: float) -> str:
    """Why "relative" here is another number than in the comparison of the two settings."""
    ederer = percent(result.survival["relative_ederer1"].iloc[-1])
    return (
        "The yardstick is Ederer I, an older estimator of relative survival: observed survival "
        "over that expected for the whole cohort. Like the four curves beside it, it is "
        "unweighted, so over time it leans towards the younger patients, who outlive other "
        "causes. The comparison of the two settings uses Pohar-Perme, whose weights keep the older "
        "ones counted, though it can fall short once few of them are left. At "
        f"{counted(result.years, 'year')} Ederer I gives {ederer} and Pohar-Perme "
        f"{percent(pohar_perme)}."
    )
