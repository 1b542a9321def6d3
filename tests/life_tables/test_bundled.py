import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import BUNDLED, bundled_table


def beside(name, reference):
    return bundled_table(name).to_frame().merge(reference, on=["sex", "year", "age"])


@pytest.mark.parametrize("name", BUNDLED)
def test_each_table_holds_what_its_description_says(name):
    table, about = bundled_table(name), BUNDLED[name]
    assert (table.years[0], table.years[-1]) == about.years
    assert table.strata["sex"] == ("male", "female")
    assert f"0 to {table.ages[-1]:.0f}{'+' if table.open_ended else ''}" in about.remarks
    assert (table.hazard[..., -1] > 0).all()
    assert not table.simulated


def test_the_two_american_sources_agree():
    """White people are most of the nation, and the two tables have different publishers."""
    by_race = bundled_table("us-race").to_frame().query("year >= 2000 and 65 <= age < 90")
    both = beside("us", by_race)
    ratio = (both["hazard_y"] / both["hazard_x"]).groupby(both["race"]).median()
    assert ratio["white"] == pytest.approx(1, abs=0.03)
    assert ratio["black"] > 1.1


def test_slovenia_equals_the_reference_table(reference_data):
    reference = pd.read_csv(reference_data / "slovenia.csv")
    both = beside("slovenia", reference)
    assert len(both) == len(reference)
    np.testing.assert_allclose(both["hazard_x"], both["hazard_y"], rtol=1e-7)


def test_finland_equals_the_reference_table(reference_data):
    reference = pd.read_csv(reference_data / "popmort_popepi.csv")
    sex = reference["sex"].map({0: "male", 1: "female"})
    both = beside("finland", reference.assign(sex=sex, age=reference["agegroup"]))
    assert len(both) == len(reference)
    np.testing.assert_allclose(both["hazard"], both["haz"], rtol=1e-7)


def test_denmark_agrees_with_the_human_mortality_database(reference_data):
    both = beside("denmark", pd.read_csv(reference_data / "denmark_mx.csv")).query("40 <= age < 95")
    assert (both["hazard"] / both["mx"] - 1).abs().median() < 0.01


def test_a_table_is_read_once():
    assert bundled_table("us") is bundled_table("us")


def test_an_unknown_name_lists_the_tables():
    with pytest.raises(NetsurvError, match="us, us-race, finland, slovenia, denmark"):
        bundled_table("atlantis")
