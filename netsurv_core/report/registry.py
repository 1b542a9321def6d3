"""The report's registry estimates."""

from netsurv_core.analyses.registry.all_sites.patients import suggested_columns
from netsurv_core.analyses.registry.all_sites.run import run_registry
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import back_test
from netsurv_core.exhibits.registry.actuarial import actuarial_exhibit
from netsurv_core.exhibits.registry.all_sites.contents import run_exhibits
from netsurv_core.exhibits.registry.completeness import completeness_exhibit, has_own_counts
from netsurv_core.exhibits.registry.estimators import estimators_exhibits
from netsurv_core.exhibits.registry.group_curves import group_curves_exhibit, grouped_analysis
from netsurv_core.exhibits.registry.group_tests import tests_exhibit
from netsurv_core.exhibits.registry.outcomes import outcomes_exhibit
from netsurv_core.exhibits.registry.own_table import own_table_exhibit
from netsurv_core.exhibits.registry.trends import trend_measure, trends_exhibit
from netsurv_core.report.inputs import Entry, ReportInputs, never

_NOT_SUPPRESSED = (
    "Small counts are suppressed in the tables of all sites only, and the rest of this report may "
    "give them away. To publish them, use the registry's own report."
)


def _choices(inputs: ReportInputs) -> RegistryChoices:
    return inputs.saved.pages.registry_estimates


def _group(inputs: ReportInputs) -> Group:
    """The one group that is shown where there is room for only one."""
    groups = inputs.groups()
    return next((one for one in groups if one.label == _choices(inputs).group), groups[0])


def _noting(exhibit: Exhibit, barred: list[str]) -> Exhibit:
    """With the reasons why some of the chosen columns were left out."""
    exhibit.remarks = (*exhibit.remarks, *barred)
    return exhibit


def _all_sites(inputs: ReportInputs) -> list[Exhibit]:
    choices = _choices(inputs).run
    columns = suggested_columns(inputs.cohort, choices)
    if barred := inputs.usable([Split(column=name) for name in columns if name])[1]:
        raise NetsurvError(" ".join(barred))
    run = run_registry(inputs.cohort, inputs.table, inputs.reading, inputs.analysis, choices)
    # The report has the patients' characteristics already.
    exhibits = [one for part in run_exhibits(run).values() for one in part if one.name != "cohort"]
    if choices.suppress_below:
        exhibits[0].warnings = (*exhibits[0].warnings, _NOT_SUPPRESSED)
    return exhibits


def _grouped(inputs: ReportInputs) -> Analysis:
    return grouped_analysis(inputs.cohort, inputs.analysis, _choices(inputs))


def _is_split(inputs: ReportInputs) -> bool:
    return bool(inputs.analysis.by)


def _group_curves(inputs: ReportInputs) -> Exhibit:
    analysis = _grouped(inputs)
    groups = list(each_group(inputs.cohort, inputs.table, analysis.filters, analysis.by))
    return group_curves_exhibit(groups, analysis)


def _tests(inputs: ReportInputs) -> Exhibit:
    strata, barred = inputs.usable(_choices(inputs).strata)
    return _noting(tests_exhibit(inputs.everyone(), _grouped(inputs), strata), barred)


def _own_table(inputs: ReportInputs) -> Exhibit:
    splits, barred = inputs.usable(_choices(inputs).table_by)
    choices = _choices(inputs).but(table_by=splits)
    return _noting(own_table_exhibit(inputs.everyone(), inputs.analysis, choices), barred)


def _estimators(inputs: ReportInputs) -> list[Exhibit]:
    return estimators_exhibits(_group(inputs), inputs.analysis)


def _actuarial(inputs: ReportInputs) -> Exhibit:
    return actuarial_exhibit(_group(inputs), inputs.analysis, _choices(inputs).interval_months)


def _crude(inputs: ReportInputs) -> Exhibit:
    choices = _choices(inputs)
    return outcomes_exhibit(_group(inputs), inputs.analysis, choices.crude_setting, choices.years)


def _trends(inputs: ReportInputs) -> Exhibit:
    groups = inputs.groups()
    return trends_exhibit(groups, trend_measure(groups[0], inputs.analysis, _choices(inputs)))


def _completeness(inputs: ReportInputs) -> Exhibit:
    return completeness_exhibit(inputs.saved.pages.cause_of_death)


def _has_own_counts(inputs: ReportInputs) -> bool:
    return has_own_counts(inputs.saved.pages.cause_of_death)


def _approaches(inputs: ReportInputs) -> Exhibit:
    group, measure = back_test.what_to_predict(_group(inputs), inputs.analysis, _choices(inputs))
    year = back_test.prediction_year(group, _choices(inputs).known_until)
    return back_test.approaches_exhibit(group, measure, year)


def _back_test(inputs: ReportInputs) -> Exhibit:
    asked = back_test.what_to_predict(_group(inputs), inputs.analysis, _choices(inputs))
    return back_test.back_test_exhibit(*asked)


ENTRIES = (
    Entry("all-sites", "Survival at all sites, with data quality, trends and areas", _all_sites),
    Entry("publication-table", "Publication table", _own_table),
    Entry("group-curves", "Net survival by group", _group_curves, _is_split),
    Entry("group-tests", "Comparison of the groups", _tests, _is_split),
    Entry("estimators", "The estimators side by side", _estimators),
    Entry("actuarial-table", "Actuarial table", _actuarial),
    Entry("crude-probabilities", "Crude probabilities of death", _crude),
    Entry("trends", "Survival by year of diagnosis", _trends),
    Entry(
        "completeness",
        "Completeness of registration",
        _completeness,
        _has_own_counts,
        needs_life_table=False,
    ),
    Entry("approaches", "Cohort, complete and period analysis", _approaches, never),
    Entry("back-test", "Back-test of the three approaches", _back_test, never),
)
