"""The tables of survival by site, sex and period, the dot plot, and the latest estimates."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.wording import counted, joined, year_span
from netsurv_core.engine.grouping import EVERYONE
from netsurv_core.exhibits import style
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.sentences import reliability_warning

_INTERVALS = "Estimates are in percent, with 95% intervals in brackets."
_UNLIKE = " Sites with different age standards are not adjusted to the same ages."
_COLOURS = ("#7E62C9", "#009E73")


def summary_exhibit(run: RegistryRun, findings: Sequence[str]) -> Exhibit:
    """The dot plot, under its own sentence and the other main `findings`."""
    rows = _whole_registry(run)
    rows = rows[rows["years"] == run.years]
    all_years = rows[rows["period"] == EVERYONE]
    # One site alone would make a plot of one row, so it has a row for each period instead.
    by, plotted = ("site", all_years) if len(run.sites) > 1 else ("period", rows)
    subject = f"For patients diagnosed in {words.diagnosed(run)}, {words.measure(run)}"
    return Exhibit(
        "all-sites",
        f"{words.measure(run)} by {by} and sex, diagnosed in {words.diagnosed(run)}",
        words.assumptions(run),
        " ".join([_sentence(run, all_years, subject), *findings]),
        draw=partial(_dot_plot, run, plotted, by) if plotted["estimate"].notna().any() else None,
        numbers={"Dot plot": plotted},
        caption="Net survival is the share who would be alive if the cancer were the only cause of "
        "death. Bars are 95% intervals, and an open point is unreliable."
        + (_UNLIKE if len({site.standard for site in run.sites}) > 1 else ""),
        remarks=why_missing_by_site(run, all_years),
        warnings=[_children(run)],
        method=words.methods_paragraph(run),
        wide=True,
    )


def survival_exhibit(run: RegistryRun) -> Exhibit:
    """All the years of diagnosis together. Its numbers are every row of the run."""
    rows = by_site_and_sex(run)
    printed = _by_time(run, rows, counts=("patients", "deaths"))
    return Exhibit(
        "all-sites-survival",
        f"Age-standardised net survival by site and sex, diagnosed in {words.diagnosed(run)}",
        words.assumptions(run),
        printed=printed,
        numbers={"Survival": run.every_row},
        caption=f"{_INTERVALS} Deaths are from any cause, over all the follow-up. An estimate can "
        "rise with time where the survivors die no faster than the population."
        f"{words.key_to(run, printed)}",
        remarks=[*why_missing_by_site(run, rows), *_above_one(rows)],
    )


def periods_exhibit(run: RegistryRun) -> Exhibit:
    rows = _whole_registry(run)
    rows = rows[(rows["period"] != EVERYONE) & (rows["years"] == run.years)]
    printed = _wide(run, rows, "period", run.sites[0].levels[1][1:])
    return Exhibit(
        "all-sites-periods",
        f"{words.measure(run)} by period of diagnosis",
        words.assumptions(run),
        printed=printed,
        numbers={"Survival by period": rows},
        caption=f"{_INTERVALS} A dash means no estimate. Patients who have not yet been followed "
        f"for {counted(run.years, 'year')} count for as long as they have been."
        f"{words.key_to(run, printed)}",
    )


def latest_exhibit(run: RegistryRun) -> Exhibit:
    window, kind = year_span(*run.window), "hybrid" if run.hybrid else "period"
    printed = _by_time(run, run.latest, counts=())
    how = (
        f"Period analysis uses only the follow-up and the deaths in {window}, whenever the patient "
        "was diagnosed."
    )
    last = int(run.everyone.cohort.diagnosis_year.max())
    newest = year_span(last - run.window[1] + run.window[0], last)
    if run.hybrid:
        how = (
            f"Follow-up runs past the last diagnoses, so this is a hybrid analysis: it uses the "
            f"follow-up in {window}, and counts the patients of {newest} from their diagnosis."
        )
    quoted = run.latest[run.latest["years"] == run.years]
    return Exhibit(
        "all-sites-latest",
        f"The latest estimates, by {kind} analysis of {window}",
        words.assumptions(run, approach=f"{kind} analysis of the follow-up in {window}"),
        _sentence(run, quoted, f"For the patients of {newest}, the predicted {words.measure(run)}"),
        printed=printed,
        numbers={"Latest estimates": run.latest},
        caption=f"{how} {_INTERVALS}{words.key_to(run, printed)}",
        remarks=[*why_missing_by_site(run, run.latest), *_above_one(run.latest)],
    )


def by_site_and_sex(run: RegistryRun) -> pd.DataFrame:
    rows = _whole_registry(run)
    return rows[rows["period"] == EVERYONE]


def _whole_registry(run: RegistryRun) -> pd.DataFrame:
    return run.main_rows[run.main_rows["area"] == EVERYONE]


def _without_repeats(run: RegistryRun, rows: pd.DataFrame) -> pd.DataFrame:
    """A site of one sex needs no row for both."""
    one_sex = [site.name for site in run.sites if len(site.sex.categories) == 1]
    return rows[~(rows["site"].isin(one_sex) & (rows["sex"] == EVERYONE))]


def _by_time(run: RegistryRun, rows: pd.DataFrame, counts: Sequence[str]) -> pd.DataFrame:
    rows = rows.assign(time=[counted(years, "year") for years in rows["years"]])
    return _wide(run, rows, "time", list(dict.fromkeys(rows["time"])), counts)


def _wide(
    run: RegistryRun,
    rows: pd.DataFrame,
    across: str,
    columns: Sequence[str],
    counts: Sequence[str] = (),
) -> pd.DataFrame:
    """One line for each site and sex, with a column for each value of `across`."""
    lines: dict[tuple[str, str], dict[str, str]] = {}
    for row in _without_repeats(run, rows).to_dict("records"):
        opening = {"Site": words.site_name(row["site"]), "Sex": words.sex_name(row["sex"])}
        opening |= {name.capitalize(): words.count(row[name]) for name in counts}
        line = lines.setdefault((row["site"], row["sex"]), opening | dict.fromkeys(columns, "–"))
        line[row[across]] = words.cell(row)
    table = pd.DataFrame(list(lines.values()))
    return table.assign(Site=table["Site"].mask(table["Site"].duplicated(), ""))


def _sentence(run: RegistryRun, rows: pd.DataFrame, subject: str) -> str:
    totals = rows[rows["sex"] == EVERYONE]
    known = totals[totals["estimate"].notna()]
    if known.empty:
        return f"{subject} cannot be given. The notes say why."
    if len(totals) == 1:
        [only] = known.to_dict("records")
        return f"{subject} is {phrases.quoted(only)}.{reliability_warning(only['reliable'])}"
    ranked = known[known["reliable"]].sort_values("estimate").to_dict("records")
    if not ranked:
        return f"{subject} is not reliable at any site."
    low, high = (
        f"{phrases.quoted(row)} for {words.in_sentence(run, row['site'])}"
        for row in (ranked[0], ranked[-1])
    )
    said = f"{subject} ranges from {low} to {high}." if len(ranked) > 1 else f"{subject} is {low}."
    if others := len(totals) - len(ranked):
        said += f" {counted(others, 'other site has', 'other sites have')} no reliable estimate."
    return said


def why_missing_by_site(run: RegistryRun, rows: pd.DataFrame) -> list[str]:
    """Why estimates are missing: each reason once, with the sites that it applies to."""
    shown = _without_repeats(run, rows)
    hidden = "The estimates are suppressed, since too few patients are behind them."
    all_hidden = shown.groupby(["site", "sex"])["suppressed"].transform("all")
    shown = shown.assign(note=shown["note"].mask(all_hidden, hidden))
    said = []
    for reason, lacking in shown[shown["note"] != ""].groupby("note", sort=False):
        names = []
        for site, own in lacking.groupby("site", sort=False):
            sexes = list(dict.fromkeys(own["sex"]))
            whole_site = len(sexes) == shown["sex"][shown["site"] == site].nunique()
            which = (
                ""
                if whole_site or EVERYONE in sexes
                else f" ({joined(map(words.sex_name, sexes)).lower()})"
            )
            names.append(words.site_name(site) + which)
        everywhere = len(names) > 1 and names == [site.name for site in run.sites]
        said.append(f"{'Every site' if everywhere else '; '.join(names)}. {reason}")
    return said


def _above_one(rows: pd.DataFrame) -> list[str]:
    sites = list(dict.fromkeys(rows["site"][rows["reliable"] & (rows["estimate"] > 1)]))
    if not sites:
        return []
    return [
        f"{'; '.join(map(words.site_name, sites))}. An estimate is above 100%: these patients died "
        "less often than the life table expects, by chance, because they are healthier than the "
        "population, or because some deaths were not traced."
    ]


def _children(run: RegistryRun) -> str:
    if run.selection.ages[0] >= 15 or run.everyone.cohort.age.min() >= 15:
        return ""
    return "Children under 15 are included, but the age standards are meant for adults."


def _dot_plot(run: RegistryRun, rows: pd.DataFrame, by: str) -> go.Figure:
    """A row for each period, or for each site from the highest to the lowest, and a point a sex."""
    totals = rows[rows["sex"] == EVERYONE]
    if by == "site":
        totals = totals.sort_values("estimate", ascending=False)
    estimated = set(rows["sex"][rows["estimate"].notna()])
    sexes = [sex for sex in run.everyone.cohort.sex.categories if sex in estimated] or [EVERYONE]
    series = []
    for sex, colour in zip(sexes, _COLOURS, strict=False):
        own = rows[rows["sex"] == sex].set_index(by).reindex(totals[by])
        estimate, lower, upper = (
            own[name].to_numpy(float) for name in ("estimate", "lower", "upper")
        )
        # The legend takes its symbol from the first row, so an empty one must not count as open.
        solid = own["reliable"].eq(True).to_numpy() | np.isnan(estimate)
        look = style.Look(style.literal(words.sex_name(sex)), colour)
        series.append(Series(look, estimate, lower, upper, solid))
    labels = [words.site_name(name) for name in totals[by]]
    figure = forest(labels, series, f"{run.years:g}-year net survival", number_format=".1%")
    figure.layout.xaxis.range = (0, float(np.nanmax([1.0, *rows["estimate"]])) + 0.04)
    figure.layout.yaxis.showgrid = True
    figure.layout.showlegend = True
    figure.layout.margin.t = 36
    figure.layout.height = max(figure.layout.height, 260)
    return figure
