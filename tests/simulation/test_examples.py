"""What every example is: simulated, fixed for good, and the same as its file."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.teaching.laboratory import Experiment, rebuild
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.bundled import bundled_table
from netsurv_core.saved.fingerprint import fingerprint
from netsurv_core.simulation.examples import (
    EXAMPLES,
    FIRST_EXAMPLE,
    example_cohort,
    example_frame,
    example_menu,
)

# Saved analyses hold these digests of the patients. Never change one.
PINNED = {
    "geneva-breast": "1c6188c2751f0ec1abed41027c657b80",
    "geneva-colorectal": "65a9ace10742132017bc0d8a96d03473",
    "geneva-lung": "c4ac833fa1f85d7695eba0ff07250a47",
    "geneva-melanoma": "0e0f1b2bc701dfd427b160a5fb0a883d",
    "breast": "0f0c79199c5f39fecdf8e9aba645dd14",
    "colorectal": "baaed46fef78090037bef4d787f2e2df",
    "lung": "34bd96ef07cddb57519e92afcd6aef92",
    "melanoma": "731ab7311f91a481461e96d38fcd7ba7",
}


@pytest.mark.parametrize("name", PINNED)
def test_an_example_keeps_its_patients(name):
    table = bundled_table(EXAMPLES[name].life_table)
    assert fingerprint(example_cohort(name), table).columns == PINNED[name]


def test_a_laboratory_cohort_keeps_its_patients():
    recipe = Experiment(missed=20, blamed=10, other_deaths=50).cohort(0)
    assert fingerprint(*rebuild(recipe)).columns == "9556682d6cb9149d4f506132abbf8a3a"


def test_the_menu_offers_genevas_four_and_the_contrast_and_any_that_is_in_use():
    offered = [FIRST_EXAMPLE, "geneva-colorectal", "geneva-lung", "geneva-melanoma", "breast"]
    assert list(example_menu()) == list(example_menu("breast")) == offered
    assert list(example_menu("lung")) == [*offered, "lung"]


@pytest.mark.parametrize("name", PINNED)
def test_an_example_is_labelled_simulated_and_made_once(name):
    cohort = example_cohort(name)
    assert cohort is example_cohort(name)
    assert cohort.simulated
    assert cohort.name == EXAMPLES[name].title
    assert "simulated" in EXAMPLES[name].description
    assert set(cohort.sex) == {"female"}
    assert (cohort.diagnosis_year.min(), cohort.diagnosis_year.max()) == (1981, 1991)
    assert (cohort.closing_date - cohort.diagnosis).min() >= 20 * DAYS_PER_YEAR
    assert (cohort.age + cohort.years).max() < 110


def test_the_file_lists_the_same_patients():
    cohort, frame = example_cohort("colorectal"), example_frame("colorectal")
    birth, diagnosis, end = (
        pd.to_datetime(frame[f"{event}_date"], format="%Y-%m-%d")
        for event in ("birth", "diagnosis", "exit")
    )
    assert np.array_equal((end - diagnosis).dt.days, cohort.days)
    assert np.array_equal((diagnosis - birth).dt.days / DAYS_PER_YEAR, cohort.age)
    assert np.array_equal(diagnosis.dt.year, cohort.diagnosis_year)
    assert np.array_equal(frame["status"] == "dead", cohort.dead)
    assert frame["cause"].array.equals(cohort.causes["official"])
    assert frame["reviewed_cause"].array.equals(cohort.causes["reviewed"])
    assert frame[cohort.columns.columns].equals(cohort.columns)
    assert frame["id"].is_unique


def test_changing_the_file_leaves_the_shared_cohort_alone():
    before = example_cohort("lung").columns.copy()
    frame = example_frame("lung")
    frame.loc[:, "size_mm"] = 0.0
    frame.loc[:, "stage"] = "I"
    assert example_cohort("lung").columns.equals(before)


def test_an_unknown_name_lists_the_examples():
    with pytest.raises(NetsurvError, match="geneva-melanoma, breast, colorectal"):
        example_cohort("prostate")
