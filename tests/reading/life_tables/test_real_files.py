"""Files as their publishers wrote them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.reading.life_tables import LifeTableOptions, load_life_table


def assert_agree(table, other, rtol):
    assert table.strata == other.strata
    np.testing.assert_array_equal(table.years, other.years)
    np.testing.assert_array_equal(table.ages, other.ages)
    np.testing.assert_allclose(table.hazard, other.hazard, rtol=rtol)


def test_a_ratetable_written_by_r():
    """survival::survexp.usr[, , , c("2000", "2014")], as saveRDS wrote it."""
    table = load_life_table(Path(__file__).parent / "saved" / "survexp-usr.rds")
    bundled = bundled_table("us-race")
    assert table.strata == {"sex": ("male", "female"), "race": ("black", "white")}
    assert table.years.tolist() == [2000, 2014]
    np.testing.assert_array_equal(table.ages, bundled.ages)
    np.testing.assert_allclose(table.hazard, bundled.hazard[:, ::-1, [60, 74]], rtol=3e-5)


def test_slopop_agrees_with_its_csv_twin(reference_data):
    tables = [load_life_table(reference_data / name) for name in ("slopop.rds", "slovenia.csv")]
    assert_agree(*tables, rtol=1e-8)


def test_the_two_mortality_database_files_load_together(reference_data):
    table = load_life_table([reference_data / f"{sex}ltper_1x1.txt" for sex in "fm"])
    assert_agree(table, bundled_table("us"), rtol=1e-12)
    assert table.open_ended


def test_their_other_measures_agree_with_their_rates(reference_data):
    files = [reference_data / f"{sex}ltper_1x1.txt" for sex in "fm"]
    for measure in ("qx", "lx"):
        table = load_life_table(files, LifeTableOptions(measure=measure))
        np.testing.assert_allclose(
            table.hazard[..., 60:90], bundled_table("us").hazard[..., 60:90], rtol=0.01
        )


def test_popmort_rates_agree_with_its_probabilities(reference_data):
    file = reference_data / "popmort.csv"
    table = load_life_table(file)
    assert_agree(table, load_life_table(file, LifeTableOptions(column="prob")), rtol=1e-6)
    assert table.sex_codes == {"male": "1", "female": "2"}


def test_popepi(reference_data):
    table = load_life_table(reference_data / "popmort_popepi.csv")
    assert_agree(table, bundled_table("finland"), rtol=1e-7)
    assert table.sex_codes == {"male": "0", "female": "1"}


def test_denmark_changes_only_its_last_zeros(reference_data):
    file = reference_data / "denmark_mx.csv"
    table = load_life_table(file)
    cells = table.to_frame().merge(pd.read_csv(file), on=["sex", "year", "age"])
    changed = cells[~np.isclose(cells["hazard"], cells["mx"])]
    assert (changed["mx"] == 0).all() and changed["age"].min() >= 100
    assert (table.hazard[..., -1] > 0).all()


@pytest.mark.parametrize(
    "name", ["colon.csv", "colon.dta", "odense_melanoma.csv", "seer_style.csv", "simdatn1.csv"]
)
def test_a_cohort_given_by_mistake_is_refused(reference_data, name):
    with pytest.raises(NetsurvError, match="cannot be read as a life table"):
        load_life_table(reference_data / name)
