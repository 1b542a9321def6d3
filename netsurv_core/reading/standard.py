"""A user's age standard: one column of age groups and one of weights."""

import re

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.data.analysis import Standard
from netsurv_core.reading.files import Source, parse_numbers, read_sheet

_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_UP_TO = re.compile(r"\s*(<|≤|-|to\b|up to|under|below)", re.IGNORECASE)


def read_standard(source: Source) -> Standard:
    """An age group is its first age ("45") or its span ("<45", "45-54", "75+")."""
    sheet = read_sheet(source)
    frame = sheet.frame
    ages = [name for name in frame if "age" in name.casefold()]
    if frame.shape[1] != 2 or len(ages) != 1:
        raise NetsurvError(
            f"{source.name} must have two columns, 'age' and 'weight', with one row an age group."
        )
    weights = parse_numbers(frame.drop(columns=ages).iloc[:, 0], sheet.decimal_comma)
    starts = []
    for row, group, weight in zip(sheet.rows, map(label_of, frame[ages[0]]), weights, strict=True):
        first = _NUMBER.search(group)
        if first is None or not weight >= 0:
            raise NetsurvError(
                f"Row {row} of {source.name} needs an age group, such as 45-54, and a weight."
            )
        starts.append(0.0 if _UP_TO.match(group) else float(first[0]))
    order = np.argsort(starts)
    return Standard(name="own", ages=tuple(sorted(starts)), weights=tuple(weights[order].tolist()))
