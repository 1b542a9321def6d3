"""The report's sensitivity analyses, as the Sensitivity page has them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from netsurv_core.analyses.sensitivity import tipping_course
from netsurv_core.analyses.sensitivity.corrections import corrections
from netsurv_core.analyses.sensitivity.draws import DRAWS
from netsurv_core.analyses.sensitivity.geneva import geneva_scenarios
from netsurv_core.analyses.sensitivity.horizon import describe_design
from netsurv_core.analyses.sensitivity.landscape import landscape, point_sentence
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.subgroups import subgroup_gaps, subgroups_sentence
from netsurv_core.base.errors import NetsurvError
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.models.wording import listing
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sensitivity import corrections_text, geneva_text
from netsurv_core.exhibits.sensitivity.figures import geneva_figure, tipping_figure
from netsurv_core.exhibits.sensitivity.forests import corrections_figure, subgroup_figure
from netsurv_core.exhibits.sensitivity.maps import landscape_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather, why_no_interval

# The page's sentences point at its controls, which a reader of the report cannot see.
_WITHOUT_CONTROLS = {
    "with both sliders at zero": "with no reallocation or inflation",
    ", wherever either slider alone is set": " under any reallocation alone or inflation alone",
    "The groups chosen on Compare are": "The groups are",
    " Lengthen it, or change the patients or the options on the Compare page.": "",
}


def sensitivity_section(inputs: ReportInputs) -> Section:
    analysis, group = inputs.analysis, inputs.everyone()
    parts = {
        "tipping points": _tipping,
        "the map of the gap": _map,
        "the Geneva scenarios": _scenarios,
        "the gap by subgroup": _subgroups,
        "the published corrections": _corrections,
    }
    notes = [describe_design(analysis)]
    if missing_cause(inputs.cohort, analysis.cause, analysis.definition):
        parts = {"the published corrections": _corrections}
        notes.append("Without a cause of death there is no gap to explain.")
    if analysis != analysis.baseline():
        notes.append("These analyses start from no reallocation and no inflation.")
    bound = {name: partial(make, inputs, group) for name, make in parts.items()}
    made = gather("Sensitivity analyses", bound, notes)
    return Section(
        made.title,
        [replace(one, lead=_without_controls(one.lead)) for one in made.exhibits],
        [_without_controls(note) for note in made.notes],
        [_without_controls(reason) for reason in made.missing],
    )


def _without_controls(text: str) -> str:
    for on_the_page, in_print in _WITHOUT_CONTROLS.items():
        text = text.replace(on_the_page, in_print)
    return text


def _tipping(inputs: ReportInputs, group: Group) -> Exhibit:
    course = tipping_course.tipping_course(group, inputs.analysis.baseline())
    doubtful = not course[["reallocate_reliable", "inflate_reliable"]].all(axis=None)
    return Exhibit(
        "Tipping points",
        tipping_course.tipping_sentence(course),
        tipping_figure(course),
        tipping_course.tipping_text_table(course),
        {"Tipping points": course},
        "95% intervals. An arrowhead marks one that goes beyond the range searched."
        + f" {DAGGER_NOTE} Those points are hollow." * doubtful,
        why_no_interval(course),
        method="A tipping point is the reallocation of deaths between causes, or the inflation of "
        "the life table, that alone closes the gap; its interval is a percentile bootstrap of the "
        "patients' influence values.",
        wide=True,
    )


def _map(inputs: ReportInputs, group: Group) -> Exhibit:
    analysis = inputs.analysis
    found = landscape(group, analysis.baseline())
    return Exhibit(
        "Map of the gap",
        point_sentence(group, analysis),
        landscape_figure(found, analysis.reallocate, analysis.inflate),
        numbers={"Map of the gap": found.to_frame()},
        caption="Every pair of errors on the solid line closes the gap. In the shaded strip around "
        "it, the gap's paired 95% interval includes zero.",
        wide=True,
    )


def _scenarios(inputs: ReportInputs, group: Group) -> Exhibit:
    choices = inputs.saved.pages.sensitivity.geneva
    ratios = chosen_ratios(inputs.cohort, inputs.table, choices)
    if inputs.identifiers.singles_out(ratios.column):
        raise NetsurvError(f"Their ratios are by '{ratios.column}', which singles out patients.")
    found = geneva_scenarios(group, inputs.analysis.baseline(), ratios, choices)
    doubtful = not all(one.reliable.all() for one in found.scenarios.values())
    by_level = "; ".join(
        f"{level}: {', '.join(f'{ratio:g}' for ratio in row)}" for level, row in ratios.rows
    )
    bands = f", for attained ages {', '.join(ratios.bands)}" * bool(ratios.age_cuts)
    return Exhibit(
        "The Geneva scenarios",
        geneva_text.geneva_sentence(found),
        geneva_figure(found, "both"),
        geneva_text.deaths_table(found),
        {"Scenario deaths": geneva_text.deaths_frame(found), "Scenario curves": found.to_frame()},
        f"Bold lines are lowess-smoothed over {choices.span:g}% of each curve. Bands and brackets "
        f"hold the central 95% of {DRAWS} random draws, and are not confidence intervals."
        + f" {DAGGER_NOTE}"
        * doubtful,
        [f"Ratios{f' by {ratios.column}' * bool(ratios.column)}{bands}: {by_level}.", *found.notes],
        ["The Geneva scenarios' mortality ratios are illustrative defaults, not published values."]
        * ratios.illustrative,
        f"Following the Geneva studies {cite('schaffar2015')} {cite('schaffar2017')}, population "
        f"mortality is multiplied by {'illustrative' if ratios.illustrative else 'given'} ratios, "
        f"and {_shares(choices.percents)}, chosen at random ({DRAWS} draws, seed {choices.seed}).",
        wide=True,
    )


def _shares(percents: Sequence[float]) -> str:
    moves = {
        "other-cause deaths are counted as cancer deaths": [one for one in percents if one >= 0],
        "cancer deaths are counted as other-cause deaths": [-one for one in percents if one < 0],
    }
    return ", or ".join(
        f"{listing(f'{one:g}%' for one in shares)} of {move}"
        for move, shares in moves.items()
        if shares
    )


def _subgroups(inputs: ReportInputs, group: Group) -> Exhibit:
    splits, barred = inputs.usable(inputs.saved.pages.sensitivity.subgroups)
    table = subgroup_gaps(group, inputs.analysis.baseline(), splits)
    return Exhibit(
        "The gap by subgroup",
        subgroups_sentence(table),
        subgroup_figure(table),
        numbers={"Gap by subgroup": table},
        caption="Paired 95% intervals. No p-value allows for the number of columns tried."
        + " † Unreliable: too few are effectively at risk, or the gap has no interval."
        * bool((table["gap"].notna() & ~table["reliable"]).any()),
        notes=[*why_no_interval(table), *barred],
        method="Gaps are compared between subgroups by Cochran's Q." * bool(splits),
        wide=True,
    )


def _corrections(inputs: ReportInputs, group: Group) -> Exhibit:
    choices = inputs.saved.pages.sensitivity
    found = corrections(group, inputs.analysis.baseline(), choices)
    return Exhibit(
        "Published corrections",
        corrections_text.corrections_sentence(found),
        corrections_figure(found),
        numbers={"Corrections": corrections_text.corrections_frame(found)},
        caption=corrections_text.describe_values(found, choices, group.cohort)
        + " Each correction is applied alone, and its 95% interval takes these as exact."
        + f" {DAGGER_NOTE}" * (not all(one.reliable for one in found.estimates)),
        warnings=corrections_text.implausible_warnings(found),
        method=f"The corrections of Bright and others {cite('bright2020')} are applied singly.",
        wide=True,
    )
