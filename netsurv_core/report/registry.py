"""The report's registry estimates."""

from functools import partial

from netsurv_core.analyses.registry import outcomes, side_by_side, trends
from netsurv_core.analyses.registry.actuarial import actuarial_table
from netsurv_core.analyses.registry.back_test import Question
from netsurv_core.analyses.registry.group_tests import compare_groups
from netsurv_core.analyses.registry.publication import publication_table
from netsurv_core.base.wording import counted
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits import no_deaths
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry import actuarial_text, group_tests_text
from netsurv_core.exhibits.registry.figures import estimators_figure, interval_figure, trend_figure
from netsurv_core.exhibits.registry.outcome_figures import stacked_figure
from netsurv_core.exhibits.registry.phrases import describe_design
from netsurv_core.report.content import Exhibit, ReportInputs, Section, dagger_note, gather


def registry_section(inputs: ReportInputs) -> Section:
    groups, choices = inputs.groups(), inputs.saved.pages.registry_estimates
    group = next((one for one in groups if one.label == choices.group), groups[0])
    parts = {
        "the publication table": partial(_publication, inputs),
        "the estimators": partial(_estimators, inputs, group),
        "the actuarial table": partial(_actuarial, inputs, group),
        "crude probabilities": partial(_crude, inputs, group),
        "trends": partial(_trends, inputs, groups),
    }
    if len(groups) > 1:
        parts["the comparison of groups"] = partial(_tests, inputs)
    return gather("Registry estimates", parts, describe_design(inputs.analysis))


def _titled(title: str, group: Group) -> str:
    return f"{title}, for {group.label}" if group.levels else title


def _publication(inputs: ReportInputs) -> Exhibit:
    choices, analysis = inputs.saved.pages.registry_estimates, inputs.analysis
    allowed = side_by_side.net_methods(inputs.everyone(), analysis)
    splits, barred = inputs.usable(choices.table_by)
    methods = [name for name in choices.table_methods if name in allowed]
    made = publication_table(
        inputs.cohort,
        inputs.table,
        analysis,
        choices.but(table_by=splits, table_methods=methods),
    )
    return Exhibit(
        "Publication table",
        made.sentence,
        table=made.printed.drop(columns="Note", errors="ignore"),
        numbers={"Publication table": made.numbers},
        notes=[*made.reasons, *made.notes, *no_deaths.notes_on_table(made.numbers), *barred],
        warnings=["Small counts are suppressed in the publication table only, not elsewhere."]
        * bool(choices.suppress_below),
    )


def _estimators(inputs: ReportInputs, group: Group) -> Exhibit:
    analysis = inputs.analysis
    curves = side_by_side.side_by_side(group, analysis)
    drawn = any(found.last_years for found in curves.values())
    printed = side_by_side.printed_table(curves, analysis) if drawn else None
    return Exhibit(
        _titled("The estimators side by side", group),
        side_by_side.sentence(curves, analysis),
        estimators_figure(curves, side_by_side.plotted_years(analysis)) if drawn else None,
        printed,
        {"Estimators": side_by_side.numbers(curves, analysis)},
        ""
        if printed is None
        else f"95% intervals in brackets; Pohar-Perme's is shaded.{dagger_note(printed)}",
        side_by_side.notes(group, list(curves), analysis),
        method=f"Relative survival is also given by the Ederer I {cite('ederer1961')}, Ederer II "
        f"{cite('ederer1959')} and Hakulinen {cite('hakulinen1982')} methods.",
    )


def _actuarial(inputs: ReportInputs, group: Group) -> Exhibit:
    analysis, months = inputs.analysis, inputs.saved.pages.registry_estimates.interval_months
    table = actuarial_table(group, analysis, months / 12, analysis.horizon)
    return Exhibit(
        _titled("Actuarial table", group),
        actuarial_text.sentence(table),
        interval_figure(table),
        actuarial_text.printed_table(table),
        {"Actuarial table": table},
        "Each point is one interval; the opening sentence multiplies those that it spans. "
        "Greenwood's standard errors are in brackets, in points. Expected survival is Ederer II's. "
        "† and open points: fewer than 10 are effectively at risk."
        + " These are not age-standardised."
        * bool(analysis.standardise),
        method=f"The actuarial table has intervals of {counted(months, 'month')}.",
    )


def _crude(inputs: ReportInputs, group: Group) -> Exhibit:
    analysis, choices = inputs.analysis, inputs.saved.pages.registry_estimates
    by_setting = outcomes.outcomes(group, analysis)
    found = by_setting.get(choices.crude_setting, by_setting["relative"])
    title = _titled("Crude probabilities of death", group)
    lead = outcomes.sentence(found, choices.years, analysis)
    if not found.cancer.last_years:
        return Exhibit(title, lead)
    times = sorted({choices.years, *side_by_side.printed_years(analysis)})
    printed = outcomes.printed_table(by_setting, times)
    return Exhibit(
        title,
        lead,
        stacked_figure(found, side_by_side.plotted_years(analysis), choices.years),
        printed,
        {"Crude probabilities": outcomes.numbers(by_setting, times)},
        "Unlike net survival, these are real-world chances. The 95% intervals take the life table "
        f"and the patients' ages as given.{dagger_note(printed)}",
        method="Crude probabilities of death come from the excess and population hazards "
        + cite("cronin2000")
        + ", and from the recorded causes by the Aalen-Johansen method" * (len(by_setting) > 1)
        + ".",
    )


def _trends(inputs: ReportInputs, groups: list[Group]) -> Exhibit:
    analysis, choices = inputs.analysis, inputs.saved.pages.registry_estimates
    allowed = side_by_side.net_methods(groups[0], analysis)
    method = choices.method if choices.method in allowed else allowed[0]
    question = Question(method, choices.years, choices.trend_window, analysis.but(period=None))
    trend = trends.trends(groups, question)
    drawn, printed = trend["estimate"].notna().any(), trends.printed_table(trend)
    return Exhibit(
        "Survival by year of diagnosis",
        trends.sentence(trend, question),
        trend_figure(trend, method, f"{choices.years}-year survival") if drawn else None,
        printed,
        {"Trends": trend},
        f"95% intervals in brackets.{dagger_note(printed)} {trends.footnote(trend, question)}"
        + " The period window is not applied." * bool(analysis.period),
        method=f"Trends are {METHODS[method].label} estimates at {counted(choices.years, 'year')}, "
        f"in windows of {counted(choices.trend_window, 'year')} of diagnosis.",
    )


def _tests(inputs: ReportInputs) -> Exhibit:
    analysis = inputs.analysis.but(standardise=None)
    strata, barred = inputs.usable(inputs.saved.pages.registry_estimates.strata)
    tests = compare_groups(
        inputs.cohort, inputs.table, analysis.by, strata, analysis.horizon, None, analysis
    )
    within = f", stratified by {' and '.join(one.column for one in strata)}" * bool(strata)
    return Exhibit(
        "Comparison of the groups",
        group_tests_text.sentence(tests, analysis, strata),
        table=group_tests_text.printed_table(tests),
        numbers={"Group tests": tests},
        notes=[*tests.attrs["notes"], *barred],
        method="Net survival is compared between groups by Grafféo's log-rank-type test "
        f"{cite('graffeo2016')}{within}.",
    )
