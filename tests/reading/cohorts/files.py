"""Small cohort files, written as CSV and read back."""

import datetime

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.reading.cohorts import CohortOptions, interpret_cohort
from netsurv_core.reading.files import Source, read_sheet

DEFAULTS = {
    "sex": "female",
    "birth_date": "1930-05-20",
    "diagnosis_date": "1977-09-07",
    "exit_date": "1995-03-25",
    "status": "dead",
}


def sheet_of(table=None, **columns):
    """The default columns, changed by those given. None removes one; a scalar is repeated."""
    given = {**DEFAULTS, **(table or {}), **columns}
    rows = max((len(cells) for cells in given.values() if isinstance(cells, list)), default=2)
    kept = {name: cells for name, cells in given.items() if cells is not None}
    text = pd.DataFrame(kept, index=range(rows)).to_csv(index=False)
    return read_sheet(Source("patients.csv", text.encode()))


def read(sheet, /, **options):
    """Every reading also checks its own account, and that its settled options repeat it."""
    reading = interpret_cohort(sheet, CohortOptions(**options))
    assert len(reading.cohort) + len(reading.excluded) == len(sheet.rows)
    saved = CohortOptions.model_validate_json(reading.options.model_dump_json())
    again = interpret_cohort(sheet, saved)
    assert_same_patients(again.cohort, reading.cohort)
    assert again.cohort.cause_codes == reading.cohort.cause_codes
    assert again.cohort.sex_codes == reading.cohort.sex_codes
    return reading


def question(sheet, **options):
    with pytest.raises(AmbiguousInput) as raised:
        interpret_cohort(sheet, CohortOptions(**options))
    return raised.value


def answers(sheet, **options):
    """The cohort that each answer to the file's question gives, by the answer's flags."""
    asked = CohortOptions(**options)
    return {
        choice.flags: read(sheet, **vars(asked.answered(choice.options))).cohort
        for choice in question(sheet, **options).choices
    }


def assert_same_patients(found, expected):
    assert list(found.sex) == list(expected.sex)
    for part in ("age", "diagnosis", "days", "years", "dead"):
        np.testing.assert_array_equal(getattr(found, part), getattr(expected, part), part)


def diagnoses(cohort):
    return cohort.diagnosis.astype(int).astype("datetime64[D]").astype(str).tolist()


def days_between(first, second):
    return (datetime.date.fromisoformat(second) - datetime.date.fromisoformat(first)).days


def reasons(reading):
    return dict(zip(reading.excluded["row"], reading.excluded["reason"], strict=True))


def said(lines, words):
    return any(words in line for line in lines)
