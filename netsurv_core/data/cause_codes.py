"""Which recorded causes a list of values, ICD codes and ICD ranges covers."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Bools

# A category, with a subcategory after any mark or none, or with the filler X or a dash for it.
_ICD10 = re.compile(r"([A-Z]) ?-?([0-9]{2})(?:[ .,_/-]?([0-9]{1,2}))?(?:[.,]?[X_–-]{0,2})")
_ICD9 = re.compile(r"([0-9]{3})(?:[., ]([0-9]{1,2})|([0-9])(?:\.0)?)?(?:[.,]?[X_–-]{0,2})")
_PREFIX = re.compile(r"^ICD[ -]?(?:9|10)[ :-]*")
# A code with its title after it, or with the next cause of the certificate.
_CODE_FIRST = re.compile(
    r"(\S+?)(?:\s*[:;=]\s*|\s+[-–]\s+|,?\s+)\(?(?:[^\W\d]{2}.*|[A-Z][0-9]{2}.*)"
)
_CODE_LAST = re.compile(r"[^\W\d].*[(\[]([^()\[\]]+)[)\]]")
_LOOKALIKES = str.maketrans("СΑΒΕΙΚ", "CABEIK", "†*+!")


class CauseCodes(Settings):
    """Values, ICD codes or ICD ranges. A death under neither list is from another cause.

    A death with a blank cause is always of unknown cause.
    """

    cancer: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()


def icd_code(text: str) -> str | None:
    """An ICD-10 or ICD-9 code without its dot ("c50.9" gives "C509"), or None for other text."""
    cleaned = _PREFIX.sub("", text.upper().translate(_LOOKALIKES).strip())
    match = _ICD10.fullmatch(cleaned) or _ICD9.fullmatch(cleaned)
    return "".join(match.groups("")) if match else None


def icd_code_in(label: str) -> str | None:
    """Also the code in a label such as "C50.9 Breast" or "Breast (C50.9)"."""
    if code := icd_code(label):
        return code
    titled = (form.fullmatch(label.strip()) for form in (_CODE_FIRST, _CODE_LAST))
    return next(filter(None, (icd_code(found[1]) for found in titled if found)), None)


def covered(labels: Iterable[str], codes: Sequence[str]) -> Bools:
    """Whether each label equals a listed value, or falls under a listed ICD code or range."""
    literal = {code.strip().casefold() for code in codes}
    spans = [span for code in codes if (span := _icd_span(code))]

    def is_covered(label: str) -> bool:
        if label.strip().casefold() in literal:
            return True
        code = icd_code_in(label) if spans else None
        # A bare category such as C50 counts as C50.0, which is how death files pad it.
        return code is not None and any(low <= code.ljust(5, "0") <= high for low, high in spans)

    return np.array([is_covered(label) for label in labels], dtype=bool)


def check_ranges(codes: Iterable[str]) -> None:
    """Refuse an ICD range that runs backwards, or from one revision to the other."""
    for code in codes:
        _icd_span(code)


def _icd_span(code: str) -> tuple[str, str] | None:
    ends = [icd_code(end) for end in ([code] if icd_code(code) else re.split(r"[-–]", code))]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None:
        return None
    low, high = first.ljust(5, "0"), last.ljust(5, "9")
    if low > high or first[0].isdigit() != last[0].isdigit():
        raise NetsurvError(f"'{code}' is not a range of ICD codes. Write it like C18-C20.")
    return low, high
