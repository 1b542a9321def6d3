"""The Cause of death results in words: their sentences and their printed tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes import odds
from netsurv_core.analyses.causes.candidates import label
from netsurv_core.analyses.causes.concordance import MIN_DEATHS, Subgroups
from netsurv_core.analyses.causes.discordant import by_category
from netsurv_core.analyses.causes.kappa import TwoByTwo, wilson_interval
from netsurv_core.analyses.causes.survival import ByCoding, ByDefinition
from netsurv_core.analyses.causes.unknown import ByRule
from netsurv_core.base.wording import (
    NO_VALUE,
    counted,
    joined,
    p_value,
    percent,
    percent_with_interval,
    points_with_interval,
    signed,
)
from netsurv_core.data.analysis import Analysis, UnknownRule
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.cohort import Cohort
from netsurv_core.exhibits.sentences import (
    chance_verdict,
    net_survival,
    reliability_mark,
    reliability_warning,
    when,
)

RULES: dict[UnknownRule, str] = {
    "omit": "Leave those patients out",
    "cancer": "Count them as cancer",
    "other": "Count them as other",
    "apportion": "Apportion them",
}
_NO_ODDS = {
    odds.NONE_DISAGREE: "no death in the group is discordant, so its odds are zero",
    odds.ALL_DISAGREE: "every death in the group is discordant, so its odds are infinite",
    odds.ENTANGLED: "the chosen factors overlap too closely, or together predict disagreement "
    "perfectly. Remove a factor, or turn the adjustment off",
}


def with_limits(estimate: float, lower: float, upper: float, decimals: int = 2) -> str:
    if np.isnan(estimate):
        return NO_VALUE
    limits = "" if np.isnan(lower) else f" ({lower:.{decimals}f} to {upper:.{decimals}f})"
    return f"{estimate:.{decimals}f}{limits}".replace("-", "−")


def agreement_sentence(table: TwoByTwo) -> str:
    kappa, _ = table.kappa()
    opening = (
        f"The certificate and the review agree on {percent(table.agreement)} of "
        f"{counted(table.deaths, 'death')}"
    )
    if np.isnan(kappa):
        return f"{opening}. All have the same cause, so there is no kappa."
    cancer = counted(table.both_cancer + table.reviewed_only, "cancer death")
    return (
        f"{opening}: kappa is {with_limits(kappa, *table.interval(), 3)}. The certificate misses "
        f"{table.reviewed_only:,} of {cancer} and adds {table.official_only:,} that the review "
        "rejects."
    )


def agreement_table(table: TwoByTwo) -> pd.DataFrame:
    def share(part: float, rest: float) -> str:
        estimate = part / (part + rest) if part + rest else np.nan
        return percent_with_interval(estimate, *wilson_interval(part, rest))

    kappa, se = table.kappa()
    row = {
        "Deaths": f"{table.deaths:,}",
        "Agreement": share(table.both_cancer + table.both_other, table.discordant),
        "Sensitivity": share(table.both_cancer, table.reviewed_only),
        "Specificity": share(table.both_other, table.official_only),
        "Kappa": with_limits(kappa, *table.interval(), 3),
        "Standard error": with_limits(se, np.nan, np.nan, 4),
    }
    return pd.DataFrame([row])


def discordant_table(causes: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Cause": causes["cause"],
            "Group": causes["category"],
            "On the certificate of a missed cancer death": causes["reviewed_only"],
            "Found on review of a certified cancer death": causes["official_only"],
        }
    )


def discordant_sentence(causes: pd.DataFrame) -> str:
    totals = by_category(causes).set_index("category")["reviewed_only"]
    if not totals.any():
        return "The certificate missed no cancer death."
    commonest = " and ".join(f"'{name}'" for name in totals.index[totals == totals.max()])
    return (
        f"Missed cancer deaths most often went to {commonest}: {totals.max():,} of {totals.sum():,}"
        f"{' each' if (totals == totals.max()).sum() > 1 else ''}."
    )


def kappa_sentence(subgroups: Subgroups) -> str:
    """Names the clearest trend or, without one, the clearest difference."""
    tests = {name: one for name, one in subgroups.tests.items() if np.isfinite(one.difference_p)}
    if np.isnan(subgroups.rows["kappa"].iloc[0]):
        return "All deaths have the same cause in both codings, so there is no kappa."
    if not tests:
        overall = with_limits(*subgroups.rows.loc[0, ["kappa", "lower", "upper"]])
        return f"Kappa is {overall} overall. No chosen factor has groups that can be compared."
    if trends := {name: one.trend_p for name, one in tests.items() if one.trend_p < 0.05}:
        name = min(trends, key=trends.__getitem__)
        slope = tests[name].slope
        others = " and ".join(_mid_sentence(other) for other in trends if other != name)
        also = f" It also has a trend with {others}." if others else ""
        return (
            f"Agreement {'rises' if slope > 0 else 'falls'} with {_mid_sentence(name)}, by "
            f"{abs(slope):.3f} in kappa from one group to the next ({p_value(trends[name])}).{also}"
        )
    name = min(tests, key=lambda one: tests[one].difference_p)
    if (p := tests[name].difference_p) < 0.05:
        return f"Agreement differs by {_mid_sentence(name)} ({p_value(p)})."
    return "The differences in kappa between these groups could be chance."


def kappa_tests_table(subgroups: Subgroups) -> pd.DataFrame:
    rows = [
        {
            "Factor": name,
            "Change in kappa a step": signed(test.slope, 3),
            "Standard error": with_limits(test.slope_se, np.nan, np.nan, 3),
            "p for trend": p_value(test.trend_p, named=False),
            "p for any difference": p_value(test.difference_p, named=False),
        }
        for name, test in subgroups.tests.items()
    ]
    return pd.DataFrame(rows)


def bands_sentence(bands: dict[str, Subgroups]) -> str:
    """Kappa in each band of follow-up, and the factors that still matter within a band."""
    overall = {band: found.rows.iloc[0] for band, found in bands.items()}
    kappas = [
        f"{with_limits(row['kappa'], np.nan, np.nan)} at {band}"
        for band, row in overall.items()
        if row["deaths"] >= MIN_DEATHS and np.isfinite(row["kappa"])
    ]
    if not kappas:
        return "No band of follow-up has enough deaths, of both causes, for a kappa."
    opening = f"By the time from diagnosis to death, kappa is {joined(kappas)} years."
    tested = [
        (name, band, test.trend_p if np.isfinite(test.trend_p) else test.difference_p)
        for band, found in bands.items()
        for name, test in found.tests.items()
        if np.isfinite(test.difference_p)
    ]
    if not tested:
        return opening
    name, band, p = min(tested, key=lambda test: test[2])
    if p * len(tested) >= 0.05:  # Bonferroni's rule, since the smallest p is picked
        chance = "Allowing for the number of tests, differences within a band could be chance."
        return f"{opening} {chance}"
    return (
        f"{opening} Within them it varies most clearly with {_mid_sentence(name)}, at {band} years "
        f"({p_value(p)}, the smallest of {counted(len(tested), 'test')})."
    )


def bands_table(bands: dict[str, Subgroups], levels: pd.MultiIndex) -> pd.DataFrame:
    """A column for each band of follow-up. Each factor ends with its tests."""
    rows = []
    by_level = {band: found.rows.set_index(["factor", "level"]) for band, found in bands.items()}
    for factor, group in levels.to_frame(index=False).groupby("factor", sort=False):
        if factor:
            rows.append([f"{factor}:", *[""] * len(bands)])
        for level in group["level"]:
            rows.append([level, *(_kappa_cell(one, (factor, level)) for one in by_level.values())])
        if factor:
            tests = [found.tests[factor] for found in bands.values()]
            rows.append(["p for trend", *(p_value(one.trend_p, False) for one in tests)])
            differences = (p_value(one.difference_p, False) for one in tests)
            rows.append(["p for any difference", *differences])
    return pd.DataFrame(rows, columns=["Group", *(f"{band} years" for band in bands)])


def _kappa_cell(table: pd.DataFrame, key: tuple[str, str]) -> str:
    if key not in table.index:
        return NO_VALUE
    row = table.loc[key]
    kappa = with_limits(row["kappa"], row["lower"], row["upper"])
    return f"{kappa if row['deaths'] >= MIN_DEATHS else NO_VALUE} · {row['deaths']:,.0f}"


def odds_sentence(rows: pd.DataFrame, adjusted: bool) -> str:
    """Names the odds ratio that is furthest from 1 for its standard error."""
    estimated = rows[rows["lower"].notna()]
    if estimated.empty:
        return "No odds ratio can be estimated for these factors."
    clear = estimated[(estimated["lower"] > 1) | (estimated["upper"] < 1)]
    if clear.empty:
        return "No group's odds of disagreement differ from its reference's by more than chance."
    strength = np.abs(np.log(clear["odds_ratio"])) / np.log(clear["upper"] / clear["lower"])
    top = clear.loc[strength.idxmax()]
    own = rows[(rows["factor"] == top["factor"]) & (rows["remark"] == odds.REFERENCE)]
    allowing = (
        ", allowing for the other factors" if adjusted and rows["factor"].nunique() > 1 else ""
    )
    return (
        f"The clearest difference is by {_mid_sentence(top['factor'])}: the odds of disagreement "
        f"for {top['level']} are {with_limits(top['odds_ratio'], top['lower'], top['upper'])} "
        f"times those for {own['level'].iloc[0]}{allowing}."
    )


def why_no_odds(rows: pd.DataFrame) -> list[str]:
    names = rows["factor"] + " " + rows["level"]
    return [
        f"No odds ratio for {', '.join(names[rows['remark'] == remark])}: {reason}."
        for remark, reason in _NO_ODDS.items()
        if (rows["remark"] == remark).any()
    ]


def coding_sentence(result: ByCoding) -> str:
    last = result.over_time.iloc[-1]
    verdict = chance_verdict(last["difference_lower"], last["difference_upper"])
    return (
        f"{_opening(result.years, result.analysis)} is {percent(last['official'])} by the official "
        f"cause and {percent(last['reviewed'])} by the reviewed one: a difference of "
        f"{signed(100 * last['difference'])} points{verdict}."
        f"{reliability_warning(last['reliable'])}"
    )


def subgroup_sentence(rows: pd.DataFrame, years: float, analysis: Analysis) -> str:
    """Names the reliable subgroup in which the codings differ most."""
    trusted = rows[rows["reliable"] & (rows["factor"] != "")]
    if trusted.empty:
        return f"{when(years, analysis)} no subgroup has a reliable estimate."
    top = trusted.loc[trusted["difference"].abs().idxmax()]
    if top["difference"] == 0:
        return f"{when(years, analysis)} the review changes nothing in any reliable subgroup."
    limits = top[["difference", "difference_lower", "difference_upper"]]
    return (
        f"{when(years, analysis)} the largest difference in a reliable subgroup is "
        f"{points_with_interval(*limits)} points, where {_mid_sentence(top['factor'])} is "
        f"{top['level']}."
    )


def subgroup_table(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Subgroup": f"{row.factor}: {row.level}" if row.factor else row.level,
            "Patients": f"{row.patients:,}",
            "Official": percent(row.official),
            "Reviewed": percent(row.reviewed),
            "Difference, points": points_with_interval(
                row.difference, row.difference_lower, row.difference_upper
            )
            + reliability_mark(row.reliable or np.isnan(row.difference)),
        }
        for row in rows.itertuples()
    )


def definition_sentence(result: ByDefinition) -> str:
    defined, relative = result.summary.iloc[:-1].dropna(subset="estimate"), result.summary.iloc[-1]
    opening = _opening(result.years, result.analysis)
    if defined.empty:
        return f"{opening} is {percent(relative['estimate'])} by the life table."
    low, high = percent(defined["estimate"].min()), percent(defined["estimate"].max())
    span = (
        f"runs from {low} to {high} with the definition of a cancer death"
        if low != high
        else f"is {low} {'under every definition' if len(defined) > 1 else 'by cause of death'}"
    )
    doubt = reliability_warning(defined["reliable"].all() and relative["reliable"])
    return f"{opening} {span}, against {percent(relative['estimate'])} by the life table.{doubt}"


def definition_table(result: ByDefinition) -> pd.DataFrame:
    def count(number: float) -> str:
        return f"{number:,.0f}" if np.isfinite(number) else NO_VALUE

    rows = [
        {
            "Definition": row.definition,
            "Cancer deaths": count(row.cancer_deaths),
            "Unknown cause": count(row.unknown_deaths),
            f"Net survival at {counted(result.years, 'year')}": percent_with_interval(
                row.estimate, row.lower, row.upper
            )
            + reliability_mark(row.reliable or np.isnan(row.estimate)),
            "Gap, points": signed(100 * row.gap),
        }
        for row in result.summary.itertuples()
    ]
    return pd.DataFrame(rows)


def codes_table(cohort: Cohort, definitions: Sequence[Definition | None]) -> pd.DataFrame:
    as_read = f"{', '.join(cohort.cause_codes.cancer) or 'none'}."
    rows = [(label(one), describe_definition(one) if one else as_read) for one in definitions]
    return pd.DataFrame(rows, columns=["definition", "codes"])


def not_icd(cohort: Cohort) -> str:
    said = (
        "The causes in this cohort are not ICD-10 or ICD-9 codes, so the site alone, SEER's lists "
        "and any cancer cannot be told apart. If the file has a column of ICD codes, choose it as "
        "the cause of death."
    )
    if any("attributable to this cancer" in code for code in cohort.cause_codes.cancer):
        return f"The cause as read is SEER's own classification, from the export. {said}"
    return said


def describe_definition(definition: Definition) -> str:
    if definition.seer_column:
        return f"the verdict in '{definition.seer_column}', in place of the official cause."
    codes = ", ".join(definition.codes)
    if not (rule := definition.several_tumours):
        return f"{codes}."
    only, several = (" or ".join(values) or "no value" for values in (rule.only, rule.several))
    return (
        f"for an only tumour ('{rule.column}' {only}), {codes}; for one of several ({several}), "
        f"{', '.join(rule.codes)}. With any other sequence the cause is unknown."
    )


def rule_sentence(result: ByRule) -> str:
    if not result.unknown:
        return "No death is of unknown cause, so the four rules give the same survival."
    final = result.survival[result.rules].iloc[-1]
    distance = result.scores["mean_absolute_difference"]
    return (
        f"{result.unknown:,} of {counted(result.deaths, 'death')} "
        f"({percent(result.unknown / result.deaths)}) {'has' if result.unknown == 1 else 'have'} "
        f"no known cause. At {counted(result.years, 'year')} the rules give {percent(final.min())} "
        f"to {percent(final.max())}. “{RULES[distance.idxmin()]}” is closest to Ederer I relative "
        f"survival, {distance.min():.1f} points away on average."
        + reliability_warning(result.survival["reliable"].iloc[-1])
    )


def rule_table(result: ByRule, pohar_perme: str) -> pd.DataFrame:
    survival, last = f"Survival at {counted(result.years, 'year')}", result.survival.iloc[-1]
    rows = [
        {
            "Rule": f"{RULES[row.Index]} (CS-{list(RULES).index(row.Index) + 1})",
            survival: percent(last[row.Index]),
            "Final difference": signed(row.final_difference, 2),
            "Mean absolute difference": f"{row.mean_absolute_difference:.2f}",
            "Sum of squared differences": f"{row.sum_of_squared_differences:,.1f}",
        }
        for row in result.scores.itertuples()
    ]
    rows.append({"Rule": "Relative, by Ederer I", survival: percent(last["relative_ederer1"])})
    rows.append({"Rule": "Relative, by Pohar-Perme", survival: pohar_perme})
    return pd.DataFrame(rows).fillna(NO_VALUE)


def _opening(years: float, analysis: Analysis) -> str:
    return f"{when(years, analysis)} {net_survival(analysis)}"


def _mid_sentence(title: str) -> str:
    """A column's own name keeps its capitals."""
    return title.lower() if title.endswith((" diagnosis", " death")) or title == "Sex" else title
