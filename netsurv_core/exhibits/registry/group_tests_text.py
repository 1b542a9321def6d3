"""The tests between groups, in words and in print."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.group_tests import TESTS
from netsurv_core.base.wording import NO_VALUE, counted
from netsurv_core.data.analysis import Analysis, Split

_COMPARES = {"graffeo": "Net survival by the life table", "log-rank": "Deaths from the cancer"}
_LEVEL = 0.05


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
    written = ("p < 0.001" if p < 0.001 else f"p = {_p(p)}").replace(" ", "\N{NO-BREAK SPACE}")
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
            "p": _p(row["p"]) if row["df"] else NO_VALUE,
        }
        for row in tests.to_dict("records")
    )


def exact_p(tests: pd.DataFrame) -> pd.DataFrame:
    """For CSV, whose six decimals would write a small p as zero."""
    return tests.assign(p=tests["p"].map("{:.6g}".format, na_action="ignore"))


def _p(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"
