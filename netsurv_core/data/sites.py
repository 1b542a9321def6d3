"""Cancer sites by ICD-10 and ICD-9 code, with SEER's cause-specific death classification.

The lists `only` and `several` in sites.csv, and the codes below that every site shares, are from
the program that the US National Cancer Institute publishes for https://seer.cancer.gov/causespecific/
(create.cause.specific.and.other.death.classification.sas, version 1.3). The lists `site` are the
ICD's own categories. Leukaemia and SEER's footnotes need the histology, and are not here.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

SEER_EDITION = (
    "SEER Cause-specific Death Classification, as in SEER's program version 1.3 of 6 April 2020"
)
ANY_CANCER = ("C00-C97", "140-208")
# With one tumour, any neoplasm counts, and so does HIV disease that led to one.
_SEER_ONLY_TUMOUR = ("C00-D48", "B21", "140-239", "042.2")
# With several, a cancer of unknown or multiple primary sites still does.
_SEER_SEVERAL_TUMOURS = ("C79.8", "C80", "C97", "D48.9", "199")


@dataclass(frozen=True)
class Site:
    codes: tuple[str, ...]
    seer_only: tuple[str, ...]  # for a patient's only tumour: SEER's sequence 00
    seer_several: tuple[str, ...]  # for one of several: sequences 01 to 59


@cache
def sites() -> Mapping[str, Site]:
    text = files("netsurv_core.data").joinpath("sites.csv").read_text(encoding="utf-8")
    lists: dict[str, dict[str, tuple[str, ...]]] = {}
    for row in csv.DictReader(text.splitlines()):
        codes = (*row["icd10"].split(), *row["icd9"].split())
        lists.setdefault(row["site"], {})[row["list"]] = codes
    return {
        name: Site(
            own["site"], _SEER_ONLY_TUMOUR + own["only"], own["several"] + _SEER_SEVERAL_TUMOURS
        )
        for name, own in sorted(lists.items())
    }
