"""The patients' characteristics: the first table of a paper, and a picture of the follow-up."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.cohort import summary
from netsurv_core.base.labels import band_labels
from netsurv_core.base.wording import counted, percent, year_span
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.grouping import MISSING, levels
from netsurv_core.estimators.standardise import ICSS_CUTS
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.cohort.figure import cohort_figure
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.cohorts.names import rank
from netsurv_core.reading.cohorts.options import ROLES

# The table gives these from the cohort itself, so the file's own columns would repeat them.
_REPEATS_AGE_OR_YEAR = re.compile(r"(?i)age[ _.]?(gr|cat|band|class).*|year.*|period")
_FEWEST_NAMED, _RARE = 5, "Rarer values"
# So that the printed table fits a phone.
_SHORTER = {summary.OTHER: "Died, other cause", summary.UNKNOWN: "Died, cause unknown"}


def patients_exhibit(
    cohort: Cohort, analysis: Analysis, used_columns: Sequence[str] = ()
) -> Exhibit:
    """`cohort` is already filtered. Of the analysis, only its filters and its cause are named.

    `used_columns` are not to be listed, since they hold the sex, the status or another role.
    """
    analysis = Analysis(
        filters=analysis.filters, cause=analysis.cause, definition=analysis.definition
    )
    outcome = summary.outcomes(cohort, analysis)
    bands = summary.outcome_bands(cohort, outcome)
    repeats = [name for name in cohort.columns if _has_a_row_already(name)]
    columns = summary.columns_to_describe(cohort, [*used_columns, *repeats])
    counts = _counts(cohort, outcome, columns)
    return Exhibit(
        "cohort",
        "The patients' characteristics",
        Assumptions(cohort, None, analysis, has_cause(cohort, analysis)),
        _sentence(cohort, outcome),
        draw=partial(cohort_figure, bands),
        printed=_printed(cohort, counts),
        numbers={"Patients": bands, "Characteristics": counts},
        wide=True,
    )


def _has_a_row_already(name: str) -> bool:
    has_role = any(rank(name, role) is not None for role in ROLES)
    return has_role or bool(_REPEATS_AGE_OR_YEAR.fullmatch(name))


def _years_of_diagnosis(cohort: Cohort) -> str | None:
    if np.isnan(cohort.diagnosis).any():
        return None
    return year_span(cohort.diagnosis_year.min(), cohort.diagnosis_year.max())


def _sentence(cohort: Cohort, outcome: pd.Categorical) -> str:
    who = counted(len(cohort), "simulated patient" if cohort.simulated else "patient")
    if period := _years_of_diagnosis(cohort):
        who += f" diagnosed in {period} and"
    deaths, of_cancer = int(cohort.dead.sum()), ""
    if summary.CANCER in outcome.categories:
        of_cancer = f", {(outcome == summary.CANCER).sum():,} of the cancer"
    return (
        f"Of {who} followed for up to {cohort.years.max():.1f} years, "
        f"{deaths:,} ({percent(deaths / len(cohort), 0)}) died{of_cancer}."
    )


def _counts(cohort: Cohort, outcome: pd.Categorical, columns: Sequence[str]) -> pd.DataFrame:
    """The columns are characteristic, level, patients and share."""
    variables = {}
    if (cohort.sex.codes >= 0).all():
        variables["Sex"] = cohort.sex.remove_unused_categories().rename_categories(_sex_label)
    if not np.isnan(cohort.age).any():
        group = np.searchsorted(ICSS_CUTS, cohort.age, side="right")
        ages = pd.Categorical.from_codes(group, band_labels(ICSS_CUTS, True))
        variables[summary.AGE] = ages.remove_unused_categories()
    for name in columns:
        variables.setdefault(_readable(name), _without_rare(levels(cohort, Split(column=name))))
    variables["Outcome"] = outcome
    rows = []
    for name, values in variables.items():
        tally = np.bincount(values.codes, minlength=len(values.categories))
        labels = ["Not recorded" if level == MISSING else level for level in values.categories]
        rows += [(name, *pair) for pair in zip(labels, tally, strict=True)]
    counts = pd.DataFrame(rows, columns=["characteristic", "level", "patients"])
    return counts.assign(share=counts["patients"] / len(cohort))


def _without_rare(values: pd.Categorical) -> pd.Categorical:
    """A level that only a few patients have could name them, so such levels are pooled."""
    counts = np.bincount(values.codes, minlength=len(values.categories))
    named = [
        level
        for level, count in zip(values.categories, counts, strict=True)
        if count >= _FEWEST_NAMED or level == MISSING
    ]
    if len(named) == len(counts):
        return values
    pooled = list(dict.fromkeys([*named, _RARE]))
    places = [pooled.index(level if level in named else _RARE) for level in values.categories]
    return pd.Categorical.from_codes(np.array(places)[values.codes], pooled)


def _sex_label(sex: str) -> str:
    return sex.capitalize() if sex.isalpha() else f"Coded {sex}"


def _readable(name: str) -> str:
    words = name.replace("_", " ").strip()
    return words[:1].upper() + words[1:]


def _printed(cohort: Cohort, counts: pd.DataFrame) -> pd.DataFrame:
    rows = [("Patients", "", f"{len(cohort):,}")]
    if period := _years_of_diagnosis(cohort):
        rows.append(("Years of diagnosis", "", period))
    for name, part in counts.groupby("characteristic", sort=False):
        lines = [
            (_SHORTER.get(row.level, row.level), f"{row.patients:,} ({percent(row.share)})")
            for row in part.itertuples()
        ]
        if name == summary.AGE:
            ages = f"{cohort.age.mean():.1f} ({cohort.age.min():.1f} to {cohort.age.max():.1f})"
            lines.insert(0, ("Mean (range)", ages))
        rows += [("" if place else name, *line) for place, line in enumerate(lines)]
    rows.append(("Follow-up", "Median, years", f"{np.median(cohort.years):.1f}"))
    rows.append(("", "Person-years", f"{cohort.years.sum():,.0f}"))
    return pd.DataFrame(rows, columns=["Characteristic", "Level", "Value"])
