"""What the exhibits of a registry's report share: names, marks, assumptions and the methods."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.units import iso_dates
from netsurv_core.base.wording import NO_VALUE, counted, joined, year_span
from netsurv_core.data.site_groups import SITE_GROUPS
from netsurv_core.engine.grouping import EVERYONE
from netsurv_core.exhibits.assumptions import Assumptions, describe_filters
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry.phrases import SUPPRESSED
from netsurv_core.exhibits.sentences import reliability_mark

STANDARDS = {"icss1": "ICSS 1", "icss2": "ICSS 2", "icss3": "ICSS 3", "prostate": "ICSS prostate"}
_SEXES = {EVERYONE: "Both", "male": "Men", "female": "Women"}
MERGED = "*"


def site_name(site: str) -> str:
    return "All patients" if site == EVERYONE else site


def in_sentence(run: RegistryRun, site: str) -> str:
    """Our own names go into lower case, but for Hodgkin's and Kaposi's."""
    if site == EVERYONE:
        return "all patients"
    ours = run.selection.by_code and not site.startswith(("Hodgkin", "Kaposi"))
    return site[0].lower() + site[1:] if ours else site


def sex_name(sex: str) -> str:
    return _SEXES.get(sex, f"Sex coded {sex}")


def codes_of(run: RegistryRun, site: str) -> dict[str, str]:
    return {"ICD-10": SITE_GROUPS.get(site, "")} if run.selection.by_code else {}


def count(value: Any) -> str:
    return SUPPRESSED if pd.isna(value) else f"{value:,.0f}"


def cell(row: Mapping[str, Any]) -> str:
    """Short and unbroken, since a table has many: "34.1 (31.7–36.7)", in percent."""
    if row["suppressed"]:
        return SUPPRESSED
    if pd.isna(row["estimate"]):
        return NO_VALUE
    text = f"{100 * row['estimate']:.1f}"
    if pd.notna(row["lower"]):
        text += f" ({100 * row['lower']:.1f}–{100 * row['upper']:.1f})"
    marks = reliability_mark(row["reliable"]).strip() + (MERGED if row["merged_ages"] else "")
    return unbroken(text + marks)


def unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def key_to(run: RegistryRun, printed: pd.DataFrame) -> str:
    """The meaning of the marks that a table has. Every exhibit explains the dagger itself."""
    meanings = {
        MERGED: "Age groups with fewer than 3 patients were merged with their neighbours.",
        SUPPRESSED: f"Suppressed: a count below {run.choices.suppress_below}, one from which such "
        "a count could be worked out, or an estimate that rests on fewer deaths or patients at "
        "risk.",
    }
    cells = [str(text) for text in printed.to_numpy().flat]
    used = [mark for mark in meanings if any(text.endswith(mark) for text in cells)]
    return "".join(f" {mark} {meanings[mark]}" for mark in used)


def diagnosed(run: RegistryRun) -> str:
    years = run.everyone.cohort.diagnosis_year
    return year_span(int(years.min()), int(years.max()))


def measure(run: RegistryRun) -> str:
    return f"{run.years:g}-year age-standardised net survival"


def assumptions(run: RegistryRun, estimated: bool = True, **further: str) -> Assumptions:
    """Under suppression they leave out the number of patients, which is a total of the sites."""
    standards = {site.standard for site in run.sites}
    said = {"ages_at_diagnosis": "{}-{}".format(*run.selection.ages)}
    if estimated:
        said["age_standard"] = (
            STANDARDS[standards.pop()] if len(standards) == 1 else "each site's own"
        )
        said["estimator"] = "Pohar-Perme, by Brenner's weights with thin age groups merged"
    if limit := run.choices.suppress_below:
        said["counts_suppressed"] = f"below {limit}"
    assumed = Assumptions.of(
        run.everyone, run.analysis, uses_life_table=estimated, uses_cause=False, **said, **further
    )
    return replace(assumed, shows_count=not limit)


def methods_paragraph(run: RegistryRun) -> str:
    cohort, selection, limit = run.everyone.cohort, run.selection, run.choices.suppress_below
    noun = "simulated patient" if cohort.simulated else "patient"
    who = f"{noun}s" if limit else counted(len(cohort), noun)
    filters = describe_filters(run.analysis.filters)
    times = joined(f"{time:g}" for time in run.sites[0].times)
    said = [
        f"We analysed {who} aged {selection.ages[0]} to {selection.ages[1]} at diagnosis, who were "
        f"diagnosed in {diagnosed(run)} and followed up to "
        f"{date_in_words(run.everyone.closing_date)}.",
        f"The analysis was restricted to patients for whom {filters}." if filters else "",
        *_rules_applied(run),
        "Sites were grouped by their ICD-10 codes." if selection.by_code else "",
        f"Net survival at {times} {'year' if times == '1' else 'years'} after diagnosis was "
        f"estimated by Pohar Perme's method {cite('perme2012')}, with expected mortality by "
        f"{joined(['age', 'calendar year', *run.everyone.life_table.strata])} from the life "
        f"table “{run.everyone.life_table.name}”, and with 95% confidence intervals on the log "
        "scale.",
        "Estimates were age-standardised to the International Cancer Survival Standards "
        f"{cite('corazziari2004')} by Brenner's individual weights {cite('brenner2004')}: "
        f"{_standards_used(run)}.",
        "An age group with fewer than 3 patients was merged with its smaller neighbour, and an "
        "estimate was marked as unreliable if it rested on fewer than 10 deaths or on an effective "
        "number at risk below 10.",
        f"The latest estimates are by hybrid analysis {cite('brenner_rachet2004')}"
        if run.hybrid
        else f"The latest estimates are by period analysis {cite('brenner1996')}",
        f"of the follow-up in {year_span(*run.window)}.",
    ]
    if run.trends["change_a_year"].notna().any():
        said.append(
            f"The change a year in {run.years:g}-year survival is the slope of a line fitted by "
            "least squares to the reliable estimates for consecutive "
            "years, or runs of years, of diagnosis with complete follow-up."
        )
    if not run.funnel.empty:
        said.append(
            f"Areas were compared in funnel plots {cite('spiegelhalter2005')}, with limits at 1.96 "
            "and 3.09 standard errors around each site's pooled estimate on the log scale. "
            "An area's standard error was that of the pooled estimate, scaled to the area's "
            "effective number of patients."
        )
    if not run.funnel.empty and run.funnel["site"].nunique() > 1:
        said.append(
            "Over all sites, an area's log ratios were averaged with their precisions as weights."
        )
    if limit:
        said.append(
            f"Counts below {limit} were suppressed, with enough other counts that none can be "
            "worked out from the totals."
        )
    return " ".join(filter(None, said))


def _standards_used(run: RegistryRun) -> str:
    sites_by_standard: dict[str, list[str]] = {}
    for site in run.sites:
        sites_by_standard.setdefault(site.standard, []).append(site.name)
    *rarer, commonest = sorted(sites_by_standard, key=lambda name: len(sites_by_standard[name]))
    if not rarer:
        return STANDARDS[commonest]
    listed = [
        f"{STANDARDS[name]} for {_listed(run, sites_by_standard[name])}" for name in reversed(rarer)
    ]
    return f"{'; '.join(listed)}; and {STANDARDS[commonest]} otherwise"


def _listed(run: RegistryRun, sites: list[str]) -> str:
    """With a last comma if need be, since a site's own name may have an "and"."""
    *first, last = (in_sentence(run, site) for site in sites)
    if not first:
        return last
    return (
        f"{', '.join(first)}{',' if len(first) > 1 or ' and ' in first[0] + last else ''} and "
        f"{last}"
    )


def _rules_applied(run: RegistryRun) -> list[str]:
    if run.reading is None:
        return []
    options = run.reading.options
    return [
        "Only first primary tumours were included." if options.first_primary else "",
        "Cases known only from a death certificate were excluded." if options.exclude_dco else "",
    ]


def date_in_words(days: float) -> str:
    date = pd.Timestamp(str(iso_dates(days)))
    return f"{date.day} {date.month_name()} {date.year}"
