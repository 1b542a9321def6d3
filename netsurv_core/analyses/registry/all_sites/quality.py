"""The quality of the data at each site: who was left out, and how well the rest were followed."""

from contextlib import suppress

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites.patients import NO_SITE, Selection
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Bools
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import UNKNOWN, classify, has_cause
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.reading.cohorts.rules import CERTIFICATE_ONLY, certificate_only

EXCLUDED = "excluded: "  # before each reason, in the name of its column
# Each indicator, and the column that it is a share of.
INDICATORS = {
    "certificate_only": "eligible",
    "no_follow_up": "patients",
    "lost": "patients",
    "unknown_cause": "deaths",
}
_CERTIFICATE_ROLE = "death_certificate_only"


def quality_counts(
    cohort: Cohort,
    reading: CohortReading | None,
    selection: Selection,
    analysis: Analysis,
    closing_date: float,
) -> pd.DataFrame:
    """Counts by site. An indicator that the file cannot give has no column.

    `eligible` adds to the patients those who were left out as known only from a certificate.
    """
    names = [*selection.site.categories, NO_SITE]

    def by_site(sites: pd.Categorical, which: Bools) -> np.ndarray:
        # A missing site has the code -1, and so goes to the last row.
        return np.bincount(sites.codes[which].astype(int) % len(names), minlength=len(names))

    def among_kept(which: Bools) -> np.ndarray:
        return by_site(selection.site, selection.kept & which)

    unread = selection.unread
    excluded = {
        reason: by_site(unread["site"].array, (unread["reason"] == reason).to_numpy())
        for reason in unread["reason"].cat.categories
    }
    for reason, who in selection.left_out.items():
        if who.any():
            excluded[reason] = excluded.get(reason, 0) + by_site(selection.site, who)
    patients = by_site(selection.site, selection.kept)
    last_seen = cohort.diagnosis + cohort.days
    counts = {
        "rows_read": patients + sum(excluded.values()),
        **{EXCLUDED + reason: count for reason, count in excluded.items()},
        "patients": patients,
        "deaths": among_kept(cohort.dead),
        "no_follow_up": among_kept(cohort.days <= 1),
        "lost": among_kept(~cohort.dead & (last_seen < closing_date - DAYS_PER_YEAR)),
    }
    marked = _certificate_only(cohort, reading)
    if marked is not None or CERTIFICATE_ONLY in excluded:
        left_out = excluded.get(CERTIFICATE_ONLY, 0)
        counts["eligible"] = patients + left_out
        counts["certificate_only"] = left_out + (0 if marked is None else among_kept(marked))
    if has_cause(cohort, analysis):
        counts["unknown_cause"] = among_kept(classify(cohort, analysis) == UNKNOWN)
    table = pd.DataFrame(counts, index=pd.Index(names, name="site"))
    return table[table["rows_read"] > 0]


def with_shares(counts: pd.DataFrame, limit: int, hidden: pd.DataFrame) -> pd.DataFrame:
    """The counts with each indicator's share, and with what the limit hides left empty.

    `hidden` says for each site whether the survival table hides its `patients` and its `deaths`.
    A site's rows read are the only total here, so they go whenever one of their parts does.
    """
    # Zeros are shown, unless a hidden count could then only be 1.
    hide = (counts < limit) & ((counts > 0) | (limit == 2))
    hide[list(hidden)] |= hidden.reindex(counts.index, fill_value=False)
    parts = [name for name in counts if name.startswith(EXCLUDED)]
    hide["rows_read"] = hide[[*parts, "patients"]].any(axis=1)
    if "eligible" in counts:
        hide["eligible"] = hide["patients"] | hide["certificate_only"]
    shares = {}
    for name, whole in INDICATORS.items():
        if name in counts:
            # Only the living can be lost. A count close to its ceiling gives a small one away.
            ceiling = counts["patients"] - counts["deaths"] if name == "lost" else counts[whole]
            hide[name] |= (counts[name] > 0) & (ceiling - counts[name] < limit)
            shares[f"{name}_share"] = (counts[name] / counts[whole]).mask(hide[name] | hide[whole])
    shown = counts.astype("Int64").mask(hide).drop(columns="eligible", errors="ignore")
    return shown.assign(**shares)


def _certificate_only(cohort: Cohort, reading: CohortReading | None) -> Bools | None:
    column = reading.options.mapped.get(_CERTIFICATE_ROLE) if reading else _CERTIFICATE_ROLE
    if column in cohort.columns:
        with suppress(NetsurvError):  # the table then says that the file does not tell
            return certificate_only(cohort.columns[column])
    return None
