"""The tests between groups, in words and in print."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.group_tests import TESTS, compare_groups
from netsurv_core.base.wording import NO_VALUE, counted, p_value
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite

_COMPARES = {"graffeo": "Net survival by the life table", "log-rank": "Deaths from the cancer"}
_LEVEL = 0.05


def tests_exhibit(everyone: Group, analysis: Analysis, strata: Sequence[Split]) -> Exhibit:
    """The tests between the groups of `analysis.by`, up to the horizon."""
    analysis = analysis.but(standardise=None)
    # The patients are filtered already.
    tests = compare_groups(
        everyone.cohort,
        everyone.table,
        analysis.by,
        strata,
        analysis.horizon,
        None,
        analysis.but(filters=()),
    )
    disagreement = ""
    if (tests["p"] < _LEVEL).any() and (tests["p"] >= _LEVEL).any():
        disagreement = (
            "The log-rank test, which uses the recorded causes, gives the other answer at the "
            f"{_LEVEL:.0%} level. "
        )
    within = " and ".join(split.column for split in strata)
    stratified = f", stratified by {within}" if strata else ""
    return Exhibit(
        "tests",
        "Comparison of the groups",
        Assumptions.of(
            everyone, analysis, uses_life_table=True, uses_cause=True, strata=within or "none"
        ),
        sentence(tests, analysis, strata),
        printed=printed_table(tests),
        # As objects, since a CSV's six decimals would write a small p as zero.
        numbers={"Group tests": tests.astype({"p": object})},
        caption=f"{disagreement}The tests are not age-standardised, but can be stratified by age.",
        remarks=tests.attrs["notes"],
        method="Net survival is compared between groups by Grafféo's log-rank-type test "
        f"{cite('graffeo2016')}{stratified}.",
    )


def sentence(tests: pd.DataFrame, analysis: Analysis, strata: Sequence[Split]) -> str:
    """About Grafféo's test, up to the analysis's horizon."""
    p = float(tests.set_index("test")["p"]["graffeo"])
    by = " and ".join(split.column for split in analysis.by)
    within = f" within strata of {' and '.join(split.column for split in strata)}" if strata else ""
    if np.isnan(p):
        return f"The groups of {by} cannot be compared{within}: the notes below say why."
    when = f"Over {counted(analysis.horizon, 'year')}"
    if analysis.conditional:
        when = f"From {analysis.conditional:g} to {counted(analysis.horizon, 'year')}"
    verdict = (
        "more than chance would explain" if p < _LEVEL else "no more than chance could explain"
    )
    written = p_value(p).replace(" ", "\N{NO-BREAK SPACE}")
    doubts = [note for note in tests.attrs["notes"] if note.startswith("Grafféo's test is unrel")]
    return " ".join(
        [
            f"{when}, net survival differs by {by}{within} {verdict} (Grafféo's {written}).",
            *doubts,
        ]
    )


def printed_table(tests: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Test": TESTS[row["test"]],
            "Compares": _COMPARES[row["test"]],
            "χ²": f"{row['chi_square']:.2f}" if row["df"] else NO_VALUE,
            "Degrees of freedom": str(row["df"] or NO_VALUE),
            "p": p_value(row["p"], named=False),
        }
        for row in tests.to_dict("records")
    )


def exact_p(tests: pd.DataFrame) -> pd.DataFrame:
    """For CSV, whose six decimals would write a small p as zero."""
    return tests.assign(p=tests["p"].map("{:.6g}".format, na_action="ignore"))
