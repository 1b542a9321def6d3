from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import NetsurvError
from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.data.matching import match
from tests.builders import make_cohort, make_table

WORDS = make_cohort([5, 5], True, sex=["female", "male"], Race=["black", "White"])
ALL_ONES = replace(WORDS, sex=pd.Categorical(["1", "1"]), sex_codes={"1": "1"})
OPEN_CODES = replace(make_table(), strata={"sex": ("0", "1")}, sex_codes={"0": "0", "1": "1"})
BY_RACE = replace(
    make_table(),
    strata={"sex": ("male", "female"), "race": ("white", "black")},
    hazard=np.stack([make_table().hazard] * 2, axis=1),
)


def test_equal_numeric_codes_match_code_to_code_and_say_so():
    background = match(ALL_ONES, OPEN_CODES)
    assert list(background.stratum) == [1, 1]
    assert "code to code" in background.notes[0]


def test_a_stated_sex_beats_an_equal_code():
    women = replace(WORDS, sex=pd.Categorical(["female"] * 2), sex_codes={"female": "1"})
    table = replace(make_table(), sex_codes={"male": "1", "female": "2"})
    assert list(match(women, table).stratum) == [1, 1]


@pytest.mark.parametrize(
    ("cohort", "table", "flags"),
    [
        (ALL_ONES, make_table(), "--female 1"),
        (ALL_ONES, replace(make_table(), sex_codes={"male": "1", "female": "2"}), "--female 1"),
        (WORDS, OPEN_CODES, "--table-male 0 --table-female 1"),
    ],
)
def test_codes_against_words_are_asked_about(cohort, table, flags):
    with pytest.raises(AmbiguousInput, match=flags):
        match(cohort, table)


def test_strata_match_whatever_the_letter_case():
    assert list(match(WORDS, BY_RACE).stratum) == [3, 0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"race": ["white", "asian"]}, "'asian' in 'race'"),
        ({"race": ["white", None]}, "a blank in 'race'"),
        ({}, "no column 'race'"),
    ],
)
def test_an_unmatched_stratum_is_named(columns, message):
    with pytest.raises(NetsurvError, match=message):
        match(make_cohort([5, 5], True, **columns), BY_RACE)


def test_a_sex_with_no_rates_is_named():
    table = replace(make_table(), strata={"sex": ("female",)}, hazard=make_table().hazard[1:])
    with pytest.raises(NetsurvError, match="no rates for male"):
        match(WORDS, table)
