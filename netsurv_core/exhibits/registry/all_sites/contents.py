"""The exhibits of a registry's report, under its headings and in its order."""

from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.wording import counted, first_few
from netsurv_core.exhibits.cohort.patients import patients_exhibit
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry.all_sites import funnels, patients, survival, trends, words

_CELLS_LISTED = 12


def run_exhibits(run: RegistryRun) -> dict[str, list[Exhibit]]:
    described = [patients.sites_exhibit(run)]
    if not run.choices.suppress_below:  # its totals over the sites would give small counts away
        roles = run.reading.options.mapped.values() if run.reading else ()
        used = [*roles, run.selection.site_column, run.selection.area_column]
        described.append(patients_exhibit(run.everyone.cohort, run.analysis, used))
    several_periods = len(run.sites[0].period.categories) > 1
    by_period = [survival.periods_exhibit(run)] if several_periods else []
    trend = trends.trend_exhibit(run)
    areas = funnels.funnel_exhibits(run) if run.selection.area_column else []
    findings = [one.sentence for one in (trend, *areas[:1]) if one.has_figure]
    sections = {
        "Summary": [survival.summary_exhibit(run, findings)],
        "Survival": [survival.survival_exhibit(run), survival.latest_exhibit(run)],
        "Trends": [trend, *by_period],
        "Areas": areas,
        "Data quality": [patients.quality_exhibit(run)],
        "Patients": described,
    }
    return {title: exhibits for title, exhibits in sections.items() if exhibits}


def notes_on_rows(run: RegistryRun) -> list[str]:
    """What a reader of the bare rows cannot see in them."""
    rows = run.every_row()
    merged = rows[rows["estimate"].notna() & (rows["merged_ages"] != "")]
    cells = merged[["site", "sex", "period", "area"]].drop_duplicates().to_numpy()
    said = [
        *words.assumptions(run).notes,
        *survival.why_missing_by_site(run, survival.by_site_and_sex(run)),
    ]
    if len(cells):
        said.append(
            f"Thin age groups were merged in {counted(len(cells), 'combination')} of site, sex, "
            f"period and area: {first_few(['/'.join(cell) for cell in cells], _CELLS_LISTED)}. The "
            "workbook gives the merged ages of every row."
        )
    if limit := run.choices.suppress_below:
        said.append(
            f"Counts below {limit} are left empty, with the estimates that rest on them and the "
            "counts that would give them away. The notes here are not suppressed."
        )
    return said
