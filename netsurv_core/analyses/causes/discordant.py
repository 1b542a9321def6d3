"""Where the discordant deaths went: their cause in the coding that does not say the cancer."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.concordance import Pairs
from netsurv_core.data.cause_codes import covered, icd_code
from netsurv_core.engine.fractions import CANCER

OTHER = "Other"
# The first that covers a code takes it. Imprecise: symptoms and ill-defined conditions, cardiac
# arrest, and cancer of an ill-defined or unknown site.
CATEGORIES = {
    "Imprecise code": ("R00-R99", "I46", "C76", "C80", "780-799", "427.5", "195", "199"),
    "Other tumour": ("C00-D48", "140-239"),
    "Heart disease": ("I00-I09", "I11", "I13", "I20-I52", "390-398", "402", "404", "410-429"),
}
_ORDER = ("Other tumour", "Heart disease", "Imprecise code", OTHER)
_MOST_NAMED = 5


def discordant_causes(pairs: Pairs) -> pd.DataFrame:
    """By `category` and recorded `cause`, the deaths that only one coding gives to the cancer.

    Causes that are not ICD codes cannot be grouped, so the commonest are categories themselves.
    """
    discordant = pairs.compared & (pairs.official != pairs.reviewed)
    missed = pairs.reviewed[discordant] == CANCER
    official, reviewed = (
        np.asarray(pairs.cohort.causes[coding][discordant], dtype=object)
        if coding in pairs.cohort.causes
        else np.full(len(missed), None)
        for coding in ("official", "reviewed")
    )
    deaths = pd.DataFrame(
        {
            "cause": pd.Series(np.where(missed, official, reviewed), dtype=object).fillna(OTHER),
            "reviewed_only": missed,
            "official_only": ~missed,
        }
    )
    counts = deaths.groupby("cause").sum()
    counts = counts.iloc[np.argsort(-counts.sum(axis=1).to_numpy(), kind="stable")].reset_index()
    counts.insert(0, "category", _categories(counts["cause"].tolist()))
    return counts.sort_values("category", kind="stable", ignore_index=True)


def by_category(causes: pd.DataFrame) -> pd.DataFrame:
    totals = causes.groupby("category", observed=False)[["reviewed_only", "official_only"]].sum()
    return totals.reset_index()


def _categories(causes: list[str]) -> pd.Categorical:
    if 2 * sum(icd_code(cause) is not None for cause in causes) >= len(causes):
        matches = [covered(causes, codes) for codes in CATEGORIES.values()]
        return pd.Categorical(np.select(matches, list(CATEGORIES), OTHER), _ORDER)
    named = [cause if place < _MOST_NAMED else OTHER for place, cause in enumerate(causes)]
    return pd.Categorical(named, sorted(dict.fromkeys(named), key=lambda name: name == OTHER))
