"""The report's account of its life table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.comparability import comparability_exhibit
from netsurv_core.exhibits.life_tables.overview import coverage_exhibit, rates_exhibit, typical_year
from netsurv_core.exhibits.life_tables.two_tables import two_tables_exhibits
from netsurv_core.report.inputs import Entry, ReportInputs, never


def _rates(inputs: ReportInputs) -> Exhibit:
    saved, group = inputs.saved.life_table, inputs.everyone()
    # The saved notes quote no cell of a file of people.
    table = replace(inputs.table, notes=saved.embedded.notes) if saved.embedded else inputs.table
    year = typical_year(group.cohort, table)
    return rates_exhibit(table, saved.bundled, year, matching=group.population.notes)


def _coverage(inputs: ReportInputs) -> Exhibit:
    return coverage_exhibit(inputs.everyone(), inputs.analysis)


def _mortality_ratio(inputs: ReportInputs) -> Exhibit:
    return comparability_exhibit(inputs.everyone(), inputs.analysis)


def _two_tables(inputs: ReportInputs) -> Sequence[Exhibit]:
    if "two-tables" in dict(inputs.from_files):
        return _from_files("two-tables", inputs)
    second = inputs.saved.pages.life_tables.second(inputs.saved.life_table.bundled)
    return two_tables_exhibits(
        inputs.everyone(), inputs.table, bundled_table(second), inputs.analysis
    )


def _from_files(key: str, inputs: ReportInputs) -> Sequence[Exhibit]:
    make = dict(inputs.from_files).get(key)
    if make is None:
        raise NetsurvError(
            "It comes from a tool under Build a table on the Life tables page, whose files a saved "
            "analysis does not hold. Open that tool first."
        )
    return make(inputs.everyone(), inputs.analysis)


def _tool(key: str, title: str) -> Entry:
    return Entry(key, title, partial(_from_files, key), never)


ENTRIES = (
    Entry("life-table-rates", "The life table", _rates),
    Entry("life-table-coverage", "Follow-up against the life table", _coverage),
    Entry("mortality-ratio", "Other-cause deaths against the life table", _mortality_ratio, never),
    Entry("two-tables", "Net survival under another life table", _two_tables, never),
    _tool("smoothing", "A table smoothed from counts"),
    _tool("comparison-cohort", "A table from a comparison cohort"),
    _tool("without-cancer", "The table without the cancer"),
    _tool("by-level", "The table by deprivation"),
)
