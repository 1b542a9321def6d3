"""The quality of a registry's data, and its patients, site by site."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites.patients import NO_SITE
from netsurv_core.analyses.registry.all_sites.quality import EXCLUDED, INDICATORS
from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.wording import NO_VALUE, counted, joined, percent
from netsurv_core.engine.grouping import EVERYONE, MISSING
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.registry.phrases import SUPPRESSED
from netsurv_core.reading.cohorts.rules import CERTIFICATE_ONLY

_HEADINGS = {
    "certificate_only": "Death certificate only",
    "no_follow_up": "No follow-up",
    "lost": "Lost to follow-up",
    "unknown_cause": "Deaths of unknown cause",
}
_MEANINGS = {
    "certificate_only": "Death certificate only is a share of the patients analysed and of any "
    "who were left out for that reason.",
    "no_follow_up": "No follow-up is a death or an exit within a day of diagnosis.",
    "lost": "The lost were last seen alive over a year before follow-up closed, which it had by "
    "{closing}.",
    "unknown_cause": "Unknown causes are a share of the deaths, and do not affect net survival "
    "here.",
}
_CODES_LISTED = 40


def quality_exhibit(run: RegistryRun) -> Exhibit:
    table, limit = run.quality, run.choices.suppress_below
    shown = [name for name in INDICATORS if name in table]
    printed = {
        "Site": list(map(words.site_name, table.index)),
        "Rows read": _counts(table["rows_read"]),
    }
    for name in table.columns[table.columns.str.startswith(EXCLUDED)]:
        reason = name.removeprefix(EXCLUDED)
        printed[f"Left out: {reason[0].lower()}{reason[1:]}"] = _counts(table[name])
    printed["Analysed"] = _counts(table["patients"])
    for name in shown:
        printed[_HEADINGS[name]] = list(map(_with_share, table[name], table[f"{name}_share"]))
    text = pd.DataFrame(printed)
    lacking = [_HEADINGS[name].lower() for name in INDICATORS if name not in shown]
    sentence = ""
    if not limit:  # totals over the sites would give a suppressed count away
        read, analysed = table["rows_read"].sum(), table["patients"].sum()
        sentence = (
            f"Of {counted(read, 'row')} read, {analysed:,} ({percent(analysed / read)}) were "
            "analysed."
        )
        if len(table) > 1:
            text.loc[len(text)] = ["All sites", *_totals(table, shown)]
    closing = words.date_in_words(run.closing_date)
    if run.everyone.cohort.closing_date is None:
        closing += " for three quarters of the living"
    meanings = " ".join(_MEANINGS[name] for name in shown).format(closing=closing)
    unrecognised = pd.DataFrame(
        [(code, None if limit else rows) for code, rows in run.selection.unrecognised.items()],
        columns=["code", "rows"],
    )
    return Exhibit(
        "all-sites-quality",
        "Data quality by site",
        words.assumptions(run, estimated=False),
        sentence,
        printed=text,
        numbers={"Data quality": table.reset_index()}
        | ({"Unrecognised codes": unrecognised} if len(unrecognised) else {}),
        caption="A row is left out under the first reason that applies. "
        f"{meanings}{words.key_to(run, text)}",
        remarks=[
            f"The file does not say enough to count: {'; '.join(lacking)}." if lacking else ""
        ],
        warnings=[_unrecognised(run), _certificates_kept(table), _topography(run)],
    )


def sites_exhibit(run: RegistryRun) -> Exhibit:
    """Its counts are those of the survival table, so they are suppressed alike."""
    rows = run.main_rows
    totals = rows[(rows["period"] == EVERYONE) & (rows["area"] == EVERYONE)]
    patients = totals.drop_duplicates(["site", "sex"]).set_index(["site", "sex"])["patients"]
    sexes = [sex for sex in run.everyone.cohort.sex.categories if sex in set(totals["sex"])]
    numbers, printed = [], []
    for site in run.sites:
        ages = np.floor(site.group.cohort.age)
        quartiles = np.quantile(ages, [0.5, 0.25, 0.75], method="lower")
        age = "{:g} ({:g} to {:g})".format(*quartiles)
        if len(ages) < run.choices.suppress_below:
            quartiles, age = np.full(3, np.nan), SUPPRESSED
        counts = {sex: patients.get((site.name, sex), 0) for sex in (EVERYONE, *sexes)}
        numbers.append(
            {"site": site.name, "standard": site.standard}
            | {"patients" if sex == EVERYONE else sex: count for sex, count in counts.items()}
            | dict(zip(("median_age", "lower_quartile", "upper_quartile"), quartiles, strict=True))
        )
        printed.append(
            {"Site": words.site_name(site.name), **words.codes_of(run, site.name)}
            | {
                "Patients" if sex == EVERYONE else words.sex_name(sex): words.count(count)
                for sex, count in counts.items()
            }
            | {"Median age (quartiles)": age, "Age standard": words.STANDARDS[site.standard]}
        )
    text = pd.DataFrame(printed)
    return Exhibit(
        "all-sites-patients",
        "The patients and the age standard of each site",
        words.assumptions(run, estimated=False),
        printed=text,
        numbers={"Patients by site": pd.DataFrame(numbers)},
        caption=f"Ages are at diagnosis, in completed years.{words.key_to(run, text)}",
        warnings=[_unknown_standards(run)],
    )


def _unknown_standards(run: RegistryRun) -> str:
    """Numbers, such as ICD-9 codes, cannot say which standard a site needs."""
    chosen = {name for name, _ in run.choices.standards}
    numbers = [
        one.name
        for one in run.sites
        if one.name not in chosen and not any(map(str.isalpha, one.name))
    ]
    if not numbers:
        return ""
    return (
        f"The sites {joined(numbers)} are neither ICD-10 codes nor names, so each value is a site "
        "of its own, with ICSS 1. Choose another standard for any that needs one."
    )


def _counts(values: pd.Series) -> list[str]:
    return [words.count(value) for value in values]


def _with_share(count: float, share: float) -> str:
    if pd.isna(share):
        return words.count(count)
    return words.unbroken(f"{words.count(count)} ({percent(share)})")


def _totals(table: pd.DataFrame, indicators: list[str]) -> list[str]:
    sums = table.sum()
    sums["eligible"] = sums["patients"] + sums.get(EXCLUDED + CERTIFICATE_ONLY, 0)
    flow = ["rows_read", *table.columns[table.columns.str.startswith(EXCLUDED)], "patients"]
    return _counts(sums[flow]) + [
        _with_share(sums[name], sums[name] / sums[INDICATORS[name]])
        if sums[INDICATORS[name]]
        else NO_VALUE
        for name in indicators
    ]


def _unrecognised(run: RegistryRun) -> str:
    rows = run.selection.unrecognised
    if not rows:
        return ""
    counts_shown = not run.choices.suppress_below
    codes = sorted(rows, key=lambda code: -rows[code]) if counts_shown else list(rows)
    listed = [
        ("blank" if code == MISSING else code) + (f" ({rows[code]:,})" if counts_shown else "")
        for code in codes
    ]
    who = counted(sum(rows.values()), "row is", "rows are") if counts_shown else "Some rows are"
    why = (
        "the site is not the ICD-10 code of an invasive cancer"
        if run.selection.by_code
        else "the site is missing"
    )
    named = joined(listed, _CODES_LISTED)
    return f"{who} left out because {why}: {named}."


def _certificates_kept(table: pd.DataFrame) -> str:
    if "certificate_only" not in table or EXCLUDED + CERTIFICATE_ONLY in table:
        return ""
    if table["certificate_only"].drop(NO_SITE, errors="ignore").fillna(1).sum() == 0:
        return ""
    return (
        "Cases known only from a death certificate are included, which lowers survival. Registries "
        "usually leave them out, by the rule for it when the file is read or by a filter."
    )


def _topography(run: RegistryRun) -> str:
    if not any(code.upper().startswith("C42") for code in run.selection.unrecognised):
        return ""
    return (
        "C42 is a code of ICD-O topography, not of ICD-10. Read as ICD-10, topography puts "
        "melanomas and lymphomas with the organ where they arose. Convert the codes first."
    )
