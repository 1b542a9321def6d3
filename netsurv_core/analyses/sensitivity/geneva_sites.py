"""The four simulated Geneva examples as one cohort, so that they can stand side by side."""

from functools import cache

import numpy as np
import pandas as pd

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.data.cohort import Coding, Cohort
from netsurv_core.engine.fractions import CANCER, OTHER, UNKNOWN, classify
from netsurv_core.simulation.examples import example_cohort

SITE = "site"
GENEVA_SITES = {f"geneva-{site}": site for site in ("breast", "colorectal", "lung", "melanoma")}
_CAUSES = {CANCER: "own cancer", OTHER: "other", UNKNOWN: "unknown"}


@cache
def geneva_sites() -> Cohort:
    """Each patient's cause of death says whether it was her own cancer."""
    cohorts = [example_cohort(name) for name in GENEVA_SITES]

    def joined(field: str) -> np.ndarray:
        return np.concatenate([getattr(cohort, field) for cohort in cohorts])

    def causes(coding: Coding) -> pd.Categorical:
        kinds = np.concatenate([classify(cohort, Analysis(cause=coding)) for cohort in cohorts])
        return pd.Categorical(pd.Series(kinds).map(_CAUSES))

    columns = pd.concat([cohort.columns for cohort in cohorts], join="inner", ignore_index=True)
    site = np.repeat(list(GENEVA_SITES.values()), [len(cohort) for cohort in cohorts])
    return Cohort(
        name="The four Geneva examples",
        sex=pd.Categorical(joined("sex"), cohorts[0].sex.categories),
        age=joined("age"),
        diagnosis=joined("diagnosis"),
        days=joined("days"),
        years=joined("years"),
        dead=joined("dead"),
        columns=columns.assign(**{SITE: pd.Categorical(site)}),
        causes={"official": causes("official"), "reviewed": causes("reviewed")},
        cause_codes=CauseCodes(cancer=(_CAUSES[CANCER],), unknown=(_CAUSES[UNKNOWN],)),
        simulated=True,
    )
