"""ICD codes that a user types or loads."""

import re

import pandas as pd

from netsurv_core.analyses.causes.choices import CodeList
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.data.cause_codes import check_ranges, icd_code
from netsurv_core.data.sites import sites
from netsurv_core.reading.files import Source, read_sheet

_TUMOURS = {"only": ("only",), "several": ("several",), "any": ("only", "several")}


def parse_codes(text: str) -> tuple[str, ...]:
    """Codes and ranges between commas, semicolons or spaces. Anything else is refused."""
    joined = re.sub(r" ?[-–] ?", "-", " ".join(text.upper().split()))
    codes = tuple(dict.fromkeys(re.findall(r"[^,; ]+", joined)))
    for code in codes:
        ends = code.split("-")
        if len(ends) > 2 or not all(map(icd_code, ends)):
            raise NetsurvError(
                f"'{code[:40]}' is not an ICD-10 or ICD-9 code or range. Write them like C50, "
                "C79.8, C18-C20, 174 or 042.2."
            )
    check_ranges(codes)
    return codes


def template() -> pd.DataFrame:
    """A list to edit, filled in with SEER's for the breast."""
    site = sites()["Breast"]
    lists = {"only": site.seer_only, "several": site.seer_several}
    return pd.DataFrame({"tumours": list(lists), "codes": map(" ".join, lists.values())})


def read_code_list(source: Source) -> CodeList:
    """A column `codes` and, where they depend on the tumour sequence, a column `tumours`."""
    sheet = read_sheet(source)
    frame = sheet.frame.rename(columns=lambda name: name.casefold().removesuffix("s"))
    if "code" not in frame or frame.shape[1] != 1 + ("tumour" in frame):
        raise NetsurvError(
            f"{source.name} must have a column 'codes', and may have a column 'tumours'. "
            "Start from the template."
        )
    lists: dict[str, list[str]] = {"only": [], "several": []}
    kinds = frame["tumour"] if "tumour" in frame else ["any"] * len(frame)
    for row, kind, codes in zip(sheet.rows, kinds, frame["code"], strict=True):
        try:
            if (key := label_of(kind).casefold()) not in _TUMOURS or pd.isna(codes):
                raise NetsurvError("it needs codes, and only, several or any under 'tumours'.")
            for name in _TUMOURS[key]:
                lists[name] += parse_codes(_as_written(codes))
        except NetsurvError as problem:
            raise NetsurvError(f"Row {row} of {source.name}: {problem}") from None
    only, several = (tuple(dict.fromkeys(codes)) for codes in lists.values())
    if not only or not several:
        raise NetsurvError(
            f"{source.name} needs codes both for an only tumour and for one of several. "
            "Write any under 'tumours' for codes that serve both."
        )
    return CodeList(name=source.name[:100], only=only, several=() if several == only else several)


def _as_written(cell: object) -> str:
    if not isinstance(cell, str):
        raise NetsurvError(
            "the code is stored as a number, so 174.0 cannot be told from 174. Store it as text, "
            "or write it as a range such as 174-174."
        )
    return cell
