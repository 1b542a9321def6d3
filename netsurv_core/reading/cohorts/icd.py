"""What a column of ICD codes suggests about the cancer under study."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from netsurv_core.base.errors import Choice
from netsurv_core.base.wording import joined
from netsurv_core.data.cause_codes import covered, icd_code_in
from netsurv_core.reading.cohorts.columns import code_key
from netsurv_core.reading.cohorts.options import choice

NAACCR_UNKNOWN = {"7777", "7797"}
ANY_CANCER = {"ICD-10": "C00-C97", "ICD-9": "140-208"}
# Death certificates often confuse the parts of these sites, so they are offered whole.
_WHOLE_SITES = ("C18-C21", "C33-C34", "153-154")


def icd_revisions(labels: Collection[str]) -> list[str]:
    causes = [label for label in labels if code_key(label) not in {"0", *NAACCR_UNKNOWN}]
    codes = [code for label in causes if (code := icd_code_in(label))]
    if 2 * len(codes) < len(causes):
        return []
    return sorted(set(map(revision_of, codes)))


def revision_of(code: str) -> str:
    return "ICD-9" if code[0].isdigit() else "ICD-10"


def commonest_sites(deaths: Mapping[str, int]) -> list[str]:
    """For each revision of the ICD among the deaths, the cancer site that has the most."""
    likeliest: list[str] = []
    for revision in icd_revisions(deaths):
        sites: Counter[str] = Counter()
        for label in np.array(list(deaths))[covered(deaths, [ANY_CANCER[revision]])]:
            whole = [site for site in _WHOLE_SITES if covered([label], [site])[0]]
            sites[whole[0] if whole else str(icd_code_in(label))[:3]] += deaths[label]
        likeliest += [site for site, _ in sites.most_common(1)]
    return likeliest


def likely_cancers(deaths: Mapping[str, int]) -> list[Choice]:
    """The commonest cancer site among the deaths, and any cancer. Empty if none is a cancer."""
    if not (likeliest := commonest_sites(deaths)):
        return []
    any_cancer = tuple(ANY_CANCER[revision] for revision in icd_revisions(deaths))
    meanings = {"the commonest cancer site": tuple(likeliest), "any cancer": any_cancer}
    return [choice(f"{words}: {joined(codes)}", cancer=codes) for words, codes in meanings.items()]
